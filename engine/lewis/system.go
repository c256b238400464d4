package lewis

import (
	"slices"

	"github.com/conreg/conreg/internal/buf"
)

// system is a connected set of atoms that have room for π bonds.
type system struct {
	atoms     []int32
	plain     bool // every atom has an octet and the π bonds that leave it uncharged
	holes     int  // electrons short of an octet for every atom, were there no π bonds
	electrons int  // in π bonds and lone pairs
	unpaired  int
	score     score // of its best forms
	noExits   bool  // a best form keeps its benzene rings whole
}

// score counts the π bonds of a form, and sums the ranks and weights of their slots.
type score struct{ bonds, ranks, weight int64 }

// slot is an atom's place for one π bond. An empty slot holds a lone pair.
type slot struct {
	atom   int32
	weight int
}

// plain reports whether the atom has an octet, and as many π bonds as leave it
// uncharged (or none), but at most two.
func (a *atomState) plain() bool {
	return (a.pi^a.neutral&^(a.neutral>>7))|(a.lone^2*(a.room-a.pi))|(2-a.pi)>>7 == 0
}

// findSystems gathers the systems that are not plain.
func (s *Standardizer) findSystems() {
	m, atoms := s.m, s.atoms
	for _, b := range m.Bonds {
		x, y := &atoms[b.A], &atoms[b.B]
		pi := int8(b.Order-1) & -(x.free & y.free)
		x.pi += pi
		y.pi += pi
	}
	var unusual uint64
	for v := range atoms {
		a := &atoms[v]
		a.system, a.room, a.neutral = -1, (a.room+a.pi)&-a.free, (a.neutral+a.pi)&-a.free
		unusual |= buf.Bit(!a.plain()) & buf.Bit(a.room > 0)
	}
	s.members, s.systems = slices.Grow(s.members[:0], len(m.Atoms)), s.systems[:0]
	for v := 0; unusual != 0 && v < len(atoms); v++ {
		if a := &atoms[v]; buf.Bit(!a.plain())&buf.Bit(a.room > 0)&buf.Bit(a.system < 0) != 0 {
			s.systems = append(s.systems, s.gather(int32(v)))
		}
	}
}

func (s *Standardizer) gather(root int32) system {
	from, y := len(s.members), system{plain: true}
	s.members, s.atoms[root].system = append(s.members, root), int32(len(s.systems))
	for i := from; i < len(s.members); i++ {
		a := s.atoms[s.members[i]]
		y.holes += int(2*a.room - a.lone - a.pi)
		y.electrons += int(a.lone + a.pi)
		y.unpaired += int(a.single)
		y.plain = y.plain && a.plain()
		for _, e := range s.m.Edges(s.members[i]) {
			if b := &s.atoms[e.Atom]; b.room > 0 && b.system < 0 {
				s.members, b.system = append(s.members, e.Atom), a.system
			}
		}
	}
	y.atoms = s.members[from:]
	slices.Sort(y.atoms) // so that it does not matter which atom it was found from
	y.unpaired = min(y.unpaired, y.holes, y.electrons)
	y.unpaired += (y.holes - y.unpaired) & 1
	return y
}

// drawPlain kekulizes the plain systems afresh. Their charges are right already.
func (s *Standardizer) drawPlain() {
	if s.pairPlain() {
		return
	}
	// Mostly all are done at once, which gives each the form it would get alone.
	all := system{atoms: s.plainAtoms[:0]}
	for v, a := range s.atoms {
		if a.pi > 0 && (a.system < 0 || s.systems[a.system].plain) {
			all.atoms = append(all.atoms, int32(v))
		}
	}
	if s.plainAtoms = all.atoms; s.kekulize(&all, -1, true) {
		s.setOrders()
		return
	}
	for _, v := range all.atoms {
		if y := s.systemOf(v); v == y.atoms[slices.IndexFunc(y.atoms, func(w int32) bool { return s.atoms[w].pi > 0 })] {
			if !s.kekulize(y, -1, true) {
				s.kekulize(y, -1, false)
			}
			s.setOrders()
		}
	}
}

func (s *Standardizer) systemOf(v int32) *system {
	if s.atoms[v].system < 0 {
		s.systems = append(s.systems, s.gather(v))
	}
	return &s.systems[s.atoms[v].system]
}

