package rotamers

import (
	"slices"

	"github.com/conreg/conreg/engine/internal/canon"
	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/engine/stereoisomers"
	"github.com/conreg/conreg/internal/buf"
)

// addSymmetries gives the space the rotational subgroup, which keeps every parity,
// and finds one symmetry that inverts every centre if there is any. They are the
// automorphisms of a graph into which the parities are built.
func (i *isomer) addSymmetries(watch *halt.Watch) error {
	atoms := len(i.molecule.Atoms)
	if i.id.Group().Trivial() {
		if i.Chirality != stereoisomers.Chiral {
			i.mirror = i.action(buf.Identity(nil, atoms), true)
		}
		return nil
	}
	labeler := canon.Labeler{Watch: watch}
	l, err := labeler.Label(i.graph(false))
	if err != nil {
		return err
	}
	var rotation []int32
	for _, p := range l.Group.Generators() {
		watch.Step(atoms)
		rotation = buf.Identity(rotation, atoms)
		for _, move := range p {
			if from := l.Vertex[move.From]; int(from) < atoms {
				rotation[from] = l.Vertex[move.To]
			}
		}
		i.space.Add(i.action(rotation, false))
	}
	if i.Chirality == stereoisomers.Chiral {
		return nil
	}
	reflection := slices.Clone(l.Position[:atoms])
	if l, err = labeler.Label(i.graph(true)); err != nil {
		return err
	}
	for atom, position := range reflection {
		reflection[atom] = l.Vertex[position]
	}
	i.mirror = i.action(reflection, true)
	return nil
}

// The colours of the vertices that stand for parities. Those of atoms follow.
const (
	pairColor uint32 = iota
	pairingColor
	tailColor
	headColor
	hydrogenColor
	lonePairColor
	atomColors
)

// parityGraph is a molecule's graph with a gadget for each parity.
type parityGraph struct{ canon.Graph }

func (i *isomer) graph(mirrored bool) *canon.Graph {
	var g parityGraph
	for _, least := range i.id.Group().Orbits(nil) {
		g.vertex(atomColors + uint32(least))
	}
	for _, b := range i.molecule.Bonds {
		g.Edges = append(g.Edges, [2]int32{b.A, b.B})
	}
	for unit, p := range i.zero.Parities {
		if i.roles[unit] != stereo.Labile {
			chiral := i.frame.Units.List[unit].Kind != mol.CisTrans
			g.addMark(i.frame.Units.Mark(int32(unit), p.Flipped(mirrored && chiral)))
		}
	}
	return &g.Graph
}

func (g *parityGraph) vertex(color uint32, neighbours ...int32) int32 {
	v := int32(len(g.Colors))
	g.Colors = append(g.Colors, color)
	for _, w := range neighbours {
		g.Edges = append(g.Edges, [2]int32{v, w})
	}
	return v
}

// addMark joins the cis ligands of a double bond. Four ligands round a centre can be
// paired off in three ways, which just the even permutations keep in cyclic order.
func (g *parityGraph) addMark(k mol.Mark) {
	l := k.Ligands
	for i, ligand := range l {
		switch end := [2]int32{k.A, k.B}[i/2]; ligand {
		case mol.Hydrogen:
			l[i] = g.vertex(hydrogenColor, end)
		case mol.LonePair:
			l[i] = g.vertex(lonePairColor, end)
		}
	}
	pairing := func(a, b, c, d int32) int32 {
		return g.vertex(pairingColor, g.vertex(pairColor, a, b), g.vertex(pairColor, c, d), k.A)
	}
	var pairings []int32
	if pairings = append(pairings, pairing(l[0], l[2], l[1], l[3])); k.Kind != mol.CisTrans {
		pairings = append(pairings, pairing(l[0], l[3], l[1], l[2]), pairing(l[0], l[1], l[2], l[3]))
		for i, from := range pairings {
			g.vertex(headColor, g.vertex(tailColor, from), pairings[(i+1)%3])
		}
	}
	if k.B != k.A {
		for _, v := range pairings {
			g.Edges = append(g.Edges, [2]int32{v, k.B})
		}
	}
}
