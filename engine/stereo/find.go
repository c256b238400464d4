package stereo

import (
	"slices"

	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/engine/lewis"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/internal/buf"
)

// load finds the units of a standard form.
func (u *Units) load(m *mol.Molecule, s *lewis.Standardizer, g *group.Group) {
	n := len(m.Atoms)
	u.m, u.group = m, g
	u.sorted = false
	u.List = u.List[:0]
	u.watch = s.Watch
	u.labile = buf.Zeroed(u.labile, n)
	u.findBridges(s)
	for v := range int32(n) {
		if ligands, ok := m.CenterLigands(v); ok {
			if kind := u.centerKind(s, v); kind != noCenter {
				k, _ := mol.Mark{A: v, B: v, Ligands: ligands}.Sorted()
				u.List = append(u.List, k)
				u.labile[v] = kind == labileCenter
				continue
			}
		}
		for _, e := range m.Edges(v) {
			if m.Bonds[e.Bond].Order == 2 && !s.FlatBond[e.Bond] {
				u.addDoubleBond(s, v, e)
			}
		}
	}
	u.index()
	u.moved = buf.Zeroed(u.moved, n)
	u.image = buf.Identity(u.image, n)
	for u.dropAsymmetric() {
		u.index()
	}
	u.roles = buf.Zeroed(u.roles, len(u.List))
	for i, k := range u.List {
		if k.Kind == mol.Tetrahedral && u.labile[k.A] {
			u.roles[i] = Labile
		}
	}
	u.findCages()
}

func (u *Units) index() {
	u.at = buf.Filled(u.at, len(u.m.Atoms), -1)
	for i, k := range u.List {
		u.at[k.A], u.at[k.B] = int32(i), int32(i)
	}
}

// centerKind says whether an atom of three or four connections has a parity, and keeps it.
type centerKind int

const (
	noCenter centerKind = iota
	labileCenter
	stableCenter
)

func (u *Units) centerKind(s *lewis.Standardizer, v int32) centerKind {
	m := u.m
	a := &m.Atoms[v]
	outer := a.Element.ValenceElectrons()
	likePhosphorusOrSulfur := a.Element.PastNeon() && (outer == 5 || outer == 6)
	var hasParity bool
	switch {
	case m.Connections(v) == 4: // from borates to sulfoximines, and stannanes
		hasParity = outer >= 3 && outer <= 6 || a.Element == mol.Sn
	case a.Element == mol.N:
		return u.amineKind(s, v)
	case a.Element == mol.Sb: // a stibine
		hasParity = m.Valence(v) == 3
	case likePhosphorusOrSulfur: // a phosphine or a sulfoxide, which have one lone pair
		hasParity = outer-int(a.Charge)-m.Valence(v) == 2
	}
	switch {
	case !hasParity:
		return noCenter
	case likePhosphorusOrSulfur && tautomeric(m, v):
		return labileCenter
	}
	return stableCenter
}

func (u *Units) amineKind(s *lewis.Standardizer, v int32) centerKind {
	m := u.m
	if tertiary := m.TotalHydrogens(v) == 0 && m.Valence(v) == 3; !tertiary {
		return noCenter
	}
	toUnsaturated := func(e mol.Edge) bool { return lewis.Unsaturated(m, e.Atom) }
	inThreeRing := func(e mol.Edge) bool { return s.Rings.Smallest(m, e.Bond, 3) > 0 }
	conjugated := s.FlatAtom[v] || slices.ContainsFunc(m.Edges(v), toUnsaturated)
	aziridine := s.Rings.Atom[v] && slices.ContainsFunc(m.Edges(v), inThreeRing)
	switch {
	case u.bridgehead[v]: // Tröger's base
		return stableCenter
	case aziridine && !conjugated: // an N-chloroaziridine
		return stableCenter
	case aziridine: // an N-acylaziridine is still pyramidal
		return labileCenter
	case conjugated: // an amide is flat
		return noCenter
	}
	return labileCenter
}

// tautomeric reports whether a centre has both an OH and a bare O, which a moving
// proton exchanges, as in a phosphate diester.
func tautomeric(m *mol.Molecule, v int32) bool {
	for _, e := range m.Edges(v) {
		bare := m.Atoms[e.Atom]
		if bare.Element.ValenceElectrons() != 6 || m.Connections(e.Atom) != 1 {
			continue
		}
		for _, f := range m.Edges(v) {
			alike := m.Atoms[f.Atom].Element == bare.Element && m.Atoms[f.Atom].Isotope == bare.Isotope
			if alike && m.Connections(f.Atom) == 2 && m.TotalHydrogens(f.Atom) == 1 {
				return true
			}
		}
	}
	return false
}

// addDoubleBond adds the unit, if there is one, of the double bond or cumulene that
// starts at atom a and ends at a later one.
func (u *Units) addDoubleBond(s *lewis.Standardizer, a int32, e mol.Edge) {
	m := u.m
	onePiBond := func(v int32) bool { return m.Valence(v) == m.Connections(v)+1 }
	if !onePiBond(a) {
		return
	}
	b, beforeB, bonds := m.Cumulene(a, e)
	onA, okA := m.EndLigands(a, e.Atom)
	onB, okB := m.EndLigands(b, beforeB)
	if b <= a || !okA || !okB || !onePiBond(b) {
		return
	}
	k := mol.Mark{Kind: mol.CisTrans, A: a, B: b, Ligands: [4]int32{onA[0], onA[1], onB[0], onB[1]}}
	if bonds%2 == 0 { // an allene
		k.Kind = mol.Axial
	}
	switch {
	case k.Kind == mol.Axial && (onA[1] == mol.LonePair || onB[1] == mol.LonePair): // a carbodiimide inverts
	case k.Kind == mol.CisTrans && s.Rings.Smallest(m, e.Bond, ring.SmallestTrans-1) > 0: // cyclohexene is cis
	case !s.Fixed(e.Bond) || bonds > 1 && !s.Fixed(m.BondBetween(b, beforeB)): // an amidinium ion turns
	default:
		k, _ = k.Sorted()
		u.List = append(u.List, k)
	}
}
