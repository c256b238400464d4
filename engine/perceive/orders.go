package perceive

import (
	"fmt"
	"slices"

	"github.com/conreg/conreg/engine/mol"
)

// orders completes a model that has all its hydrogens: it raises bond orders
// and sets charges. Atoms that are charged already
// keep their charge. If net is nil the likeliest net charge is taken, and atoms
// that could be radicals or ions are a *mol.AtomError.
func orders(m *mol.Molecule, net *int) error {
	given := m.Clone()
	for i := range int32(len(m.Atoms)) {
		chargeOxides(m, i)
	}
	err := solve(m, net)
	if err != nil && net != nil { // a radical of one of those groups
		m.Set(given)
		err = solve(m, net)
	}
	return err
}

func solve(m *mol.Molecule, net *int) error {
	s := &slots{m: m, open: func(bond int32) bool { return !ylidic(m, m.Bonds[bond]) }}
	var metals []int32
	for i := range int32(len(m.Atoms)) {
		switch a := &m.Atoms[i]; {
		case !a.Element.Metal() || (a.Element == mol.Sn || a.Element == mol.Sb) && m.Degree(i) > 2:
			s.describe(i)
		case m.Degree(i) > 0:
			return &mol.AtomError{Atom: i, Cause: "the bonds and charges round a metal cannot be told from coordinates; give the structure as a template (--template)"}
		case a.Charge == 0:
			if a.Charge = saltCharge(a.Element); a.Charge == 0 {
				metals = append(metals, i)
			}
		}
	}
	s.match(0)
	s.pairObvious()
	if len(metals) > 1 || len(metals) == 1 && net == nil {
		return &mol.AtomError{Atom: metals[0], Cause: "its charge cannot be told from coordinates; give the net charge (--charge) or a template (--template)"}
	}
	if len(metals) == 1 {
		m.Atoms[metals[0]].Charge = int8(*net - s.charge())
	}
	if net != nil {
		return s.meet(*net)
	}
	if left := s.unserved(); len(left) > 0 {
		return &mol.AtomError{Atom: left[0], Cause: "it lacks a bond, and could be a radical, an ion or short of a hydrogen; give the net charge (--charge) or a template (--template)"}
	}
	s.apply()
	return nil
}

// ylidic reports whether a bond joins a carbon to a sulfonyl or phosphonyl group,
// whose own oxygens take any double bonds.
func ylidic(m *mol.Molecule, b mol.Bond) bool {
	if m.Atoms[b.B].Element == mol.C {
		b.A, b.B = b.B, b.A
	}
	return m.Atoms[b.A].Element == mol.C && m.Degree(b.B) == 4 && terminal(m, b.B, mol.O) > 1
}

// chargeOxides charges the groups that need no judging: carboxylates and their
// kin, nitro groups, and the N-oxides of imines.
func chargeOxides(m *mol.Molecule, center int32) {
	a := &m.Atoms[center]
	if a.Element != mol.C && a.Element != mol.N || a.Charge != 0 || m.Degree(center) != 3 || m.Valence(center) > 4 {
		return
	}
	var ends []int32
	conjugated, count := false, terminal(m, center, mol.O)+terminal(m, center, mol.S)
	for _, e := range m.Edges(center) {
		switch b := m.Atoms[e.Atom]; {
		case b.Charge < 0 && m.Degree(e.Atom) == 1:
			return
		case m.Degree(e.Atom) > 1:
			conjugated = conjugated || b.Element == mol.N && m.Degree(e.Atom) == 3 && terminal(m, e.Atom, mol.O) == 1 ||
				m.Degree(e.Atom) < mol.UsualValence(b.Element, 0, 0)
		case b.Element.ValenceElectrons() == 6 && m.Bonds[e.Bond].Order == 1:
			ends = append(ends, e.Atom)
		}
	}
	switch {
	case count > 1:
		ends = ends[:min(len(ends), count-1)]
	case a.Element == mol.C || len(ends) == 0 || !conjugated || acylated(m, center) || !trigonal(m, center):
		return
	}
	for _, end := range ends {
		m.Atoms[end].Charge = -1
	}
	if a.Element == mol.N {
		a.Charge = 1
	}
}

// describe adds the slots of an atom, and any charge that its bonds force.
func (s *slots) describe(atom int32) {
	m, a := s.m, &s.m.Atoms[atom]
	electrons := a.Element.ValenceElectrons()
	if a.Element.Metal() {
		electrons = 4 + int(a.Element-mol.Sn)
	}
	valence := m.Valence(atom)
	lack := min(electrons, 8-electrons) - valence
	switch {
	case a.Charge != 0:
		s.need(atom, mol.UsualValence(a.Element, int(a.Charge), valence)-valence)
	case a.Element <= 2:
		s.need(atom, electrons&1-valence)
	case lack >= 0:
		s.need(atom, lack)
		s.describeOptions(atom, lack)
	case valence > electrons:
		a.Charge = int8(electrons - valence)
	case a.Element <= mol.F:
		if valence < electrons { // a nitro group may come with five bonds
			a.Charge = int8(-lack)
		}
	default: // a sulfone, phosphate or the like, or else an onium ion
		n := min(-lack, electrons-valence)
		if !slices.ContainsFunc(m.Edges(atom), func(e mol.Edge) bool { return m.Atoms[e.Atom].Element != mol.C && unsaturated(m, e.Atom) }) {
			n &= 1
		}
		s.need(atom, n)
		for range n {
			s.offer(atom, excuse, 1, 0.8)
		}
	}
}

