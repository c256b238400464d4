package shift

import (
	"slices"

	"github.com/conreg/conreg/engine/aromatic"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/engine/shift/internal/network"
	"github.com/conreg/conreg/internal/buf"
)

// Stored weights depend on the numbers below: change modelVersion with them.

// How an atom takes part in multiple bonds.
const (
	saturated = iota
	inAromatic
	inDouble
	inTriple
	inTwoDoubles
	bondings
)

// common lists the elements that have features in combination; the rest share one place.
var common = [...]mol.Element{mol.C, mol.N, mol.O, mol.S, mol.F, mol.Cl, mol.Br, mol.I, mol.P, mol.Si, mol.B, mol.Se}

const elementClasses = len(common) + 1

// Where each family of atom features begins.
const (
	byElement   = 0
	byGroup     = byElement + int(mol.MaxElement) + 1
	byCharge    = byGroup + 9
	byHydrogens = byCharge + 3
	byDegree    = byHydrogens + 4
	byBonding   = byDegree + 6
	byType      = byBonding + bondings
	byNeighbour = byType + 4*bondings*4
	byRingSize  = byNeighbour + elementClasses*4
	byRingBonds = byRingSize + 7
	features    = byRingBonds + 5
)

// Where each family of edge kinds begins. Bonds are the network's near kinds.
const (
	bonded      = 0              // by bondClass, conjugation and ring
	twoApart    = bonded + 10    // by the bonding of the atom between
	threeApart  = twoApart + 6   // by the middle bond
	acrossPi    = threeApart + 6 // cis or trans
	acrossRing  = acrossPi + 2   // cis or trans, 1,2 to 1,4
	acrossChain = acrossRing + 6 // like or unlike, 1,2 or 1,3
	twisted     = acrossChain + 4
	kinds       = twisted + 3*torsionSteps
)

// Detail says how much of a structure the networks see.
type Detail uint8

// The levels of detail; each includes the next.
const (
	Geometry      Detail = iota // torsions, when the structure is a 3D model
	Configuration               // cis and trans, like and unlike
	Constitution
)

// describer turns molecules into the graphs that the networks read.
type describer struct {
	m        mol.Molecule
	aromatic aromatic.Perceiver
	finder   ring.Finder
	rings    []ring.Ring
	bonding  []int
	ringsOf  [][]int32
	reached  []int32 // the last atom from which each was reached, plus 1
	g        *network.Graph
}

func (d *describer) describe(g *network.Graph, m *mol.Molecule, detail Detail) {
	d.m.Set(m)
	d.aromatic.Perceive(&d.m)
	d.finder.Find(&d.m)
	d.rings = d.finder.Rings(&d.m)
	g.Reset()
	n := len(m.Atoms)
	d.g, g.Nodes = g, n
	d.bonding, d.reached, d.ringsOf = buf.Sized(d.bonding, n), buf.Zeroed(d.reached, n), buf.Sized(d.ringsOf, n)
	for i := range int32(n) {
		d.bonding[i], d.ringsOf[i] = d.bondingOf(i), d.ringsOf[i][:0]
	}
	for r, ring := range d.rings {
		for _, a := range ring.Atoms {
			d.ringsOf[a] = append(d.ringsOf[a], int32(r))
		}
	}
	for i := range int32(n) {
		d.atom(i)
		d.surroundings(i)
	}
	if detail <= Configuration {
		d.configuration()
	}
	if detail == Geometry && m.Geometry == mol.Model {
		d.torsions()
	}
}

func (d *describer) feature(atom int32, number int) {
	d.g.Features = append(d.g.Features, network.Feature{Node: atom, Number: uint16(number)})
}

func (d *describer) edge(a, b int32, kind int) {
	d.g.Edges = append(d.g.Edges, network.Edge{A: a, B: b, Kind: uint16(kind)})
}

func (d *describer) bondingOf(atom int32) int {
	if d.m.Atoms[atom].Aromatic {
		return inAromatic
	}
	bonding := saturated
	for _, e := range d.m.Edges(atom) {
		switch order := d.m.Bonds[e.Bond].Order; {
		case order > 2:
			return inTriple
		case order == 2 && bonding == inDouble:
			return inTwoDoubles
		case order == 2:
			bonding = inDouble
		}
	}
	return bonding
}

