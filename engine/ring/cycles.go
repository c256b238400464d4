package ring

import (
	"math/bits"
	"slices"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// maxVariants caps the equally short ways round each half of a ring. Only
// necklaces reach it: a cycloparaphenylene of n units has 2^n large rings.
const maxVariants = 8

type cyclesWorkspace struct {
	rings        []Ring
	atoms, bonds []int32 // storage of rings

	seen         []bool
	system       []int32 // the ring atoms that ring bonds connect
	forks        []int32 // those with three or more ring bonds
	banned       []bool  // forks that have been the root already
	local        []int32 // a bond's bit in its system
	arm          []int32 // in a search, the child of the root that an atom hangs from
	candidates   []candidate
	halves       [2][]int32
	path         []int32
	basis, trial []uint64
	pivots       []int
}

// candidate is a ring, and the first of its family: the rings with the same
// root and far end, which differ by sums of shorter rings.
type candidate struct {
	start, size int32
	first       bool
}

// Rings returns the relevant cycles of m, shortest first.
func (f *Finder) Rings(m *mol.Molecule) []Ring {
	f.rings, f.atoms, f.bonds = f.rings[:0], f.atoms[:0], f.bonds[:0]
	if f.cycles == 0 || f.isSmall && f.smallRings(m) {
		return f.rings
	}
	n := len(m.Atoms)
	f.seen, f.banned = buf.Zeroed(f.seen, n), buf.Sized(f.banned, n)
	f.arm, f.local = buf.Sized(f.arm, n), buf.Sized(f.local, len(m.Bonds))
	for v := range int32(n) {
		if !f.Atom[v] || f.seen[v] {
			continue
		}
		if bonds := f.collect(m, v); len(f.forks) == 0 {
			f.lone(m, v)
		} else {
			f.fused(m, bonds)
		}
	}
	slices.SortStableFunc(f.rings, func(a, b Ring) int { return len(a.Atoms) - len(b.Atoms) })
	return f.rings
}

// collect gathers the ring system of an atom and returns its number of bonds.
func (f *Finder) collect(m *mol.Molecule, root int32) (bonds int) {
	f.system, f.forks = append(f.system[:0], root), f.forks[:0]
	f.seen[root] = true
	for i := 0; i < len(f.system); i++ {
		v, degree := f.system[i], 0
		for _, e := range m.Edges(v) {
			if !f.Bond[e.Bond] {
				continue
			}
			degree++
			if v < e.Atom {
				f.local[e.Bond] = int32(bonds)
				bonds++
			}
			if !f.seen[e.Atom] {
				f.seen[e.Atom] = true
				f.system = append(f.system, e.Atom)
			}
		}
		if degree > 2 {
			f.forks = append(f.forks, v)
		}
	}
	return bonds
}

func (f *Finder) lone(m *mol.Molecule, v int32) {
	start, came := len(f.atoms), int32(-1)
	for range f.system {
		for _, e := range m.Edges(v) {
			if f.Bond[e.Bond] && e.Bond != came {
				f.atoms, f.bonds = append(f.atoms, v), append(f.bonds, e.Bond)
				v, came = e.Atom, e.Bond
				break
			}
		}
	}
	f.keep(candidate{start: int32(start), size: int32(len(f.system))})
}

func (f *Finder) keep(c candidate) {
	end := c.start + c.size
	f.rings = append(f.rings, Ring{f.atoms[c.start:end:end], f.bonds[c.start:end:end]})
}

// fused tries ever longer rings until they span the system's cycle space.
func (f *Finder) fused(m *mol.Molecule, bonds int) {
	rank, words := bonds-len(f.system)+1, (bonds+63)/64
	f.basis, f.pivots = f.basis[:0], f.pivots[:0]
	first := int32(6)
	if bonds > 2*len(f.system) {
		first = 3 // a cluster has too many six-rings to list in vain
	}
	for shortest, longest := int32(3), first; len(f.pivots) < rank; shortest, longest = longest+1, longest*3/2 {
		f.candidates = f.candidates[:0]
		for _, v := range f.system {
			f.banned[v] = false
		}
		for _, root := range f.forks {
			f.search(m, root, shortest, longest)
			f.banned[root] = true
		}
		slices.SortStableFunc(f.candidates, func(a, b candidate) int { return int(a.size - b.size) })
		shorter, size, relevant := 0, int32(0), false
		for _, c := range f.candidates {
			if c.size > size {
				if size, shorter = c.size, len(f.pivots); shorter == rank {
					return
				}
			}
			if c.first {
				relevant = f.extendBasis(c, words, shorter)
			}
			if relevant {
				f.keep(c)
			}
		}
	}
}

// extendBasis reports whether c is independent of the first shorter rows of the
// basis, and adds it if it is independent of them all.
func (f *Finder) extendBasis(c candidate, words, shorter int) bool {
	f.Watch.Step(words + len(f.pivots))
	f.trial = buf.Zeroed(f.trial, words)
	for _, b := range f.bonds[c.start : c.start+c.size] {
		f.trial[f.local[b]>>6] ^= 1 << (f.local[b] & 63)
	}
	reduce := func(from, to int) int {
		for row := from; row < to; row++ {
			if p := f.pivots[row]; f.trial[p>>6]>>(p&63)&1 != 0 {
				for i, w := range f.basis[row*words : (row+1)*words] {
					f.trial[i] ^= w
				}
			}
		}
		for i, w := range f.trial {
			if w != 0 {
				return i*64 + bits.TrailingZeros64(w)
			}
		}
		return -1
	}
	if reduce(0, shorter) < 0 {
		return false
	}
	if pivot := reduce(shorter, len(f.pivots)); pivot >= 0 {
		f.basis, f.pivots = append(f.basis, f.trial...), append(f.pivots, pivot)
	}
	return true
}

// search adds the rings through root that are two shortest paths from it,
// joined by a bond or at an atom.
func (f *Finder) search(m *mol.Molecule, root, shortest, longest int32) {
	dist := f.dist
	f.queue = append(f.queue[:0], root)
	dist[root] = 0
	for i := 0; i < len(f.queue); i++ {
		v := f.queue[i]
		d, edges := dist[v], m.Edges(v)
		for j, e := range edges {
			switch w := e.Atom; {
			case !f.Bond[e.Bond] || f.banned[w]:
			case dist[w] < 0:
				if 2*d+2 <= longest {
					dist[w], f.arm[w] = d+1, f.arm[v]
					if v == root {
						f.arm[w] = w
					}
					f.queue = append(f.queue, w)
				}
			case dist[w] == d:
				if w < v && f.arm[w] != f.arm[v] && 2*d+1 >= shortest && 2*d+1 <= longest {
					f.family(m, v, -1, w, e.Bond, -1)
				}
			case dist[w] < d && 2*d >= shortest:
				for _, o := range edges[:j] {
					if f.Bond[o.Bond] && dist[o.Atom] == d-1 && f.arm[o.Atom] != f.arm[w] {
						f.family(m, w, v, o.Atom, e.Bond, o.Bond)
					}
				}
			}
		}
	}
	f.forget()
}

// family adds the rings root…a-b…root, or root…a-tip-b…root.
func (f *Finder) family(m *mol.Molecule, a, tip, b, fromA, toB int32) {
	step := int(f.dist[a])
	f.path = f.path[:0]
	f.halves[0] = f.descents(m, a, f.halves[0][:0], step*maxVariants)
	f.halves[1] = f.descents(m, b, f.halves[1][:0], step*maxVariants)
	first := true
	for left := range slices.Chunk(f.halves[0], step) {
		for right := range slices.Chunk(f.halves[1], step) {
			start := len(f.bonds)
			f.bonds = append(f.bonds, left...)
			slices.Reverse(f.bonds[start:])
			f.bonds = append(f.bonds, fromA)
			if tip >= 0 {
				f.bonds = append(f.bonds, toB)
			}
			f.bonds = append(f.bonds, right...)
			v := f.queue[0]
			for _, bond := range f.bonds[start:] {
				f.atoms = append(f.atoms, v)
				v = m.Bonds[bond].Other(v)
			}
			f.candidates = append(f.candidates, candidate{int32(start), int32(len(f.bonds) - start), first})
			first = false
		}
	}
}

// descents appends the bonds of each shortest path from v to the root.
func (f *Finder) descents(m *mol.Molecule, v int32, out []int32, limit int) []int32 {
	if f.dist[v] == 0 {
		return append(out, f.path...)
	}
	for _, e := range m.Edges(v) {
		if f.Bond[e.Bond] && f.dist[e.Atom] == f.dist[v]-1 && len(out) < limit {
			f.path = append(f.path, e.Bond)
			out = f.descents(m, e.Atom, out, limit)
			f.path = f.path[:len(f.path)-1]
		}
	}
	return out
}
