package group

import (
	"slices"

	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/internal/buf"
)

// Stabilize splits the group that dense permutations generate at one point. It
// returns, for each point of base's orbit, an element that takes base there (the
// identity first), and generators of the subgroup that fixes base: Schreier's,
// thinned by Sims's filter.
func Stabilize(watch *halt.Watch, generators [][]int32, base int32) (transversal, stabilizer [][]int32) {
	n := len(generators[0])
	transversal = [][]int32{buf.Identity(nil, n)}
	reaching := map[int32][]int32{base: transversal[0]} // by the point that base goes to
	sieve := map[Move][]int32{}                         // the inverses of stabilizer, by first move
	product, inverse := make([]int32, n), make([]int32, n)
	for i := 0; i < len(transversal); i++ {
		for _, g := range generators {
			watch.Step(n)
			copy(product, transversal[i])
			then(product, g)
			known, ok := reaching[product[base]]
			if !ok {
				element := slices.Clone(product)
				transversal = append(transversal, element)
				reaching[product[base]] = element
				continue
			}
			then(product, invert(inverse, known))
			if move, isNew := sift(watch, product, sieve); isNew {
				stabilizer = append(stabilizer, slices.Clone(product))
				sieve[move] = Inverse(product)
			}
		}
	}
	return transversal, stabilizer
}

// sift undoes the first move of h again and again, by the elements of the sieve. It returns
// the first move that none undoes, or false if h has become the identity.
func sift(watch *halt.Watch, h []int32, sieve map[Move][]int32) (Move, bool) {
	for p := range int32(len(h)) {
		if h[p] == p {
			continue
		}
		move := Move{p, h[p]}
		undo, ok := sieve[move]
		if !ok {
			return move, true
		}
		watch.Step(len(h))
		then(h, undo)
	}
	return Move{}, false
}

// then replaces h by h followed by g.
func then(h, g []int32) {
	for p, q := range h {
		h[p] = g[q]
	}
}

// Inverse returns the inverse of a permutation that is given by its images.
func Inverse(g []int32) []int32 { return invert(make([]int32, len(g)), g) }

func invert(dst, g []int32) []int32 {
	for p, q := range g {
		dst[q] = int32(p)
	}
	return dst
}
