// Package matching pairs up the vertices of a graph, by Edmonds's blossom
// algorithm. It places double bonds, where odd rings defeat simpler searches.
package matching

import (
	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/internal/buf"
)

// Matcher is a graph and a matching of it. The zero value needs Reset.
type Matcher struct {
	Mate  []int32     // each vertex's partner, or -1
	Watch *halt.Watch // may be nil
	Work  int         // the vertices visited, for a caller that sets a limit

	lastArc []int32 // by vertex, or -1
	arcs    []arc

	// The alternating tree. A node that is not in touched is as fresh returns it,
	// so a search costs only what it visits, also in the next graph.
	nodes          []node
	queue, touched []int32
	stamp          int
}

// arc is half an edge, in a linked list of those that leave one vertex.
type arc struct{ to, previous int32 }

type node struct {
	parent int32 // the outer vertex that it was reached from, or -1
	base   int32 // of the blossom that it has been shrunk into, or itself
	outer  bool  // an even path from the root ends here
	stamp  int   // of the last walk that passed it
}

func fresh(v int32) node { return node{parent: -1, base: v} }

// Reset starts a graph of n vertices, with no edges and nothing matched.
func (g *Matcher) Reset(n int) {
	g.Count(n)
	g.Mate = buf.Filled(g.Mate, n, -1)
	g.lastArc = buf.Filled(g.lastArc, n, -1)
	g.arcs = g.arcs[:0]
	for len(g.nodes) < n {
		g.nodes = append(g.nodes, fresh(int32(len(g.nodes))))
	}
}

// Count adds to Work, and is a step of the Watch.
func (g *Matcher) Count(work int) {
	g.Work += work
	g.Watch.Step(work)
}

// Join adds an edge.
func (g *Matcher) Join(a, b int32) {
	first := int32(len(g.arcs))
	g.arcs = append(g.arcs, arc{b, g.lastArc[a]}, arc{a, g.lastArc[b]})
	g.lastArc[a], g.lastArc[b] = first, first+1
}

// Maximize extends the matching until it is largest, and returns the number of
// vertices left unmatched. Matched vertices stay matched.
func (g *Matcher) Maximize() (unmatched int) {
	// First each vertex takes the free neighbour that was joined last. That mostly does.
	mate, arcs := g.Mate, g.arcs
	for v, last := range g.lastArc {
		for i := last; i >= 0 && mate[v] < 0; i = arcs[i].previous {
			if w := arcs[i].to; mate[w] < 0 {
				mate[v], mate[w] = w, int32(v)
			}
		}
	}
	for v := range mate {
		if mate[v] < 0 && !g.Augment(int32(v), -1) {
			unmatched++
		}
	}
	return unmatched
}

// Augment matches the unmatched vertex from by flipping an alternating path to
// the unmatched vertex to, or to any if to is -1. It reports whether one exists.
func (g *Matcher) Augment(from, to int32) bool {
	end := g.grow(from, func(v int32) bool { return to < 0 || v == to })
	for v := end; v >= 0; {
		parent := g.nodes[v].parent
		next := g.Mate[parent]
		g.Mate[v], g.Mate[parent] = parent, v
		v = next
	}
	return end >= 0
}

// Reach calls visit, perhaps more than once, with each unmatched vertex that
// Augment could pair the unmatched vertex from with.
func (g *Matcher) Reach(from int32, visit func(v int32)) {
	g.grow(from, func(v int32) bool {
		visit(v)
		return false
	})
}

// grow builds the alternating tree of root, until stop accepts an unmatched vertex.
// It returns that vertex, or -1.
func (g *Matcher) grow(root int32, stop func(v int32) bool) int32 {
	g.Count(len(g.touched))
	nodes := g.nodes
	for _, v := range g.touched {
		nodes[v] = fresh(v)
	}
	g.queue = append(g.queue[:0], root)
	g.touched = append(g.touched[:0], root)
	nodes[root].outer = true
	for i := 0; i < len(g.queue); i++ {
		v := g.queue[i]
		for j := g.lastArc[v]; j >= 0; j = g.arcs[j].previous {
			switch w := g.arcs[j].to; {
			case nodes[v].base == nodes[w].base || g.Mate[v] == w: // nothing new lies that way
			case nodes[w].outer:
				g.shrinkBlossom(v, w)
			case g.Mate[w] < 0:
				if stop(w) {
					nodes[w].parent = v
					g.touched = append(g.touched, w)
					return w
				}
			case nodes[w].parent < 0:
				mate := g.Mate[w]
				nodes[w].parent = v
				nodes[mate].outer = true
				g.queue = append(g.queue, mate)
				g.touched = append(g.touched, w, mate)
			}
		}
	}
	return -1
}

// shrinkBlossom shrinks the odd cycle that the edge between two outer vertices closes.
func (g *Matcher) shrinkBlossom(v, w int32) {
	g.Count(len(g.touched))
	stem := g.commonAncestor(v, w)
	g.stamp++
	g.stampPath(v, w, stem)
	g.stampPath(w, v, stem)
	for _, member := range g.touched {
		n := &g.nodes[member]
		if g.nodes[n.base].stamp != g.stamp {
			continue
		}
		n.base = stem
		if !n.outer {
			n.outer = true
			g.queue = append(g.queue, member)
		}
	}
}

// commonAncestor returns the base at which the paths from two outer vertices to the root meet.
func (g *Matcher) commonAncestor(v, w int32) int32 {
	above := func(base int32) int32 { return g.nodes[g.nodes[g.Mate[base]].parent].base }
	g.stamp++
	for base := g.nodes[v].base; ; base = above(base) {
		g.nodes[base].stamp = g.stamp
		if g.Mate[base] < 0 {
			break
		}
	}
	base := g.nodes[w].base
	for g.nodes[base].stamp != g.stamp {
		base = above(base)
	}
	return base
}

// stampPath stamps the bases from v up to the stem, and lets a path leave each outer
// vertex there the other way round the cycle, by way of across.
func (g *Matcher) stampPath(v, across, stem int32) {
	nodes := g.nodes
	for nodes[v].base != stem {
		mate := g.Mate[v]
		nodes[nodes[v].base].stamp = g.stamp
		nodes[nodes[mate].base].stamp = g.stamp
		nodes[v].parent = across
		v, across = nodes[mate].parent, mate
	}
}
