// Package wedge translates between the stereo marks of a molecule and the
// wedges, wavy lines and double-bond geometry of its drawing.
//
// A wedge speaks only for the atom at its narrow end. Each wedge is read on its
// own, from the order of the other bonds round that atom, and wedges that
// disagree leave the unit unspecified.
package wedge

import (
	"math"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
)

// Style is how a bond is drawn.
type Style uint8

// The styles of a bond.
const (
	Plain   Style = iota
	Up            // a solid wedge
	Down          // a hashed wedge
	Wavy          // a single bond that leaves a unit unspecified
	Crossed       // a double bond of unspecified geometry
)

// Stroke is how one bond is drawn.
type Stroke struct {
	Style Style
	From  int32 // the atom at the narrow end
}

// Parity is the configuration that a molfile's atom line can give.
type Parity uint8

// With the neighbours in the order of their numbers, hydrogen last, and the
// last pointing away, the other three run clockwise if the parity is Odd.
const (
	NoParity Parity = iota
	Odd
	Even
	Either
)

// smallRing is the largest ring that cannot hold a trans double bond.
const smallRing = ring.SmallestTrans - 1

// straight is the sine of the angle, about 1°, within which bonds are in line.
const straight = 0.02

// lift returns +1 for a wedge that rises from atom, -1 for one that falls from
// it, and otherwise 0.
func (s Stroke) lift(atom int32) int {
	switch {
	case s.From != atom:
		return 0
	case s.Style == Up:
		return 1
	case s.Style == Down:
		return -1
	}
	return 0
}

// direction returns the unit vector from one atom to another, in the plane.
func direction(m *mol.Molecule, from, to int32) geom.Vec {
	d := m.Coords[to].Sub(m.Coords[from])
	return geom.Vec{X: d.X, Y: d.Y}.Unit()
}

func sign(x, margin float64) int {
	switch {
	case x > margin:
		return 1
	case x < -margin:
		return -1
	}
	return 0
}

// rising returns the signed volume of a centre's ligands if the bond to ligand
// i rises out of the plane, and whether the centre is a T with that bond as its
// stem. The volume is near 0 if the drawing does not decide.
func rising(m *mol.Molecule, center int32, ligands [4]int32, i int) (volume float64, tee bool) {
	var p [4]geom.Vec // a ligand that is not drawn stays at the centre
	for j, l := range ligands {
		if l >= 0 {
			p[j] = direction(m, center, l)
		}
	}
	if ligands[3] < 0 {
		// The ligand that is not drawn belongs in the open side of a T, as in a
		// Fischer projection: the arms bend towards the stem.
		a, b := &p[(i+1)%3], &p[(i+2)%3]
		if tee = math.Abs(a.Cross(*b).Z) <= straight && a.Dot(*b) < 0; tee {
			*a, *b = a.Add(p[i].Scale(0.1)), b.Add(p[i].Scale(0.1))
		}
	}
	p[i].Z = 1
	return geom.Volume(p[0], p[1], p[2], p[3]), tee
}

// axis is a double bond or a run of cumulated ones, with its ligands.
type axis struct {
	mol.Mark
	inner [2]int32 // the atoms next to ends A and B, along the axis
	first int32    // the bond at end A
}

// axes calls yield for each double bond or cumulene that has the ligands of a
// stereo unit.
func axes(m *mol.Molecule, yield func(axis)) {
	for i, b := range m.Bonds {
		if b.Order != 2 {
			continue
		}
		for _, a := range [2]int32{b.A, b.B} {
			if x, ok := axisFrom(m, a, mol.Edge{Atom: b.Other(a), Bond: int32(i)}); ok && x.A < x.B {
				yield(x)
			}
		}
	}
}

// axisFrom returns the axis that begins at an atom with the double bond e.
func axisFrom(m *mol.Molecule, atom int32, e mol.Edge) (x axis, ok bool) {
	near, ok := m.EndLigands(atom, e.Atom)
	if !ok || m.Connections(atom) == 2 && near[0] >= 0 && m.Bonds[m.BondBetween(atom, near[0])].Order == 2 {
		return x, false
	}
	end, before, bonds := m.Cumulene(atom, e)
	far, ok := m.EndLigands(end, before)
	x = axis{mol.Mark{Kind: mol.CisTrans, A: atom, B: end, Ligands: [4]int32{near[0], near[1], far[0], far[1]}}, [2]int32{e.Atom, before}, e.Bond}
	if bonds%2 == 0 {
		x.Kind = mol.Axial
	}
	return x, ok && bonds > 0
}

// allene returns the allene or even cumulene that an atom lies on.
func allene(m *mol.Molecule, atom int32) (mol.Mark, bool) {
	for _, e := range m.Edges(atom) {
		if m.Bonds[e.Bond].Order != 2 {
			continue
		}
		end, before, _ := m.Cumulene(atom, e)
		if x, ok := axisFrom(m, end, mol.Edge{Atom: before, Bond: m.BondBetween(end, before)}); ok && x.Kind == mol.Axial {
			k, _ := x.Sorted()
			return k, true
		}
	}
	return mol.Mark{}, false
}

func (x axis) end(e int) int32 { return [2]int32{x.A, x.B}[e] }

// side returns +1 if the first ligand of end e is drawn to the left, looking
// from A to B, -1 if it is to the right, and 0 if the drawing does not say.
func (x axis) side(m *mol.Molecule, e int) int {
	along := direction(m, x.end(e), x.inner[e]).Scale(float64(1 - 2*e))
	sum := 0
	for i, l := range x.Ligands[2*e : 2*e+2] {
		if l >= 0 {
			sum += (1 - 2*i) * sign(along.Cross(direction(m, x.end(e), l)).Z, 2*straight)
		}
	}
	return sign(float64(sum), 0)
}

// rising returns the sign of an allene's volume if the bond to ligand i rises
// out of the plane, or 0 if the drawing does not decide.
func (x axis) rising(m *mol.Molecule, i int) int {
	e := i / 2
	up, left := float64(1-2*(i%2)), float64(x.side(m, 1-e))
	var p [4]geom.Vec
	p[2*e], p[2*e+1] = geom.Vec{X: float64(e), Z: up}, geom.Vec{X: float64(e), Z: -up}
	p[2-2*e], p[3-2*e] = geom.Vec{X: float64(1 - e), Y: left}, geom.Vec{X: float64(1 - e), Y: -left}
	return sign(geom.Volume(p[0], p[1], p[2], p[3]), 0)
}

// oriented returns k if verdict is positive, and otherwise its inverse.
func oriented(k mol.Mark, verdict int) mol.Mark {
	if verdict > 0 {
		return k
	}
	return k.Inverted()
}

// center returns a mark for an atom that has the shape of a tetrahedral centre.
func center(m *mol.Molecule, atom int32) (mol.Mark, bool) {
	ligands, ok := m.CenterLigands(atom)
	if ok && ligands[3] == mol.LonePair {
		a := m.Atoms[atom]
		ok = a.Element.ValenceElectrons()-int(a.Charge)-m.Valence(atom) >= 2
	}
	return mol.Mark{A: atom, B: atom, Ligands: ligands}, ok
}
