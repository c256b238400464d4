package lewis

import (
	"slices"

	"github.com/conreg/conreg/internal/buf"
)

// slot is an atom's place for one π bond. An empty slot holds a lone pair. A form of a
// system is a matching of its slots.
type slot struct {
	atom   int32
	weight int
}

// restriction says which bonds must stay single.
type restriction struct {
	bond  int32 // or -1
	exits bool  // those that lead out of benzene rings
}

var (
	anyForm       = restriction{bond: -1}
	wholeBenzenes = restriction{bond: -1, exits: true}
)

// owns reports whether slot i exists and is one of an atom's. An atom's slots are
// consecutive, and one outside the system at hand has none.
func (s *Standardizer) owns(atom, i int32) bool {
	return int(i) < len(s.slots) && s.slots[i].atom == atom
}

// joinSlots starts the matcher on the pairs of slots that a bond could join. Pairs that
// are not both of carbon's weight are left in s.lightPairs.
func (s *Standardizer) joinSlots(rule restriction) {
	s.matcher.Reset(len(s.slots))
	s.slotBonds = s.slotBonds[:0]
	s.lightPairs = s.lightPairs[:0]
	for _, bond := range s.bondsNearSlots() {
		b := &s.m.Bonds[bond]
		firstA, firstB := s.atoms[b.A].slot, s.atoms[b.B].slot
		if !s.owns(b.A, firstA) || !s.owns(b.B, firstB) {
			continue
		}
		s.slotBonds = append(s.slotBonds, bond)
		if bond == rule.bond || rule.exits && s.exit(bond) {
			continue
		}
		for i := firstA; s.owns(b.A, i); i++ {
			for j := firstB; s.owns(b.B, j); j++ {
				if s.slots[i].weight == carbon && s.slots[j].weight == carbon {
					s.matcher.Join(i, j)
				} else {
					s.lightPairs = append(s.lightPairs, [2]int32{i, j})
				}
			}
		}
	}
}

// bondsNearSlots lists in ascending order some bonds that include all between the slots.
// For a small system in a large molecule they are few, so many such take linear time.
func (s *Standardizer) bondsNearSlots() []int32 {
	if len(s.m.Bonds) < 16*len(s.slots) {
		s.nearBonds = buf.Identity(s.nearBonds, len(s.m.Bonds))
		return s.nearBonds
	}
	s.nearBonds = s.nearBonds[:0]
	for _, a := range s.slots {
		for _, e := range s.m.Edges(a.atom) {
			s.nearBonds = append(s.nearBonds, e.Bond)
		}
	}
	slices.Sort(s.nearBonds)
	return slices.Compact(s.nearBonds)
}

// matchedOrder returns the order of one of s.slotBonds in the form that the matcher holds.
func (s *Standardizer) matchedOrder(bond int32) uint8 {
	b, order := &s.m.Bonds[bond], uint8(1)
	for i := s.atoms[b.A].slot; s.owns(b.A, i); i++ {
		if mate := s.matcher.Mate[i]; mate >= 0 && s.slots[mate].atom == b.B {
			order++
		}
	}
	return order
}

// setOrders draws the form that the matcher holds.
func (s *Standardizer) setOrders() {
	for _, bond := range s.slotBonds {
		s.m.Bonds[bond].Order = s.matchedOrder(bond)
	}
}
