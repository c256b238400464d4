package query

import (
	"slices"

	"github.com/conreg/conreg/engine/aromatic"
	"github.com/conreg/conreg/engine/mol"
)

// DrawnForm returns the Lewis structure to search a compound in, if that is not
// its standard form, and otherwise nil. order gives the standard atom of each
// drawn one, or mol.Hydrogen.
//
// The two differ along paths of bonds whose order has changed. A path keeps the
// drawing's bonds and charges only if it moves a charge and that shows, as between
// the two forms of an enolate or of a quinoid dye. Kekulé structures, dative and
// hypervalent bonds, azides, carboxylate and imidazolium never do.
func DrawnForm(standard, drawn *mol.Molecule, order []int32) *mol.Molecule {
	moved := false
	for i, to := range order {
		moved = moved || to >= 0 && drawn.Atoms[i].Charge != standard.Atoms[to].Charge && !tradesWithTwin(standard, drawn, order, int32(i))
	}
	if !moved {
		return nil
	}
	c := changes{standard: standard.Clone(), drawn: renumbered(standard, drawn, order), seen: make([]bool, len(standard.Atoms))}
	var perceiver aromatic.Perceiver
	perceiver.Perceive(c.standard)
	perceiver.Perceive(c.drawn)
	var form *mol.Molecule
	for atom := range int32(len(standard.Atoms)) {
		if c.seen[atom] || c.drawn.Atoms[atom].Charge == standard.Atoms[atom].Charge {
			continue
		}
		if atoms, bonds := c.pathFrom(atom); c.shows(atoms, bonds) {
			if form == nil {
				form = standard.Clone()
				form.Geometry, form.Coords = mol.NoCoords, nil
			}
			for _, a := range atoms {
				form.Atoms[a].Charge = c.drawn.Atoms[a].Charge
			}
			for _, b := range bonds {
				form.Bonds[b].Order = c.drawn.Bonds[b].Order
			}
		}
	}
	return form
}

// tradesWithTwin reports whether an atom of the drawing is one of the two oxygens of a
// nitro group or carboxylate, and the standard form has them the other way round.
func tradesWithTwin(standard, drawn *mol.Molecule, order []int32, atom int32) bool {
	oxygen := func(v int32) bool { return drawn.Atoms[v].Element == mol.O && drawn.Connections(v) == 1 }
	if !oxygen(atom) || drawn.Degree(atom) == 0 {
		return false
	}
	center := drawn.Edges(atom)[0].Atom
	if drawn.Connections(center) != 3 || order[center] < 0 || drawn.Atoms[center] != standard.Atoms[order[center]] {
		return false
	}
	return slices.ContainsFunc(drawn.Edges(center), func(e mol.Edge) bool {
		return e.Atom != atom && oxygen(e.Atom) &&
			drawn.Atoms[atom].Charge == standard.Atoms[order[e.Atom]].Charge && drawn.Atoms[e.Atom].Charge == standard.Atoms[order[atom]].Charge
	})
}

// renumbered returns the standard form with the drawing's charges and bond orders.
func renumbered(standard, drawn *mol.Molecule, order []int32) *mol.Molecule {
	m := standard.Clone()
	for i, to := range order {
		if to >= 0 {
			m.Atoms[to].Charge = drawn.Atoms[i].Charge
		}
	}
	for _, b := range drawn.Bonds {
		if order[b.A] >= 0 && order[b.B] >= 0 {
			m.Bonds[m.BondBetween(order[b.A], order[b.B])].Order = b.Order
		}
	}
	return m
}

// changes compares two Lewis structures in one numbering.
type changes struct {
	standard, drawn *mol.Molecule
	seen            []bool
}

// pathFrom returns all that changed bonds lead to from an atom.
func (c *changes) pathFrom(start int32) (atoms, bonds []int32) {
	atoms, c.seen[start] = []int32{start}, true
	for i := 0; i < len(atoms); i++ {
		for _, e := range c.standard.Edges(atoms[i]) {
			if c.standard.Bonds[e.Bond].Order == c.drawn.Bonds[e.Bond].Order {
				continue
			}
			if e.Atom > atoms[i] {
				bonds = append(bonds, e.Bond)
			}
			if !c.seen[e.Atom] {
				atoms, c.seen[e.Atom] = append(atoms, e.Atom), true
			}
		}
	}
	return atoms, bonds
}

func (c *changes) shows(atoms, bonds []int32) bool {
	m, gained := c.drawn, 0
	for _, a := range atoms {
		gained += int(m.Atoms[a].Charge - c.standard.Atoms[a].Charge)
	}
	fiveValent := func(a int32) bool { return m.Atoms[a].Element == mol.N && m.Valence(a) == 5 }
	linear := func(a int32) bool { return m.Valence(a) == 4 && m.Connections(a) == 2 }
	alike := func(a, b int32) bool {
		return m.Degree(a) == 1 && m.Degree(b) == 1 && m.Atoms[a].Element == m.Atoms[b].Element && m.Atoms[a].Hydrogens == m.Atoms[b].Hydrogens
	}
	switch {
	case gained != 0: // it trades electrons with another path, so both must be kept
		return true
	case slices.ContainsFunc(atoms, fiveValent), len(atoms) == 3 && alike(atoms[0], atoms[2]):
		return false
	case len(atoms) == 2: // a cation has a charge to move, and a dative bond has none
		a, b := m.Atoms[atoms[0]].Charge, m.Atoms[atoms[1]].Charge
		return a+b == 1 && a*b == 0
	}
	azide := slices.ContainsFunc(atoms, linear)
	return slices.ContainsFunc(bonds, func(i int32) bool {
		b := m.Bonds[i]
		x, y := m.Atoms[b.A].Element, m.Atoms[b.B].Element
		return (x == mol.C || y == mol.C || x == mol.N && y == mol.N && !azide) && BondsLike(b) != BondsLike(c.standard.Bonds[i])
	})
}
