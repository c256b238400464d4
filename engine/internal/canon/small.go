package canon

import "math/bits"

// small is the first refinement for graphs that fit a machine word, as nearly all
// molecules do. With sets as bit masks it has few branches to mispredict. It makes
// the same splits in the same order as begin and refine.
type small struct {
	adjacent [64]uint64
	members  [64]uint64 // of each cell
	cell     [64]uint8  // of each vertex that shares one
	keys     [64]uint64
	queue    [256]uint8
	queued   uint64
	tail     uint8
	shared   uint64 // the vertices that are not alone in their cells
}

// load reports whether g is connected, with at most 64 vertices of degree under 8.
func (s *small) load(g *Graph) bool {
	n := len(g.Colors)
	if n == 0 || n > 64 {
		return false
	}
	clear(s.adjacent[:n])
	for _, e := range g.Edges {
		s.adjacent[e[0]&63] |= 1 << (e[1] & 63)
		s.adjacent[e[1]&63] |= 1 << (e[0] & 63)
	}
	degrees := 0
	for v, color := range g.Colors {
		degree := bits.OnesCount64(s.adjacent[v&63])
		s.keys[v&63], degrees = uint64(degree)<<32|uint64(color), degrees|degree
	}
	reached, done := uint64(1), uint64(0)
	for reached != done {
		v := bits.TrailingZeros64(reached &^ done)
		reached, done = reached|s.adjacent[v&63], done|1<<(v&63)
	}
	return degrees < 8 && bits.OnesCount64(reached) == n
}

// refine returns the set of first positions of the cells.
func (s *small) refine(n int) (cells uint64) {
	keys := s.keys[:n]
	clear(s.members[:n])
	for v, key := range keys {
		var below uint64
		for _, other := range keys {
			below += (other - key) >> 63
		}
		s.members[below&63] |= 1 << (v & 63)
		s.cell[v&63], cells = uint8(below), cells|1<<(below&63)
	}
	s.tail, s.queued, s.shared = 0, cells, 0
	for rest := cells; rest != 0; rest &= rest - 1 {
		cell := bits.TrailingZeros64(rest)
		s.queue[s.tail] = uint8(cell)
		s.tail++
		s.shared |= several(s.members[cell&63])
	}
	// A cell is queued when it is made, or again once for each split: under 256 times.
	for head := uint8(0); head != s.tail && s.shared != 0; head++ {
		by := s.queue[head] & 63
		s.queued &^= 1 << by
		var count [3]uint64 // each vertex's neighbours in the cell, bit by bit
		for rest := s.members[by]; rest != 0; rest &= rest - 1 {
			a := s.adjacent[bits.TrailingZeros64(rest)&63]
			carry := count[0] & a
			count = [3]uint64{count[0] ^ a, count[1] ^ carry, count[2] | count[1]&carry}
		}
		var touched uint64
		for rest := (count[0] | count[1] | count[2]) & s.shared; rest != 0; {
			cell := s.cell[bits.TrailingZeros64(rest)&63] & 63
			all := s.members[cell]
			// Only a cell whose counts differ is split.
			differ := mixed(all, count[0]) | mixed(all, count[1]) | mixed(all, count[2])
			touched, rest = touched|differ<<cell, rest&^all
		}
		for ; touched != 0; touched &= touched - 1 {
			cells |= s.split(bits.TrailingZeros64(touched), &count)
		}
	}
	return cells
}

// several returns a set if it has more than one member, and otherwise none.
func several(set uint64) uint64 {
	rest := set & (set - 1)
	return set & -((rest | -rest) >> 63)
}

// mixed returns 1 if part holds some but not all of set.
func mixed(set, part uint64) uint64 {
	in, out := set&part, set&^part
	return ((in | -in) & (out | -out)) >> 63
}

// split divides a cell by count, and returns the first positions of its pieces.
func (s *small) split(cell int, count *[3]uint64) (pieces uint64) {
	rest, at, largest, most := s.members[cell&63], cell, cell, 0
	s.shared &^= rest
	for rest != 0 {
		piece := rest // narrowed to the least count
		for i := 2; i >= 0; i-- {
			if low := piece &^ count[i]; low != 0 {
				piece = low
			}
		}
		size := bits.OnesCount64(piece)
		if size > most {
			largest, most = at, size
		}
		s.members[at&63], pieces = piece, pieces|1<<(at&63)
		if size > 1 {
			s.shared |= piece
			for moved := piece; moved != 0 && at != cell; moved &= moved - 1 {
				s.cell[bits.TrailingZeros64(moved)&63] = uint8(at)
			}
		}
		rest, at = rest&^piece, at+size
	}
	if s.queued>>(cell&63)&1 != 0 {
		largest = cell
	}
	fresh := pieces &^ (1 << (largest & 63))
	for s.queued |= fresh; fresh != 0; fresh &= fresh - 1 {
		s.queue[s.tail] = uint8(bits.TrailingZeros64(fresh))
		s.tail++
	}
	return pieces
}

// beginSmall does what findComponents and begin would, for a graph that small took.
func (l *Labeler) beginSmall(n int) {
	cells := l.small.refine(n)
	l.span, l.cells, l.trail = span{0, int32(n)}, int32(bits.OnesCount64(cells)), l.trail[:0]
	l.components = append(l.components[:0], l.span)
	var cell int32
	var rest uint64
	for at := range int32(n) {
		if rest == 0 {
			cell, rest = at, l.small.members[at&63]
		}
		v := int32(bits.TrailingZeros64(rest))
		l.vertex[at], l.position[v], l.cell[v], l.size[cell] = v, at, cell, at-cell+1
		rest &= rest - 1
	}
}
