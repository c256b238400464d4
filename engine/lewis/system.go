package lewis

import "slices"

// system is a connected set of atoms that have room for π bonds.
type system struct {
	atoms     []int32
	plain     bool // every atom is
	holes     int  // electrons short of an octet for every atom, were there no π bonds
	electrons int  // in π bonds and lone pairs
	unpaired  int
	score     score // of its best forms
	noExits   bool  // a best form keeps its benzene rings whole
}

// plain reports whether the atom has an octet, and as many π bonds as leave it
// uncharged (or none), but at most two. The atoms of aniline are; those of nitro are not.
func (a *atomState) plain() bool {
	uncharged := a.pi == max(a.neutral, 0)
	hasOctet := a.lone == 2*(a.room-a.pi)
	return uncharged && hasOctet && a.pi <= 2
}

// findSystems gathers the systems that are not plain.
func (s *Standardizer) findSystems() {
	s.countPiBonds()
	s.members = slices.Grow(s.members[:0], len(s.atoms))
	s.systems = s.systems[:0]
	for v := range s.atoms {
		if a := &s.atoms[v]; !a.plain() && a.room > 0 {
			s.systemOf(int32(v))
		}
	}
}

func (s *Standardizer) countPiBonds() {
	for _, b := range s.m.Bonds {
		if x, y := &s.atoms[b.A], &s.atoms[b.B]; x.redrawable && y.redrawable {
			x.pi += int8(b.Order - 1)
			y.pi += int8(b.Order - 1)
		}
	}
	for v := range s.atoms {
		a := &s.atoms[v]
		a.system = -1
		a.room += a.pi
		a.neutral += a.pi
		if !a.redrawable {
			a.room, a.neutral = 0, 0
		}
	}
}

// systemOf returns the system of an atom, which it gathers if need be.
func (s *Standardizer) systemOf(v int32) *system {
	if s.atoms[v].system < 0 {
		s.systems = append(s.systems, s.gather(v))
	}
	return &s.systems[s.atoms[v].system]
}

func (s *Standardizer) gather(root int32) system {
	from, index := len(s.members), int32(len(s.systems))
	sys := system{plain: true}
	s.members = append(s.members, root)
	s.atoms[root].system = index
	for i := from; i < len(s.members); i++ {
		a := &s.atoms[s.members[i]]
		sys.holes += int(2*a.room - a.lone - a.pi)
		sys.electrons += int(a.lone + a.pi)
		sys.unpaired += int(a.unpaired)
		sys.plain = sys.plain && a.plain()
		for _, e := range s.m.Edges(s.members[i]) {
			if b := &s.atoms[e.Atom]; b.room > 0 && b.system < 0 {
				s.members = append(s.members, e.Atom)
				b.system = index
			}
		}
	}
	sys.atoms = s.members[from:]
	slices.Sort(sys.atoms) // so that it does not matter which atom it was found from
	sys.unpaired = min(sys.unpaired, sys.holes, sys.electrons)
	if (sys.holes-sys.unpaired)%2 != 0 { // a π bond fills two holes
		sys.unpaired++
	}
	return sys
}

func (s *Standardizer) inPlainSystem(v int32) bool {
	index := s.atoms[v].system
	return index < 0 || s.systems[index].plain
}

// drawPlainSystems kekulizes the plain systems afresh. Their charges are right already.
func (s *Standardizer) drawPlainSystems() {
	hasPiBond := func(v int32) bool { return s.atoms[v].pi > 0 }
	s.plainAtoms = s.plainAtoms[:0]
	for v := range int32(len(s.atoms)) {
		if hasPiBond(v) && s.inPlainSystem(v) {
			s.plainAtoms = append(s.plainAtoms, v)
		}
	}
	// Mostly all are done at once, which gives each the form it would get alone.
	if s.kekulize(s.plainAtoms, wholeBenzenes) {
		s.setOrders()
		return
	}
	for _, v := range s.plainAtoms {
		atoms := s.systemOf(v).atoms
		if first := atoms[slices.IndexFunc(atoms, hasPiBond)]; v != first {
			continue
		}
		if !s.kekulize(atoms, wholeBenzenes) { // as in a quinone methide
			s.kekulize(atoms, anyForm)
		}
		s.setOrders()
	}
}

// kekulize reports whether each of some plain atoms can have its π bonds, and leaves
// the form in the matcher.
func (s *Standardizer) kekulize(atoms []int32, rule restriction) bool {
	s.slots = s.slots[:0]
	for _, v := range atoms {
		s.atoms[v].slot = int32(len(s.slots))
		for range s.atoms[v].pi {
			s.slots = append(s.slots, slot{v, carbon})
		}
	}
	s.joinSlots(rule)
	return s.matcher.Maximize() == 0
}
