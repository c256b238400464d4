package group

import (
	"slices"

	"github.com/conreg/conreg/engine/internal/halt"
)

// Stabilize splits the group that dense permutations generate at one point. It
// returns, for each point of base's orbit, an element that takes base there (the
// identity first), and generators of the subgroup that fixes base: Schreier's,
// thinned by Sims's filter.
func Stabilize(watch *halt.Watch, generators [][]int32, base int32) (transversal, stabilizer [][]int32) {
	n := len(generators[0])
	identity := make([]int32, n)
	for i := range identity {
		identity[i] = int32(i)
	}
	transversal = [][]int32{identity}
	back := map[int32][]int32{base: identity} // inverses, by orbit point
	sieve := map[Move][]int32{}               // inverses, by first move
	h := make([]int32, n)
	for i := 0; i < len(transversal); i++ {
		for _, g := range generators {
			watch.Step(n)
			for p, q := range transversal[i] {
				h[p] = g[q]
			}
			undo, known := back[h[base]]
			if !known {
				transversal, back[h[base]] = append(transversal, slices.Clone(h)), Inverse(h)
				continue
			}
			then(h, undo)
			for p := range int32(n) {
				if h[p] == p {
					continue
				}
				if undo, known = sieve[Move{p, h[p]}]; !known {
					stabilizer, sieve[Move{p, h[p]}] = append(stabilizer, slices.Clone(h)), Inverse(h)
					break
				}
				watch.Step(n)
				then(h, undo)
			}
		}
	}
	return transversal, stabilizer
}

// then replaces h by h followed by g.
func then(h, g []int32) {
	for p, q := range h {
		h[p] = g[q]
	}
}

// Inverse returns the inverse of a permutation that is given by its images.
func Inverse(g []int32) []int32 {
	inv := make([]int32, len(g))
	for p, q := range g {
		inv[q] = int32(p)
	}
	return inv
}
