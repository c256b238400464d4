package isomers

import (
	"encoding/binary"

	"github.com/conreg/conreg/engine/internal/canon"
	"github.com/conreg/conreg/internal/buf"
)

// labeller numbers the present skeleton canonically.
type labeller struct {
	labeler canon.Labeler
	graph   canon.Graph
	orbits  []int32
	key     []byte
}

// label numbers the skeleton, with the colours that are in the graph.
func (g *grower) label() *canon.Labeling {
	g.graph.Edges = g.graph.Edges[:0]
	for a, n := range g.neighbours[:g.size] {
		for n &= 1<<a - 1; n != 0; n &= n - 1 {
			g.graph.Edges = append(g.graph.Edges, [2]int32{int32(n.first()), int32(a)})
		}
	}
	l, err := g.labeler.Label(&g.graph)
	if err != nil {
		panic(err) // no graph of MaxAtoms atoms and degree four comes near the limit of effort
	}
	return l
}

// labelBare numbers the bare skeleton and notes its symmetries.
func (g *grower) labelBare() *canon.Labeling {
	g.graph.Colors = buf.Zeroed(g.graph.Colors, g.size)
	l, s := g.label(), &g.stages[g.size]
	s.generators, s.known = s.generators[:0], true
	for _, p := range l.Group.Within {
		at := len(s.generators)
		for a := range int32(g.size) {
			s.generators = append(s.generators, a)
		}
		for _, m := range p {
			s.generators[at+int(l.Vertex[m.From])] = l.Vertex[m.To]
		}
	}
	return l
}

// symmetries returns generators of the skeleton's group, end to end.
func (g *grower) symmetries() []int32 {
	if !g.stages[g.size].known {
		g.labelBare()
	}
	return g.stages[g.size].generators
}

// firstOf reports whether an atom is equivalent to the first of a set, which
// must be a union of orbits.
func (g *grower) firstOf(set atomSet, atom int) bool {
	l := g.labelBare()
	g.orbits = l.Group.Orbits(g.orbits)
	return int(g.orbits[l.Position[atom]]) == set.moved(l.Position).first()
}

// constitution names the isomer just placed, but for its bond orders.
func (w *worker) constitution() []byte {
	w.graph.Colors = w.graph.Colors[:0]
	for a := range w.atoms {
		color := uint32(w.placed[a])<<3 | uint32(w.free[a])
		for site := w.atoms + w.piSites + a; site < len(w.placed); site += w.atoms {
			color = color<<3 | uint32(w.placed[site])
		}
		w.graph.Colors = append(w.graph.Colors, color)
	}
	l := w.label()
	w.key = w.key[:0]
	for _, a := range l.Vertex {
		w.key = binary.AppendUvarint(w.key, uint64(w.graph.Colors[a]))
		w.key = binary.AppendUvarint(w.key, uint64(w.neighbours[a].moved(l.Position)))
	}
	return w.key
}
