package canon

import (
	"github.com/conreg/conreg/engine/internal/bitset"
	"github.com/conreg/conreg/internal/buf"
)

// countBits is the width of a count of neighbours, so a small graph has degrees below 8.
const countBits = 3

// small refines the partition of a graph that fits a bitset, as nearly all molecules do.
// It makes the same splits in the same order as begin and refine.
type small struct {
	adjacent  [bitset.Size]bitset.Set
	keys      [bitset.Size]uint64 // of each vertex: its degree, then its colour
	connected bool                // plainly so: each vertex but the first has an earlier neighbour
	cellSets

	// queue holds the cells that others have yet to be split by, up to tail. A cell is
	// queued when it is made, or again once for each split: under 256 times in all.
	queue  [256]uint8
	tail   uint8
	queued bitset.Set
}

// cellSets is an ordered partition. A cell is named by its first position.
type cellSets struct {
	cells   bitset.Set
	members [bitset.Size]bitset.Set // of each cell
	cell    [bitset.Size]uint8      // of each tied vertex
	tied    bitset.Set              // the vertices that are not alone in their cells
}

func (c *cellSets) cellOf(v int) int { return bitset.Index(c.cell[v]) }

// ties returns the members of a cell if they are several, and otherwise none.
func ties(members bitset.Set) bitset.Set { return members.If(members.Several()) }

// load reports whether g is small.
func (s *small) load(g *Graph) bool {
	n := len(g.Colors)
	if n > bitset.Size {
		return false
	}
	clear(s.adjacent[:n])
	for _, e := range g.Edges {
		s.adjacent[bitset.Index(e[0])] |= bitset.Of(e[1])
		s.adjacent[bitset.Index(e[1])] |= bitset.Of(e[0])
	}
	maxDegree, roots := 0, 0
	for v, color := range g.Colors {
		neighbors := s.adjacent[v]
		degree, earlier := neighbors.Len(), neighbors&(bitset.Of(v)-1)
		s.keys[v] = uint64(degree)<<32 | uint64(color)
		maxDegree = max(maxDegree, degree)
		roots += int(buf.Bit(earlier == 0))
	}
	s.connected = roots == 1
	return maxDegree < 1<<countBits
}

// component returns the component of the least of some vertices.
func (s *small) component(vertices bitset.Set) bitset.Set {
	if s.connected {
		return vertices
	}
	reached, done := bitset.Of(vertices.First()), bitset.Set(0)
	for reached != done && reached != vertices {
		v := (reached &^ done).First()
		reached |= s.adjacent[v]
		done |= bitset.Of(v)
	}
	return reached
}

// keyTable is a hash table that gathers vertices by their keys. A molecule has few
// distinct keys, so this and ranking them is quicker than sorting the vertices.
type keyTable struct {
	used    bitset.Set
	keys    [bitset.Size]uint64
	members [bitset.Size]bitset.Set
}

// add returns the slot that the vertex has joined.
func (t *keyTable) add(key uint64, v int) (slot int) {
	slot = int(key * goldenRatio >> 58) // the top six bits
	for buf.Bit(t.used.Has(slot))&buf.Bit(t.keys[slot] != key) != 0 {
		slot = bitset.Index(slot + 1)
	}
	t.used |= bitset.Of(slot)
	t.keys[slot] = key
	t.members[slot] |= bitset.Of(v)
	return slot
}

// position returns how many vertices have lower keys than those of a slot.
func (t *keyTable) position(slot int) int {
	var lower bitset.Set
	for other := range t.used.All() {
		lower |= t.members[other].If(t.keys[other] < t.keys[slot])
	}
	return lower.Len()
}

// partition makes a cell of each key among the vertices, in ascending order, and queues them.
func (s *small) partition(vertices bitset.Set) {
	var table keyTable
	var slotOf, cellOfSlot [bitset.Size]uint8
	for v := range vertices.All() {
		slotOf[v] = uint8(table.add(s.keys[v], v))
	}
	s.cells, s.tied = 0, 0
	for slot := range table.used.All() {
		cell := bitset.Index(table.position(slot))
		cellOfSlot[slot] = uint8(cell)
		s.cells |= bitset.Of(cell)
		s.members[cell] = table.members[slot]
		s.tied |= ties(table.members[slot])
	}
	for v := range vertices.All() {
		s.cell[v] = cellOfSlot[bitset.Index(slotOf[v])]
	}
	s.tail, s.queued = 0, 0
	for cell := range s.cells.All() {
		s.enqueue(cell)
	}
}

func (s *small) enqueue(cell int) {
	s.queue[s.tail] = uint8(cell)
	s.tail++
	s.queued |= bitset.Of(cell)
}

// refine empties the queue.
func (s *small) refine() {
	for head := uint8(0); head != s.tail && s.tied != 0; head++ {
		splitter := bitset.Index(s.queue[head])
		s.queued &^= bitset.Of(splitter)
		if members := s.members[splitter]; members.Several() {
			s.splitByCell(members)
		} else {
			s.splitByVertex(s.adjacent[members.First()])
		}
	}
}

// neighborCounts holds a number for every vertex: the sets of those that have each bit set.
type neighborCounts struct{ ones, twos, fours bitset.Set }

