package lewis

import (
	"slices"

	"github.com/conreg/conreg/engine/mol"
)

// How much an atom wants a π bond. The lightest slots stay empty, so a negative
// charge goes to the lightest of the first list, and a positive one to the
// heaviest of the second. Stored keys depend on these, through Fixed.
const (
	carbon        = 100
	silicon       = 95
	nitrile       = 93 // its nitrogen
	cyanoCarbon   = 92 // the carbon that bears a nitrile
	nitrogen      = 90
	azoleNitrogen = 89
	phosphorus    = 88
	amideOxygen   = 82 // and that of an ester
	ringOxygen    = 81 // of a ring ketone, so that an acyl group beside it is the enolate
	oxygen        = 80
	nitroOxygen   = 79
	phenolOxygen  = 78
	sulfur        = 77
	imideNitrogen = 74 // beside a sulfonyl or an ammonium
	azideEnd      = 66
	ylide         = 65 // beside an onium that expandOctets will make neutral
	oxideOxygen   = 15 // so light that an N-oxide is never drawn N+=O

	azideMiddle   = 45
	nitroNitrogen = 42
	oxideNitrogen = 36
	iminium       = 28 // these three gain from a flat ring, most of six, and from hydrogens
	thionium      = 20
	oxonium       = 10
	linearCation  = 18
	bentCation    = 3 // two π bonds on a ring atom
	dication      = 2
)

// weight returns that of an atom's slot number k, counted from 0.
func (s *Standardizer) weight(v int32, k int8) int {
	switch element := s.m.Atoms[v].Element; {
	case k >= s.atoms[v].neutral: // a π bond here makes a cation
		return s.cationWeight(v, k)
	case chalcogen(element):
		return s.chalcogenWeight(v)
	case element == mol.C:
		return s.carbonWeight(v)
	case element == mol.N:
		return s.nitrogenWeight(v, k)
	case s.besideOnium(v):
		return ylide
	case element.ValenceElectrons() == 4:
		return silicon
	}
	return phosphorus
}

// oniumCharge returns the charge of an atom that has too many neighbours for any π bond:
// 1 for the phosphorus of a phosphonium ion, 2 for the sulfur of a sulfone.
func (s *Standardizer) oniumCharge(v int32) int { return int(-s.atoms[v].neutral) }

// besideOnium reports whether a neighbour may expand its octet, and has more charge than
// its own oxygens cancel, as that of a Wittig reagent's carbon has.
func (s *Standardizer) besideOnium(v int32) bool {
	return slices.ContainsFunc(s.m.Edges(v), func(e mol.Edge) bool {
		return s.m.Atoms[e.Atom].Element.PastNeon() && s.oniumCharge(e.Atom) > terminalChalcogens(s.m, e.Atom)
	})
}

func (s *Standardizer) carbonWeight(v int32) int {
	m := s.m
	cyano := func(e mol.Edge) bool { return m.Atoms[e.Atom].Element == mol.C && endsInNitrogen(m, e.Atom) }
	switch {
	case s.besideOnium(v):
		return ylide
	case slices.ContainsFunc(m.Edges(v), cyano): // the anion of malononitrile is no ketenimine
		return cyanoCarbon
	}
	return carbon
}

func (s *Standardizer) nitrogenWeight(v int32, k int8) int {
	m, a := s.m, &s.atoms[v]
	imide := func(e mol.Edge) bool {
		other, charge := m.Atoms[e.Atom].Element, s.oniumCharge(e.Atom)
		sulfonyl := other.PastNeon() && charge == 2 // saccharin
		ammonium := other == mol.N && charge == 1   // an aminimide
		return sulfonyl || ammonium
	}
	inner := m.Edges(v)[0].Atom
	endOfLinearGroup := m.Degree(v) == 1 && m.Connections(inner) == 2
	switch {
	case s.besideOnium(v): // a phosphazene
		return ylide
	case slices.ContainsFunc(m.Edges(v), imide):
		return imideNitrogen
	case endOfLinearGroup && m.Atoms[inner].Element == mol.N && k == a.neutral-1: // azide and diazo
		return azideEnd
	case endOfLinearGroup && m.Atoms[inner].Element == mol.C && a.neutral == 2:
		return nitrile
	case a.flatSize == 5: // tetrazolide
		return azoleNitrogen
	}
	return nitrogen
}

