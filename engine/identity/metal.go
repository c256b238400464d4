package identity

import (
	"slices"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/mol"
)

const (
	largestChelate = 7 // atoms in the ring
	// leastTransAngle, in degrees, lies between a tetrahedron's 109.5 and a square's 180.
	leastTransAngle = 145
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
		if n.coordinationOf(v, orbit).hasIsomers() {
			return &mol.AtomError{
				Atom: n.source[v],
				Cause: "the model shows stereo at a metal, which cannot be represented; " +
					"give it without 3D coordinates to take the compound without it",
			}
		}
	}
	return nil
}

// coordination describes the atoms that are bonded to a metal: its donors.
type coordination struct {
	donors      int
	kinds       int  // of donor that symmetry does not exchange
	commonest   int  // the donors of the commonest kind
	chelating   int  // the donors in a chelate ring
	rings       int  // through the metal, of any size
	sideOn      bool // two donors are bonded to each other
	widestAngle float64
}

func (n *Namer) coordinationOf(metal int32, orbit []int32) coordination {
	m := &n.standard
	edges := m.Edges(metal)
	c := coordination{donors: len(edges)}
	ofKind := map[int32]int{}
	for i, e := range edges {
		size := n.standardizer.Rings.Smallest(m, e.Bond, largestChelate)
		c.sideOn = c.sideOn || size == 3
		if size > 0 {
			c.chelating++
		}
		ofKind[orbit[e.Atom]]++
		c.commonest = max(c.commonest, ofKind[orbit[e.Atom]])
		for _, other := range edges[:i] {
			c.widestAngle = max(c.widestAngle, geom.Angle(m.Coords[e.Atom], m.Coords[metal], m.Coords[other.Atom]))
		}
	}
	c.kinds = len(ofKind)
	for _, r := range n.standardizer.Cycles {
		if slices.Contains(r.Atoms, metal) {
			c.rings++
		}
	}
	return c
}

// hasIsomers reports whether four or more donors can be arranged in several ways.
func (c coordination) hasIsomers() bool {
	if c.sideOn { // a π complex such as ferrocene, whose faces are told apart at its carbons
		return false
	}
	if tetrahedral := c.donors == 4 && c.widestAngle < leastTransAngle; tetrahedral {
		asymmetric := c.kinds == 4                               // as a carbon would be
		spiro := c.chelating == 4 && c.rings == 2 && c.kinds > 1 // zinc bis(glycinate)
		return asymmetric || spiro
	}
	if macrocycle := c.chelating == 4 && c.rings >= 3; macrocycle { // a porphyrin fixes the order
		return false
	}
	cisOrTrans := c.commonest < c.donors-1      // cisplatin, but not [PtCl3(NH3)]-
	helical := c.donors > 4 && c.chelating >= 4 // Δ and Λ [Co(en)3]3+
	return cisOrTrans || helical
}
