// Package orbit counts and generates vectors up to symmetry, for all of the
// generators. A vector gives each site (a stereo unit, a bond, a quadruple) one
// of a few values, and a symmetry permutes the sites and the values on them: a
// subgroup of the exponentiation group of Nourse (1979, 1981).
//
// Symmetries are permutations of the (site, value) points, so package group
// serves unchanged. Counting is Burnside's lemma, summed down the stabiliser
// chain. Generation is orderly (Read 1978): it extends only prefixes that can
// begin the least vector of an orbit, and remembers no results.
//
// Both are quick on huge groups if sites that move together are consecutive,
// as they are in a depth-first walk of the molecule. Identical components are
// better given as a Product, whose orbits are multisets of the orbits of one.
package orbit

import (
	"context"
	"errors"
	"math/big"
	"slices"

	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/internal/buf"
)

// Vector holds one value for each site.
type Vector = []uint8

// Unset stands for the value of a site that has none yet. It sorts last.
const Unset uint8 = 255

// Perm is a symmetry: it sends point p to Perm[p].
type Perm = []int32

// ErrEffort reports a symmetry group that is too intricate to work through.
var ErrEffort = errors.New("the symmetry group is too intricate to work through")

// A group is listed if it has at most this many elements and entries.
const (
	maxListed       = 2048
	maxListedPoints = 1 << 22
)

// Space is a set of vectors and the group that acts on it. The zero value has
// no sites. Reset keeps the storage.
type Space struct {
	start      []int32 // first point of each site, then the number of points
	site       []int32 // of each point
	generators []Perm
	patterns   []pattern // empty unless Restrict was called

	ready  bool // the fields below describe the generators
	chain  chain
	listed []int32 // the elements end to end, or empty if there are too many

	search search
	spent  int64
	watch  halt.Watch
}

// SetContext makes the methods that can fail return ctx's error soon after it is
// cancelled. Count and Each set the context that they are given.
func (s *Space) SetContext(ctx context.Context) { s.watch.SetContext(ctx) }

// Reset empties the space and its group.
func (s *Space) Reset() {
	s.start, s.site, s.generators, s.patterns = s.start[:0], s.site[:0], s.generators[:0], nil
	s.ready = false
}

// AddSite adds a site that takes the values 0 to size-1. All sites come before
// the first symmetry.
func (s *Space) AddSite(size int) {
	if len(s.start) == 0 {
		s.start = append(s.start, 0)
	}
	for range size {
		s.site = append(s.site, int32(len(s.start)-1))
	}
	s.start = append(s.start, int32(len(s.site)))
}

// Spent returns the work done on searches of the chain since it was last called, in
// units of about one step of Each.
func (s *Space) Spent() (steps int64) {
	steps, s.spent = s.spent, 0
	return steps
}

// Sites returns the number of sites.
func (s *Space) Sites() int { return max(len(s.start)-1, 0) }

func (s *Space) size(site int) uint8 { return uint8(s.start[site+1] - s.start[site]) }

// Perm returns the symmetry that sends each value of each site where move says.
func (s *Space) Perm(move func(site int, value uint8) (int, uint8)) Perm {
	p := make(Perm, len(s.site))
	for site := range s.Sites() {
		for v := range s.size(site) {
			to, w := move(site, v)
			p[s.start[site]+int32(v)] = s.start[to] + int32(w)
		}
	}
	return p
}

// Move returns where a symmetry sends one value of one site.
func (s *Space) Move(g Perm, site int, value uint8) (int, uint8) {
	p := g[s.start[site]+int32(value)]
	to := s.site[p]
	return int(to), uint8(p - s.start[to])
}

// Add makes g a generator of the group.
func (s *Space) Add(g Perm) {
	for p, q := range g {
		if int(q) != p {
			s.generators, s.ready = append(s.generators, g), false
			return
		}
	}
}

// Apply returns the image of x under g, in dst's storage.
func (s *Space) Apply(dst Vector, g Perm, x Vector) Vector {
	dst = buf.Filled(dst, len(x), Unset)
	for site, v := range x {
		if v != Unset {
			to, w := s.Move(g, site, v)
			dst[to] = w
		}
	}
	return dst
}

// Order returns the number of elements of a prepared group.
func (s *Space) Order() *big.Int {
	order := big.NewInt(1)
	for _, l := range s.chain.levels {
		order.Mul(order, big.NewInt(int64(len(l.orbit))))
	}
	return order
}

// Elements returns the elements of a prepared group, the identity first, or nil if
// there are too many to list.
func (s *Space) Elements() []Perm {
	if len(s.site) == 0 {
		return []Perm{nil}
	}
	return slices.Collect(slices.Chunk(s.listed, len(s.site)))
}

// Prepare builds the stabiliser chain, and lists the group if it is small. The
// methods that can fail call it themselves.
func (s *Space) Prepare() error {
	if s.ready {
		return nil
	}
	if len(s.start) == 0 {
		s.start = append(s.start, 0)
	}
	return s.watch.Run(func() error {
		s.chain.build(&s.watch, len(s.site), s.generators)
		s.list()
		s.ready = true
		return nil
	})
}

func (s *Space) list() {
	s.listed = s.listed[:0]
	n, order := len(s.site), 1
	for _, l := range s.chain.levels {
		if order *= len(l.orbit); order > maxListed || order*n > maxListedPoints {
			return
		}
	}
	s.listed = buf.Identity(s.listed, n)
	for _, l := range slices.Backward(s.chain.levels) {
		subgroup := s.listed
		for _, u := range l.out[1:] {
			for _, p := range subgroup {
				s.listed = append(s.listed, u[p])
			}
		}
	}
}

// compose returns the permutation that does first and then second, in dst's storage.
func compose(dst, first, second Perm) Perm {
	dst = buf.Sized(dst, len(first))
	for p, q := range first {
		dst[p] = second[q]
	}
	return dst
}
