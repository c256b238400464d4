package aromatic

import (
	"slices"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/internal/buf"
)

const (
	maxFusedRings = 6
	maxFusedSize  = 24 // a longer ring is only tried alone

	// Larger sets of rings are not tried once one size has had this many. The
	// count is the same in any atom order, and only cages come near it.
	maxSets = 50000
)

// fused tries each connected set of rings, small sets first. Two rings are
// neighbours if they share exactly one bond.
type fused struct {
	m         *mol.Molecule
	electrons []int8
	rings     []ring.Ring
	ringsOf   [][]int32 // by bond
	neighbors [][]int32 // by ring
	shared    []int32   // by ring: bonds in common with the one at hand

	roots    []int32
	set      []int32
	frontier []int32
	seen     []bool  // by ring: in the set, on the frontier or an earlier root
	atomUses []uint8 // rings of the set that hold each atom
	bondUses []uint8
	sum      int
	tried    int
}

// mark flags the rims of the aromatic sets that include an open ring.
func (f *fused) mark(m *mol.Molecule, electrons []int8, open, closed []ring.Ring) {
	f.m, f.electrons = m, electrons
	f.rings = append(append(f.rings[:0], open...), closed...)
	f.link()
	f.atomUses = buf.Zeroed(f.atomUses, len(m.Atoms))
	f.bondUses = buf.Zeroed(f.bondUses, len(m.Bonds))
	f.tried = 0
	for size := 2; size <= min(maxFusedRings, len(f.rings)) && f.tried < maxSets; size++ {
		// A set can only add something if one of its rings has a bond left to flag.
		f.roots = f.roots[:0]
		for i, r := range open {
			if slices.ContainsFunc(r.Bonds, func(b int32) bool { return !m.Bonds[b].Aromatic }) {
				f.roots = append(f.roots, int32(i))
			}
		}
		f.seen = buf.Zeroed(f.seen, len(f.rings))
		f.tried = 0
		for _, root := range f.roots {
			f.seen[root] = true
			f.frontier = append(f.frontier[:0], root)
			f.grow(0, size)
		}
	}
}

// link finds the neighbours of each ring.
func (f *fused) link() {
	f.ringsOf = emptied(f.ringsOf, len(f.m.Bonds))
	f.neighbors = emptied(f.neighbors, len(f.rings))
	f.shared = buf.Zeroed(f.shared, len(f.rings))
	for i, r := range f.rings {
		if len(r.Bonds) > maxFusedSize {
			continue
		}
		for _, b := range r.Bonds {
			for _, j := range f.ringsOf[b] {
				f.shared[j]++
			}
		}
		for _, b := range r.Bonds {
			for _, j := range f.ringsOf[b] {
				if f.shared[j] == 1 {
					f.neighbors[i] = append(f.neighbors[i], j)
					f.neighbors[j] = append(f.neighbors[j], int32(i))
				}
				f.shared[j] = 0
			}
			f.ringsOf[b] = append(f.ringsOf[b], int32(i))
		}
	}
}

func emptied(lists [][]int32, n int) [][]int32 {
	lists = buf.Sized(lists, n)
	for i := range lists {
		lists[i] = lists[i][:0]
	}
	return lists
}

// grow adds missing more rings in every way, taking the next one from
// frontier[from:]. Each connected set comes up once.
func (f *fused) grow(from, missing int) {
	if missing == 0 {
		f.judge()
		return
	}
	end := len(f.frontier)
	for i := from; i < end; i++ {
		r := f.frontier[i]
		for _, next := range f.neighbors[r] {
			if missing > 1 && !f.seen[next] {
				f.seen[next] = true
				f.frontier = append(f.frontier, next)
			}
		}
		f.push(r)
		f.grow(i+1, missing-1)
		f.pop(r)
		for _, next := range f.frontier[end:] {
			f.seen[next] = false
		}
		f.frontier = f.frontier[:end]
	}
}

// onRim says, by the number of rings that hold an atom, whether its electrons count.
var onRim = [maxFusedRings + 1]int{1: 1, 2: 1}

func (f *fused) push(r int32) {
	f.set = append(f.set, r)
	for _, a := range f.rings[r].Atoms {
		f.atomUses[a]++
		f.sum += int(f.electrons[a]) * (onRim[f.atomUses[a]] - onRim[f.atomUses[a]-1])
	}
}

func (f *fused) pop(r int32) {
	f.set = f.set[:len(f.set)-1]
	for _, a := range f.rings[r].Atoms {
		f.sum -= int(f.electrons[a]) * (onRim[f.atomUses[a]] - onRim[f.atomUses[a]-1])
		f.atomUses[a]--
	}
}

// judge flags the rim of the set if it holds 4n+2 electrons, as that of azulene does.
func (f *fused) judge() {
	f.tried++
	if !huckel(f.sum) {
		return
	}
	for _, r := range f.set {
		for _, b := range f.rings[r].Bonds {
			f.bondUses[b]++
		}
	}
	for _, r := range f.set {
		for _, b := range f.rings[r].Bonds {
			if f.bondUses[b]%2 == 1 { // on the rim
				markBond(f.m, b)
			}
			f.bondUses[b] = 0
		}
	}
}
