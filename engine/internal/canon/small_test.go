package canon

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// A second component sends a graph down the general path.
func TestSmallGraphsAreNumberedAsLargeOnesAre(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var quick, general Labeler
	for range 5000 {
		n := 2 + random.Int32N(63)
		g := &Graph{Colors: make([]uint32, n)}
		for v := int32(1); v < n; v++ {
			g.Colors[v] = uint32(random.IntN(6) / 4)
			for _, w := range slices.Compact([]int32{max(0, v-1-random.Int32N(3)), random.Int32N(v)}[:1+random.IntN(5)/4]) {
				g.Edges = append(g.Edges, [2]int32{v, w})
			}
		}
		a, _ := quick.Label(g)
		b, _ := general.Label(&Graph{append(slices.Clone(g.Colors), 0), g.Edges})
		edges := func(l *Labeling) (out []int32) {
			for _, e := range g.Edges {
				out = append(out, min(l.Position[e[0]], l.Position[e[1]])<<8|max(l.Position[e[0]], l.Position[e[1]]))
			}
			return slices.Sorted(slices.Values(out))
		}
		if !slices.Equal(edges(a), edges(b)) || !slices.EqualFunc(a.Vertex, b.Vertex[:n], func(v, w int32) bool { return g.Colors[v] == g.Colors[w] }) {
			t.Fatalf("%v: %v and %v", g, a.Vertex, b.Vertex)
		}
	}
}
