package forcefield

import (
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// findAromatic applies MMFF94's own notion, to which its parameters were
// fitted: a ring of five or six atoms with six π electrons, where a double bond
// out of the ring counts only if it lies in another such ring. So 2-pyridone is
// an amide.
func (s *Standard) findAromatic() {
	s.alive, s.Aromatic = buf.Sized(s.alive, len(s.Rings)), buf.Sized(s.Aromatic, len(s.m.Bonds))
	for i, r := range s.Rings {
		s.alive[i] = s.sextet(r.Atoms)
	}
	for changed := true; changed; {
		changed = false
		clear(s.Aromatic)
		for i, r := range s.Rings {
			for _, b := range r.Bonds {
				s.Aromatic[b] = s.Aromatic[b] || s.alive[i]
			}
		}
		for i, r := range s.Rings {
			for _, a := range r.Atoms {
				if p := s.site[a].partner; s.alive[i] && p >= 0 && !s.Aromatic[s.ringDoubleBond(a)] {
					s.alive[i], changed = false, true
				}
			}
		}
	}
	for i := len(s.Rings) - 1; i >= 0; i-- {
		for _, a := range s.Rings[i].Atoms {
			if s.alive[i] {
				s.site[a].aromatic, s.site[a].fiveRing = len(s.Rings[i].Atoms), int32(i)
			}
		}
	}
}

// ringDoubleBond returns a's double bond: the one in a ring if, like an N-oxide
// drawn without charges, it has two.
func (s *Standard) ringDoubleBond(a int32) int32 {
	for _, e := range s.m.Edges(a) {
		if s.m.Bonds[e.Bond].Order > 1 && s.RingSizes[e.Bond] > 0 {
			return e.Bond
		}
	}
	return s.m.BondBetween(a, s.site[a].partner)
}

func (s *Standard) sextet(atoms []int32) bool {
	donors := 0
	for _, a := range atoms {
		degree := s.m.Degree(a)
		switch {
		case degree > 3 || s.m.Atoms[a].Element.Metal() || s.site[a].pi > degree-1:
			return false
		case s.site[a].pi > 0:
		case s.lonePairs(a) > 0 && (degree == 2 || s.m.Atoms[a].Element < 10):
			donors++
		default:
			return false
		}
	}
	return len(atoms) == 6 && donors == 0 || len(atoms) == 5 && donors == 1
}

func (s *Standard) assignKinds() {
	m := s.m
	for a := range int32(len(m.Atoms)) {
		if s.Shapes[a] <= Tetrahedral && m.Degree(a) > 0 {
			s.kinds[a] = s.heavyKind(a)
		}
	}
	for a := range int32(len(m.Atoms)) {
		if m.Atoms[a].Element == mol.H && m.Degree(a) == 1 {
			s.kinds[a] = s.hydrogenKind(m.Edges(a)[0].Atom)
		}
	}
}

func (s *Standard) heavyKind(a int32) kind {
	degree := s.m.Degree(a)
	switch z := s.m.Atoms[a].Element; {
	case z == mol.C:
		return s.carbonKind(a)
	case z == mol.N:
		return s.nitrogenKind(a)
	case z == mol.O:
		return s.oxygenKind(a)
	case z == mol.S:
		return s.sulfurKind(a)
	case z == mol.P && degree == 4:
		return 25
	case z == mol.P && degree == 3 && s.site[a].pi == 0:
		return 26
	case z == mol.Si && degree == 4:
		return 19
	case degree == 1:
		return halogenKinds[z]
	}
	return 0
}

var halogenKinds = [mol.MaxElement + 1]kind{mol.F: 11, mol.Cl: 12, mol.Br: 13, mol.I: 14}

// terminal counts the neighbours of one element that have no other bond.
func (s *Standard) terminal(a int32, z mol.Element) (count int) {
	for _, e := range s.m.Edges(a) {
		if s.m.Atoms[e.Atom].Element == z && s.m.Degree(e.Atom) == 1 {
			count++
		}
	}
	return count
}

// amidinium counts the nitrogens that share a positive charge across a carbon.
func (s *Standard) amidinium(c int32) (nitrogens int) {
	p := s.site[c].partner
	if s.m.Atoms[c].Element != mol.C || p < 0 || s.m.Atoms[p].Element != mol.N || s.m.Degree(p) != 3 ||
		s.site[p].aromatic == 6 || s.terminal(p, mol.O) > 0 {
		return 0
	}
	for _, e := range s.m.Edges(c) {
		if s.m.Atoms[e.Atom].Element == mol.N && s.m.Degree(e.Atom) == 3 {
			nitrogens++
		}
	}
	return nitrogens
}

// azoleKind picks the type for a place in an aromatic five-membered ring: beside
// the atom that gives a lone pair, two bonds from it, or in a ring with a charge.
func (s *Standard) azoleKind(a int32, beside, beyond, charged kind) kind {
	result := beyond
	for _, other := range s.Rings[s.site[a].fiveRing].Atoms {
		switch atom := s.m.Atoms[other]; {
		case atom.Charge < 0 || s.amidinium(other) > 1:
			return charged
		case s.site[other].pi == 0 && s.m.BondBetween(a, other) >= 0:
			result = beside
		}
	}
	return result
}

func (s *Standard) carbonKind(a int32) kind {
	site := s.site[a]
	switch {
	case site.aromatic == 6:
		return 37
	case site.aromatic == 5 && s.amidinium(a) > 1:
		return 80
	case site.aromatic == 5:
		return s.azoleKind(a, 63, 64, 78)
	case s.Shapes[a] == Tetrahedral && site.ring == 3:
		return 22
	case s.Shapes[a] == Tetrahedral && site.ring == 4:
		return 20
	case s.Shapes[a] == Tetrahedral:
		return 1
	case s.Shapes[a] == Linear:
		return 4
	case s.m.Degree(a) != 3:
		return 0
	case s.amidinium(a) > 1:
		return 57
	case s.terminal(a, mol.O) >= 2 || s.terminal(a, mol.S) >= 2:
		return 41
	case site.partner >= 0 && s.m.Atoms[site.partner].Element != mol.C:
		return 3
	case site.ring == 4:
		return 30
	}
	return 2
}

func (s *Standard) nitrogenKind(a int32) kind {
	site, degree, oxygens := s.site[a], s.m.Degree(a), s.terminal(a, mol.O)
	switch {
	case site.aromatic > 0:
		return s.aromaticNitrogenKind(a)
	case degree == 4 && oxygens > 0:
		return 68
	case degree == 4:
		return 34
	case degree == 1 && s.Shapes[s.m.Edges(a)[0].Atom] == Linear && s.m.Atoms[s.m.Edges(a)[0].Atom].Element == mol.N:
		return 47
	case degree == 1 && site.pi == 2:
		return 42
	case s.Shapes[a] == Linear && s.terminal(a, mol.N) > 0:
		return 53
	case degree == 1 || s.Shapes[a] == Linear || degree == 2 && site.pi == 0:
		return 0
	case degree == 2 && oxygens > 0:
		return 46
	case degree == 2:
		return 9
	case oxygens > 1:
		return 45
	case site.pi > 0 && oxygens > 0:
		return 67
	}
	return s.amineKind(a)
}

func (s *Standard) aromaticNitrogenKind(a int32) kind {
	site, degree := s.site[a], s.m.Degree(a)
	switch {
	case site.aromatic == 6 && degree == 2:
		return 38
	case site.aromatic == 6 && s.terminal(a, mol.O) > 0:
		return 69
	case site.aromatic == 6:
		return 58
	case degree == 2:
		return s.azoleKind(a, 65, 66, 79)
	case site.pi > 0:
		return 81
	}
	return s.azoleKind(a, 39, 39, 81)
}

// amineKind types a nitrogen with three neighbours by what they are.
func (s *Standard) amineKind(a int32) kind {
	var amide, sulfonamide bool
	for _, e := range s.m.Edges(a) {
		z, p := s.m.Atoms[e.Atom].Element, s.site[e.Atom].partner
		if n := s.amidinium(e.Atom); n > 1 && s.site[e.Atom].aromatic == 0 {
			return 53 + kind(n)
		}
		sulfonamide = sulfonamide || (z == mol.S || z == mol.P) && s.terminal(e.Atom, mol.O) > 1
		amide = amide || p >= 0 && (z == mol.N && s.m.Atoms[p].Element == mol.N && s.site[e.Atom].aromatic == 0 ||
			z == mol.C && s.m.Degree(p) == 1 && s.m.Atoms[p].Element != mol.N)
	}
	switch {
	case s.site[a].pi > 0:
		return 54
	case sulfonamide:
		return 43
	case s.Shapes[a] != Trigonal:
		return 8
	case amide:
		return 10
	}
	return 40
}

func (s *Standard) oxygenKind(a int32) kind {
	switch degree := s.m.Degree(a); {
	case s.site[a].aromatic == 5:
		return 59
	case degree == 2 && s.terminal(a, mol.H) == 2:
		return 70
	case degree == 2 && s.site[a].pi == 0:
		return 6
	case degree > 1:
		return 0
	}
	on := s.m.Edges(a)[0].Atom
	switch z := s.m.Atoms[on].Element; {
	case s.terminal(on, mol.O) > 1 && s.Shapes[on] != Linear, z == mol.P, z == mol.N && s.m.Degree(on) > 2, z == mol.S && s.m.Degree(on) == 4:
		return 32
	case s.site[a].pi > 0 || z == mol.S:
		return 7
	}
	return 35
}

func (s *Standard) sulfurKind(a int32) kind {
	switch degree := s.m.Degree(a); {
	case s.site[a].aromatic == 5:
		return 44
	case degree == 1 && s.site[a].pi > 0 && s.m.Atoms[s.site[a].partner].Element == mol.C && s.terminal(s.site[a].partner, mol.S) == 1:
		return 16
	case degree == 1:
		return 72
	case degree == 2 && s.site[a].pi == 0:
		return 15
	case degree == 3 && s.Shapes[a] == Tetrahedral:
		return 17
	case degree == 4:
		return 18
	}
	return 0
}

func (s *Standard) hydrogenKind(on int32) kind {
	switch z := s.m.Atoms[on].Element; {
	case z == mol.S || z == mol.P:
		return 71
	case z == mol.O:
		return s.hydroxylKind(on)
	case z == mol.C || z == mol.Si:
		return 5
	case z != mol.N:
		return 0
	}
	switch s.kinds[on] {
	case 8, 39, 67, 68:
		return 23
	case 9:
		return 27
	case 34, 54, 55, 56, 58, 81:
		return 36
	}
	return 28
}

func (s *Standard) hydroxylKind(o int32) kind {
	if s.kinds[o] == 70 {
		return 31
	}
	for _, e := range s.m.Edges(o) {
		switch k := s.kinds[e.Atom]; {
		case k == 25 || k == 26 || k == 3 && s.terminal(e.Atom, mol.O) > 0:
			return 24
		case s.m.Atoms[e.Atom].Element == mol.S:
			return 33
		case s.m.Atoms[e.Atom].Element == mol.C && s.site[e.Atom].pi > 0:
			return 29
		}
	}
	return 21
}
