package canon

import (
	"math/bits"

	"github.com/conreg/conreg/engine/internal/group"
)

// tiesAreForest reports whether the vertices that share cells have no cycle among
// them, as with phenyl and tert-butyl groups. Refinement tells apart whatever differs
// in a forest, and a vertex that is alone in its cell is joined to all of another cell
// or none. So every cell is then an orbit, also after any individualisation, and all
// leaves of the search tree have one form.
func (s *small) tiesAreForest() bool {
	core, before := s.shared, uint64(0)
	for core != before {
		before = core
		for rest := core; rest != 0; rest &= rest - 1 {
			inner := several(s.adjacent[bits.TrailingZeros64(rest)&63] & core)
			core &^= rest & -rest & ((inner|-inner)>>63 - 1)
		}
	}
	return core == 0
}

// numberForest goes straight to a leaf, as target and individualize would, and reads
// the group off the cells on the way.
func (l *Labeler) numberForest(cells uint64) uint64 {
	s, g := &l.small, &l.result.Group
	for s.shared != 0 {
		target := 1 << 16 // its size, then its position
		for rest := s.shared; rest != 0; {
			cell := s.cell[bits.TrailingZeros64(rest)&63] & 63
			target, rest = min(target, bits.OnesCount64(s.members[cell])<<6|int(cell)), rest&^s.members[cell]
		}
		all, last := s.members[target&63], (target+target>>6-1)&63
		for others := all & (all - 1); others != 0; others &= others - 1 {
			from := len(l.moves)
			l.moves = s.appendExchange(l.moves, bits.TrailingZeros64(all), bits.TrailingZeros64(others))
			g.Within = append(g.Within, l.moves[from:])
		}
		g.Indexes = append(g.Indexes, int32(target>>6))
		s.members[target&63], s.members[last] = all&(all-1), all&-all
		s.shared = s.shared&^all | several(all&(all-1))
		s.queue[0], s.tail, s.queued = uint8(last), 1, 1<<last
		cells |= 1<<last | s.refine()
	}
	return cells
}

// appendExchange appends the automorphism that exchanges two vertices of a cell, and
// with them their branches, up to where those meet.
func (s *small) appendExchange(moves []group.Move, a, b int) []group.Move {
	next, left := len(moves), s.shared
	exchange := func(a, b int) {
		moves, left = append(moves, group.Move{From: int32(a), To: int32(b)}, group.Move{From: int32(b), To: int32(a)}), left&^(1<<(a&63)|1<<(b&63))
	}
	for exchange(a, b); next < len(moves); next += 2 {
		ofA, ofB := s.adjacent[moves[next].From&63], s.adjacent[moves[next].To&63]
		for rest := ofA &^ ofB & left; rest != 0; rest &= rest - 1 {
			v := bits.TrailingZeros64(rest) & 63
			exchange(v, bits.TrailingZeros64(ofB&^ofA&left&s.members[s.cell[v]&63]))
		}
	}
	return moves
}
