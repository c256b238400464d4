package lewis

import "slices"

// maxSlots is the most π bonds of one atom, as in an alkyne or an allene.
const maxSlots = 2

// score counts the π bonds of a form, and sums the ranks and weights of their slots.
type score struct{ bonds, ranks, weight int64 }

// drawBestForm gives a system with charges or free electrons its best form.
func (s *Standardizer) drawBestForm(sys *system) {
	if sys.holes == 0 {
		return // nothing but lone pairs, as on a sulfonyl oxygen
	}
	sys.score = s.solve(sys, anyForm)
	if slices.ContainsFunc(sys.atoms, func(v int32) bool { return s.atoms[v].inBenzene }) {
		// A whole benzene ring is worth more than the choice among like atoms, so
		// 4-nitrophenolate is not drawn as a quinone.
		whole := s.solve(sys, wholeBenzenes)
		sys.noExits = whole.bonds == sys.score.bonds && whole.ranks >= sys.score.ranks
		if sys.noExits {
			sys.score = whole
		} else {
			s.solve(sys, anyForm)
		}
	}
	s.setOrders()
	holes := s.fillEmptySlots(sys)
	s.takeElectrons(holes, sys.unpaired)
	s.setCharges(sys)
}

// fillEmptySlots puts a lone pair in each slot that has no π bond, and lists those slots.
// It returns how many electrons the system lacks for that.
func (s *Standardizer) fillEmptySlots(sys *system) (holes int) {
	holes = sys.holes
	s.emptySlots = s.emptySlots[:0]
	for _, v := range sys.atoms {
		a := &s.atoms[v]
		a.pi = 0
		a.lone, a.unpaired = 0, 0
		for k := range a.room {
			if k < maxSlots && s.matcher.Mate[a.slot+int32(k)] >= 0 {
				a.pi++
				holes--
				continue
			}
			a.lone += 2
			if sys.holes > 0 {
				s.emptySlots = append(s.emptySlots, slot{v, s.emptyWeight(v, k)})
			}
		}
	}
	return holes
}

// emptyWeight is the weight of a slot, raised if a lone pair there would make an anion.
func (s *Standardizer) emptyWeight(v int32, k int8) int {
	if k < s.atoms[v].neutral {
		return s.weight(v, k) + carbon
	}
	return s.weight(v, k)
}

// takeElectrons takes the missing electrons from the heaviest empty slots: one each from
// those that become radicals, as in allyl, and two from the rest, as in tropylium.
func (s *Standardizer) takeElectrons(holes, radicals int) {
	empty := s.emptySlots
	slices.SortStableFunc(empty, func(a, b slot) int { return b.weight - a.weight })
	for i := 0; holes > 0 && i < len(empty); i++ {
		a, taken := &s.atoms[empty[i].atom], 2
		restSuffice := holes-1 <= 2*len(empty[i+1:])
		if i < radicals && restSuffice || holes == 1 {
			taken = 1
			a.unpaired++
		}
		a.lone -= int8(taken)
		holes -= taken
	}
}

// setCharges gives the atoms the charges and spins that their electrons leave.
func (s *Standardizer) setCharges(sys *system) {
	m := s.m
	for _, v := range sys.atoms {
		a := &m.Atoms[v]
		a.Charge = int8(a.Element.ValenceElectrons()-m.Valence(v)) - s.atoms[v].lone
		a.Singlet = false
	}
	// If the charges have gone, the Kekulé form must be that of a plain drawing.
	sys.plain = true
	for _, v := range sys.atoms {
		a := &s.atoms[v]
		carbene := a.room-a.pi > 1
		m.Atoms[v].Singlet = carbene && m.Unpaired(v) > int(a.unpaired)+1 // it would be read as a triplet
		sys.plain = sys.plain && a.plain()
	}
}

// solve leaves a best form in the matcher and returns its score: the most π bonds, in
// the heaviest slots. It starts from the carbons, which are heaviest, and taking the
// heaviest augmenting path each time keeps a matching the best of its size.
func (s *Standardizer) solve(sys *system, rule restriction) score {
	s.slots = s.slots[:0]
	for _, v := range sys.atoms {
		s.atoms[v].slot = int32(len(s.slots))
		for k := range min(s.atoms[v].room, maxSlots) {
			s.slots = append(s.slots, slot{v, s.weight(v, k)})
		}
	}
	s.joinSlots(rule)
	wanted := (min(sys.holes, sys.electrons) - sys.unpaired) / 2
	bonds := (len(s.slots) - s.matcher.Maximize()) / 2
	mate := s.matcher.Mate
	for i := len(mate) - 1; bonds > wanted; i-- {
		if j := mate[i]; j >= 0 {
			mate[i], mate[j] = -1, -1
			bonds--
		}
	}
	for _, pair := range s.lightPairs {
		s.matcher.Join(pair[0], pair[1])
	}
	for bonds < wanted && s.addBond() {
		bonds++
	}
	return s.matchedScore()
}

func (s *Standardizer) matchedScore() (total score) {
	var filled int64
	for i, mate := range s.matcher.Mate {
		if mate >= 0 {
			filled++
			total.ranks += rank(s.slots[i].weight)
			total.weight += int64(s.slots[i].weight)
		}
	}
	total.bonds = filled / 2
	return total
}

// addBond flips the alternating path between the heaviest two empty slots that have one.
func (s *Standardizer) addBond() bool {
	s.matcher.Count(len(s.slots))
	s.checkEffort()
	heaviest := 0
	for i, a := range s.slots {
		if s.matcher.Mate[i] < 0 {
			heaviest = max(heaviest, a.weight)
		}
	}
	from, to := int32(-1), int32(-1)
	best := 0
	// A path is found from its heavier end, so a slot can do no better than twice
	// its weight. The heaviest go first, which rules out most of the others.
	for _, firstPass := range [2]bool{true, false} {
		for i, a := range s.slots {
			if s.matcher.Mate[i] >= 0 || (a.weight == heaviest) != firstPass || 2*a.weight <= best {
				continue
			}
			s.matcher.Reach(int32(i), func(j int32) {
				if weight := a.weight + s.slots[j].weight; weight > best {
					from, to = int32(i), j
					best = weight
				}
			})
		}
	}
	return from >= 0 && s.matcher.Augment(from, to)
}