// kekulize reports whether each atom of a plain system can have its π bonds.
func (s *Standardizer) kekulize(y *system, without int32, noExits bool) bool {
	s.slots = s.slots[:0]
	for _, v := range y.atoms {
		s.atoms[v].slot = int32(len(s.slots))
		for range s.atoms[v].pi {
			s.slots = append(s.slots, slot{atom: v})
		}
	}
	s.matcher.Reset(len(s.slots))
	s.join(without, noExits, false)
	return s.matcher.Maximize() == 0
}

// join offers the matcher the pairs of slots that a bond could join, and lists
// those bonds in s.bonds. Pairs that are not both of carbon's weight are left in s.later,
// if the slots are weighed.
func (s *Standardizer) join(without int32, noExits, weighed bool) {
	s.bonds, s.later = s.bonds[:0], s.later[:0]
	slots := s.slots
	has := func(v, i int32) bool { return int(i) < len(slots) && slots[i].atom == v }
	for _, v := range s.edgesOf() {
		b := s.m.Bonds[v]
		first, second := s.atoms[b.A].slot, s.atoms[b.B].slot
		if !has(b.A, first) || !has(b.B, second) {
			continue
		}
		if s.bonds = append(s.bonds, v); v == without || noExits && s.exit[v] != 0 {
			continue
		}
		for i := first; has(b.A, i); i++ {
			for j := second; has(b.B, j); j++ {
				if weighed && (slots[i].weight != carbon || slots[j].weight != carbon) {
					s.later = append(s.later, [2]int32{i, j})
				} else {
					s.matcher.Join(i, j)
				}
			}
		}
	}
}

// edgesOf lists in ascending order some bonds that include all between the slots.
func (s *Standardizer) edgesOf() []int32 {
	if len(s.m.Bonds) < 16*len(s.slots) {
		s.near = buf.Identity(s.near, len(s.m.Bonds))
		return s.near
	}
	s.near = s.near[:0]
	for _, a := range s.slots {
		for _, e := range s.m.Edges(a.atom) {
			s.near = append(s.near, e.Bond)
		}
	}
	slices.Sort(s.near)
	return slices.Compact(s.near)
}

// setOrders draws the form that the matcher holds.
func (s *Standardizer) setOrders() {
	m := s.m
	for _, i := range s.bonds {
		b := &m.Bonds[i]
		b.Order = 1
		for j := s.atoms[b.A].slot; int(j) < len(s.slots) && s.slots[j].atom == b.A; j++ {
			if mate := s.matcher.Mate[j]; mate >= 0 && s.slots[mate].atom == b.B {
				b.Order++
			}
		}
	}
}

// draw gives a system with charges or free electrons its best form.
func (s *Standardizer) draw(y *system) {
	if y.holes == 0 {
		return // nothing but lone pairs, as on a sulfonyl oxygen
	}
	y.score = s.solve(y, -1, false)
	if slices.ContainsFunc(y.atoms, func(v int32) bool { return s.atoms[v].benzene != 0 }) {
		// A whole benzene ring is worth more than the choice among like atoms.
		whole := s.solve(y, -1, true)
		if y.noExits = whole.bonds == y.score.bonds && whole.ranks >= y.score.ranks; y.noExits {
			y.score = whole
		} else {
			s.solve(y, -1, false)
		}
	}
	s.setOrders()
	empty, holes := s.empty[:0], y.holes
	for _, v := range y.atoms {
		a := &s.atoms[v]
		a.lone, a.single, a.pi = 0, 0, 0
		for k := range a.room {
			if k < 2 && s.matcher.Mate[a.slot+int32(k)] >= 0 {
				holes--
				a.pi++
				continue
			}
			if a.lone += 2; y.holes > 0 {
				// Electrons are taken first from the atoms that would be anions.
				empty = append(empty, slot{v, s.weight(v, k) + carbon*int(max(0, min(1, a.neutral-k)))})
			}
		}
	}
	s.empty = empty
	slices.SortStableFunc(empty, func(a, b slot) int { return b.weight - a.weight })
	for i := 0; holes > 0 && i < len(empty); i++ {
		a, taken := &s.atoms[empty[i].atom], 2
		if i < y.unpaired && holes <= 2*(len(empty)-i)-1 || holes == 1 {
			taken = 1
			a.single++
		}
		a.lone, holes = a.lone-int8(taken), holes-taken
	}
	for _, v := range y.atoms {
		a := &s.m.Atoms[v]
		a.Charge, a.Singlet = int8(a.Element.ValenceElectrons()-s.m.Valence(v))-s.atoms[v].lone, false
	}
	// If the charges have gone, the Kekulé form must be that of a plain drawing.
	y.plain = true
	for _, v := range y.atoms {
		s.m.Atoms[v].Singlet = s.atoms[v].room-s.atoms[v].pi > 1 && s.m.Unpaired(v) > int(s.atoms[v].single)+1
		y.plain = y.plain && s.atoms[v].plain()
	}
}

