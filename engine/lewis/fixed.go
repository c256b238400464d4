package lewis

import "github.com/conreg/conreg/internal/buf"

// Fixed reports whether a bond of the molecule last standardized is double in
// every form that is as good as the standard one. The bonds of an amidinium ion
// and of a porphyrin are not, nor is a bond to an expanded octet.
func (s *Standardizer) Fixed(bond int32) bool {
	b := s.m.Bonds[bond]
	if b.Order != 2 {
		return false
	}
	if !s.studied {
		s.studyUsual()
	}
	switch {
	case s.atoms[b.A].room == 0 || s.atoms[b.B].room == 0: // to a metal, or the S=O of a sulfone
		return false
	case s.drawnExpanded(b.A) || s.drawnExpanded(b.B):
		return false
	case s.inPlainSystem(b.A) && !s.Rings.Bond[bond]: // as in butadiene: no ring, and no charge to move
		return true
	}
	s.checkEffort()
	sys := s.systemOf(b.A)
	if sys.plain {
		return !s.singleInSomeKekuleForm(sys, bond)
	}
	other := s.solve(sys, restriction{bond, sys.noExits})
	return other.bonds < sys.score.bonds || other.weight < sys.score.weight
}

// studyUsual does for Fixed what Standardize could do without, and keeps the drawing.
func (s *Standardizer) studyUsual() {
	s.drawn.Set(s.m)
	s.matcher.Watch = nil // the molecule is small, and must not be left half redrawn
	s.study()
	s.matcher.Watch = s.Watch
	s.restoreDrawing()
}

// drawnExpanded reports whether an atom's one π bond only expands its octet, as in a
// sulfoxide. The sulfur of a sulfine, C=S=O, has a true one as well.
func (s *Standardizer) drawnExpanded(v int32) bool {
	valence := s.m.Valence(v)
	return shell(&s.m.Atoms[v], valence) > octet && valence-s.m.Connections(v) < 2
}

// singleInSomeKekuleForm asks that of a bond in a plain system. One form answers for all
// the bonds that are single in it, so an annulene needs only one search.
func (s *Standardizer) singleInSomeKekuleForm(sys *system, bond int32) bool {
	if len(s.movable) == 0 {
		s.movable = buf.Zeroed(s.movable, len(s.m.Bonds))
	}
	if s.movable[bond] {
		return true
	}
	noExits := s.kekulize(sys.atoms, wholeBenzenes)
	if !s.kekulize(sys.atoms, restriction{bond, noExits}) {
		return false
	}
	for _, other := range s.slotBonds {
		if s.matchedOrder(other) == 1 {
			s.movable[other] = true
		}
	}
	return true
}
