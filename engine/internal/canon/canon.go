// Package canon numbers the vertices of a coloured graph canonically and finds
// its automorphism group, exactly: by individualisation and refinement with
// automorphism pruning (McKay 1981).
//
// Stored keys rest on this numbering. Every choice that shapes it (the first
// partition, the order of splitting, the trace, the target cell) is frozen.
package canon

import (
	"cmp"
	"errors"
	"slices"

	"github.com/conreg/conreg/engine/internal/bitset"
	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/internal/buf"
)

// ErrTooHard is returned when the search passes its limit of effort.
var ErrTooHard = errors.New("its graph is too regular to number within the limit of effort")

const (
	maxEffort  = 4e8
	vertexBits = 20
	// goldenRatio is 2^64 over it: the multiplier of Fibonacci hashing.
	goldenRatio = 0x9e3779b97f4a7c15
)

// Graph is a simple undirected graph of fewer than 2^20 coloured vertices.
type Graph struct {
	Colors []uint32
	Edges  [][2]int32
}

// Reset empties g and keeps its storage.
func (g *Graph) Reset() { g.Colors, g.Edges = g.Colors[:0], g.Edges[:0] }

// Labeling is a canonical numbering. Two graphs are isomorphic exactly when
// they are equal once renumbered. Components take consecutive positions, the
// largest first, and within one the vertices ascend by degree, then colour.
type Labeling struct {
	Vertex   []int32     // at each position
	Position []int32     // of each vertex
	Ends     []int32     // one past the last position of each component
	Group    group.Group // acts on positions
}

// Labeler is a workspace. The zero value is ready.
type Labeler struct {
	Watch *halt.Watch // may be nil

	result          Labeling
	colors          []uint32
	start, adjacent []int32
	components      []span
	keys            []uint64
	effort          int
	linked          bool
	small           small
	partition
	search
}

// span is a range of positions.
type span struct{ from, to int32 }

func (l *Labeler) neighbors(v int32) []int32 { return l.adjacent[l.start[v]:l.start[v+1]] }

// Label numbers g. The result is valid until the next call.
func (l *Labeler) Label(g *Graph) (*Labeling, error) {
	l.startGraph(g)
	if l.small.load(g) {
		l.numberSmall(g)
	} else {
		l.numberAny(g)
	}
	if l.effort > maxEffort {
		return nil, ErrTooHard
	}
	if len(l.components) > 1 {
		l.link(g) // to compare them
	}
	l.arrange()
	l.renumberGenerators()
	return &l.result, nil
}

func (l *Labeler) startGraph(g *Graph) {
	l.colors = g.Colors
	l.reset(len(g.Colors))
	symmetry := &l.result.Group
	symmetry.Degree = len(g.Colors)
	symmetry.Within = symmetry.Within[:0]
	symmetry.Twins = symmetry.Twins[:0]
	symmetry.Indexes = symmetry.Indexes[:0]
	l.moves = l.moves[:0]
	l.choices = l.choices[:0]
	l.effort = 0
	l.linked = false
}

// renumberGenerators makes them act on positions, and point into l.moves as it is now.
func (l *Labeler) renumberGenerators() {
	position, generators := l.result.Position, l.result.Group.Within
	for i, m := range l.moves {
		l.moves[i] = group.Move{From: position[m.From], To: position[m.To]}
	}
	at := 0
	for i, p := range generators {
		generators[i] = l.moves[at : at+len(p)]
		at += len(p)
	}
}

func (l *Labeler) numberAny(g *Graph) {
	l.link(g)
	l.findComponents()
	for _, c := range l.components {
		if l.effort > maxEffort {
			return
		}
		l.begin(c)
		l.finish(g)
	}
}

func (l *Labeler) numberSmall(g *Graph) {
	l.components = l.components[:0]
	l.to = 0
	for rest := bitset.Below(len(g.Colors)); rest != 0 && l.effort <= maxEffort; {
		vertices := l.small.component(rest)
		l.beginSmall(vertices, l.to, g.Edges)
		l.components = append(l.components, l.span)
		rest &^= vertices
		l.finish(g)
	}
}