// solve leaves a best form in the matcher and returns its score: the most π bonds,
// in the heaviest slots. Taking the heaviest
// augmenting path each time keeps a matching the best of its size.
func (s *Standardizer) solve(y *system, without int32, noExits bool) (total score) {
	s.slots = s.slots[:0]
	for _, v := range y.atoms {
		s.atoms[v].slot = int32(len(s.slots))
		for k := range min(s.atoms[v].room, 2) {
			s.slots = append(s.slots, slot{v, s.weight(v, k)})
		}
	}
	g, wanted := &s.matcher, (min(y.holes, y.electrons)-y.unpaired)/2
	g.Reset(len(s.slots))
	s.join(without, noExits, true)
	bonds := (len(s.slots) - g.Maximize()) / 2
	for i := len(s.slots) - 1; bonds > wanted; i-- {
		if j := g.Mate[i]; j >= 0 {
			g.Mate[i], g.Mate[j] = -1, -1
			bonds--
		}
	}
	for _, pair := range s.later {
		g.Join(pair[0], pair[1])
	}
	for bonds < wanted && s.addBond() {
		bonds++
	}
	for i, j := range g.Mate {
		if j >= 0 {
			w := s.slots[i].weight
			total = score{int64(bonds), total.ranks + rank(w), total.weight + int64(w)}
		}
	}
	return total
}

func (s *Standardizer) addBond() bool {
	s.Watch.Step(len(s.slots))
	from, to, best, heaviest := int32(-1), int32(-1), 0, 0
	for i, a := range s.slots {
		if s.matcher.Mate[i] < 0 {
			heaviest = max(heaviest, a.weight)
		}
	}
	// A path is found from its heavier end, so a slot can do no better than twice
	// its weight. The heaviest go first, which rules out most of the others.
	for _, first := range [2]bool{true, false} {
		for i, a := range s.slots {
			if s.matcher.Mate[i] >= 0 || (a.weight == heaviest) != first || 2*a.weight <= best {
				continue
			}
			s.matcher.Reach(int32(i), func(j int32) {
				if w := a.weight + s.slots[j].weight; w > best {
					from, to, best = int32(i), j, w
				}
			})
		}
	}
	return from >= 0 && s.matcher.Augment(from, to)
}

// Fixed reports whether a bond of the molecule last standardized is double in
// every form that is as good as the standard one. The bonds of an amidinium ion
// and of a porphyrin are not, nor is a bond to an expanded octet.
func (s *Standardizer) Fixed(bond int32) bool {
	if s.unstudied {
		s.studyLate()
	}
	b := s.m.Bonds[bond]
	at := s.atoms[b.A]
	if b.Order != 2 || at.room == 0 || s.atoms[b.B].room == 0 {
		return false
	}
	for _, v := range [2]int32{b.A, b.B} {
		if valence := s.m.Valence(v); 2*valence+nonbonding(s.m, v, valence) > 8 && s.m.Valence(v)-s.m.Connections(v) < 2 {
			return false
		}
	}
	if (at.system < 0 || s.systems[at.system].plain) && !s.Rings.Bond[bond] {
		return true
	}
	y := s.systemOf(b.A)
	if y.plain {
		return !s.kekulize(y, bond, s.kekulize(y, -1, true))
	}
	other := s.solve(y, bond, y.noExits)
	return other.bonds < y.score.bonds || other.weight < y.score.weight
}
