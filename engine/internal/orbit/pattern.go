package orbit

import (
	"bytes"
	"context"
	"math/big"
	"slices"

	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// maxPatterns bounds the images of the patterns that restrict a space.
const maxPatterns = 1 << 14

// pattern is an image of a partial vector given to Restrict.
type pattern struct {
	values Vector
	back   Perm // to the vector as it was given
}

func (p pattern) allows(site int, value uint8) bool {
	return p.values[site] == Unset || p.values[site] == value
}

func (p pattern) allowsAll(prefix Vector) bool {
	for site, v := range prefix {
		if !p.allows(site, v) {
			return false
		}
	}
	return true
}

// Restrict keeps only the orbits with a vector that completes one of the given
// partial vectors. It is called after the last Add.
//
// The stabiliser of the given values would not do as the group: with one
// centre of a ring marked, two completions can be related by a turn of the ring.
func (s *Space) Restrict(given []Vector) error {
	return s.watch.Run(func() error { return s.findPatterns(given) })
}

func (s *Space) findPatterns(given []Vector) error {
	s.patterns = []pattern{}
	seen := map[string]bool{}
	isNew := func(x Vector) bool {
		known := seen[string(x)]
		seen[string(x)] = true
		return !known
	}
	identity := buf.Identity(nil, len(s.site))
	for _, x := range given {
		if bytes.Count(x, []byte{Unset}) == len(x) {
			s.patterns = nil
			return nil
		}
		if isNew(x) {
			s.patterns = append(s.patterns, pattern{x, identity})
		}
	}
	for i := 0; i < len(s.patterns); i++ {
		for _, g := range s.generators {
			s.watch.Step(len(g))
			if x := s.Apply(nil, g, s.patterns[i].values); isNew(x) {
				s.patterns = append(s.patterns, pattern{x, compose(nil, group.Inverse(g), s.patterns[i].back)})
			}
		}
		if len(s.patterns) > maxPatterns || len(s.patterns)*len(s.site) > maxStored {
			return ErrEffort
		}
	}
	return nil
}

// AsGiven returns, in dst's storage, an image of x that completes one of the
// vectors given to Restrict. It reports false if there is none.
func (s *Space) AsGiven(dst, x Vector) (Vector, bool) {
	if s.patterns == nil {
		return append(dst[:0], x...), true
	}
	for _, p := range s.patterns {
		if p.allowsAll(x) {
			return s.Apply(dst, p.back, x), true
		}
	}
	return dst, false
}

// sumOverPatterns sums the fixed vectors that fit a pattern over a listed
// group, each element followed by last.
func (s *Space) sumOverPatterns(ctx context.Context, last Perm) (*big.Int, error) {
	total := new(big.Int)
	for _, g := range s.Elements() {
		g = compose(nil, g, last)
		// Vectors are tallied by the patterns that their cycles so far allow.
		tally := map[string]*big.Int{string(bytes.Repeat([]byte{1}, len(s.patterns))): big.NewInt(1)}
		gone := make([]bool, s.Sites())
		for site := range gone {
			if gone[site] {
				continue
			}
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			s.closeCycle(g, site, gone)
			if tally = s.tallyCycle(tally, g, site); len(tally)*len(s.patterns) > maxStored {
				return nil, ErrEffort
			}
		}
		for _, n := range tally {
			total.Add(total, n)
		}
	}
	return total, nil
}

// tallyCycle extends the tallied vectors over the cycle of g through a site.
func (s *Space) tallyCycle(tally map[string]*big.Int, g Perm, site int) map[string]*big.Int {
	next := map[string]*big.Int{}
	for value := range s.size(site) {
		allowed := bytes.Repeat([]byte{1}, len(s.patterns))
		at, v := site, value
		for first := true; first || at != site; first = false {
			for i, p := range s.patterns {
				if !p.allows(at, v) {
					allowed[i] = 0
				}
			}
			at, v = s.Move(g, at, v)
		}
		if v != value {
			continue
		}
		for before, n := range tally {
			after := []byte(before)
			for i := range after {
				after[i] &= allowed[i]
			}
			if sum := next[string(after)]; sum != nil {
				sum.Add(sum, n)
			} else if slices.Contains(after, 1) {
				next[string(after)] = new(big.Int).Set(n)
			}
		}
	}
	return next
}

// Given is a value that the input fixes. It is 0 or 1 if it is in a stereo group.
type Given struct {
	Site  int
	Value uint8
	Group mol.Group
}

// Keep restricts the space to the vectors that have the given values. Those in
// one stereo group may also be inverted, all together.
func (s *Space) Keep(given []Given) error {
	vectors, err := alternatives(s.Sites(), given)
	if err != nil {
		return err
	}
	return s.Restrict(vectors)
}

// alternatives returns a partial vector for each choice of stereo groups to invert.
func alternatives(sites int, given []Given) ([]Vector, error) {
	members := map[mol.Group]int{}
	for _, g := range given {
		members[g.Group]++
	}
	vectors := []Vector{buf.Filled(nil, sites, Unset)}
	var groups []mol.Group
	for _, g := range given {
		if g.Group.Kind == mol.Absolute || members[g.Group] > 1 {
			vectors[0][g.Site] = g.Value
			if g.Group.Kind != mol.Absolute && !slices.Contains(groups, g.Group) {
				groups = append(groups, g.Group)
			}
		}
	}
	for _, group := range groups {
		if 2*len(vectors) > maxPatterns {
			return nil, ErrEffort
		}
		for _, x := range vectors {
			x = slices.Clone(x)
			for _, g := range given {
				if g.Group == group {
					x[g.Site] = g.Value ^ 1
				}
			}
			vectors = append(vectors, x)
		}
	}
	return vectors, nil
}
