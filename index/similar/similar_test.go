package similar

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/fingerprint"
	"github.com/conreg/conreg/engine/mol"
)

var links = strings.Fields("C C(C) C(=O) N N(C) O S c1ccc(cc1) c1cncc(c1) C1CCN(CC1) C(F)(F) C=C S(=O)(=O) c1sc(nc1) C(O) C(Cl)")

// chain strings together a few links; short chains repeat, which makes ties.
func chain(random *rand.Rand) *mol.Molecule {
	var text strings.Builder
	for range 1 + random.IntN(12) {
		text.WriteString(links[random.IntN(len(links))])
	}
	return smiles.MustParse(text.String() + "C")
}

// filled returns an index that was given batches of these sizes and opened
// again, and the fingerprints of its compounds 1, 2 and so on.
func filled(t testing.TB, batches ...int) (*Index, []fingerprint.Fingerprint) {
	dir, random := t.TempDir(), rand.New(rand.NewPCG(1, 2))
	x, err := Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	var prints []fingerprint.Fingerprint
	var maker fingerprint.Maker
	for _, n := range batches {
		records := []stored.Record{{Ref: stored.Ref{Kind: stored.SubmissionKind}}}
		for range n {
			c := stored.Compound{Molecule: chain(random)}
			prints = append(prints, maker.Make(c.Molecule))
			records = append(records, stored.Record{Ref: stored.Ref{Compound: uint64(len(prints))}, Body: c.Append(nil)})
		}
		if err := x.Apply(t.Context(), records, stored.Cursor{Position: uint64(len(prints))}); err != nil {
			t.Fatal(err)
		}
	}
	if err := x.Close(); err != nil {
		t.Fatal(err)
	}
	if x, err = Open(dir); err != nil || x.Cursor().Position != uint64(len(prints)) {
		t.Fatalf("opened again: %v", err)
	}
	t.Cleanup(func() {
		if n, err := x.Count(); errors.Join(err, x.Close()) != nil || n != uint64(len(prints)) {
			t.Errorf("%d compounds, error %v", n, err)
		}
	})
	return x, prints
}

func bruteForce(prints []fingerprint.Fingerprint, q Query) (hits []Hit) {
	for i := range prints {
		if h := (Hit{uint64(i + 1), fingerprint.Tanimoto(&prints[i], &q.Fingerprint)}); h.Similarity >= q.Threshold && q.Admit(h.Compound) {
			hits = append(hits, h)
		}
	}
	slices.SortFunc(hits, compareHits)
	if q.Limit > 0 {
		hits = hits[:min(q.Limit, len(hits))]
	}
	return hits
}

func TestSearchEqualsBruteForce(t *testing.T) {
	x, prints := filled(t, 0, 1, 1, 63, 9000, 200, 1, 64, 0)
	var maker fingerprint.Maker
	rapid.Check(t, func(r *rapid.T) {
		every := rapid.Uint64Range(1, 5).Draw(r, "every")
		q := Query{
			Fingerprint: maker.Make(chain(rand.New(rand.NewPCG(rapid.Uint64().Draw(r, "seed"), 0)))),
			Threshold:   float64(rapid.IntRange(0, 20).Draw(r, "twentieths")) / 20,
			Limit:       rapid.IntRange(0, 300).Draw(r, "limit"),
			Admit:       func(compound uint64) bool { return compound%every == 0 },
		}
		got, err := x.Search(t.Context(), q)
		if want := bruteForce(prints, q); err != nil || !slices.Equal(got, want) {
			r.Fatalf("%d hits, want %d; error %v", len(got), len(want), err)
		}
	})
}

func TestPagesMakeUpTheWholeList(t *testing.T) {
	x, prints := filled(t, 3000)
	q := Query{Fingerprint: prints[0], Threshold: 0.2, Admit: func(uint64) bool { return true }}
	want := bruteForce(prints, q)
	var got []Hit
	for q.Limit = 7; len(got) < len(want); q.After = got[len(got)-1] {
		page, err := x.Search(t.Context(), q)
		if err != nil || len(page) == 0 {
			t.Fatalf("after %d hits: error %v", len(got), err)
		}
		got = append(got, page...)
	}
	if len(want) < 50 || !slices.Equal(got, want) {
		t.Errorf("%d hits, want %d", len(got), len(want))
	}
}

func TestEveryBitOn(t *testing.T) {
	x, prints := filled(t, 100)
	q := Query{Limit: 10, Admit: func(uint64) bool { return true }}
	for word := range q.Fingerprint {
		q.Fingerprint[word] = math.MaxUint64
	}
	if got, err := x.Search(t.Context(), q); err != nil || !slices.Equal(got, bruteForce(prints, q)) {
		t.Errorf("got %v, error %v", got, err)
	}
}

func TestCancel(t *testing.T) {
	x, prints := filled(t, 10)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := x.Search(ctx, Query{Fingerprint: prints[0]}); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
}

func BenchmarkTop10OfAMillion(b *testing.B) {
	x, prints := filled(b, slices.Repeat([]int{100_000}, 10)...)
	for i := 0; b.Loop(); i++ {
		if _, err := x.Search(b.Context(), Query{Fingerprint: prints[i%len(prints)], Limit: 10}); err != nil {
			b.Fatal(err)
		}
	}
}