// chalcogenWeight is for a terminal O, S, Se or Te.
func (s *Standardizer) chalcogenWeight(v int32) int {
	m := s.m
	inner := m.Edges(v)[0].Atom
	switch other := m.Atoms[inner].Element; {
	case other == mol.N && m.Connections(inner) == 3 && terminalChalcogens(m, inner) == 1: // pyridine N-oxide
		return oxideOxygen
	case m.Atoms[v].Element != mol.O: // a thioacetate keeps its C=O
		return sulfur
	case other == mol.N: // nitro and nitroso
		return nitroOxygen
	case other == mol.C && s.amide(inner):
		return amideOxygen
	case other == mol.C && s.FlatAtom[inner]:
		return phenolOxygen
	case other == mol.C && s.Rings.Atom[inner]: // 2-acetylcyclohexanone
		return ringOxygen
	}
	return oxygen
}

// amide reports whether a carbon bears a saturated nitrogen or oxygen.
func (s *Standardizer) amide(v int32) bool {
	return slices.ContainsFunc(s.m.Edges(v), func(e mol.Edge) bool {
		return s.atoms[e.Atom].room > 0 && s.atoms[e.Atom].neutral == 0
	})
}

func (s *Standardizer) cationWeight(v int32, k int8) int {
	m := s.m
	element, secondPiBond := m.Atoms[v].Element, k > 0
	switch {
	case k > s.atoms[v].neutral:
		return dication
	case secondPiBond && s.Rings.Atom[v]:
		return bentCation
	case secondPiBond && element == mol.N && endsInNitrogen(m, v):
		return azideMiddle
	case secondPiBond: // a nitrilium or acylium ion
		return linearCation
	case element == mol.N && terminalChalcogens(m, v) >= 2:
		return nitroNitrogen
	case element == mol.N && terminalChalcogens(m, v) == 1: // a nitrone
		return oxideNitrogen
	case element == mol.N:
		return iminium + s.oniumBonus(v)
	case element == mol.O: // pyrylium
		return oxonium + s.oniumBonus(v)
	}
	return thionium + s.oniumBonus(v)
}

// oniumBonus draws 4-aminopyridinium with its charge in the ring, and an amidinium ion
// with it on NH2.
func (s *Standardizer) oniumBonus(v int32) int {
	size, hydrogens := s.atoms[v].flatSize, s.m.TotalHydrogens(v)
	switch {
	case size >= 6:
		return 4 + min(hydrogens, 1)
	case size >= 4:
		return 2 + min(hydrogens, 1)
	case size == 3:
		return min(hydrogens, 1)
	case hydrogens == 2:
		return 1
	}
	return 0
}

// rank sorts weights into those of carbon, of other neutral atoms, of groups that are
// always drawn with charges, and of other cations.
func rank(weight int) int64 {
	switch {
	case weight >= cyanoCarbon:
		return 3
	case weight >= imideNitrogen:
		return 2
	case weight >= oxideNitrogen:
		return 1
	}
	return 0
}

// endsInNitrogen reports whether an atom is the middle of a nitrile, azide or diazo group.
func endsInNitrogen(m *mol.Molecule, v int32) bool {
	for _, e := range m.Edges(v) {
		if m.Atoms[e.Atom].Element == mol.N && m.Connections(e.Atom) == 1 {
			return m.Connections(v) == 2
		}
	}
	return false
}

// terminalChalcogen reports whether an atom is an O, S, Se or Te with no other neighbour.
func terminalChalcogen(m *mol.Molecule, v int32) bool {
	return chalcogen(m.Atoms[v].Element) && m.Connections(v) == 1
}

// terminalChalcogens counts those on an atom.
func terminalChalcogens(m *mol.Molecule, v int32) (count int) {
	for _, e := range m.Edges(v) {
		if terminalChalcogen(m, e.Atom) {
			count++
		}
	}
	return count
}
