package canon

import (
	"slices"

	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/internal/buf"
)

// route is a way down the search tree: the vertex individualised at each level,
// the trace of what followed and, at a leaf, the numbering.
type route struct {
	path   []int32
	traces []uint64
	vertex []int32
}

func (r *route) truncate(levels int) {
	r.path = r.path[:levels]
	r.traces = r.traces[:levels]
}

// tracesTo returns the traces of at most so many levels.
func (r *route) tracesTo(levels int) []uint64 { return r.traces[:min(levels, len(r.traces))] }

// search looks for the leaf with the least traces and then the least form. Two
// leaves with equal forms give an automorphism, which prunes the rest.
type search struct {
	now, first, best route
	form, bestForm   []int32
	moves            []group.Move // storage of the generators, on vertices
	known            int          // the generators of earlier components
	orbits           group.Sets   // under the generators so far
	pathOrbits       group.Sets   // under those that fix the present path
	image            []int32      // the identity between uses
	choices          []int32      // the target cells of the nodes on the way down
	scratch          []int32
}

func (l *Labeler) searchComponent() {
	n := len(l.vertex)
	l.orbits = buf.Sized(l.orbits, n)
	l.pathOrbits = buf.Sized(l.pathOrbits, n)
	l.image = buf.Sized(l.image, n)
	l.scratch = buf.Sized(l.scratch, n)
	l.first.vertex = buf.Sized(l.first.vertex, n)
	l.best.vertex = buf.Sized(l.best.vertex, n)
	for _, v := range l.vertex[l.from:l.to] {
		l.orbits[v], l.image[v] = v, v
	}
	l.now.truncate(0)
	l.first.truncate(0)
	l.bestForm = l.bestForm[:0]
	l.known = len(l.result.Group.Within)
	l.descend()
	for at := l.from; at < l.to; at++ {
		v := l.best.vertex[at]
		l.vertex[at], l.position[v] = v, at
	}
}

func (l *Labeler) remember(r *route) {
	r.path = append(r.path[:0], l.now.path...)
	r.traces = append(r.traces[:0], l.now.traces...)
	copy(r.vertex[l.from:l.to], l.vertex[l.from:l.to])
}

// descend tries each vertex of the target cell. It returns the level at which
// the search should go on, which is above this one after an automorphism.
func (l *Labeler) descend() int {
	level, onFirst := len(l.now.path), len(l.first.path) == 0
	cell := l.target()
	from, trail := len(l.choices), len(l.trail)
	l.effort += int(l.to-l.from) / 4
	l.choices = append(l.choices, l.vertex[cell:cell+l.size[cell]]...)
	choices := l.choices[from:]
	defer func() { l.choices = l.choices[:from] }()
	if level < len(l.first.path) {
		// Staying close to the first path keeps automorphisms small.
		if i := slices.Index(choices, l.first.path[level]); i > 0 {
			choices[0], choices[i] = choices[i], choices[0]
		}
	}
	tried := 0
	for i, v := range choices {
		if l.effort > maxEffort {
			return -1
		}
		l.Watch.Step(int(l.to - l.from))
		if tried > 0 && l.covered(v, choices[:tried], onFirst) {
			continue
		}
		choices[tried], choices[i] = v, choices[tried]
		tried++
		l.now.path = append(l.now.path, v)
		l.now.traces = append(l.now.traces, l.individualize(v))
		resume := l.visit()
		l.now.truncate(level)
		l.undo(trail)
		if resume < level {
			return resume
		}
	}
	if onFirst { // the orbit of its first choice is one index of the stabiliser chain
		index := int32(0)
		for _, v := range choices {
			if l.orbits.Find(v) == l.orbits.Find(choices[0]) {
				index++
			}
		}
		l.result.Group.Indexes = append(l.result.Group.Indexes, index)
	}
	return level
}

