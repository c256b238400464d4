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

	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/internal/buf"
)

// ErrTooHard is returned when the search passes its limit of effort.
var ErrTooHard = errors.New("its graph is too regular to number within the limit of effort")

const (
	maxEffort  = 4e8
	vertexBits = 20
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
	l.colors = g.Colors
	l.reset(len(g.Colors))
	r := &l.result
	r.Group = group.Group{Degree: len(g.Colors), Within: r.Group.Within[:0], Twins: r.Group.Twins[:0], Indexes: r.Group.Indexes[:0]}
	l.moves, l.effort, l.linked = l.moves[:0], 0, false
	l.choices = l.choices[:0]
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
	for i, m := range l.moves {
		l.moves[i] = group.Move{From: r.Position[m.From], To: r.Position[m.To]}
	}
	at := 0
	for i, p := range r.Group.Within {
		r.Group.Within[i] = l.moves[at : at+len(p)]
		at += len(p)
	}
	return r, nil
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
	l.components, l.to = l.components[:0], 0
	for rest := uint64(1)<<len(g.Colors) - 1; rest != 0 && l.effort <= maxEffort; {
		vertices := l.small.component(rest)
		l.beginSmall(vertices, l.to, g.Edges)
		l.components, rest = append(l.components, l.span), rest&^vertices
		l.finish(g)
	}
}

// finish searches for the numbering of a component that refinement has not settled.
func (l *Labeler) finish(g *Graph) {
	if l.cells < l.to-l.from {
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
	l.start, l.adjacent = buf.Zeroed(l.start, n+2), buf.Sized(l.adjacent, 2*len(g.Edges))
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
		order, seen[root] = append(order, root), true
		for i := from; i < len(order); i++ {
			for _, w := range l.neighbors(order[i]) {
				if !seen[w] {
					order, seen[w] = append(order, w), true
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
		if at, size := int32(len(r.Vertex)), c.to-c.from; i > 0 && l.compareComponents(l.components[i-1], c) == 0 {
			twins := &r.Group.Twins
			if last := len(*twins) - 1; last >= 0 && (*twins)[last].Start+(*twins)[last].Size*(*twins)[last].Count == at {
				(*twins)[last].Count++
			} else {
				*twins = append(*twins, group.Twins{Start: at - size, Size: size, Count: 2})
			}
		}
		r.Vertex = append(r.Vertex, l.vertex[c.from:c.to]...)
		r.Ends = append(r.Ends, int32(len(r.Vertex)))
	}
	r.Position = buf.Sized(r.Position, len(r.Vertex))
	for p, v := range r.Vertex {
		r.Position[v] = int32(p)
	}
}

func (l *Labeler) compareComponents(a, b span) int {
	if c := cmp.Compare(b.to-b.from, a.to-a.from); c != 0 {
		return c
	}
	for i := range a.to - a.from {
		if c := cmp.Compare(l.colors[l.vertex[a.from+i]], l.colors[l.vertex[b.from+i]]); c != 0 {
			return c
		}
	}
	l.form, l.bestForm = l.appendForm(l.form[:0], a, l.vertex, l.position), l.appendForm(l.bestForm[:0], b, l.vertex, l.position)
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
