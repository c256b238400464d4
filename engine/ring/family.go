package ring

import (
	"slices"

	"github.com/conreg/conreg/engine/mol"
)

const (
	// maxVariants caps the equally short ways round each half of a ring. Necklaces and
	// tubes reach it: a cycloparaphenylene of n units has 2^n large rings.
	maxVariants = 8
	// Once the rings hold thinAfter atoms in all, a family of large rings is listed by
	// its first alone. A molecule whose rings still hold more than maxListed is refused.
	thinAfter = 1 << 20
	maxListed = 1 << 22
	// largeRing is the least size that is thinned. Keys depend on the smaller rings.
	largeRing = 8
)

// familySearch looks for the shortest cycles that the basis does not span.
type familySearch struct {
	size      int32    // of the shortest so far; longer cycles are passed over
	families  []family // of that size
	firstRing int      // where their rings start in the list
	thinned   bool
	pathLabel []uint64 // by atom: the sum of the labels on a shortest path from the root
	halves    [2][]int32
	path      []int32
}

// family is the rings with one root and one far end. They differ by sums of shorter rings.
type family struct {
	firstRing int
	label     uint64
}

// farEnd is the part of a ring opposite its root: a bond in an odd ring, two in an even one.
type farEnd struct {
	from, to int32
	bonds    []int32
}

// listShortest lists the shortest missing rings, or reports false if none has at most
// longest atoms.
func (f *Finder) listShortest(m *mol.Molecule, roots []int32, longest int32) bool {
	f.firstRing = len(f.list.ends)
	f.startSize(longest)
	for i := 0; i < len(roots); i++ {
		work := f.searchFrom(m, roots[i])
		f.forgetDistances()
		if f.mustThin() {
			f.thinned = true
			f.startSize(f.size)
			i = -1
		}
		f.spend(work)
	}
	return len(f.families) > 0
}

// startSize drops the rings of this search, which goes on for those of at most size atoms.
func (f *Finder) startSize(size int32) {
	f.size = size
	f.families = f.families[:0]
	f.list.truncate(f.firstRing)
}

func (f *Finder) mustThin() bool {
	return !f.thinned && f.size >= largeRing && len(f.list.atoms) > thinAfter
}

// searchFrom lists the missing rings whose first fork is root. Each is two shortest
// paths from the root, joined by a bond or at an atom.
func (f *Finder) searchFrom(m *mol.Molecule, root int32) (work int) {
	distance, pathLabel := f.distance, f.pathLabel
	f.queue = append(f.queue[:0], root)
	distance[root], pathLabel[root] = 0, 0
	for i := 0; i < len(f.queue) && !f.mustThin() && !f.overfull(); i++ {
		v := f.queue[i]
		depth, edges := distance[v], m.Edges(v)
		work += len(edges) / 2
		for j, e := range edges {
			w := e.Atom
			if !f.Bond[e.Bond] || f.turn[w] < f.turn[root] {
				continue
			}
			switch {
			case distance[w] < 0:
				if 2*depth+2 <= f.size {
					distance[w], pathLabel[w] = depth+1, pathLabel[v]^f.basis.labels[e.Bond]
					f.queue = append(f.queue, w)
				}
			case distance[w] == depth && w < v:
				work += f.listFamily(m, farEnd{v, w, []int32{e.Bond}}, pathLabel[v]^f.labelThrough(e))
			case distance[w] < depth:
				for _, other := range edges[:j] {
					if f.Bond[other.Bond] && distance[other.Atom] == depth-1 {
						end := farEnd{w, other.Atom, []int32{e.Bond, other.Bond}}
						work += f.listFamily(m, end, f.labelThrough(e)^f.labelThrough(other))
					}
				}
			}
		}
	}
	return work
}

// labelThrough sums the labels along an edge and on from its far atom to the root.
func (f *Finder) labelThrough(e mol.Edge) uint64 { return f.basis.labels[e.Bond] ^ f.pathLabel[e.Atom] }

// overfull reports whether the molecule is about to be refused for the size of its list.
func (f *Finder) overfull() bool { return len(f.list.atoms) > maxListed && f.Watch.Running() }

// listFamily lists the rings from the root through a far end and back, if their label
// shows them to be missing and no shorter ring is.
func (f *Finder) listFamily(m *mol.Molecule, end farEnd, label uint64) (work int) {
	half := int(f.distance[end.from])
	size := int32(2*half + len(end.bonds))
	if label == 0 || size > f.size {
		return 1
	}
	if size < f.size {
		f.startSize(size)
	}
	f.families = append(f.families, family{len(f.list.ends), label})
	variants := maxVariants
	if f.thinned && size >= largeRing {
		variants = 1
	}
	f.halves[0] = f.appendPaths(f.halves[0][:0], m, end.from, half*variants)
	f.halves[1] = f.appendPaths(f.halves[1][:0], m, end.to, half*variants)
	for out := range slices.Chunk(f.halves[0], half) {
		slices.Reverse(out)
		for back := range slices.Chunk(f.halves[1], half) {
			atom := f.follow(m, f.queue[0], out)
			atom = f.follow(m, atom, end.bonds)
			f.follow(m, atom, back)
			f.list.closeRing()
			work += int(size)
		}
	}
	return work
}

// follow extends the open ring from an atom along some bonds, and returns where they end.
func (f *Finder) follow(m *mol.Molecule, atom int32, bonds []int32) int32 {
	for _, bond := range bonds {
		f.list.add(atom, bond)
		atom = m.Bonds[bond].Other(atom)
	}
	return atom
}

// appendPaths appends the bonds of each shortest path from an atom to the root, until
// there are limit bonds.
func (f *Finder) appendPaths(dst []int32, m *mol.Molecule, atom int32, limit int) []int32 {
	if f.distance[atom] == 0 {
		return append(dst, f.path...)
	}
	for _, e := range m.Edges(atom) {
		if f.Bond[e.Bond] && f.distance[e.Atom] == f.distance[atom]-1 && len(dst) < limit {
			f.path = append(f.path, e.Bond)
			dst = f.appendPaths(dst, m, e.Atom, limit)
			f.path = f.path[:len(f.path)-1]
		}
	}
	return dst
}
