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
	Atom  []bool      // whether each atom is in a ring
	Bond  []bool      // whether each bond is in a ring
	Watch *halt.Watch // lets the engine stop a long search; may be nil

	cycles              int
	depth, up, top, fed []int32
	queue               []int32
	dist                []int32 // -1 between searches
	small
	cyclesWorkspace
}

// Find sets Atom and Bond for m, and returns the number of independent rings.
// The other methods need it to have run on the same molecule.
func (f *Finder) Find(m *mol.Molecule) int {
	n := len(m.Atoms)
	f.Atom, f.Bond = buf.Sized(f.Atom, n), buf.Sized(f.Bond, len(m.Bonds))
	if len(f.dist) < n {
		f.dist = buf.Filled(f.dist, n, -1)
	}
	if f.isSmall = f.findSmall(m); !f.isSmall {
		f.findAny(m)
	}
	return f.cycles
}

func (f *Finder) findAny(m *mol.Molecule) {
	n := len(m.Atoms)
	clear(f.Atom)
	clear(f.Bond)
	f.depth = buf.Filled(f.depth, n, -1)
	f.up, f.top, f.fed = buf.Sized(f.up, n), buf.Sized(f.top, n), buf.Zeroed(f.fed, n)
	f.cycles = 0
	for root := range int32(n) {
		if f.depth[root] < 0 {
			f.walk(m, root)
		}
	}
}

// walk is a depth-first search: a tree bond is in a ring when something below
// it reaches back to above it.
func (f *Finder) walk(m *mol.Molecule, v int32) {
	depth, up, top, fed := f.depth, f.up, f.top, f.fed
	depth[v], top[v], up[v] = 0, 0, -1
	for {
		if edges := m.Edges(v); int(fed[v]) < len(edges) {
			e := edges[fed[v]]
			fed[v]++
			switch w := e.Atom; {
			case depth[w] < 0:
				depth[w], top[w], up[w] = depth[v]+1, depth[v]+1, e.Bond
				v = w
			case depth[w] < depth[v] && e.Bond != up[v]:
				top[v] = min(top[v], depth[w])
				f.Bond[e.Bond] = true
				f.cycles++
			}
			continue
		}
		if up[v] < 0 {
			return
		}
		parent := m.Bonds[up[v]].Other(v)
		if top[v] < depth[v] {
			f.Bond[up[v]], f.Atom[v], f.Atom[parent] = true, true, true
			top[parent] = min(top[parent], top[v])
		}
		v = parent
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
	f.dist[b.A] = 0
	for i := 0; i < len(f.queue) && f.dist[b.B] < 0; i++ {
		v := f.queue[i]
		if int(f.dist[v])+2 > limit {
			break
		}
		for _, e := range m.Edges(v) {
			if f.Bond[e.Bond] && e.Bond != bond && f.dist[e.Atom] < 0 {
				f.dist[e.Atom] = f.dist[v] + 1
				f.queue = append(f.queue, e.Atom)
			}
		}
	}
	size := int(f.dist[b.B]) + 1
	f.forget()
	return size
}

func (f *Finder) forget() {
	for _, v := range f.queue {
		f.dist[v] = -1
	}
	f.Watch.Step(len(f.queue))
}