// plusOne adds 1 to the counts of some vertices, as a binary adder does.
func (c neighborCounts) plusOne(vertices bitset.Set) neighborCounts {
	carry := c.ones & vertices
	return neighborCounts{c.ones ^ vertices, c.twos ^ carry, c.fours | c.twos&carry}
}

// least returns those of some vertices whose count is least.
func (c neighborCounts) least(vertices bitset.Set) bitset.Set {
	return preferOutside(preferOutside(preferOutside(vertices, c.fours), c.twos), c.ones)
}

// preferOutside returns the vertices that are not in set, or all if there are none such.
func preferOutside(vertices, set bitset.Set) bitset.Set {
	if outside := vertices &^ set; outside != 0 {
		return outside
	}
	return vertices
}

// splitByCell splits the cells whose vertices differ in their neighbours among the splitter.
func (s *small) splitByCell(splitter bitset.Set) {
	var counts neighborCounts
	for v := range splitter.All() {
		counts = counts.plusOne(s.adjacent[v])
	}
	var uneven bitset.Set
	for counted := (counts.ones | counts.twos | counts.fours) & s.tied; counted != 0; {
		cell := s.cellOf(counted.First())
		members := s.members[cell]
		uneven |= bitset.Of(cell).If(counts.least(members) != members)
		counted &^= members
	}
	for cell := range uneven.All() {
		s.split(cell, counts)
	}
}

// split divides a cell by count, the least first.
func (s *small) split(cell int, counts neighborCounts) {
	rest := s.members[cell]
	s.tied &^= rest
	var pieces bitset.Set
	largest, largestSize := cell, 0
	for at := cell; rest != 0; {
		piece := counts.least(rest)
		s.members[bitset.Index(at)] = piece
		s.tied |= ties(piece)
		pieces |= bitset.Of(at)
		for v := range ties(piece).If(at != cell).All() {
			s.cell[v] = uint8(at)
		}
		if piece.Len() > largestSize {
			largest, largestSize = at, piece.Len()
		}
		rest &^= piece
		at += piece.Len()
	}
	s.cells |= pieces
	// Splitting by all pieces but one does the work of the last too (Hopcroft).
	skipped := largest
	if s.queued.Has(cell) {
		skipped = cell
	}
	for piece := range (pieces &^ bitset.Of(skipped)).All() {
		s.enqueue(piece)
	}
}

// splitByVertex is splitByCell for a splitter of one vertex: its neighbours go to the
// ends of their cells.
func (s *small) splitByVertex(neighbors bitset.Set) {
	var uneven bitset.Set
	for v := range (neighbors & s.tied).All() {
		cell := s.cellOf(v)
		uneven |= bitset.Of(cell).If(s.members[cell]&^neighbors != 0)
	}
	for cell := range uneven.All() {
		far, near := s.members[cell]&^neighbors, s.members[cell]&neighbors
		next := s.splitOff(cell, near)
		if !s.queued.Has(cell) && near.Len() > far.Len() {
			next = cell
		}
		s.enqueue(next)
	}
}

// splitOff makes a new cell of some members of a cell, after the others, and returns it.
func (s *small) splitOff(cell int, moved bitset.Set) (newCell int) {
	kept := s.members[cell] &^ moved
	newCell = bitset.Index(cell + kept.Len())
	s.members[cell], s.members[newCell] = kept, moved
	s.cells |= bitset.Of(newCell)
	s.tied = s.tied&^(kept|moved) | ties(kept) | ties(moved)
	for v := range ties(moved).All() {
		s.cell[v] = uint8(newCell)
	}
	return newCell
}

// target returns the first of the smallest cells that have several vertices.
func (s *small) target() int {
	best := bitset.Size * (bitset.Size + 1) // size × 64 + cell, so that min compares both
	for rest := s.tied; rest != 0; {
		cell := s.cellOf(rest.First())
		best = min(best, s.members[cell].Len()*bitset.Size+cell)
		rest &^= s.members[cell]
	}
	return best % bitset.Size
}

// individualize gives one vertex of a cell a cell of its own, and refines.
func (s *small) individualize(cell, v int) {
	s.tail, s.queued = 0, 0
	s.enqueue(s.splitOff(cell, bitset.Of(v)))
	s.refine()
}

// beginSmall does what begin would for a component that small holds, placed from a
// position on. It finishes the numbering too, if that takes no search.
func (l *Labeler) beginSmall(vertices bitset.Set, from int32, edges [][2]int32) {
	s := &l.small
	s.partition(vertices)
	s.refine()
	if s.tied != 0 {
		l.numberAlike(edges, maxAlike)
	}
	l.span = span{from, from + int32(vertices.Len())}
	l.cells = int32(s.cells.Len())
	l.trail = l.trail[:0]
	if s.tied == 0 {
		for i, alone := range s.members[:vertices.Len()] {
			at, v := from+int32(i), int32(alone.First())
			l.vertex[at], l.position[v] = v, at
		}
		return
	}
	at := from
	for first := range s.cells.All() {
		cell := at
		l.size[cell] = int32(s.members[first].Len())
		for v := range s.members[first].All() {
			l.vertex[at], l.position[v] = int32(v), at
			l.cell[v] = cell
			at++
		}
	}
}
