// Package layout gives a molecule the coordinates of a structural formula.
//
// Each ring system is drawn on its own. The systems and chains are then joined
// as a tree, in zigzags; clashes are undone by flipping, bending and stretching
// its branches; each component is turned to lie level on the hexagonal grid;
// and the components are set side by side. The result depends only on the
// molecule and the order of its atoms and bonds.
package layout

import (
	"context"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/layout/internal/ringsystem"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/plane"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/internal/buf"
)

// BondLength is the length of an ordinary bond in a drawing.
const BondLength = 1.5

// Drawer is a workspace for drawing. The zero value is ready.
type Drawer struct {
	m      *mol.Molecule
	at     []plane.Point // each atom's place, with bonds of length 1
	double []int32       // for each atom, the cis-trans mark that it is an end of, or -1

	rings      ring.Finder
	ringDrawer ringsystem.Drawer
	systems    []system
	systemOf   []int32 // for each bond, or -1
	local      []int32 // an atom's index in the system at hand, or -1
	skeleton   ringsystem.System

	tree
	untangler
	spokes []spoke
	watch  halt.Watch
}

// SetContext makes Draw return ctx's error, and leave its molecule as it was, soon
// after ctx is cancelled.
func (d *Drawer) SetContext(ctx context.Context) { d.watch.SetContext(ctx) }

// Draw draws a molecule with a workspace of its own.
func Draw(m *mol.Molecule) error { return new(Drawer).Draw(m) }

// Draw replaces m's coordinates with a drawing in which every marked double
// bond has its configuration. Wedges are left to whoever shows the drawing. If no
// drawing was found to satisfy the double bonds in rings, that is an error, and
// m has coordinates even then.
func (d *Drawer) Draw(m *mol.Molecule) error {
	d.rings.Watch, d.ringDrawer.Watch = &d.watch, &d.watch
	return d.watch.Run(func() error { return d.draw(m) })
}

func (d *Drawer) draw(m *mol.Molecule) error {
	n := len(m.Atoms)
	d.m, d.at = m, buf.Zeroed(d.at, n)
	d.double = buf.Filled(d.double, n, -1)
	for i, k := range m.Marks {
		if k.Kind == mol.CisTrans {
			d.double[k.A], d.double[k.B] = int32(i), int32(i)
		}
	}
	d.drawSystems()
	d.rank, d.effort = buf.Filled(d.rank, n, -1), min(maxEffort, n*effortPerAtom)
	var components []box
	for atom := range int32(n) {
		if d.rank[atom] < 0 {
			d.growTree(atom)
			d.watch.Step(len(d.order))
			d.assemble()
			d.untangle()
			d.orient()
			d.standAngular()
			components = append(components, d.box())
		}
	}
	d.arrange(components)
	err := d.enforceDoubles()
	m.Geometry, m.Coords = mol.Drawing, buf.Sized(m.Coords, n)
	for i, p := range d.at {
		m.Coords[i] = geom.Vec{X: real(p) * BondLength, Y: imag(p) * BondLength}
	}
	return err
}

// linear reports whether an atom's two bonds are drawn in line.
func (d *Drawer) linear(atom int32) bool {
	edges := d.m.Edges(atom)
	if len(edges) != 2 || d.double[atom] >= 0 {
		return false
	}
	a := d.m.Atoms[atom]
	orders := d.m.Bonds[edges[0].Bond].Order + d.m.Bonds[edges[1].Bond].Order
	return orders >= 4 && (a.Element < mol.Si || a.Element.ValenceElectrons() == 4) && a.Hydrogens == 0
}

// move applies a motion to some atoms.
func (d *Drawer) move(atoms []int32, motion plane.Motion) {
	for _, a := range atoms {
		d.at[a] = motion.Point(d.at[a])
	}
}