func elementClass(e mol.Element) int {
	if i := slices.Index(common[:], e); i >= 0 {
		return i
	}
	return len(common)
}

// bondClass is 0 for an aromatic bond, and otherwise the order, up to 3.
func (d *describer) bondClass(bond int32) int {
	if b := d.m.Bonds[bond]; !b.Aromatic {
		return min(int(b.Order), 3)
	}
	return 0
}

// bondKind is bondClass, with 4 for a single bond between unsaturated atoms.
func (d *describer) bondKind(bond int32) int {
	b, class := d.m.Bonds[bond], d.bondClass(bond)
	if class == 1 && d.bonding[b.A] != saturated && d.bonding[b.B] != saturated {
		return 4
	}
	return class
}

func (d *describer) atom(i int32) {
	a := d.m.Atoms[i]
	hydrogens := min(d.m.TotalHydrogens(i), 3)
	d.feature(i, byElement+int(a.Element))
	d.feature(i, byGroup+a.Element.ValenceElectrons())
	d.feature(i, byCharge+1+max(-1, min(1, int(a.Charge))))
	d.feature(i, byHydrogens+hydrogens)
	d.feature(i, byDegree+min(d.m.Degree(i), 5))
	d.feature(i, byBonding+d.bonding[i])
	if class := elementClass(a.Element); class < 4 {
		d.feature(i, byType+(class*bondings+d.bonding[i])*4+hydrogens)
	}
	ringBonds := 0
	for _, e := range d.m.Edges(i) {
		d.feature(i, byNeighbour+elementClass(d.m.Atoms[e.Atom].Element)*4+d.bondClass(e.Bond))
		ringBonds += one(d.finder.Bond[e.Bond])
	}
	d.feature(i, byRingBonds+min(ringBonds, 4))
	for _, r := range d.ringsOf[i][:min(len(d.ringsOf[i]), 4)] {
		d.feature(i, byRingSize+min(len(d.rings[r].Atoms), 9)-3)
	}
}

func one(b bool) int {
	if b {
		return 1
	}
	return 0
}

// shareRing reports whether a ring of up to eight atoms holds both atoms.
func (d *describer) shareRing(a, b int32) bool {
	return slices.ContainsFunc(d.ringsOf[a], func(r int32) bool {
		return len(d.rings[r].Atoms) <= 8 && slices.Contains(d.ringsOf[b], r)
	})
}

// surroundings joins an atom to the later ones up to three bonds away, once for
// each shortest path.
func (d *describer) surroundings(a int32) {
	for _, e := range d.m.Edges(a) {
		d.reached[e.Atom] = a + 1
		if e.Atom > a {
			d.edge(a, e.Atom, bonded+2*d.bondKind(e.Bond)+one(d.finder.Bond[e.Bond]))
		}
	}
	d.reached[a] = a + 1
	for distance := 2; distance <= 3; distance++ {
		first := len(d.g.Edges)
		for _, e := range d.m.Edges(a) {
			for _, f := range d.m.Edges(e.Atom) {
				if f.Atom != a {
					d.reach(a, e.Atom, f, distance)
				}
			}
		}
		for _, e := range d.g.Edges[first:] {
			d.reached[e.B] = a + 1
		}
	}
}

// reach adds the edges from a to the atoms at a distance that lie beyond via and f.
func (d *describer) reach(a, via int32, f mol.Edge, distance int) {
	open := func(b int32) bool { return b > a && d.reached[b] != a+1 }
	if distance == 2 {
		if b := f.Atom; open(b) {
			if d.shareRing(a, b) {
				d.edge(a, b, twoApart+4+one(d.bonding[via] == inAromatic))
			} else {
				d.edge(a, b, twoApart+min(d.bonding[via], inTriple))
			}
		}
		return
	}
	for _, g := range d.m.Edges(f.Atom) {
		switch b, middle := g.Atom, d.bondKind(f.Bond); {
		case !open(b):
		case middle == 0 && d.shareRing(a, b):
			d.edge(a, b, threeApart+5) // para
		default:
			d.edge(a, b, threeApart+middle)
		}
	}
}
