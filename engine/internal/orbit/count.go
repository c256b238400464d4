package orbit

import (
	"context"
	"encoding/binary"
	"math/big"

	"github.com/conreg/conreg/internal/buf"
)

// The limits of counting, in points of all the cosets together.
const (
	maxStored = 1 << 25 // kept at one level
	maxSplit  = 1 << 28 // made in all
)

// Count returns the number of orbits: the mean number of vectors that an
// element of the group fixes, which is equation 1 of both of Nourse's papers.
//
// Given a mirror, a permutation that normalises the group, it counts only the
// orbits that the mirror maps to themselves.
func (s *Space) Count(ctx context.Context, mirror Perm) (*big.Int, error) {
	s.SetContext(ctx)
	if err := s.Prepare(); err != nil {
		return nil, err
	}
	sum := s.sumOverChain
	switch {
	case s.patterns != nil && len(s.listed) == 0:
		return countOneByOne(ctx, s, mirror)
	case s.patterns != nil:
		sum = s.sumOverPatterns
	}
	if mirror == nil {
		mirror = buf.Identity(nil, len(s.site))
	}
	total, err := sum(ctx, mirror)
	if err != nil {
		return nil, err
	}
	return total.Quo(total, s.Order()), nil
}

// coset stands for the elements that end with perm and begin with any element
// of one subgroup in the chain. Weight is what its closed cycles have given.
type coset struct {
	perm   Perm
	weight *big.Int
}

// sumOverChain sums the fixed vectors over the group, each element followed by
// last, without listing it. Level by level it splits cosets into those of the
// next subgroup. Sites that the subgroup no longer moves are cut out of the
// cycles, and cosets that then look alike are merged. For the wreath products
// of branched molecules, few are left at any level.
func (s *Space) sumOverChain(ctx context.Context, last Perm) (*big.Int, error) {
	levels, depth := s.chain.levels, s.depths()
	first := coset{append(Perm(nil), last...), big.NewInt(1)}
	s.cut(first, depth, 0)
	cosets := []coset{first}
	var key []byte
	split := 0
	for i, l := range levels {
		var next []coset
		seen := map[string]*big.Int{}
		for _, c := range cosets {
			for _, u := range l.out {
				if err := ctx.Err(); err != nil {
					return nil, err
				}
				child := coset{compose(nil, u, c.perm), new(big.Int).Set(c.weight)}
				if s.cut(child, depth, i+1); child.weight.Sign() == 0 {
					continue
				}
				child.perm = leastInCoset(child.perm, levels[i+1:])
				key, _ = binary.Append(key[:0], binary.LittleEndian, child.perm) // cannot fail on a slice of integers
				if weight, ok := seen[string(key)]; ok {
					weight.Add(weight, child.weight)
					continue
				}
				seen[string(key)], next = child.weight, append(next, child)
			}
			if split += len(l.out) * len(s.site); split > maxSplit || len(next)*len(s.site) > maxStored {
				return nil, ErrEffort
			}
		}
		cosets = next
	}
	total := new(big.Int)
	for _, c := range cosets {
		total.Add(total, c.weight)
	}
	return total, nil
}

// depths returns, for each site, the first subgroup of the chain that leaves
// it and its values alone.
func (s *Space) depths() []int {
	depth := make([]int, s.Sites())
	for i, l := range s.chain.levels {
		for _, u := range l.out {
			for p, q := range u {
				if int(q) != p {
					depth[s.site[p]] = i + 1
				}
			}
		}
	}
	return depth
}

// cut takes the sites of one depth out of c's cycles. A cycle that consists of
// them is closed: it multiplies the weight by the number of values that come
// back unchanged, which is 2 or 0 for a stereocentre.
func (s *Space) cut(c coset, depth []int, at int) {
	g := c.perm
	gone := make([]bool, len(depth))
	for p := range g {
		if depth[s.site[p]] > at {
			for ; depth[s.site[g[p]]] == at; g[p] = g[g[p]] {
				gone[s.site[g[p]]] = true
			}
		}
	}
	var fixed big.Int
	for site, d := range depth {
		if d != at {
			continue
		}
		if !gone[site] {
			c.weight.Mul(c.weight, fixed.SetInt64(s.closeCycle(g, site, gone)))
		}
		for p := s.start[site]; p < s.start[site+1]; p++ {
			g[p] = p
		}
	}
}

// closeCycle marks the sites in a cycle of g and counts the values it fixes.
func (s *Space) closeCycle(g Perm, site int, gone []bool) (fixed int64) {
	for p := s.start[site]; p < s.start[site+1]; p++ {
		q := g[p]
		for ; int(s.site[q]) != site; q = g[q] {
			gone[s.site[q]] = true
		}
		if q == p {
			fixed++
		}
	}
	return fixed
}

// leastInCoset returns the one element that stands for all that begin with an
// element of the subgroup and end with g. It may overwrite g.
func leastInCoset(g Perm, subgroup []level) Perm {
	var spare Perm
	for _, l := range subgroup {
		best := 0
		for j, p := range l.orbit {
			if g[p] < g[l.orbit[best]] {
				best = j
			}
		}
		if best > 0 {
			g, spare = compose(spare, l.out[best], g), g
		}
	}
	return g
}