func unsaturated(m *mol.Molecule, atom int32) bool {
	return m.Valence(atom) < mol.UsualValence(m.Atoms[atom].Element, 0, 0)
}

// describeOptions offers the ions that an atom can form. At a cost near 1.5
// the bond lengths are undecided.
func (s *slots) describeOptions(atom int32, lack int) {
	m := s.m
	element, degree, short := m.Atoms[atom].Element, m.Degree(atom), tightest(m, atom)
	switch electrons := element.ValenceElectrons(); {
	case element == mol.C && degree == 1: // isocyanide, carbon monoxide
		s.offer(atom, excuse, -1, 1)
	case electrons == 7 && lack > 0:
		s.offer(atom, excuse, -1, 0)
	case electrons == 6 && lack > 0 && degree > 0:
		s.offer(atom, excuse, -1, oxideCost(m, atom))
		if degree == 1 && short > 0.28 { // acylium, carbon monoxide
			s.offer(atom, spare, 1, 2.5)
		}
	case electrons == 6 && degree == 2:
		s.offer(atom, spare, 1, 3.5-12*short)
	case electrons == 5 && lack > 0 && degree > 0:
		cost := 1 + 8*short
		if slices.ContainsFunc(m.Edges(atom), func(e mol.Edge) bool { return m.Degree(e.Atom) == 4 && terminal(m, e.Atom, mol.O) > 0 }) {
			cost = 0.9 // sulfonamide
		}
		s.offer(atom, excuse, -1, cost)
		if linear(m, atom) {
			s.offer(atom, spare, 1, 0.5)
		}
	case electrons == 5 && degree == 3:
		s.offer(atom, spare, 1, iminiumCost(m, atom))
	}
}

// oxideCost judges a negative charge on a terminal oxygen or sulfur.
func oxideCost(m *mol.Molecule, atom int32) float64 {
	center := m.Edges(atom)[0].Atom
	switch {
	case slices.ContainsFunc(m.Edges(center), func(e mol.Edge) bool { return m.Atoms[e.Atom].Charge < 0 }):
		return 3 // the other oxygen of a carboxylate
	case m.Atoms[center].Element == mol.H || terminal(m, center, mol.O)+terminal(m, center, mol.S) > 1:
		return 0.3
	case m.Atoms[center].Element != mol.C:
		return 1
	case m.Atoms[atom].Element == mol.O:
		return 1.5 + 20*(tightest(m, atom)-0.175) // 1.255 Å is between a phenoxide and an amide
	}
	return 1.5 + 15*(tightest(m, atom)-0.11)
}

// iminiumCost judges a positive charge on a nitrogen with three neighbours.
func iminiumCost(m *mol.Molecule, atom int32) float64 {
	cost := 1.5 + 10*(0.12-tightest(m, atom)) // 1.35 Å is a pyridinium
	if !trigonal(m, atom) {
		cost++
	}
	if acylated(m, atom) {
		cost += 0.6 // an amide's bond is short without any charge
	}
	return cost
}

// pairObvious takes two charges of one sign where a neutral structure exists but
// the bond lengths speak against it, as in a viologen or the squarate ion.
func (s *slots) pairObvious() {
	const margin = 0.13 // a double bond is shorter by more than this
	m := s.m
	s.pairWhereFit(margin, func(x slot) bool { return x.charge > 0 && x.kind == spare && x.cost < 1.5 })
	s.pairWhereFit(margin, func(x slot) bool {
		return x.charge < 0 && x.cost < 1.5 && m.Degree(x.atom) == 1 && m.Atoms[m.Edges(x.atom)[0].Atom].Element == mol.C
	})
}

// charge returns the net charge of the present matching.
func (s *slots) charge() (net int) {
	for _, a := range s.m.Atoms {
		net += int(a.Charge)
	}
	for v, x := range s.all {
		if !s.free(int32(v)) {
			net += int(x.charge)
		}
	}
	return net
}

// unserved returns the atom of each needed slot that is empty.
func (s *slots) unserved() (atoms []int32) {
	for v, x := range s.all {
		if x.kind == needed && s.free(int32(v)) {
			atoms = append(atoms, x.atom)
		}
	}
	return atoms
}

// meet changes the matching until the net charge is the given one. It prefers
// other ions, then more ions, and last radicals.
func (s *slots) meet(net int) error {
	within := func() bool { return max(net-s.charge(), s.charge()-net) <= len(s.unserved()) }
	toward := func() int8 { return int8(max(-1, min(1, net-s.charge()))) }
	for _, bias := range [...]float64{0, 0.3, 0.6, 1, 2, 4, 100} {
		if !within() {
			s.match(-bias * float64(toward()))
		}
	}
	if !within() {
		s.match(0)
	}
	for _, v := range s.optional(0) {
		if gap, sign := net-s.charge(), toward(); gap*gap > 1 && !within() {
			s.pair(v, func(x slot) bool { return x.charge == sign })
		}
	}
	for _, v := range slices.Backward(s.optional(0)) {
		if mate := s.matcher.Mate[v]; mate >= 0 && s.all[v].charge == -toward() && len(s.unserved()) == 0 {
			s.matcher.Mate[v], s.matcher.Mate[mate] = -1, -1
		}
	}
	if !within() {
		return fmt.Errorf("no Lewis structure of these atoms has the charge %+d; check the charge and the hydrogens", net)
	}
	for _, atom := range s.unserved() {
		s.m.Atoms[atom].Charge += toward()
	}
	s.apply()
	return nil
}
