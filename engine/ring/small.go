package ring

import (
	"math/bits"
	"slices"

	"github.com/conreg/conreg/engine/mol"
)

// maxSmallRank is the most independent rings in a system whose sums are all tried.
const maxSmallRank = 6

// small does the job for molecules whose sets of bonds fit a word, as nearly all do.
// A cycle is then one word, and the sum of two is their exclusive or.
type small struct {
	isSmall  bool
	incident mol.BondSets
	basic    [64]uint64 // the cycle that each bond outside a spanning forest closes
	relevant []uint64
}

func (f *Finder) findSmall(m *mol.Molecule) bool {
	if f.incident = (mol.BondSets{}); !m.Incident(&f.incident) {
		return false
	}
	bonds, incident := m.Bonds, &f.incident
	var path [64]uint64 // from the root to each atom
	var tree uint64
	for left := uint64(1)<<len(bonds) - 1; left != 0; {
		root := bonds[bits.TrailingZeros64(left)].A & 63
		reached := uint64(1) << root
		left &^= incident[root]
		// The cut is the bonds that have just one end in the tree.
		for cut := incident[root]; cut != 0; {
			bit, b := cut&-cut, &bonds[bits.TrailingZeros64(cut)]
			old := b.B ^ (b.A^b.B)&-int32(reached>>(b.A&63)&1)
			v := b.Other(old) & 63
			path[v] = path[old&63] | bit
			cut, left, tree, reached = cut^incident[v], left&^incident[v], tree|bit, reached|1<<v
		}
	}
	var inRings uint64
	f.cycles = 0
	for rest := (1<<len(bonds) - 1) &^ tree; rest != 0; rest &= rest - 1 {
		b := &bonds[bits.TrailingZeros64(rest)]
		cycle := path[b.A&63] ^ path[b.B&63] | rest&-rest
		f.basic[f.cycles&63], inRings = cycle, inRings|cycle
		f.cycles++
	}
	atoms, ringBonds := f.Atom, f.Bond
	for v := range atoms {
		atoms[v] = incident[v&63]&inRings != 0
	}
	for i := range ringBonds {
		ringBonds[i], inRings = inRings&1 != 0, inRings>>1
	}
	return true
}

// smallRings lists the rings, shortest first, unless some system has too many.
func (f *Finder) smallRings(m *mol.Molecule) bool {
	f.relevant = f.relevant[:0]
	for rest := f.basic[:f.cycles]; len(rest) > 0; {
		// Move to the front the cycles that share bonds with the first, however indirectly.
		system, rank := rest[0], 1
		for i := 1; i < len(rest); i++ {
			if rest[i]&system != 0 {
				system |= rest[i]
				rest[rank], rest[i] = rest[i], rest[rank]
				i, rank = rank, rank+1
			}
		}
		switch {
		case rank == 1:
			f.relevant = append(f.relevant, system)
		case rank <= maxSmallRank:
			f.sift(rest[:rank])
		default:
			return false
		}
		rest = rest[rank:]
	}
	for _, cycle := range f.relevant {
		f.trace(m, cycle)
	}
	return true
}

// sift adds those sums of a system's cycles that are no sum of shorter ones.
func (f *Finder) sift(basis []uint64) {
	var sums [1 << maxSmallRank]uint64
	var ofSize [65]uint64 // sets of indexes into sums
	var sizes uint64
	for i := 1; i < 1<<len(basis); i++ {
		sums[i] = sums[i&(i-1)] ^ basis[bits.TrailingZeros(uint(i))]
		size := bits.OnesCount64(sums[i])
		ofSize[size] |= 1 << (i & 63)
		sizes |= 1 << ((size - 1) & 63)
	}
	spanned, all := uint64(1), uint64(1)<<(1<<len(basis))-1
	for ; spanned != all; sizes &= sizes - 1 {
		for fresh := ofSize[bits.TrailingZeros64(sizes)+1] &^ spanned; fresh != 0; fresh &= fresh - 1 {
			i := bits.TrailingZeros64(fresh)
			f.relevant = append(f.relevant, sums[i])
			for old := spanned; old != 0; old &= old - 1 {
				spanned |= 1 << ((bits.TrailingZeros64(old) ^ i) & 63)
			}
		}
	}
}

// trace walks round a cycle, and puts it after the rings that are no longer.
func (f *Finder) trace(m *mol.Molecule, cycle uint64) {
	start, size := len(f.atoms), bits.OnesCount64(cycle)
	f.atoms, f.bonds = slices.Grow(f.atoms, size)[:start+size], slices.Grow(f.bonds, size)[:start+size]
	atoms, bonds := f.atoms[start:], f.bonds[start:][:size]
	bond := bits.TrailingZeros64(cycle)
	v := m.Bonds[bond].A
	for i := range bonds {
		atoms[i], bonds[i] = v, int32(bond)
		v, cycle = m.Bonds[bond].Other(v), cycle&^(1<<(bond&63))
		bond = bits.TrailingZeros64(f.incident[v&63] & cycle)
	}
	f.keep(candidate{start: int32(start), size: int32(size)})
	for i := len(f.rings) - 1; i > 0 && len(f.rings[i-1].Atoms) > size; i-- {
		f.rings[i-1], f.rings[i] = f.rings[i], f.rings[i-1]
	}
}
