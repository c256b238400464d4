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

// numberForest goes straight to a leaf, and reads the group off the cells on the way.
func (l *Labeler) numberForest(cells uint64) uint64 {
	s, g := &l.small, &l.result.Group
	for s.shared != 0 {
		cell := s.target()
		all := s.members[cell]
		for others := all & (all - 1); others != 0; others &= others - 1 {
			from := len(l.moves)
			l.moves = s.appendExchange(l.moves, bits.TrailingZeros64(all), bits.TrailingZeros64(others))
			g.Within = append(g.Within, l.moves[from:])
		}
		g.Indexes = append(g.Indexes, int32(bits.OnesCount64(all)))
		cells |= s.individualize(cell, all&-all)
	}
	return cells
}

// maxAlike is how many levels numberAlike goes down before it leaves the rest to the search.
const maxAlike = 3

// numberAlike does the same where the ties hold rings, as with two like phenyl groups. It
// takes one leaf under each vertex of the target cell, and reports false unless all are
// alike. Then it has changed nothing.
func (l *Labeler) numberAlike(cells uint64, edges [][2]int32, depth int) (uint64, bool) {
	s, g := &l.small, &l.result.Group
	if s.tiesAreForest() {
		return l.numberForest(cells), true
	}
	cell := s.target()
	all := s.members[cell]
	if depth == 0 || bits.OnesCount64(all) > 4 {
		return cells, false
	}
	node, moves, within, indexes := s.cellSets, len(l.moves), len(g.Within), len(g.Indexes)
	cells, alike := l.numberAlike(cells|s.individualize(cell, all&-all), edges, depth-1)
	leaf := s.cellSets
	for others := all & (all - 1); alike && others != 0; others &= others - 1 {
		s.cellSets = node
		for s.individualize(cell, others&-others); s.shared != 0; {
			next := s.target()
			s.individualize(next, s.members[next]&-s.members[next])
		}
		from := len(l.moves)
		l.moves, alike = s.appendMap(l.moves, leaf.members[:bits.OnesCount64(cells)], edges)
		g.Within = append(g.Within, l.moves[from:])
	}
	if !alike {
		s.cellSets, l.moves, g.Within, g.Indexes = node, l.moves[:moves], g.Within[:within], g.Indexes[:indexes]
		return 0, false
	}
	s.cellSets, g.Indexes = leaf, append(g.Indexes, int32(bits.OnesCount64(all)))
	return cells, true
}

// appendMap appends the moves from a leaf to the present one, and reports whether they
// are an automorphism.
func (s *small) appendMap(moves []group.Move, leaf []uint64, edges [][2]int32) ([]group.Move, bool) {
	var change [64]uint8 // a vertex's image is its exclusive or with this
	for at, alone := range leaf {
		if now := s.members[at&63]; now != alone {
			v, w := bits.TrailingZeros64(alone), bits.TrailingZeros64(now)
			change[v&63], moves = uint8(v^w), append(moves, group.Move{From: int32(v), To: int32(w)})
		}
	}
	kept := uint64(1)
	for _, e := range edges {
		a, b := uint8(e[0])&63, uint8(e[1])&63
		kept &= s.adjacent[(a^change[a])&63] >> ((b ^ change[b]) & 63)
	}
	return moves, kept != 0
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
