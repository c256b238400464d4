package identity

import (
	"slices"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/mol"
)

// refuseMetalStereo refuses a model that shows one of several arrangements round a
// metal. Keys cannot tell them apart, so cisplatin would be filed as transplatin.
func (n *Namer) refuseMetalStereo() error {
	m := &n.standard
	var orbit []int32
	for v := range int32(len(m.Atoms)) {
		if e := m.Atoms[v].Element; !e.Metal() || m.Degree(v) < 4 || n.solver.Units().At(v) >= 0 {
			continue
		}
		if orbit == nil {
			orbit = n.id.Group().Orbits(nil)
		}
		n.watch.Step(len(n.standardizer.Cycles))
		if n.hasIsomers(v, orbit) {
			return &mol.AtomError{Atom: n.source[v], Cause: "the model shows stereo at a metal, which cannot be represented; give it without 3D coordinates to take the compound without it"}
		}
	}
	return nil
}

func (n *Namer) hasIsomers(metal int32, orbit []int32) bool {
	m, rings := &n.standard, &n.standardizer.Rings
	edges := m.Edges(metal)
	kinds, commonest, chelated, widest := map[int32]int{}, 0, 0, 0.0
	for i, e := range edges {
		switch size := rings.Smallest(m, e.Bond, 7); {
		case size == 3:
			return false // a π complex, whose faces are told apart at its carbons
		case size > 0:
			chelated++
		}
		kinds[orbit[e.Atom]]++
		commonest = max(commonest, kinds[orbit[e.Atom]])
		for _, other := range edges[:i] {
			widest = max(widest, geom.Angle(m.Coords[e.Atom], m.Coords[metal], m.Coords[other.Atom]))
		}
	}
	loops := 0
	for _, r := range n.standardizer.Cycles {
		if slices.Contains(r.Atoms, metal) {
			loops++
		}
	}
	switch {
	case len(edges) == 4 && widest < 145: // tetrahedral
		return len(kinds) == 4 || chelated == 4 && len(kinds) > 1 && loops == 2
	case loops >= 3 && chelated == 4: // in a porphyrin or the like, which fixes the order
		return false
	}
	return commonest < len(edges)-1 || len(edges) > 4 && chelated >= 4
}
