package canon

import (
	"github.com/conreg/conreg/engine/internal/bitset"
	"github.com/conreg/conreg/engine/internal/group"
)

// numberAlike leaves to the search whatever needs more levels, or has more like branches, than this.
const (
	maxAlike    = 3
	maxBranches = 4
)

// numberAlike finishes the numbering of a small graph without the search. Where the ties
// hold rings, as with two like phenyl groups, it takes one leaf under each vertex of the
// target cell. Unless all are alike it reports false, and has changed nothing.
func (l *Labeler) numberAlike(edges [][2]int32, levels int) bool {
	s, g := &l.small, &l.result.Group
	if s.tiesAreForest() {
		l.numberForest()
		return true
	}
	cell := s.target()
	branches := s.members[cell]
	if levels == 0 || branches.Len() > maxBranches {
		return false
	}
	node := s.cellSets
	moves, generators := len(l.moves), len(g.Within)
	indexes := len(g.Indexes)

	s.individualize(cell, branches.First())
	alike := l.numberAlike(edges, levels-1)
	leaf := s.cellSets
	for others := branches.Rest(); alike && others != 0; others = others.Rest() {
		s.cellSets = node
		s.individualize(cell, others.First())
		s.descendToLeaf()
		from := len(l.moves)
		l.moves, alike = s.appendMap(l.moves, &leaf, edges)
		g.Within = append(g.Within, l.moves[from:])
	}
	if !alike {
		s.cellSets = node
		l.moves = l.moves[:moves]
		g.Within = g.Within[:generators]
		g.Indexes = g.Indexes[:indexes]
		return false
	}
	s.cellSets = leaf
	g.Indexes = append(g.Indexes, int32(branches.Len()))
	return true
}

func (s *small) descendToLeaf() {
	for s.tied != 0 {
		cell := s.target()
		s.individualize(cell, s.members[cell].First())
	}
}

// appendMap appends the moves from a leaf to the present one, and reports whether they
// are an automorphism.
func (s *small) appendMap(moves []group.Move, leaf *cellSets, edges [][2]int32) ([]group.Move, bool) {
	var image [bitset.Size]uint8
	var component bitset.Set
	for cell := range leaf.cells.All() {
		v, w := leaf.members[cell].First(), s.members[cell].First()
		image[v] = uint8(w)
		component |= bitset.Of(v)
		if v != w {
			moves = append(moves, group.Move{From: int32(v), To: int32(w)})
		}
	}
	for _, e := range edges {
		a, b := bitset.Index(e[0]), bitset.Index(e[1])
		if component.Has(a) && !s.adjacent[bitset.Index(image[a])].Has(int(image[b])) {
			return moves, false
		}
	}
	return moves, true
}

// tiesAreForest reports whether the vertices that share cells have no cycle among
// them, as with phenyl and tert-butyl groups. Refinement tells apart whatever differs
// in a forest, and a vertex that is alone in its cell is joined to all of another cell
// or none. So every cell is then an orbit, also after any individualisation, and all
// leaves of the search tree have one form.
func (s *small) tiesAreForest() bool {
	// Plucking the leaves again and again leaves just the cycles and what joins them.
	core, before := s.tied, bitset.Set(0)
	for core != before {
		before = core
		for v := range before.All() {
			isLeaf := !(s.adjacent[v] & core).Several()
			core &^= bitset.Of(v).If(isLeaf)
		}
	}
	return core == 0
}

// numberForest goes straight to a leaf, and reads the group off the cells on the way.
func (l *Labeler) numberForest() {
	s, g := &l.small, &l.result.Group
	for s.tied != 0 {
		cell := s.target()
		orbit := s.members[cell]
		for other := range orbit.Rest().All() {
			from := len(l.moves)
			l.moves = s.appendExchange(l.moves, orbit.First(), other)
			g.Within = append(g.Within, l.moves[from:])
		}
		g.Indexes = append(g.Indexes, int32(orbit.Len()))
		s.individualize(cell, orbit.First())
	}
}

// appendExchange appends the automorphism that exchanges two vertices of a cell, and
// with them their branches, up to where those meet.
func (s *small) appendExchange(moves []group.Move, a, b int) []group.Move {
	next, unmoved := len(moves), s.tied
	exchange := func(v, w int) {
		moves = append(moves, group.Move{From: int32(v), To: int32(w)}, group.Move{From: int32(w), To: int32(v)})
		unmoved &^= bitset.Of(v) | bitset.Of(w)
	}
	exchange(a, b)
	for ; next < len(moves); next += 2 {
		nearA, nearB := s.adjacent[moves[next].From], s.adjacent[moves[next].To]
		for v := range (nearA &^ nearB & unmoved).All() {
			counterparts := nearB &^ nearA & unmoved & s.members[s.cellOf(v)]
			exchange(v, counterparts.First())
		}
	}
	return moves
}
