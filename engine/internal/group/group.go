// Package group works with the symmetry group of a molecule's graph. Such groups
// get huge, so it never lists their elements: it works from generators, and from
// a stabiliser chain that splits wherever the group is a direct product.
package group

import (
	"math/big"

	"github.com/conreg/conreg/internal/buf"
)

// Move sends one point to another.
type Move struct{ From, To int32 }

// Perm is a permutation, given by the points that it moves.
type Perm []Move

// Dense returns, in dst's storage, the image of each of n points.
func (p Perm) Dense(dst []int32, n int) []int32 {
	dst = buf.Identity(dst, n)
	for _, m := range p {
		dst[m.From] = m.To
	}
	return dst
}

// Twins is a run of Count identical components of Size points each, numbered
// alike and one after the other from Start. They can be permuted in any way.
type Twins struct{ Start, Size, Count int32 }

// Group is the automorphism group of a graph on the points 0 to Degree-1.
type Group struct {
	Degree int
	Within []Perm  // generate the symmetries that keep each component in place
	Twins  []Twins // the rest of the group
	// Indexes are the orbit sizes along a stabiliser chain of Within.
	Indexes []int32
}

// Trivial reports whether the identity is the only element.
func (g *Group) Trivial() bool { return len(g.Within) == 0 && len(g.Twins) == 0 }

// Order returns the number of elements.
func (g *Group) Order() *big.Int {
	order := big.NewInt(1)
	for _, index := range g.Indexes {
		order.Mul(order, big.NewInt(int64(index)))
	}
	for _, t := range g.Twins {
		order.Mul(order, new(big.Int).MulRange(1, int64(t.Count)))
	}
	return order
}

// Generators returns permutations that generate the whole group.
func (g *Group) Generators() []Perm {
	all := g.Within[:len(g.Within):len(g.Within)]
	for _, t := range g.Twins {
		for block := range t.Count - 1 {
			swap := make(Perm, 0, 2*t.Size)
			for p := t.Start + block*t.Size; len(swap) < cap(swap); p++ {
				swap = append(swap, Move{p, p + t.Size}, Move{p + t.Size, p})
			}
			all = append(all, swap)
		}
	}
	return all
}

// Orbits returns, in dst's storage, the least point of each point's orbit.
func (g *Group) Orbits(dst []int32) []int32 {
	sets := Sets(buf.Identity(dst, g.Degree))
	for _, p := range g.Within {
		sets.JoinAll(p)
	}
	for _, t := range g.Twins {
		for p := t.Start + t.Size; p < t.Start+t.Size*t.Count; p++ {
			sets.Join(p, p-t.Size)
		}
	}
	for p := range sets {
		sets[p] = sets[sets[p]]
	}
	return sets
}

// Sets is a union-find partition of points. It starts as the identity.
type Sets []int32

// Find returns the least point in the set of p.
func (s Sets) Find(p int32) int32 {
	for s[p] != p {
		s[p] = s[s[p]]
		p = s[p]
	}
	return p
}

// Join merges the sets of a and b.
func (s Sets) Join(a, b int32) {
	a, b = s.Find(a), s.Find(b)
	s[max(a, b)] = min(a, b)
}

// JoinAll merges each point's set with that of its image.
func (s Sets) JoinAll(p Perm) {
	for _, m := range p {
		s.Join(m.From, m.To)
	}
}
