// Package storetest is the conformance suite that every store must pass.
package storetest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/registry/internal/store"
)

// Opener returns a new, empty, writable store.
type Opener func(t *testing.T) store.Store

var allKinds = stored.Kinds(stored.Format)

// Run runs the suite. Each store is checked and closed when its test ends.
func Run(t *testing.T, open Opener) {
	checked := func(t *testing.T) store.Store {
		s := open(t)
		t.Cleanup(func() {
			must(t, s.Check(context.Background(), func(fault error) { t.Error(fault) }))
			must(t, s.Close())
		})
		return s
	}
	for name, test := range map[string]func(*testing.T, store.Store){
		"Collisions": collisions, "Crowds": crowds, "Events": events, "Blobs": blobs,
		"Races": races, "Cancelled": cancelled, "Model": againstModel,
		"Conditions": conditions, "Claims": claims, "RacingClaims": racingClaims,
	} {
		t.Run(name, func(t *testing.T) { test(t, checked(t)) })
	}
	t.Run("ForeignCursor", func(t *testing.T) { foreignCursor(t, checked(t), checked(t)) })
	t.Run("Revisions", func(t *testing.T) { revisions(t, checked(t), checked(t)) })
	t.Run("Restore", func(t *testing.T) { restore(t, checked(t), checked(t)) })
}

type fataler interface {
	Helper()
	Fatal(...any)
}

