package bolt

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
	"github.com/conreg/conreg/registry/internal/store/storetest"
)

var flips = flag.Int("flips", 900, "how many bits TestFlippedBits flips")

const storedCompounds = 120

// grown returns a store's file after many commits, so that it has branches, long
// values, and free pages with stale content.
func grown(t *testing.T) []byte {
	ctx, path := t.Context(), filepath.Join(t.TempDir(), "store")
	s := mustOpen(t, path, Options{Create: true})
	s.db.NoSync = true
	var err error
	for commit := range uint64(12) {
		var batch []*store.Filing
		for i := range uint64(30) {
			f := storetest.Filing((commit*10+i*i)%storedCompounds, 1, i%3, commit)
			f.Links = []uint64{f.Key.Constitution % 40}
			f.Submission = bytes.Repeat(f.Submission, 1+int(i*i*i/40))
			if f.Conformer != nil && i%2 == 0 { // long enough to be kept apart
				f.Conformer = (&stored.Conformer{Code: fmt.Sprint(i % 3), Conformation: make([]byte, longBody)}).Append(nil)
			}
			batch = append(batch, f)
		}
		claim := stored.Claim{Name: fmt.Sprint(commit)}
		events := []stored.Record{
			{Ref: stored.Ref{Kind: stored.AnnotationKind, Compound: 1 + commit}, Body: bytes.Repeat([]byte("note"), 200)},
			{Ref: stored.Ref{Kind: stored.RetirementKind, Compound: 1 + commit}, Body: []byte("gone")},
			{Ref: stored.Ref{Kind: stored.ClaimKind, Compound: 1 + commit}, Body: claim.Append(nil)},
		}
		err = errors.Join(err, s.File(ctx, batch), s.Append(ctx, events), s.SetBlob(ctx, "model", fmt.Append(nil, commit)))
	}
	var size int64
	err = errors.Join(err, s.view(ctx, func(t *txn) error { size = t.tx.Size(); return nil }), s.Close())
	content, readErr := os.ReadFile(path)
	if err = errors.Join(err, readErr); err != nil {
		t.Fatal(err)
	}
	return content[:size]
}

// answer is what one question gave. Only damage counts as an error.
type answer struct {
	question string
	records  []stored.Record
	value    string
	failed   bool
}

func (a *answer) equal(b *answer) bool {
	same := a.value == b.value && len(a.records) == len(b.records)
	for i := 0; same && i < len(a.records); i++ {
		x, y := &a.records[i], &b.records[i]
		same = x.Ref == y.Ref && x.Position == y.Position && x.Conformer == y.Conformer && bytes.Equal(x.Body, y.Body)
	}
	return same
}

// askAll reads a store in every way that there is.
func askAll(t *testing.T, s *Store) (answers []answer) {
	ctx := t.Context()
	note := func(question string, records []stored.Record, value string, err error) {
		if errors.Is(err, store.ErrNotFound) {
			value = "absent"
		} else if err != nil && !errors.Is(err, store.ErrDamaged) {
			t.Fatalf("%s: %v", question, err)
		}
		answers = append(answers, answer{question, records, value, errors.Is(err, store.ErrDamaged)})
	}
	for _, kind := range stored.Kinds(stored.Format) {
		records, err := s.List(ctx, stored.Ref{Kind: kind, Compound: 1}, math.MaxUint64, math.MaxInt)
		note("all records", records, "", err)
	}
	for n := uint64(1); n <= storedCompounds; n++ {
		for _, kind := range []stored.Kind{stored.SubmissionKind, stored.AnnotationKind} {
			records, err := s.List(ctx, stored.Ref{Kind: kind, Compound: n}, n, math.MaxInt)
			note("a compound's records", records, "", err)
		}
		record, err := s.Get(ctx, stored.Ref{Kind: stored.ConformerKind, Compound: n, Number: 1})
		note("a conformer", []stored.Record{record}, "", err)
		f := storetest.Filing(n, 1, 1, 0)
		f.Links = []uint64{n % 40}
		err = s.Find(ctx, []*store.Filing{f})
		note("a filing", nil, fmt.Sprint(f.Match), err)
	}
	records, next, err := s.Changes(ctx, stored.Cursor{}, stored.Kinds(stored.Format), math.MaxInt)
	note("the log", records, fmt.Sprint(next.Position), err)
	head, err := s.Head(ctx)
	note("the head", nil, fmt.Sprint(head.Position), err)
	counts, err := s.Count(ctx)
	note("the counts", nil, fmt.Sprint(counts), err)
	owner, err := s.Owner(ctx, store.NameOf("", "3"))
	note("an owner", nil, fmt.Sprint(owner), err)
	blob, err := s.Blob(ctx, "model")
	note("a blob", nil, string(blob), err)
	return answers
}

// addMore writes all over a store, which copies its pages into new ones.
func addMore(t *testing.T, s *Store) error {
	s.db.NoSync = true
	var batch []*store.Filing
	for n := uint64(0); n < storedCompounds+20; n += 9 {
		batch = append(batch, storetest.Filing(n, 1, 5, 99))
	}
	return s.File(t.Context(), batch)
}

// pickBit favours a page's header and its elements, where a flip does the most harm.
func pickBit(random *rand.Rand, content []byte) int {
	size := os.Getpagesize()
	within := []int{16, 96, 512, size}[random.IntN(4)]
	return 8*random.IntN(len(content)/size)*size + random.IntN(8*within)
}

// After one flipped bit every answer is right or an error, also once the store has been
// written to. And a check that passes means that no answer fails.
func TestFlippedBits(t *testing.T) {
	whole, path := grown(t), filepath.Join(t.TempDir(), "store")
	// try returns no answers if the store refuses to open, or to be written to.
	try := func(content []byte, writing bool) (answers []answer, checks bool) {
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		s, err := Open(path, Options{ReadOnly: !writing})
		if err == nil {
			defer s.Close()
		}
		if err == nil && writing {
			err = addMore(t, s)
		}
		if errors.Is(err, store.ErrDamaged) || errors.Is(err, store.ErrNewer) {
			return nil, false
		} else if err != nil {
			t.Fatal(err)
		}
		fault := store.FirstFault(func(report func(error)) error { return s.Check(t.Context(), report) })
		return askAll(t, s), fault == nil
	}
	right := map[bool][]answer{}
	right[false], _ = try(whole, false)
	right[true], _ = try(whole, true)

	random, noticed := rand.New(rand.NewPCG(7, 8)), 0
	for i := range *flips {
		bit, content, writing := pickBit(random, whole), bytes.Clone(whole), i%3 == 0
		content[bit/8] ^= 1 << (bit % 8)
		answers, checks := try(content, writing)
		if !checks {
			noticed++
		}
		for j, got := range answers {
			if got.failed && checks || !got.failed && !got.equal(&right[writing][j]) {
				t.Fatalf("bit %d of byte %d of page %d, writing %v, check passed %v: %s gives %d records and %q (failed: %v)",
					bit%8, bit/8%os.Getpagesize(), bit/8/os.Getpagesize(), writing, checks, got.question, len(got.records), got.value, got.failed)
			}
		}
	}
	if t.Logf("%d of %d flips were noticed", noticed, *flips); noticed < *flips/2 {
		t.Error("most flips missed what is in use")
	}
}
