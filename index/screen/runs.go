package screen

import (
	"github.com/conreg/conreg/engine/match"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/internal/buf"
)

// A run is a connected set of atoms that all pass one test, and its size is a
// feature. Fragments say little about a chain, whose pieces are everywhere.
const (
	runKinds = 5
	maxRun   = 12
)

var runTraits = func() (traits [runKinds]match.Traits) {
	carbon, inChain := query.AllOf(query.Is(query.Element, 6), query.Is(query.Aromatic, 0)), query.Is(query.Rings, 0)
	for i, test := range [runKinds]query.Test{
		carbon,
		query.AllOf(carbon, query.Is(query.Connections, 4)),
		query.AllOf(carbon, query.Is(query.Hydrogens, 2)),
		query.AllOf(carbon, query.Is(query.Hydrogens, 1)),
		query.AllOf(inChain, query.Is(query.Degree, 2)),
	} {
		traits[i] = match.Compile(&query.Query{Atoms: []query.Atom{{Test: test}}}, match.Options{}).Outline().Atoms[0].Allowed
	}
	return traits
}()

// runFinder measures runs by union and find.
type runFinder struct {
	kinds  []uint8 // by atom: a bit for each kind of run that it can be in
	bonds  [][2]uint16
	parent []int32 // by atom: another of its run, or minus the run's size
}

func runsOf(allowed match.Traits) (kinds uint8) {
	for i, t := range runTraits {
		if allowed&^t == 0 {
			kinds |= 1 << i
		}
	}
	return kinds
}

// of appends the columns of a compound's runs.
func (r *runFinder) of(found []column, g *match.Graph) []column {
	r.kinds, r.bonds = r.kinds[:0], r.bonds[:0]
	for a, traits := range g.Traits {
		r.kinds = append(r.kinds, runsOf(traits))
		for _, b := range g.Neighbor[g.Start[a]:g.Start[a+1]] {
			if int(b) < a && r.kinds[a]&r.kinds[b] != 0 {
				r.bonds = append(r.bonds, [2]uint16{uint16(a), b})
			}
		}
	}
	return r.columns(found)
}

// ofOutline appends the columns of the runs that an outline is sure to have.
func (r *runFinder) ofOutline(found []column, o *match.Outline) []column {
	r.kinds, r.bonds = r.kinds[:0], r.bonds[:0]
	for _, a := range o.Atoms {
		r.kinds = append(r.kinds, runsOf(a.Allowed))
	}
	for _, b := range o.Bonds {
		r.bonds = append(r.bonds, [2]uint16{uint16(b.A), uint16(b.B)})
	}
	return r.columns(found)
}

func (r *runFinder) columns(found []column) []column {
	for kind := range column(runKinds) {
		r.parent = buf.Filled(r.parent, len(r.kinds), -1)
		longest := int32(1)
		for _, bond := range r.bonds {
			if (r.kinds[bond[0]]&r.kinds[bond[1]])>>kind&1 == 0 {
				continue
			}
			if a, b := r.root(int32(bond[0])), r.root(int32(bond[1])); a != b {
				if r.parent[a] < r.parent[b] {
					a, b = b, a
				}
				r.parent[a], r.parent[b] = b, r.parent[a]+r.parent[b]
				longest = max(longest, -r.parent[b])
			}
		}
		for size := range column(min(longest-1, maxRun)) {
			found = append(found, runColumns+kind*maxRun+size)
		}
	}
	return found
}

func (r *runFinder) root(atom int32) int32 {
	for r.parent[atom] >= 0 {
		atom = r.parent[atom]
	}
	return atom
}