// finish searches for the numbering of a component that refinement has not settled.
func (l *Labeler) finish(g *Graph) {
	if !l.discrete() {
		l.link(g)
		l.searchComponent()
	}
}

// link makes the adjacency lists, unless that has been done.
func (l *Labeler) link(g *Graph) {
	if l.linked {
		return
	}
	l.linked = true
	n := len(g.Colors)
	l.start = buf.Zeroed(l.start, n+2)
	l.adjacent = buf.Sized(l.adjacent, 2*len(g.Edges))
	// A counting sort. While it runs, start[v+1] is where the next neighbour of v goes.
	start, adjacent := l.start, l.adjacent
	for _, e := range g.Edges {
		start[e[0]+2]++
		start[e[1]+2]++
	}
	for i := 2; i < len(start); i++ {
		start[i] += start[i-1]
	}
	for _, e := range g.Edges {
		adjacent[start[e[0]+1]], adjacent[start[e[1]+1]] = e[1], e[0]
		start[e[0]+1]++
		start[e[1]+1]++
	}
}

// findComponents lays out the vertices component by component.
func (l *Labeler) findComponents() {
	l.components = l.components[:0]
	order, seen := l.vertex[:0], l.queued
	for root := range int32(len(seen)) {
		if seen[root] {
			continue
		}
		from := len(order)
		order = append(order, root)
		seen[root] = true
		for i := from; i < len(order); i++ {
			for _, w := range l.neighbors(order[i]) {
				if !seen[w] {
					order = append(order, w)
					seen[w] = true
				}
			}
		}
		l.components = append(l.components, span{int32(from), int32(len(order))})
	}
	clear(seen)
}

// arrange sorts the numbered components and notes which are identical.
func (l *Labeler) arrange() {
	r := &l.result
	slices.SortStableFunc(l.components, l.compareComponents)
	r.Vertex, r.Ends = r.Vertex[:0], r.Ends[:0]
	for i, c := range l.components {
		if i > 0 && l.compareComponents(l.components[i-1], c) == 0 {
			r.noteTwin(int32(len(r.Vertex)), c.to-c.from)
		}
		r.Vertex = append(r.Vertex, l.vertex[c.from:c.to]...)
		r.Ends = append(r.Ends, int32(len(r.Vertex)))
	}
	r.Position = buf.Sized(r.Position, len(r.Vertex))
	for p, v := range r.Vertex {
		r.Position[v] = int32(p)
	}
}

// noteTwin notes that the component about to be placed at start repeats the one before.
func (r *Labeling) noteTwin(start, size int32) {
	if twins := r.Group.Twins; len(twins) > 0 {
		if run := &twins[len(twins)-1]; run.Start+run.Size*run.Count == start {
			run.Count++
			return
		}
	}
	r.Group.Twins = append(r.Group.Twins, group.Twins{Start: start - size, Size: size, Count: 2})
}

// compareComponents puts the larger first, then compares colours, then edges.
func (l *Labeler) compareComponents(a, b span) int {
	if c := cmp.Compare(b.to-b.from, a.to-a.from); c != 0 {
		return c
	}
	for i := range a.to - a.from {
		if c := cmp.Compare(l.colors[l.vertex[a.from+i]], l.colors[l.vertex[b.from+i]]); c != 0 {
			return c
		}
	}
	l.form = l.appendForm(l.form[:0], a, l.vertex, l.position)
	l.bestForm = l.appendForm(l.bestForm[:0], b, l.vertex, l.position)
	return slices.Compare(l.form, l.bestForm)
}

// appendForm appends a component's adjacency lists under a numbering.
func (l *Labeler) appendForm(dst []int32, c span, vertex, position []int32) []int32 {
	for _, v := range vertex[c.from:c.to] {
		from := len(dst)
		for _, w := range l.neighbors(v) {
			dst = append(dst, position[w]-c.from)
		}
		slices.Sort(dst[from:])
		dst = append(dst, -1)
	}
	l.effort += len(dst)
	return dst
}
