package orbit

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
	"github.com/conreg/conreg/internal/testkit"
)

// randomProduct has sites of two values, at most ten in all, and is never made one Space.
func randomProduct(t *rapid.T) *product {
	p := &product{ctx: context.Background()}
	for range rapid.IntRange(1, 2).Draw(t, "factors") {
		s, sites := new(Space), rapid.IntRange(1, 3).Draw(t, "sites")
		count := min(rapid.IntRange(1, 5).Draw(t, "copies"), (10-p.flat.Sites())/sites)
		if count == 0 {
			break
		}
		for range sites {
			s.AddSite(2)
		}
		for range rapid.IntRange(0, 2).Draw(t, "generators") {
			to := rapid.Permutation(buf.Identity(nil, sites)).Draw(t, "sites")
			flips := rapid.SliceOfN(rapid.Uint8Range(0, 1), sites, sites).Draw(t, "flips")
			s.Add(s.Perm(func(site int, v uint8) (int, uint8) { return int(to[site]), v ^ flips[site] }))
		}
		if err := s.Prepare(); err != nil {
			t.Fatal(err)
		}
		p.factors = append(p.factors, &factor{Copies: Copies{s, count}, at: p.flat.Sites(), size: sites})
		for range count * sites {
			p.flat.AddSite(2)
		}
	}
	return p
}

// randomMarks gives each copy one of a few markings, so that some are marked alike.
func randomMarks(t *rapid.T, p *product) (given []Given) {
	groups := []mol.Group{{}, {}, {Kind: mol.And, Number: 1}, {Kind: mol.Or, Number: 1}}
	if rapid.Bool().Draw(t, "absolute") {
		groups = groups[:1]
	}
	for _, f := range p.factors {
		marking := rapid.SliceOfN(rapid.SampledFrom([]uint8{Unset, 0, 1}), f.size, f.size)
		markings := rapid.SliceOfN(marking, 1, 4).Draw(t, "markings")
		for i := range f.Count {
			for site, v := range rapid.SampledFrom(markings).Draw(t, "marking") {
				if v != Unset {
					given = append(given, Given{f.at + i*f.size + site, v, rapid.SampledFrom(groups).Draw(t, "group")})
				}
			}
		}
	}
	return given
}

func TestProductAgainstBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := randomProduct(t)
		whole, given := p.whole(), randomMarks(t, p)
		if err := errors.Join(whole.Prepare(), p.Keep(given)); err != nil {
			t.Fatal(err)
		}
		partial := testkit.Must(alternatives(whole.Sites(), given))
		completes := func(x Vector) bool {
			return slices.ContainsFunc(partial, func(values Vector) bool { return pattern{values: values}.allowsAll(x) })
		}
		mirror := p.Perm(func(site int, v uint8) (int, uint8) { return site, 1 - v })
		var kept [][]Vector
		var achiral int64
		for _, o := range bruteOrbits(whole) {
			holds := func(x Vector) bool { return slices.ContainsFunc(o, func(y Vector) bool { return bytes.Equal(x, y) }) }
			last := o[len(o)-1]
			least, fixing, err := p.Least(last)
			if err != nil || !bytes.Equal(least, o[0]) || fixing*uint64(len(o)) != whole.Order().Uint64() {
				t.Fatalf("Least(%v) = %v, %d, %v; want %v in an orbit of %d", last, least, fixing, err, o[0], len(o))
			}
			x, ok := p.AsGiven(nil, last)
			if ok != slices.ContainsFunc(o, completes) || ok && (!completes(x) || !holds(x)) {
				t.Fatalf("AsGiven(%v) = %v, %v", last, x, ok)
			}
			if !ok {
				continue
			}
			if kept = append(kept, o); holds(p.Apply(nil, mirror, last)) {
				achiral++
			}
		}
		checkCountAndEach(t, p, kept)
		if n, err := p.Count(context.Background(), mirror); err != nil || n.Int64() != achiral {
			t.Fatalf("Count = %v, %v; want %d achiral", n, err, achiral)
		}
	})
}
