package canon

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// branched returns a random graph with few colours, some rings and some components,
// whose second half often repeats its first.
func branched(random *rand.Rand) *Graph {
	n := 1 + random.Int32N(31)
	g := &Graph{Colors: make([]uint32, n)}
	for v := int32(1); v < n; v++ {
		g.Colors[v] = uint32(random.IntN(6) / 4)
		ends := slices.Compact([]int32{max(0, v-1-random.Int32N(3)), random.Int32N(v)})
		for _, w := range ends[:min(len(ends), [...]int{0, 2, 2, 1}[min(random.IntN(24), 3)])] {
			g.Edges = append(g.Edges, [2]int32{v, w})
		}
	}
	if join := random.IntN(5); join > 0 {
		g.Colors = append(g.Colors, g.Colors...)
		for _, e := range g.Edges {
			g.Edges = append(g.Edges, [2]int32{e[0] + n, e[1] + n})
		}
		for v := range min(int32(join-1), n) {
			g.Edges = append(g.Edges, [2]int32{v, v + n})
		}
	}
	return g
}

// Many further components, which come last, send a graph down the general path.
func TestSmallGraphsAreNumberedAsLargeOnesAre(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var quick, general Labeler
	for range 10000 {
		g := branched(random)
		n, padded := len(g.Colors), &Graph{slices.Clone(g.Colors), g.Edges}
		for color := range uint32(64) {
			padded.Colors = append(padded.Colors, 10+color)
		}
		a, _ := quick.Label(g)
		b, _ := general.Label(padded)
		edges := func(position []int32) (out []int32) {
			for _, e := range g.Edges {
				out = append(out, min(position[e[0]], position[e[1]])<<8|max(position[e[0]], position[e[1]]))
			}
			return slices.Sorted(slices.Values(out))
		}
		if !slices.Equal(edges(a.Position), edges(b.Position)) || !slices.EqualFunc(a.Vertex, b.Vertex[:n], func(v, w int32) bool { return g.Colors[v] == g.Colors[w] }) {
			t.Fatalf("%v: %v and %v", g, a.Vertex, b.Vertex)
		}
		if a.Group.Order().Cmp(b.Group.Order()) != 0 || !slices.Equal(a.Group.Orbits(nil), b.Group.Orbits(nil)[:n]) {
			t.Fatalf("%v: groups %v and %v", g, a.Group, b.Group)
		}
		for _, p := range a.Group.Within {
			image, moved := p.Dense(nil, n), slices.Clone(a.Position)
			for v := range moved {
				moved[v] = image[moved[v]]
			}
			if !slices.Equal(edges(moved), edges(a.Position)) {
				t.Fatalf("%v: %v is no automorphism", g, p)
			}
		}
	}
}
