package tautomer

import (
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// role is what an atom is to the moving hydrogens. Every rule in this file
// reads only the skeleton and the hydrogen counts of atoms that never become
// sites, which all tautomers share. That is why they find the same sites.
type role uint8

const (
	site     role = 1 << iota // its hydrogens are counted with its zone's
	loose                     // not of the skeleton: a free proton, or D or T on a heteroatom
	oxo                       // O, S, Se or Te with one neighbour
	aza                       // N with one or two
	bearsOxo                  // next to an oxo atom
	bearsAza                  // next to an aza atom
	para                      // across a six-membered ring from a carbonyl carbon
)

// heteroatom reports whether e has a lone pair to hold a proton with.
func heteroatom(e mol.Element) bool { return e.ValenceElectrons() >= 5 }

// findSites gives every atom its role.
func (n *Namer) findSites(m *mol.Molecule) {
	n.heteroSites(m)
	n.rings = n.rings[:0]
	for _, pivot := range n.pivots { // ketone and enol; nitroso and oxime
		if n.roles[pivot]&bearsOxo != 0 {
			n.enolSites(m, pivot)
		}
	}
	for _, pivot := range n.pivots { // imine and enamine
		if n.roles[pivot]&(bearsOxo|site) == 0 && unsaturatedCarbon(m, pivot) {
			n.alphaSites(m, pivot, bearsOxo|bearsAza)
		}
	}
	for _, r := range n.rings { // anthrone and anthranol
		if n.conducts(m, r.meta[0]) && n.conducts(m, r.meta[1]) {
			n.roles[r.para] |= site
		}
	}
}

// heteroSites makes a site of every heteroatom, and lists as pivots the atoms
// next to one that has room for a double bond.
func (n *Namer) heteroSites(m *mol.Molecule) {
	n.pivots = n.pivots[:0]
	for i := range m.Atoms {
		a := &m.Atoms[i]
		atom := int32(i)
		if a.Element == mol.H && a.Charge == 1 && m.Connections(atom) == 0 {
			n.roles[i] |= loose
		}
		if !heteroatom(a.Element) {
			continue
		}
		n.roles[i] |= site
		var bears role
		switch degree := n.loosenLabels(m, atom); {
		case degree == 1 && a.Element.ValenceElectrons() == 6:
			n.roles[i] |= oxo
			bears = bearsOxo
		case degree <= 2 && a.Element == mol.N:
			n.roles[i] |= aza
			bears = bearsAza
		default:
			continue
		}
		for _, e := range m.Edges(atom) {
			if n.roles[e.Atom]&(bearsOxo|bearsAza) == 0 {
				n.pivots = append(n.pivots, e.Atom)
			}
			n.roles[e.Atom] |= bears
		}
	}
}

// loosenLabels takes a heteroatom's labelled hydrogens out of the skeleton and
// returns how many neighbours are left.
func (n *Namer) loosenLabels(m *mol.Molecule, atom int32) (degree int) {
	for _, e := range m.Edges(atom) {
		if m.Atoms[e.Atom].Element == mol.H && m.Connections(e.Atom) == 1 {
			n.roles[e.Atom] |= loose
		} else {
			degree++
		}
	}
	return degree
}

// enolSites finds the carbons that trade a hydrogen with the oxo atom on a pivot.
func (n *Namer) enolSites(m *mol.Molecule, pivot int32) {
	switch {
	case unsaturatedCarbon(m, pivot):
		n.alphaSites(m, pivot, bearsOxo)
		n.findPara(m, pivot)
	case m.Atoms[pivot].Element == mol.N:
		others := 0
		for _, e := range m.Edges(pivot) {
			if n.roles[e.Atom]&(oxo|loose) == 0 {
				others++
			}
		}
		if others == 1 { // nitroso, oxime or nitro, but no nitrone or amine oxide
			n.alphaSites(m, pivot, bearsOxo)
		}
	}
}

// alphaSites makes sites of the carbons next to a pivot, but for those with a barred role.
func (n *Namer) alphaSites(m *mol.Molecule, pivot int32, barred role) {
	for _, e := range m.Edges(pivot) {
		if n.roles[e.Atom]&barred == 0 && openCarbon(m, e.Atom) {
			n.roles[e.Atom] |= site
		}
	}
}

// phenolRing is the far side of a six-membered ring through a carbonyl carbon.
type phenolRing struct {
	meta [2]int32
	para int32
}

// findPara lists the rings in which the pivot's oxo atom may trade a hydrogen with the
// opposite carbon, as in anthrone and anthranol.
func (n *Namer) findPara(m *mol.Molecule, pivot int32) {
	var storage [3]int32
	ortho := storage[:0]
	for _, e := range m.Edges(pivot) {
		if openCarbon(m, e.Atom) {
			ortho = append(ortho, e.Atom)
		}
	}
	if len(ortho) != 2 {
		return
	}
	for _, left := range m.Edges(ortho[0]) {
		if left.Atom == pivot || left.Atom == ortho[1] {
			continue
		}
		for _, right := range m.Edges(ortho[1]) {
			if right.Atom == pivot || right.Atom == ortho[0] || right.Atom == left.Atom {
				continue
			}
			for _, e := range m.Edges(left.Atom) {
				p := e.Atom
				if p != ortho[0] && p != ortho[1] && n.roles[p]&(bearsOxo|bearsAza) == 0 &&
					openCarbon(m, p) && m.BondBetween(p, right.Atom) >= 0 {
					n.roles[p] |= para
					n.rings = append(n.rings, phenolRing{[2]int32{left.Atom, right.Atom}, p})
				}
			}
		}
	}
}

// conducts reports whether an atom is a carbon with a double bond in every tautomer.
func (n *Namer) conducts(m *mol.Molecule, atom int32) bool {
	return n.roles[atom]&(site|para) == 0 && unsaturatedCarbon(m, atom)
}

func unsaturatedCarbon(m *mol.Molecule, atom int32) bool {
	return m.Atoms[atom].Element == mol.C && m.Connections(atom) < 4
}

// openCarbon reports whether an atom is a carbon with room for a hydrogen.
func openCarbon(m *mol.Molecule, atom int32) bool {
	return m.Atoms[atom].Element == mol.C && m.Degree(atom) < 4
}

// findInsulators marks the carbons that are saturated in every tautomer, so that
// neither a double bond nor a charge can pass them.
func (n *Namer) findInsulators(m *mol.Molecule) {
	metals := false
	n.insulates = buf.Sized(n.insulates, len(m.Atoms))
	for i := range m.Atoms {
		a := &m.Atoms[i]
		metals = metals || a.Element.Metal()
		n.insulates[i] = a.Element == mol.C && m.Connections(int32(i)) == 4 && a.Charge == 0 && n.roles[i]&site == 0
	}
	if !metals {
		return
	}
	for _, b := range m.Bonds { // the carbon of a Grignard reagent is an anion
		if m.Atoms[b.A].Element.Metal() || m.Atoms[b.B].Element.Metal() {
			n.insulates[b.A], n.insulates[b.B] = false, false
		}
	}
}
