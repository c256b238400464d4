package canon_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/conreg/conreg/engine/internal/canon"
	"github.com/conreg/conreg/engine/internal/group"
)

// form is the graph under a numbering, as text.
func form(g *canon.Graph, position []int32) string {
	colors := make([]uint32, len(position))
	for v, p := range position {
		colors[p] = g.Colors[v]
	}
	var edges []int32
	for _, e := range g.Edges {
		a, b := position[e[0]], position[e[1]]
		edges = append(edges, min(a, b)<<16|max(a, b))
	}
	slices.Sort(edges)
	return fmt.Sprint(colors, edges)
}

func shuffled(g *canon.Graph, random *rand.Rand) *canon.Graph {
	to := random.Perm(len(g.Colors))
	out := &canon.Graph{Colors: make([]uint32, len(to))}
	for v, w := range to {
		out.Colors[w] = g.Colors[v]
	}
	for _, i := range random.Perm(len(g.Edges)) {
		out.Edges = append(out.Edges, [2]int32{int32(to[g.Edges[i][0]]), int32(to[g.Edges[i][1]])})
	}
	return out
}

func automorphisms(g *canon.Graph) (count int64) {
	n := len(g.Colors)
	joined := make([]bool, n*n)
	for _, e := range g.Edges {
		joined[int(e[0])*n+int(e[1])], joined[int(e[1])*n+int(e[0])] = true, true
	}
	var extend func(image []int)
	extend = func(image []int) {
		v := len(image)
		if v == n {
			count++
			return
		}
		for w := range n {
			ok := g.Colors[v] == g.Colors[w]
			for u, x := range image {
				ok = ok && x != w && joined[u*n+v] == joined[x*n+w]
			}
			if ok {
				extend(append(image, w))
			}
		}
	}
	extend(nil)
	return count
}

// check holds the numbering of g, in several vertex orders, against a group order.
func check(t *testing.T, g *canon.Graph, order int64, random *rand.Rand) {
	t.Helper()
	var labeler canon.Labeler
	want := ""
	for range 4 {
		h := shuffled(g, random)
		l, err := labeler.Label(h)
		if err != nil {
			t.Fatal(err)
		}
		got := form(h, l.Position)
		if want == "" {
			want = got
		}
		if got != want || l.Group.Order().Int64() != order {
			t.Fatalf("%v: order %v, want %d; forms\n%s\n%s", g, l.Group.Order(), order, got, want)
		}
		var dense [][]int32
		for _, p := range l.Group.Generators() {
			image := p.Dense(nil, len(g.Colors))
			moved := make([]int32, len(image))
			for v, at := range l.Position {
				moved[v] = image[at]
			}
			if dense = append(dense, image); form(h, moved) != want {
				t.Fatalf("%v: %v is no automorphism", g, p)
			}
		}
		generated := int64(1)
		for base := int32(0); len(dense) > 0; base++ {
			var cosets [][]int32
			cosets, dense = group.Stabilize(nil, dense, base)
			generated *= int64(len(cosets))
		}
		if generated != order {
			t.Fatalf("%v: the generators give %d elements of %d", g, generated, order)
		}
	}
}

func TestRandomGraphsAgainstBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 1500 {
		n, density := 1+random.IntN(8), random.Float64()
		g := &canon.Graph{Colors: make([]uint32, n)}
		for v := range int32(n) {
			g.Colors[v] = uint32(random.IntN(8) / 7)
			for w := range v {
				if random.Float64() < density {
					g.Edges = append(g.Edges, [2]int32{v, w})
				}
			}
		}
		check(t, g, automorphisms(g), random)
	}
}

// Refinement alone tells no two vertices of a regular graph apart.
func TestRegularGraphsAgainstBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for done := 0; done < 300; {
		n := 6 + 2*random.IntN(4)
		g, ends, simple := &canon.Graph{Colors: make([]uint32, n)}, random.Perm(3*n), true
		for pair := range slices.Chunk(ends, 2) {
			e := [2]int32{int32(min(pair[0]/3, pair[1]/3)), int32(max(pair[0]/3, pair[1]/3))}
			simple = simple && e[0] != e[1] && !slices.Contains(g.Edges, e)
			g.Edges = append(g.Edges, e)
		}
		if simple {
			check(t, g, automorphisms(g), random)
			done++
		}
	}
}

// The Shrikhande and rook's graphs are strongly regular with equal parameters.
// Under one apex they are told apart only deep in the search.
func TestStronglyRegularPair(t *testing.T) {
	g := &canon.Graph{Colors: make([]uint32, 33)}
	for v := range int32(16) {
		g.Edges = append(g.Edges, [2]int32{v, 32}, [2]int32{v + 16, 32})
		for w := range v {
			x, y := (v-w)&3, (v/4-w/4)&3
			if x == 0 || y == 0 {
				g.Edges = append(g.Edges, [2]int32{v, w})
			}
			if x == 0 && y%2 == 1 || y == 0 && x%2 == 1 || x == y && x%2 == 1 {
				g.Edges = append(g.Edges, [2]int32{v + 16, w + 16})
			}
		}
	}
	check(t, g, 1152*192, rand.New(rand.NewPCG(5, 6)))
}
