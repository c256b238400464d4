package lewis

import (
	"slices"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/internal/buf"
)

// largestFlat is the size of the largest flat ring: that of tropylium and azulene.
const largestFlat = 7

// Unsaturated reports whether an atom has fewer neighbours than its element's
// least valence, so that it has a multiple bond, a charge or a free electron. It
// depends on the constitution alone.
func Unsaturated(m *mol.Molecule, atom int32) bool {
	outer := m.Atoms[atom].Element.ValenceElectrons()
	return outer > 2 && m.Connections(atom) < min(outer, octet-outer)
}

// flatRing reports whether conjugation holds a ring flat, and whether it is a benzene
// ring. This stands in for aromaticity wherever a key is at stake, as it needs no bond orders.
func flatRing(m *mol.Molecule, r ring.Ring) (flat, benzene bool) {
	size := len(r.Atoms)
	if size > largestFlat {
		return false, false
	}
	var carbons, donors, chalcogens int
	for _, v := range r.Atoms {
		element, connections := m.Atoms[v].Element, m.Connections(v)
		if element == mol.C {
			carbons++
		}
		switch {
		case Unsaturated(m, v):
		case connections == 3 && (element == mol.N || element == mol.B): // pyrrole, borole
			donors++
		case connections == 2 && chalcogen(element): // furan, thiophene
			donors++
			chalcogens++
		default: // the CH2 of cyclopentadiene
			return false, false
		}
	}
	switch {
	case donors > size-2: // no room is left for a double bond, as in pentathiolane
		return false, false
	case size >= 6 && donors >= 2 && chalcogens > 0: // folded, as thianthrene and phenothiazine are
		return false, false
	case size == 7 && carbons < size: // a boat, as azepine and oxepine are
		return false, false
	}
	return true, size == 6 && carbons == size
}

// findFlatRings finds the rings, the flat ones among them, and the exits of benzene rings.
func (s *Standardizer) findFlatRings() {
	m := s.m
	s.Rings.Find(m)
	s.Cycles = s.Rings.Rings(m)
	s.FlatAtom = buf.Zeroed(s.FlatAtom, len(m.Atoms))
	s.FlatBond = buf.Zeroed(s.FlatBond, len(m.Bonds))
	s.inHuckelRing = buf.Zeroed(s.inHuckelRing, len(m.Bonds))
	for _, r := range slices.Backward(s.Cycles) { // so that the smallest has the last word
		flat, benzene := flatRing(m, r)
		if !flat {
			continue
		}
		size := len(r.Atoms)
		for i, v := range r.Atoms {
			s.FlatAtom[v], s.FlatBond[r.Bonds[i]] = true, true
			s.atoms[v].flatSize = int8(size)
			if benzene {
				s.atoms[v].inBenzene = true
			}
			if size >= 5 {
				s.inHuckelRing[r.Bonds[i]] = true
			}
		}
	}
}

// exit reports whether a bond leads out of a benzene ring, and is in no flat ring of five
// atoms or more: the C-N bond of aniline, or one that joins the halves of biphenylene.
// Making it double would break the ring's sextet.
func (s *Standardizer) exit(bond int32) bool {
	b := &s.m.Bonds[bond]
	return !s.inHuckelRing[bond] && (s.atoms[b.A].inBenzene || s.atoms[b.B].inBenzene)
}