// covered reports whether a known automorphism that fixes the path takes v to a
// vertex that has been tried. On the first path, all found so far fix it.
func (l *Labeler) covered(v int32, tried []int32, onFirst bool) bool {
	orbits := l.orbits
	if !onFirst {
		orbits = l.pathOrbits
		onPath := l.scratch // 1 or 0
		for _, w := range l.vertex[l.from:l.to] {
			orbits[w], onPath[w] = w, 0
		}
		for _, w := range l.now.path {
			onPath[w] = 1
		}
		for _, p := range l.result.Group.Within[l.known:] {
			if !slices.ContainsFunc(p, func(m group.Move) bool { return onPath[m.From] == 1 }) {
				orbits.JoinAll(p)
			}
			l.effort += len(p)
		}
		l.effort += int(l.to - l.from)
	}
	return slices.ContainsFunc(tried, func(w int32) bool { return orbits.Find(w) == orbits.Find(v) })
}

// visit judges the node just entered, and returns the level to go on at.
func (l *Labeler) visit() int {
	level, leaf := len(l.now.path), l.discrete()
	if len(l.first.path) == 0 {
		if !leaf {
			return l.descend()
		}
		l.remember(&l.first)
		l.remember(&l.best)
		return level
	}
	likeFirst := slices.Equal(l.now.traces, l.first.tracesTo(level))
	if likeFirst && l.mapsFrom(&l.first) {
		return l.parting(&l.first)
	}
	order := slices.Compare(l.now.traces, l.best.tracesTo(level))
	switch {
	case order > 0 && !likeFirst:
		return level
	case !leaf:
		return l.descend()
	case order == 0 && level < len(l.best.traces):
		order = -1
	case order == 0 && l.mapsFrom(&l.best):
		return l.parting(&l.best)
	case order == 0:
		order = l.compareWithBest()
	}
	if order < 0 {
		l.remember(&l.best)
		l.bestForm = l.bestForm[:0]
	}
	return level
}

func (l *Labeler) compareWithBest() int {
	if len(l.bestForm) == 0 {
		for at := l.from; at < l.to; at++ {
			l.scratch[l.best.vertex[at]] = at
		}
		l.bestForm = l.appendForm(l.bestForm, l.span, l.best.vertex, l.scratch)
	}
	l.form = l.appendForm(l.form[:0], l.span, l.vertex, l.position)
	return slices.Compare(l.form, l.bestForm)
}

// parting returns the level at which the present path leaves that of r.
func (l *Labeler) parting(r *route) int {
	level := 0
	for r.path[level] == l.now.path[level] {
		level++
	}
	return level
}

// mapsFrom guesses an automorphism from r's node at this level to the present
// one, leaving in place whatever can stay, and keeps it if it is one. At a leaf
// there is only one guess.
func (l *Labeler) mapsFrom(r *route) bool {
	from := len(l.moves)
	for cell := l.from; cell < l.to; cell += l.size[cell] {
		if l.size[cell] > 1 {
			l.guess(cell, r.vertex)
		} else if v, w := r.vertex[cell], l.vertex[cell]; v != w {
			l.moves = append(l.moves, group.Move{From: v, To: w})
		}
	}
	l.effort += int(l.to - l.from)
	p := group.Perm(l.moves[from:])
	for _, m := range p {
		l.image[m.From] = m.To
	}
	mapsPath := slices.EqualFunc(r.path[:len(l.now.path)], l.now.path, func(v, w int32) bool { return l.image[v] == w })
	ok := mapsPath && l.keepsEdges(p)
	for _, m := range p {
		l.image[m.From] = m.From
	}
	if !ok {
		l.moves = l.moves[:from]
		return false
	}
	l.result.Group.Within = append(l.result.Group.Within, p)
	l.orbits.JoinAll(p)
	return true
}

// guess pairs the vertices that have left a cell with those that have come.
func (l *Labeler) guess(cell int32, before []int32) {
	end := cell + l.size[cell]
	stays := l.count // all zero outside refine
	for _, v := range before[cell:end] {
		if l.cell[v] == cell {
			stays[v] = 1
		}
	}
	next := cell
	for _, v := range before[cell:end] {
		if l.cell[v] == cell {
			continue
		}
		for stays[l.vertex[next]] == 1 {
			next++
		}
		l.moves = append(l.moves, group.Move{From: v, To: l.vertex[next]})
		next++
	}
	for _, v := range before[cell:end] {
		stays[v] = 0
	}
}

func (l *Labeler) keepsEdges(p group.Perm) bool {
	for _, m := range p {
		for _, w := range l.neighbors(m.From) {
			if !slices.Contains(l.neighbors(m.To), l.image[w]) {
				return false
			}
		}
	}
	return true
}
