package orbit

import (
	"bytes"
	"context"
	"errors"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/conreg/conreg/internal/buf"
)

// randomSpace has a few sites of one size, and symmetries that shuffle both
// the sites and their values.
func randomSpace(t *rapid.T) *Space {
	s := new(Space)
	size := rapid.IntRange(1, 3).Draw(t, "size")
	sites := rapid.IntRange(1, 8-size).Draw(t, "sites")
	for range sites {
		s.AddSite(size)
	}
	for range rapid.IntRange(0, 3).Draw(t, "generators") {
		to := rapid.Permutation(buf.Identity(nil, sites)).Draw(t, "sites")
		values := rapid.SliceOfN(rapid.Permutation(buf.Identity(nil, size)), sites, sites).Draw(t, "values")
		s.Add(s.Perm(func(site int, v uint8) (int, uint8) { return int(to[site]), uint8(values[site][v]) }))
	}
	if err := s.Prepare(); err != nil {
		t.Fatal(err)
	}
	if rapid.Bool().Draw(t, "treated as huge") {
		s.listed = nil
	}
	return s
}

// bruteOrbits returns every orbit, each sorted, in the order of their least vectors.
func bruteOrbits(s *Space) (orbits [][]Vector) {
	all := []Vector{{}}
	for site := range s.Sites() {
		var longer []Vector
		for _, x := range all {
			for v := range s.size(site) {
				longer = append(longer, append(slices.Clone(x), v))
			}
		}
		all = longer
	}
	seen := map[string]bool{}
	for _, x := range all {
		if seen[string(x)] {
			continue
		}
		seen[string(x)] = true
		orbit := []Vector{x}
		for i := 0; i < len(orbit); i++ {
			for _, g := range s.generators {
				if y := s.Apply(nil, g, orbit[i]); !seen[string(y)] {
					seen[string(y)], orbit = true, append(orbit, y)
				}
			}
		}
		orbits = append(orbits, orbit)
	}
	return orbits
}

func checkCountAndEach(t *rapid.T, s Orbits, want [][]Vector) {
	if n, err := s.Count(context.Background(), nil); err != nil || n.Int64() != int64(len(want)) {
		t.Fatalf("Count = %v, %v; want %d", n, err, len(want))
	}
	var got []Vector
	err := s.Each(context.Background(), nil, func(x Vector) bool { got = append(got, slices.Clone(x)); return true })
	if err != nil || !slices.EqualFunc(got, want, func(x Vector, o []Vector) bool { return bytes.Equal(x, o[0]) }) {
		t.Fatalf("Each gave %v, %v; want the least of each of %v", got, err, want)
	}
}

func TestAgainstBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := randomSpace(t)
		orbits := bruteOrbits(s)
		checkCountAndEach(t, s, orbits)
		orbit := rapid.SampledFrom(orbits).Draw(t, "orbit")
		x := rapid.SampledFrom(orbit).Draw(t, "vector")
		least, fixing, err := s.Least(x)
		if err != nil || !bytes.Equal(least, orbit[0]) || fixing*uint64(len(orbit)) != s.Order().Uint64() {
			t.Fatalf("Least(%v) = %v, %d, %v; want %v in an orbit of %d", x, least, fixing, err, orbit[0], len(orbit))
		}
		if s.Order().Uint64() > maxTies {
			return
		}
		carriers, err := s.Carriers(x, least)
		if err != nil || uint64(len(carriers)) != fixing || !bytes.Equal(s.Apply(nil, carriers[0], x), least) {
			t.Fatalf("Carriers(%v) = %v, %v; want %d", x, carriers, err, fixing)
		}
	})
}

func TestRestrictAgainstBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := randomSpace(t)
		value := rapid.SampledFrom([]uint8{Unset, 0, s.size(0) - 1})
		given := rapid.SliceOfN(rapid.SliceOfN(value, s.Sites(), s.Sites()), 1, 2).Draw(t, "given")
		completes := func(x Vector) bool {
			return slices.ContainsFunc(given, func(p Vector) bool {
				return slices.EqualFunc(p, x, func(a, b uint8) bool { return a == Unset || a == b })
			})
		}
		orbits := slices.DeleteFunc(bruteOrbits(s), func(o []Vector) bool { return !slices.ContainsFunc(o, completes) })
		if err := s.Restrict(given); err != nil {
			t.Fatal(err)
		}
		checkCountAndEach(t, s, orbits)
		for _, o := range orbits {
			if x, ok := s.AsGiven(nil, o[0]); !ok || !completes(x) {
				t.Fatalf("AsGiven(%v) = %v, %v", o[0], x, ok)
			}
		}
	})
}

func TestCountOfOrbitsThatAMirrorKeeps(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := randomSpace(t)
		if s.size(0) != 2 {
			return // only for two values does inverting them all commute with the group
		}
		mirror := s.Perm(func(site int, v uint8) (int, uint8) { return site, 1 - v })
		var want int64
		for _, o := range bruteOrbits(s) {
			image := s.Apply(nil, mirror, o[0])
			if slices.ContainsFunc(o, func(x Vector) bool { return bytes.Equal(x, image) }) {
				want++
			}
		}
		if n, err := s.Count(context.Background(), mirror); err != nil || n.Int64() != want {
			t.Fatalf("Count = %v, %v; want %d", n, err, want)
		}
	})
}

// tree returns the colourings in two colours of the leaves of a regular tree.
func tree(branches, depth int) *Space {
	s, leaves := new(Space), 1
	for range depth {
		leaves *= branches
	}
	for range leaves {
		s.AddSite(2)
	}
	for width := 1; width < leaves; width *= branches {
		for _, turned := range []int{2 * width, branches * width} {
			s.Add(s.Perm(func(site int, v uint8) (int, uint8) {
				if site < turned {
					site = (site + width) % turned
				}
				return site, v
			}))
		}
	}
	return s
}

func TestHugeGroups(t *testing.T) {
	for _, c := range []struct{ branches, depth int }{{2, 6}, {3, 3}, {4, 3}, {16, 1}} {
		want := big.NewInt(2) // a branch is a multiset of smaller branches
		for range c.depth {
			want.Binomial(want.Int64()+int64(c.branches)-1, int64(c.branches))
		}
		s := tree(c.branches, c.depth)
		if n, err := s.Count(t.Context(), nil); err != nil || n.Cmp(want) != 0 {
			t.Errorf("%v, order %v: Count = %v, %v; want %v", c, s.Order(), n, err, want)
		}
		var n int64
		err := s.Each(t.Context(), nil, func(Vector) bool { n++; return n < 100 })
		if err != nil || n != min(100, want.Int64()) {
			t.Errorf("%v: Each gave %d, %v", c, n, err)
		}
	}
}

func TestCancelling(t *testing.T) {
	s := new(Space)
	for range 60 {
		s.AddSite(2)
	}
	ctx, cancel := context.WithCancel(t.Context())
	if err := s.Each(ctx, nil, func(Vector) bool { cancel(); return true }); !errors.Is(err, context.Canceled) {
		t.Errorf("Each returned %v", err)
	}
}
