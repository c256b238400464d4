package storetest

import (
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync"
	"testing"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
)

func conditions(t *testing.T, s store.Store) {
	ctx := t.Context()
	must(t, s.File(ctx, []*store.Filing{Filing(1, 1, 0, 0), Filing(2, 1, 0, 0), Filing(3, 1, 0, 0)}))
	event := func(kind stored.Kind, compound uint64) []stored.Record {
		return []stored.Record{{Ref: stored.Ref{Kind: kind, Compound: compound}, Body: []byte("event")}}
	}
	must(t, s.Append(ctx, event(stored.RetirementKind, 1)))
	head, err := s.Head(ctx)
	must(t, err)
	unchanged := store.Unchanged{Since: head.Position, Kinds: []stored.Kind{stored.RetirementKind}, Compounds: []uint64{1, 2}}

	// Neither another kind nor another compound breaks the condition.
	must(t, s.Append(ctx, event(stored.AnnotationKind, 2), unchanged))
	must(t, s.Append(ctx, event(stored.RetirementKind, 3), unchanged))
	must(t, s.Append(ctx, event(stored.RetirementKind, 2), unchanged))
	if err := s.Append(ctx, event(stored.RetirementKind, 1), unchanged); !errors.Is(err, store.ErrConflict) {
		t.Errorf("after a change: %v", err)
	}
	if counts, _ := s.Count(ctx); counts[stored.RetirementKind] != 3 {
		t.Errorf("%d retirements, want 3", counts[stored.RetirementKind])
	}
}

func claimOf(compound uint64, name string, release bool) stored.Record {
	c := stored.Claim{Space: "alias", Name: name, Release: release}
	return stored.Record{Ref: stored.Ref{Kind: stored.ClaimKind, Compound: compound}, Body: c.Append(nil)}
}

// claims holds random batches of claims and releases against a map.
func claims(t *testing.T, s store.Store) {
	ctx, random := t.Context(), rand.New(rand.NewPCG(3, 4))
	must(t, s.File(ctx, []*store.Filing{Filing(1, 1, 0, 0), Filing(2, 1, 0, 0)}))
	names, owners := []string{"a", "A", "b", ""}, map[string]uint64{}
	for range 80 {
		var batch []stored.Record
		next, refused := maps.Clone(owners), false
		for range 1 + random.IntN(3) {
			compound, name, release := 1+random.Uint64N(2), names[random.IntN(len(names))], random.IntN(2) == 0
			batch = append(batch, claimOf(compound, name, release))
			switch owner := next[name]; {
			case release && owner == compound:
				delete(next, name)
			case !release:
				next[name], refused = compound, refused || owner != 0 && owner != compound
			}
		}
		if err := s.Append(ctx, batch); !refused {
			must(t, err)
			owners = next
		} else if !errors.Is(err, store.ErrTaken) {
			t.Fatalf("a claim to another's name: %v", err)
		}
		for _, name := range names {
			if got, err := s.Owner(ctx, store.NameOf("alias", name)); err != nil || got != owners[name] {
				t.Fatalf("%q is of %d, %v; want %d", name, got, err, owners[name])
			}
			if got, _ := s.Owner(ctx, store.NameOf("lot", name)); got != 0 {
				t.Fatalf("%q is taken in another space", name)
			}
		}
	}
}

// racingClaims has writers file different compounds under the same names.
func racingClaims(t *testing.T, s store.Store) {
	const writers, names = 4, 20
	var filings [writers][names]*store.Filing
	var group sync.WaitGroup
	for w := range filings {
		for i := range names {
			filings[w][i] = Filing(uint64(w*names+i), 1, 0, 0)
			filings[w][i].Events = []stored.Record{claimOf(0, strconv.Itoa(i), false)}
		}
		group.Go(func() {
			for part := range slices.Chunk(filings[w][:], 5) {
				if err := s.File(t.Context(), part); err != nil {
					t.Error(err)
				}
			}
		})
	}
	group.Wait()
	for i := range names {
		owner, err := s.Owner(t.Context(), store.NameOf("alias", strconv.Itoa(i)))
		must(t, err)
		for w := range filings {
			if m := filings[w][i].Match; owner == 0 || m.Compound+m.TakenBy != owner || m.NewCompound == (m.TakenBy != 0) {
				t.Errorf("name %d is of %d, and writer %d was told %+v", i, owner, w, m)
			}
		}
	}
	if counts, _ := s.Count(t.Context()); counts[stored.CompoundKind] != names {
		t.Errorf("%d compounds, want one for each of %d names", counts[stored.CompoundKind], names)
	}
}
