package matching_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/conreg/conreg/engine/internal/matching"
)

func largest(edges [][2]int32, used uint) int {
	if len(edges) == 0 {
		return 0
	}
	best := largest(edges[1:], used)
	if ends := uint(1)<<edges[0][0] | 1<<edges[0][1]; used&ends == 0 {
		best = max(best, 1+largest(edges[1:], used|ends))
	}
	return best
}

func TestAgainstBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var g matching.Matcher
	for range 3000 {
		n := 2 + random.IntN(13)
		g.Reset(n)
		var edges [][2]int32
		for range n + random.IntN(n) {
			if a, b := random.Int32N(int32(n)), random.Int32N(int32(n)); a != b {
				g.Join(a, b)
				edges = append(edges, [2]int32{a, b})
			}
		}
		if got, want := (n-g.Maximize())/2, largest(edges, 0); got != want {
			t.Fatalf("%v: %d pairs, want %d", edges, got, want)
		}
		for v, w := range g.Mate {
			v := int32(v)
			if w >= 0 && (g.Mate[w] != v || !slices.Contains(edges, [2]int32{v, w}) && !slices.Contains(edges, [2]int32{w, v})) {
				t.Fatalf("%v: %v is no matching", edges, g.Mate)
			}
		}
	}
}
