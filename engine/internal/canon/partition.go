package canon

import (
	"slices"

	"github.com/conreg/conreg/internal/buf"
)

// partition is an ordered partition of one component's vertices into cells. A
// cell is named by its first position.
type partition struct {
	span
	cells            int32
	vertex, position []int32
	cell             []int32 // of each vertex
	size             []int32 // of each cell
	trail            []int32 // the cells made since the search began, for undoing

	queue    []int32 // cells that others have yet to be split by
	queued   []bool
	count    []int32 // each vertex's neighbours in the splitting cell
	hit      []int32 // each cell's vertices that have some
	touched  []int32
	splitter []int32
}

func (p *partition) reset(n int) {
	p.vertex = buf.Sized(p.vertex, n)
	p.position = buf.Sized(p.position, n)
	p.cell = buf.Sized(p.cell, n)
	p.size = buf.Sized(p.size, n)
	p.queued = buf.Zeroed(p.queued, n)
	p.count = buf.Zeroed(p.count, n)
	p.hit = buf.Zeroed(p.hit, n)
}

// begin partitions a component by degree and colour, and refines that.
func (l *Labeler) begin(c span) {
	l.span, l.cells = c, 0
	l.queue = l.queue[:0]
	l.keys = l.keys[:0] // from the top: degree, colour, vertex
	for _, v := range l.vertex[c.from:c.to] {
		degree := min(uint64(l.start[v+1]-l.start[v]), 1<<(32-vertexBits)-1)
		l.keys = append(l.keys, (degree<<32|uint64(l.colors[v]))<<vertexBits|uint64(v))
	}
	slices.Sort(l.keys)
	var cell int32
	for i, key := range l.keys {
		at, v := c.from+int32(i), int32(key&(1<<vertexBits-1))
		if i == 0 || key>>vertexBits != l.keys[i-1]>>vertexBits {
			cell, l.size[at] = at, 0
			l.cells++
			l.enqueue(cell)
		}
		l.vertex[at], l.position[v] = v, at
		l.cell[v] = cell
		l.size[cell]++
	}
	l.refine()
	l.trail = l.trail[:0]
}

func (p *partition) enqueue(cell int32) {
	p.queue = append(p.queue, cell)
	p.queued[cell] = true
}

// put exchanges v with the vertex at a position.
func (p *partition) put(v, at int32) {
	other, from := p.vertex[at], p.position[v]
	p.vertex[from], p.position[other] = other, from
	p.vertex[at], p.position[v] = v, at
}

// individualize gives v a cell of its own and refines.
func (l *Labeler) individualize(v int32) (trace uint64) {
	cell := l.cell[v]
	l.size[cell]--
	last := cell + l.size[cell]
	l.put(v, last)
	l.cell[v] = last
	l.size[last] = 1
	l.trail = append(l.trail, last)
	l.cells++
	l.enqueue(last)
	return l.refine()
}

// undo merges cells until the trail has that length again.
func (p *partition) undo(length int) {
	for _, cell := range slices.Backward(p.trail[length:]) {
		into := p.cell[p.vertex[cell-1]]
		for _, v := range p.vertex[cell : cell+p.size[cell]] {
			p.cell[v] = into
		}
		p.size[into] += p.size[cell]
		p.cells--
	}
	p.trail = p.trail[:length]
}

// refine splits cells until all vertices of a cell have equally many neighbours
// in every cell. The trace is a hash of the splits, whatever the vertex names.
func (l *Labeler) refine() (trace uint64) {
	for i := 0; i < len(l.queue); i++ {
		splitter := l.queue[i]
		l.queued[splitter] = false
		if l.discrete() {
			continue
		}
		l.effort += int(l.size[splitter])
		for _, cell := range l.countNeighbors(splitter) {
			trace = l.split(cell, trace)
		}
	}
	l.queue = l.queue[:0]
	return trace
}

// discrete reports whether every vertex has a cell of its own.
func (p *partition) discrete() bool { return p.cells == p.to-p.from }

// countNeighbors counts each tied vertex's neighbours in the splitter, and moves those
// that have any to the ends of their cells. It returns these cells in order.
func (l *Labeler) countNeighbors(splitter int32) []int32 {
	l.splitter = append(l.splitter[:0], l.vertex[splitter:splitter+l.size[splitter]]...)
	l.touched = l.touched[:0]
	for _, v := range l.splitter {
		for _, w := range l.neighbors(v) {
			cell := l.cell[w]
			if l.size[cell] == 1 {
				continue
			}
			l.count[w]++
			if l.count[w] > 1 {
				continue
			}
			if l.hit[cell] == 0 {
				l.touched = append(l.touched, cell)
			}
			l.hit[cell]++
			l.put(w, cell+l.size[cell]-l.hit[cell])
		}
	}
	slices.Sort(l.touched)
	return l.touched
}

// split divides a cell by count. Its counted vertices are at its end already.
func (p *partition) split(cell int32, trace uint64) uint64 {
	count, end := p.count, cell+p.size[cell]
	first := end - p.hit[cell]
	counted := p.vertex[first:end]
	p.hit[cell] = 0
	if slices.ContainsFunc(counted[1:], func(v int32) bool { return count[v] != count[counted[0]] }) {
		slices.SortFunc(counted, func(a, b int32) int { return int(count[a] - count[b]) })
	}
	trailBefore := len(p.trail)
	piece, pieceCount := cell, int32(0)
	for i, v := range counted {
		at := first + int32(i)
		if count[v] != pieceCount {
			pieceCount = count[v]
			trace = extendTrace(trace, at-p.from, pieceCount)
			if at > cell {
				p.size[piece] = at - piece
				p.trail = append(p.trail, at)
				piece = at
			}
		}
		p.position[v] = at
		p.cell[v] = piece
		count[v] = 0
	}
	p.size[piece] = end - piece
	newCells := p.trail[trailBefore:]
	p.cells += int32(len(newCells))
	p.enqueuePieces(cell, newCells)
	return trace
}

// extendTrace hashes in that the vertices from a position on have so many neighbours.
func extendTrace(trace uint64, position, count int32) uint64 {
	trace = (trace ^ uint64(position)<<16 ^ uint64(count)) * goldenRatio
	return trace ^ trace>>29
}

// enqueuePieces queues all pieces of a cell but the largest, whose work they do too
// (Hopcroft). If the cell is waiting already, that is the one to leave out.
func (p *partition) enqueuePieces(cell int32, newCells []int32) {
	skipped := cell
	if !p.queued[cell] {
		for _, c := range newCells {
			if p.size[c] > p.size[skipped] {
				skipped = c
			}
		}
		if skipped != cell {
			p.enqueue(cell)
		}
	}
	for _, c := range newCells {
		if c != skipped {
			p.enqueue(c)
		}
	}
}

// target returns the first of the smallest cells that have several vertices.
func (l *Labeler) target() int32 {
	best := int32(-1)
	for cell := l.from; cell < l.to; cell += l.size[cell] {
		switch size := l.size[cell]; {
		case size == 2:
			return cell
		case size > 2 && (best < 0 || size < l.size[best]):
			best = cell
		}
	}
	return best
}
