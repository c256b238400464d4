// Package ring finds which atoms and bonds lie in rings, and the smallest rings
// themselves. The rings are the relevant cycles (Vismara 1997): those that are
// not a sum of shorter ones. Unlike a smallest set of smallest rings they do not
// depend on atom order, so cubane has six.
package ring

import (
	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// SmallestTrans is the size of the smallest ring that can hold a trans double bond.
const SmallestTrans = 8

// Ring is a cycle. Bonds[i] joins Atoms[i] to the next atom round it.
type Ring struct{ Atoms, Bonds []int32 }

// Finder is a workspace. What it returns is valid until its next Find.
type Finder struct {
	Atom []bool // whether each atom is in a ring
	Bond []bool // whether each bond is in a ring
	// Watch lets the engine stop a long search, and refuse a molecule whose rings
	// pass the limits. It may be nil.
	Watch *halt.Watch

	cycles   int // independent ones
	visits   []visit
	queue    []int32 // the atoms that a breadth-first search has reached
	distance []int32 // of each atom from the root of that search; -1 between searches
	list     ringList
	small    small
	systemSearch
}

// visit is an atom's state in the depth-first search.
type visit struct {
	depth      int32 // -1 until the atom is reached
	leastDepth int32 // that a bond from the atom or from below it leads back to
	entry      int32 // the bond that it was reached by, or -1
	edgesDone  int32
}

// Find sets Atom and Bond for m, and returns the number of independent rings.
// The other methods need it to have run on the same molecule.
func (f *Finder) Find(m *mol.Molecule) int {
	f.Atom = buf.Sized(f.Atom, len(m.Atoms))
	f.Bond = buf.Sized(f.Bond, len(m.Bonds))
	if len(f.distance) < len(m.Atoms) {
		f.distance = buf.Filled(f.distance, len(m.Atoms), -1)
	}
	if f.small.load(m) {
		f.cycles = f.small.markRings(m, f.Atom, f.Bond)
	} else {
		f.markRings(m)
	}
	return f.cycles
}

func (f *Finder) markRings(m *mol.Molecule) {
	clear(f.Atom)
	clear(f.Bond)
	f.visits = buf.Filled(f.visits, len(m.Atoms), visit{depth: -1})
	f.cycles = 0
	for root := range int32(len(m.Atoms)) {
		if f.visits[root].depth < 0 {
			f.markComponent(m, root)
		}
	}
}

// markComponent is a depth-first search: a tree bond is in a ring when something
// below it reaches back to above it.
func (f *Finder) markComponent(m *mol.Molecule, atom int32) {
	f.visits[atom] = visit{entry: -1}
	for {
		here := &f.visits[atom]
		if edges := m.Edges(atom); int(here.edgesDone) < len(edges) {
			e := edges[here.edgesDone]
			here.edgesDone++
			switch there := &f.visits[e.Atom]; {
			case there.depth < 0:
				*there = visit{depth: here.depth + 1, leastDepth: here.depth + 1, entry: e.Bond}
				atom = e.Atom
			case there.depth < here.depth && e.Bond != here.entry:
				here.leastDepth = min(here.leastDepth, there.depth)
				f.Bond[e.Bond] = true
				f.cycles++
			}
			continue
		}
		if here.entry < 0 {
			return
		}
		parent := m.Bonds[here.entry].Other(atom)
		if here.leastDepth < here.depth {
			f.Bond[here.entry] = true
			f.Atom[atom], f.Atom[parent] = true, true
			f.visits[parent].leastDepth = min(f.visits[parent].leastDepth, here.leastDepth)
		}
		atom = parent
	}
}

// Smallest returns the size of the smallest ring through a bond, or 0 if there
// is none of at most limit atoms.
func (f *Finder) Smallest(m *mol.Molecule, bond int32, limit int) int {
	if !f.Bond[bond] {
		return 0
	}
	b := m.Bonds[bond]
	f.queue = append(f.queue[:0], b.A)
	f.distance[b.A] = 0
	for i := 0; i < len(f.queue) && f.distance[b.B] < 0; i++ {
		v := f.queue[i]
		if int(f.distance[v])+2 > limit {
			break
		}
		for _, e := range m.Edges(v) {
			if f.Bond[e.Bond] && e.Bond != bond && f.distance[e.Atom] < 0 {
				f.distance[e.Atom] = f.distance[v] + 1
				f.queue = append(f.queue, e.Atom)
			}
		}
	}
	size := int(f.distance[b.B]) + 1
	f.forgetDistances()
	f.Watch.Step(len(f.queue))
	return size
}

func (f *Finder) forgetDistances() {
	for _, v := range f.queue {
		f.distance[v] = -1
	}
}
