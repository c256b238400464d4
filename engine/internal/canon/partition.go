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
	p.vertex, p.position = buf.Sized(p.vertex, n), buf.Sized(p.position, n)
	p.cell, p.size = buf.Sized(p.cell, n), buf.Sized(p.size, n)
	p.queued, p.count, p.hit = buf.Zeroed(p.queued, n), buf.Zeroed(p.count, n), buf.Zeroed(p.hit, n)
}

// begin partitions a component by degree and colour, and refines that.
func (l *Labeler) begin(c span) {
	l.span, l.cells, l.keys, l.queue = c, 0, l.keys[:0], l.queue[:0]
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
		l.vertex[at], l.position[v], l.cell[v] = v, at, cell
		l.size[cell]++
	}
	l.refine()
	l.trail = l.trail[:0]
}

func (p *partition) enqueue(cell int32) { p.queue, p.queued[cell] = append(p.queue, cell), true }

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
	l.cell[v], l.size[last], l.trail = last, 1, append(l.trail, last)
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
	cells, size, count, hit := l.cell, l.size, l.count, l.hit
	for i := 0; i < len(l.queue); i++ {
		by := l.queue[i]
		if l.queued[by] = false; l.cells == l.to-l.from {
			continue
		}
		members := l.vertex[by : by+size[by]]
		if len(members) > 1 {
			l.splitter = append(l.splitter[:0], members...)
			members = l.splitter
		}
		touched := l.touched[:0]
		for _, v := range members {
			for _, w := range l.neighbors(v) {
				cell := cells[w]
				if size[cell] == 1 {
					continue
				}
				if count[w]++; count[w] == 1 {
					if hit[cell]++; hit[cell] == 1 {
						touched = append(touched, cell)
					}
					l.put(w, cell+size[cell]-hit[cell])
				}
			}
		}
		l.effort += len(members)
		if l.touched = touched; len(touched) > 1 {
			slices.Sort(touched)
		}
		for _, cell := range touched {
			trace = l.split(cell, trace)
		}
	}
	l.queue = l.queue[:0]
	return trace
}

// split divides a cell by count. Its counted vertices are at its end already.
func (p *partition) split(cell int32, trace uint64) uint64 {
	count, end := p.count, cell+p.size[cell]
	first := end - p.hit[cell]
	counted := p.vertex[first:end]
	p.hit[cell] = 0
	for _, v := range counted[1:] {
		if count[v] != count[counted[0]] {
			slices.SortFunc(counted, func(a, b int32) int { return int(count[a] - count[b]) })
			break
		}
	}
	made, current, previous := len(p.trail), cell, int32(0)
	for i, v := range counted {
		at := first + int32(i)
		if count[v] != previous {
			previous = count[v]
			trace = (trace ^ uint64(at-p.from)<<16 ^ uint64(previous)) * 0x9e3779b97f4a7c15
			trace ^= trace >> 29
			if at > cell {
				p.size[current], current, p.trail = at-current, at, append(p.trail, at)
			}
		}
		p.position[v], p.cell[v], count[v] = at, current, 0
	}
	p.size[current] = end - current
	fresh := p.trail[made:]
	p.cells += int32(len(fresh))
	// Splitting by all pieces but one does the work of the last too (Hopcroft).
	skip := cell
	if !p.queued[cell] {
		for _, c := range fresh {
			if p.size[c] > p.size[skip] {
				skip = c
			}
		}
		if skip != cell {
			p.enqueue(cell)
		}
	}
	for _, c := range fresh {
		if c != skip {
			p.enqueue(c)
		}
	}
	return trace
}

// target returns the first of the smallest cells that have several vertices.
func (l *Labeler) target() int32 {
	best := int32(-1)
	for cell := l.from; cell < l.to; cell += l.size[cell] {
		if s := l.size[cell]; s == 2 {
			return cell
		} else if s > 2 && (best < 0 || s < l.size[best]) {
			best = cell
		}
	}
	return best
}
