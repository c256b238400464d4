package parent

import (
	"slices"

	"github.com/conreg/conreg/engine/mol"
)

// ionCharge gives, by atomic number, the charge of the metals whose salts are
// often drawn with bonds: groups 1 and 2, aluminium, zinc and silver.
var ionCharge = [mol.MaxElement + 1]int8{
	3: 1, 11: 1, 19: 1, 37: 1, 55: 1, 47: 1, // Li, Na, K, Rb, Cs, Ag
	12: 2, 20: 2, 38: 2, 56: 2, 30: 2, // Mg, Ca, Sr, Ba, Zn
	13: 3, // Al
}

// saltMetal reports whether an atom is a metal whose bonds all stand for the
// ionic bonds of a salt. Grignard reagents and chlorophylls are not salts.
func saltMetal(m *mol.Molecule, atom int32) bool {
	a := m.Atoms[atom]
	charge := ionCharge[a.Element]
	if charge == 0 || m.Degree(atom) == 0 || a.Hydrogens > 0 || m.Valence(atom)+int(a.Charge) != int(charge) {
		return false
	}
	for _, e := range m.Edges(atom) {
		ligand := m.Atoms[e.Atom].Element
		oxideOrHalide := ligand.ValenceElectrons() >= 6 // sodium acetate, calcium chloride
		amide := ligand == mol.N && charge == 1         // sodium saccharin
		if !oxideOrHalide && !amide {
			return false
		}
	}
	return true
}

// ionise replaces the bonds of salt metals by charges.
func (f *Finder) ionise(m *mol.Molecule) {
	cut := false
	for i := range int32(len(m.Atoms)) {
		if !saltMetal(m, i) {
			continue
		}
		cut = true
		f.report(ionised, m.Atoms[i].Element.String(), m.Degree(i))
		for _, e := range m.Edges(i) {
			b := &m.Bonds[e.Bond]
			m.Atoms[i].Charge += int8(b.Order)
			m.Atoms[e.Atom].Charge -= int8(b.Order)
			b.Order = 0
		}
	}
	if !cut {
		return
	}
	m.Bonds = slices.DeleteFunc(m.Bonds, func(b mol.Bond) bool { return b.Order == 0 })
	m.Link()
	cutLoose := func(atom int32) bool { return atom >= 0 && m.Degree(atom) == 0 }
	m.Marks = slices.DeleteFunc(m.Marks, func(k mol.Mark) bool {
		return cutLoose(k.A) || slices.ContainsFunc(k.Ligands[:], cutLoose)
	})
}

// coordinated reports whether an atom is a metal or bonded to one. Its charge
// then tells how the complex was drawn, and nothing about protons.
func coordinated(m *mol.Molecule, atom int32) bool {
	return m.Atoms[atom].Element.Metal() ||
		slices.ContainsFunc(m.Edges(atom), func(e mol.Edge) bool { return m.Atoms[e.Atom].Element.Metal() })
}
