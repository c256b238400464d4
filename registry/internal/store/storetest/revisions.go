package storetest

import (
	"errors"
	"reflect"
	"slices"
	"testing"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/registry/internal/store"
)

// script writes a log for Restore, and keeps it.
type script struct {
	copies  []store.Copy
	present map[stored.Ref]store.Copy
}

func (s *script) add(ref stored.Ref, content stored.Content, hashes store.Hashes) {
	position := uint64(len(s.copies) + 1)
	if ref.Kind.Numbering() == stored.ByPosition {
		ref.Number = position
	}
	rec := stored.Record{Ref: ref, Position: position, Conformer: content.Conformer, Body: content.Body}
	s.copies = append(s.copies, store.Copy{Record: rec, Hashes: hashes})
	s.present[ref] = s.copies[position-1]
}

func (s *script) revise(ref stored.Ref, after stored.Content, hashes store.Hashes) {
	held := s.present[ref]
	revision := stored.Revision{
		Kind: ref.Kind, Number: ref.Number, After: after,
		Before: stored.Content{Conformer: held.Conformer, Body: held.Body},
	}
	s.add(stored.Ref{Kind: stored.RevisionKind, Compound: ref.Compound}, stored.Content{Body: revision.Append(nil)}, hashes)
	s.copies[len(s.copies)-1].Former = held.Hashes
	held.Conformer, held.Body, held.Hashes = after.Conformer, after.Body, hashes
	s.present[ref] = held
}

func compoundOf(constitution uint64) (stored.Content, store.Hashes) {
	f := Filing(constitution, 1, 0, 0)
	return stored.Content{Body: f.Compound}, store.Hashes{Key: f.Key, Links: []uint64{100 + constitution}}
}

func conformerOf(number, code uint64) (stored.Content, store.Hashes) {
	return stored.Content{Conformer: number, Body: Filing(1, 1, code, 0).Conformer}, store.Hashes{ConformerKey: code}
}

// revisedLog has three compounds. The first two swap their structures, and the third is
// merged. Of the first's conformers, 1 takes the code of 2, which is withdrawn with its
// submission. It returns the number of records before the revisions too.
func revisedLog() (s script, unrevised int) {
	s.present = map[stored.Ref]store.Copy{}
	compound := func(n uint64) stored.Ref { return stored.Ref{Kind: stored.CompoundKind, Compound: n} }
	conformer := func(n uint64) stored.Ref { return stored.Ref{Kind: stored.ConformerKind, Compound: 1, Number: n} }
	submission := stored.Ref{Kind: stored.SubmissionKind, Compound: 1, Number: 77}
	for n := uint64(1); n <= 3; n++ {
		content, hashes := compoundOf(n)
		s.add(compound(n), content, hashes)
	}
	for n := uint64(1); n <= 2; n++ {
		content, hashes := conformerOf(n, n)
		s.add(conformer(n), content, hashes)
	}
	s.add(submission, stored.Content{Conformer: 2, Body: []byte("text")}, store.Hashes{})
	s.add(claimOf(1, "a", false).Ref, stored.Content{Body: claimOf(1, "a", false).Body}, store.Hashes{})
	unrevised = len(s.copies)

	for n := uint64(1); n <= 2; n++ {
		content, hashes := compoundOf(3 - n)
		s.revise(compound(n), content, hashes)
	}
	merged := stored.Compound{Molecule: new(mol.Molecule), MergedInto: 1}
	s.revise(compound(3), stored.Content{Body: merged.Append(nil)}, store.Hashes{})
	content, hashes := conformerOf(1, 2)
	s.revise(conformer(1), content, hashes)
	s.revise(conformer(2), stored.Content{Conformer: 2}, store.Hashes{})
	s.revise(submission, stored.Content{Conformer: 1, Body: []byte("other text")}, store.Hashes{})
	s.revise(submission, stored.Content{}, store.Hashes{})
	return s, unrevised
}

// revisions gives one store the revisions in a commit of their own, and another the whole log at once.
func revisions(t *testing.T, stepwise, atOnce store.Store) {
	ctx := t.Context()
	log, unrevised := revisedLog()
	must(t, stepwise.Restore(ctx, log.copies[:unrevised]))

	stale := log.copies[len(log.copies)-1] // it expects the revision before it
	stale.Position, stale.Number = uint64(unrevised+1), uint64(unrevised+1)
	if err := stepwise.Restore(ctx, []store.Copy{stale}); !errors.Is(err, store.ErrMisplaced) {
		t.Errorf("a revision of what is not there: %v", err)
	}
	if err := stepwise.Append(ctx, []stored.Record{log.copies[unrevised].Record}); !errors.Is(err, store.ErrMisplaced) {
		t.Errorf("an appended revision: %v", err)
	}
	must(t, stepwise.Restore(ctx, log.copies[unrevised:]))
	must(t, atOnce.Restore(ctx, log.copies))
	for _, s := range []store.Store{stepwise, atOnce} {
		log.compareRecords(t, s)
		compareRevisedTables(t, s)
	}
}

func (s *script) compareRecords(t *testing.T, with store.Store) {
	ctx := t.Context()
	var counts [stored.KindCount]uint64
	for ref, want := range s.present {
		got, err := with.Get(ctx, ref)
		listed, listErr := with.List(ctx, ref, ref.Compound, 1)
		must(t, listErr)
		switch isListed := len(listed) == 1 && listed[0].Ref == ref; {
		case want.Withdrawn() && (isListed || !errors.Is(err, store.ErrNotFound)):
			t.Errorf("the withdrawn %+v is listed (%v), or gives %v", ref, isListed, err)
		case !want.Withdrawn() && (!isListed || !reflect.DeepEqual(got, want.Record)):
			t.Errorf("got %+v, %v; want %+v", got, err, want.Record)
		case !want.Withdrawn():
			counts[ref.Kind]++
		}
	}
	if got, err := with.Count(ctx); got != counts {
		t.Errorf("counts %v, %v; want %v", got, err, counts)
	}
	// A dump that began before the revisions must not see them, however late it reads.
	for _, last := range []int{len(s.copies), 6} {
		written := s.copies[:last]
		for got, err := range store.Log(ctx, with, uint64(last)) {
			if must(t, err); !reflect.DeepEqual(got, written[0].Record) {
				t.Errorf("the log has %+v, and %+v was written", got, written[0].Record)
			}
			written = written[1:]
		}
		if len(written) > 0 {
			t.Errorf("the log lacks %d records", len(written))
		}
	}
}

func compareRevisedTables(t *testing.T, s store.Store) {
	first, second, merged, oldCode := Filing(2, 1, 2, 0), Filing(1, 1, 0, 0), Filing(3, 1, 0, 0), Filing(2, 1, 1, 0)
	merged.Links = []uint64{102, 103}
	must(t, s.File(t.Context(), []*store.Filing{first, second, merged, oldCode}))
	for i, c := range []struct {
		got                 store.Match
		compound, conformer uint64
		related             []uint64
	}{{first.Match, 1, 1, nil}, {second.Match, 2, 0, nil}, {merged.Match, 4, 0, []uint64{1}}, {oldCode.Match, 1, 3, nil}} {
		if c.got.Compound != c.compound || c.got.Conformer != c.conformer || !slices.Equal(c.got.Related, c.related) {
			t.Errorf("filing %d: %+v", i, c)
		}
	}
	if owner, err := s.Owner(t.Context(), store.NameOf("alias", "a")); owner != 1 {
		t.Errorf("the name is of %d, %v", owner, err)
	}
}