func must(t fataler, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Filing returns a made-up filing. A conformer of 0 means none.
func Filing(constitution, configuration, conformer, text uint64) *store.Filing {
	c := stored.Compound{Constitution: fmt.Append(nil, constitution), Configuration: fmt.Append(nil, configuration), Molecule: new(mol.Molecule)}
	f := &store.Filing{
		Key: store.Key{Constitution: constitution, Configuration: configuration}, Compound: c.Append(nil),
		Digest: 1 + text<<8 + conformer, Submission: fmt.Append(nil, "text ", text),
	}
	if conformer != 0 {
		f.ConformerKey, f.Conformer = conformer, (&stored.Conformer{Code: fmt.Sprint(conformer)}).Append(nil)
	}
	return f
}

func collisions(t *testing.T, s store.Store) {
	first, compound, conformer := Filing(1, 1, 1, 1), Filing(2, 2, 0, 2), Filing(1, 1, 2, 3)
	compound.Key, conformer.ConformerKey = first.Key, first.ConformerKey
	for range 2 { // within a batch, and against what is committed
		must(t, s.File(t.Context(), []*store.Filing{first, compound, conformer}))
		if first.Match.Collision || !compound.Match.Collision || !conformer.Match.Collision || compound.Match.Compound != 0 {
			t.Fatalf("got %+v, %+v, %+v", first.Match, compound.Match, conformer.Match)
		}
	}
	if counts, _ := s.Count(t.Context()); counts != [stored.KindCount]uint64{1, 1, 1} {
		t.Errorf("counts %v", counts)
	}
}

func crowds(t *testing.T, s store.Store) {
	var batch []*store.Filing
	for i := range uint64(1100) { // more than a page of the log, and of Records
		batch = append(batch, Filing(7, i, 0, 0))
	}
	must(t, s.File(t.Context(), batch))
	for i, f := range batch {
		if m := f.Match; len(m.Related) != min(i, store.MaxRelated) || m.Cut != (i > store.MaxRelated) {
			t.Fatalf("filing %d: %d related, cut %v", i, len(m.Related), m.Cut)
		}
	}
	last := Filing(7, 1099, 0, 0)
	must(t, s.Find(t.Context(), []*store.Filing{last}))
	if last.Match.Compound != batch[1099].Match.Compound {
		t.Errorf("found %d", last.Match.Compound)
	}
	listed := 0
	for _, err := range store.Records(t.Context(), s, stored.SubmissionKind, 1, math.MaxUint64) {
		must(t, err)
		listed++
	}
	if listed != len(batch) {
		t.Errorf("listed %d", listed)
	}
}

func events(t *testing.T, s store.Store) {
	ctx, f := t.Context(), Filing(1, 1, 1, 1)
	f.Events = []stored.Record{{Ref: stored.Ref{Kind: stored.SpectrumKind, Number: 9}, Body: []byte("first")}}
	must(t, s.File(ctx, []*store.Filing{f}))
	event := func(kind stored.Kind, number uint64) stored.Record {
		return stored.Record{Ref: stored.Ref{Kind: kind, Compound: f.Match.Compound, Number: number}, Body: []byte("later")}
	}
	batch := []stored.Record{event(stored.SpectrumKind, 9), event(stored.AnnotationKind, 0), event(stored.AnnotationKind, 0)}
	must(t, s.Append(ctx, batch))
	if batch[0].Position != 0 || batch[1].Number != batch[1].Position || batch[2].Position <= batch[1].Position {
		t.Errorf("got %+v", batch)
	}
	if got, err := s.Get(ctx, batch[0].Ref); err != nil || string(got.Body) != "first" || got.Conformer != 1 {
		t.Errorf("got %+v, %v", got, err)
	}
	orphan := event(stored.RetirementKind, 0)
	orphan.Compound += 1000
	if err := s.Append(ctx, []stored.Record{event(stored.RetirementKind, 0), orphan}); !errors.Is(err, store.ErrNotFound) {
		t.Errorf("an event of no compound: %v", err)
	}
	if counts, _ := s.Count(ctx); counts[stored.RetirementKind] != 0 {
		t.Error("part of a failed batch was stored")
	}
}

func blobs(t *testing.T, s store.Store) {
	for _, want := range [][]byte{[]byte("one"), {}, make([]byte, 1<<20), nil} {
		must(t, s.SetBlob(t.Context(), "model", want))
		got, err := s.Blob(t.Context(), "model")
		if !slices.Equal(got, want) || errors.Is(err, store.ErrNotFound) != (want == nil) {
			t.Errorf("got %d bytes and %v, want %d", len(got), err, len(want))
		}
		if names, err := s.BlobNames(t.Context()); slices.Equal(names, []string{"model"}) != (want != nil) {
			t.Errorf("names %q, %v", names, err)
		}
	}
}

func races(t *testing.T, s store.Store) {
	const writers, compounds = 4, 50
	var batches [writers][]*store.Filing
	var group sync.WaitGroup
	for w := range batches {
		for i := range compounds {
			batches[w] = append(batches[w], Filing(uint64((i+13*w)%compounds), 0, 1, uint64(w)))
		}
		group.Go(func() {
			for part := range slices.Chunk(batches[w], 10) {
				if err := s.File(t.Context(), part); err != nil {
					t.Error(err)
				}
			}
		})
	}
	group.Wait()
	ids, told := map[[2]uint64]bool{}, 0
	for _, f := range slices.Concat(batches[:]...) {
		ids[[2]uint64{f.Key.Constitution, f.Match.Compound}] = true
		if f.Match.NewCompound {
			told++
		}
	}
	if len(ids) != compounds || told != compounds {
		t.Errorf("%d ids and %d told new, for %d compounds", len(ids), told, compounds)
	}
}

func cancelled(t *testing.T, s store.Store) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := s.File(ctx, []*store.Filing{Filing(1, 1, 0, 0)}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if head, _ := s.Head(t.Context()); head != (stored.Cursor{}) {
		t.Errorf("head %v", head)
	}
}

func foreignCursor(t *testing.T, s, other store.Store) {
	must(t, s.File(t.Context(), []*store.Filing{Filing(1, 1, 0, 0), Filing(2, 1, 0, 0)}))
	for i := range uint64(3) { // behind this store's head, level with it, and ahead
		must(t, other.File(t.Context(), []*store.Filing{Filing(i, 1, 0, 0)}))
		cursor, err := other.Head(t.Context())
		must(t, err)
		if _, _, err := s.Changes(t.Context(), cursor, allKinds, 10); !errors.Is(err, store.ErrNotFound) {
			t.Errorf("at %d: %v", cursor.Position, err)
		}
	}
}
