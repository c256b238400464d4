package canon

import (
	"math/bits"

	"github.com/conreg/conreg/internal/buf"
)

// small is the first refinement for graphs that fit a machine word, as nearly all
// molecules do. With sets as bit masks it has few branches to mispredict. It makes
// the same splits in the same order as begin and refine.
type small struct {
	adjacent       [64]uint64
	connected      bool // plainly so: each vertex but the first has an earlier neighbour
	keys, distinct [64]uint64
	queue          [256]uint8
	queued         uint64
	tail           uint8
	cellSets
}

// cellSets is an ordered partition. A cell is named by its first position.
type cellSets struct {
	members [64]uint64 // of each cell
	cell    [64]uint8  // of each vertex that shares one
	shared  uint64     // the vertices that are not alone in their cells
}

// load reports whether g has at most 64 vertices, each of degree under 8.
func (s *small) load(g *Graph) bool {
	n := len(g.Colors)
	if n > 64 {
		return false
	}
	clear(s.adjacent[:n])
	for _, e := range g.Edges {
		s.adjacent[e[0]&63] |= 1 << (e[1] & 63)
		s.adjacent[e[1]&63] |= 1 << (e[0] & 63)
	}
	degrees, roots := 0, 0
	for v, color := range g.Colors {
		degree := bits.OnesCount64(s.adjacent[v&63])
		s.keys[v&63], degrees = uint64(degree)<<32|uint64(color), degrees|degree
		roots += int(buf.Bit(s.adjacent[v&63]&(1<<(v&63)-1) == 0))
	}
	s.connected = roots == 1
	return degrees < 8
}

// component returns the component of the least of some vertices.
func (s *small) component(vertices uint64) uint64 {
	if s.connected {
		return vertices
	}
	reached, done := vertices&-vertices, uint64(0)
	for reached != done && reached != vertices {
		next := reached &^ done
		reached, done = reached|s.adjacent[bits.TrailingZeros64(next)&63], done|next&-next
	}
	return reached
}

// partition makes a cell of each key among the vertices, and returns the set of their first positions.
func (s *small) partition(vertices uint64) (cells uint64) {
	// There are few distinct keys, so they are gathered in a hash table, and then ranked.
	var keys, sets [64]uint64
	var used uint64
	for rest := vertices; rest != 0; rest &= rest - 1 {
		v := bits.TrailingZeros64(rest) & 63
		key := s.keys[v]
		at := key * 0x9e3779b97f4a7c15 >> 58
		for (keys[at]^key)&-(used>>at&1) != 0 {
			at = (at + 1) & 63
		}
		keys[at], sets[at], s.cell[v], used = key, sets[at]|1<<v, uint8(at), used|1<<at
	}
	distinct := s.distinct[:0]
	for rest := used; rest != 0; rest &= rest - 1 {
		at := bits.TrailingZeros64(rest) & 63
		distinct = append(distinct, keys[at]<<16|uint64(at)<<8|uint64(bits.OnesCount64(sets[at])))
	}
	var first [64]uint8
	for _, key := range distinct {
		var below uint64
		for _, other := range distinct {
			below += other & uint64(int64(other-key)>>63)
		}
		at := key >> 8 & 63
		s.members[below&63], first[at], cells = sets[at], uint8(below), cells|1<<(below&63)
	}
	for rest := vertices; rest != 0; rest &= rest - 1 {
		cell := &s.cell[bits.TrailingZeros64(rest)&63]
		*cell = first[*cell&63]
	}
	s.tail, s.queued, s.shared = 0, cells, 0
	for rest := cells; rest != 0; rest &= rest - 1 {
		cell := bits.TrailingZeros64(rest)
		s.queue[s.tail] = uint8(cell)
		s.tail++
		s.shared |= several(s.members[cell&63])
	}
	return cells
}

// refine empties the queue, and returns the first positions of the cells that it makes.
func (s *small) refine() (cells uint64) {
	// A cell is queued when it is made, or again once for each split: under 256 times.
	for head := uint8(0); head != s.tail && s.shared != 0; head++ {
		by := s.queue[head] & 63
		s.queued &^= 1 << by
		if alone := s.members[by]; alone&(alone-1) == 0 {
			cells |= s.splitBy(s.adjacent[bits.TrailingZeros64(alone)&63])
			continue
		}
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

// target is Labeler.target.
func (s *small) target() int {
	best := 1 << 16 // its size, then its position
	for rest := s.shared; rest != 0; {
		cell := s.cell[bits.TrailingZeros64(rest)&63] & 63
		best, rest = min(best, bits.OnesCount64(s.members[cell])<<6|int(cell)), rest&^s.members[cell]
	}
	return best & 63
}

// individualize gives one vertex of a cell a cell of its own, refines, and returns the new cells.
func (s *small) individualize(cell int, vertex uint64) uint64 {
	all := s.members[cell&63]
	last := (cell + bits.OnesCount64(all) - 1) & 63
	s.members[cell&63], s.members[last] = all&^vertex, vertex
	s.shared = s.shared&^all | several(all&^vertex)
	s.queue[0], s.tail, s.queued = uint8(last), 1, 1<<last
	return 1<<last | s.refine()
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

// splitBy is the step of refine for one vertex: its neighbours go to the ends of their cells.
func (s *small) splitBy(neighbors uint64) (pieces uint64) {
	var touched uint64
	for rest := neighbors & s.shared; rest != 0; rest &= rest - 1 {
		cell := s.cell[bits.TrailingZeros64(rest)&63] & 63
		touched |= buf.Bit(s.members[cell]&^neighbors != 0) << cell
	}
	for ; touched != 0; touched &= touched - 1 {
		cell := bits.TrailingZeros64(touched) & 63
		low, high := s.members[cell]&^neighbors, s.members[cell]&neighbors
		at := (cell + bits.OnesCount64(low)) & 63
		s.members[cell], s.members[at], pieces = low, high, pieces|1<<at
		s.shared = s.shared&^(low|high) | several(low) | several(high)
		for moved := several(high); moved != 0; moved &= moved - 1 {
			s.cell[bits.TrailingZeros64(moved)&63] = uint8(at)
		}
		fresh := at
		if s.queued>>cell&1 == 0 && bits.OnesCount64(high) > at-cell {
			fresh = cell
		}
		s.queue[s.tail], s.queued = uint8(fresh), s.queued|1<<fresh
		s.tail++
	}
	return pieces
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

// beginSmall does what begin would for a component that small holds, placed from a
// position on. It finishes the numbering too, if that takes no search.
func (l *Labeler) beginSmall(vertices uint64, from int32, edges [][2]int32) {
	s := &l.small
	cells := s.partition(vertices)
	if cells |= s.refine(); s.shared != 0 {
		if all, done := l.numberAlike(cells, edges, maxAlike); done {
			cells = all
		}
	}
	l.span = span{from, from + int32(bits.OnesCount64(vertices))}
	l.cells, l.trail = int32(bits.OnesCount64(cells)), l.trail[:0]
	if s.shared == 0 {
		for at := l.from; at < l.to; at++ {
			v := int32(bits.TrailingZeros64(s.members[(at-from)&63]))
			l.vertex[at], l.position[v] = v, at
		}
		return
	}
	var cell int32
	var rest uint64
	for at := l.from; at < l.to; at++ {
		if rest == 0 {
			cell, rest = at, s.members[(at-from)&63]
		}
		v := int32(bits.TrailingZeros64(rest))
		l.vertex[at], l.position[v], l.cell[v], l.size[cell] = v, at, cell, at-cell+1
		rest &= rest - 1
	}
}
