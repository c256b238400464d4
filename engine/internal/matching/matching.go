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

	head, next, to []int32 // adjacency as linked lists
	parent, base   []int32
	outer          []bool
	mark           []uint32
	stamp          uint32
	queue, touched []int32
}

// Reset starts a graph of n vertices, with no edges and nothing matched.
func (g *Matcher) Reset(n int) {
	g.Watch.Step(n)
	g.Mate, g.head, g.parent = buf.Filled(g.Mate, n, -1), buf.Filled(g.head, n, -1), buf.Filled(g.parent, n, -1)
	g.base, g.outer, g.mark = buf.Identity(g.base, n), buf.Zeroed(g.outer, n), buf.Zeroed(g.mark, n)
	g.next, g.to, g.touched, g.stamp = g.next[:0], g.to[:0], g.touched[:0], 0
}

// Join adds an edge.
func (g *Matcher) Join(a, b int32) {
	e := int32(len(g.to))
	g.to, g.next = append(g.to, b, a), append(g.next, g.head[a], g.head[b])
	g.head[a], g.head[b] = e, e+1
}

// Maximize extends the matching until it is largest, and returns the number of
// vertices left unmatched. Matched vertices stay matched.
func (g *Matcher) Maximize() (unmatched int) {
	for v := range int32(len(g.Mate)) {
		for e := g.head[v]; e >= 0 && g.Mate[v] < 0; e = g.next[e] {
			if w := g.to[e]; g.Mate[w] < 0 {
				g.Mate[v], g.Mate[w] = w, v
			}
		}
	}
	for v := range int32(len(g.Mate)) {
		if g.Mate[v] < 0 && !g.Augment(v, -1) {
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
		p := g.parent[v]
		next := g.Mate[p]
		g.Mate[v], g.Mate[p] = p, v
		v = next
	}
	return end >= 0
}

// Reach calls visit, perhaps more than once, with each unmatched vertex that
// Augment could pair the unmatched vertex from with.
func (g *Matcher) Reach(from int32, visit func(v int32)) {
	g.grow(from, func(v int32) bool { visit(v); return false })
}

// grow builds the alternating tree of root, until stop accepts an unmatched vertex.
func (g *Matcher) grow(root int32, stop func(v int32) bool) int32 {
	g.Watch.Step(len(g.touched))
	for _, v := range g.touched {
		g.parent[v], g.base[v], g.outer[v] = -1, v, false
	}
	g.queue, g.touched = append(g.queue[:0], root), append(g.touched[:0], root)
	g.outer[root] = true
	for i := 0; i < len(g.queue); i++ {
		v := g.queue[i]
		for e := g.head[v]; e >= 0; e = g.next[e] {
			switch w := g.to[e]; {
			case g.base[v] == g.base[w] || g.Mate[v] == w:
			case g.outer[w]:
				g.contract(v, w)
			case g.Mate[w] < 0:
				if stop(w) {
					g.parent[w], g.touched = v, append(g.touched, w)
					return w
				}
			case g.parent[w] < 0:
				mate := g.Mate[w]
				g.parent[w], g.outer[mate] = v, true
				g.queue, g.touched = append(g.queue, mate), append(g.touched, w, mate)
			}
		}
	}
	return -1
}

// contract shrinks the odd cycle that the edge between two outer vertices closes.
func (g *Matcher) contract(v, w int32) {
	g.Watch.Step(len(g.touched))
	g.stamp++
	for a := g.base[v]; ; a = g.base[g.parent[g.Mate[a]]] {
		if g.mark[a] = g.stamp; g.Mate[a] < 0 {
			break
		}
	}
	stem := g.base[w]
	for g.mark[stem] != g.stamp {
		stem = g.base[g.parent[g.Mate[stem]]]
	}
	g.stamp++
	for _, side := range [2][2]int32{{v, w}, {w, v}} {
		for a, across := side[0], side[1]; g.base[a] != stem; a = g.parent[across] {
			g.mark[g.base[a]], g.mark[g.base[g.Mate[a]]] = g.stamp, g.stamp
			g.parent[a], across = across, g.Mate[a]
		}
	}
	for _, a := range g.touched {
		if g.mark[g.base[a]] == g.stamp {
			if g.base[a] = stem; !g.outer[a] {
				g.outer[a], g.queue = true, append(g.queue, a)
			}
		}
	}
}
