package storetest

import (
	"errors"
	"reflect"
	"slices"
	"testing"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
)

func restore(t *testing.T, from, to store.Store) {
	ctx := t.Context()
	filings := []*store.Filing{Filing(1, 1, 1, 1), Filing(2, 2, 0, 2), Filing(1, 1, 2, 3)}
	filings[0].Links, filings[1].Links = []uint64{7}, []uint64{7}
	must(t, from.File(ctx, filings))
	must(t, from.Append(ctx, []stored.Record{{Ref: stored.Ref{Kind: stored.AnnotationKind, Compound: 2}, Body: []byte("note")}}))
	records, _, err := from.Changes(ctx, stored.Cursor{}, allKinds, 100)
	must(t, err)
	copies := make([]store.Copy, len(records))
	for i, r := range records {
		key := store.Key{Constitution: r.Compound, Configuration: r.Compound}
		copies[i] = store.Copy{Record: r, Hashes: store.Hashes{Key: key, Links: []uint64{7}, ConformerKey: r.Number}}
	}
	// What is left is compound 2, its submission, conformer 1.2, its submission and the note.
	must(t, to.Restore(ctx, copies[:3]))
	for name, spoil := range map[string]func([]store.Copy){
		"a gap in the log":        func(c []store.Copy) { c[1].Position++ },
		"a gap in the ids":        func(c []store.Copy) { c[0].Compound++ },
		"a key twice":             func(c []store.Copy) { c[0].Key = copies[0].Key },
		"a gap in the conformers": func(c []store.Copy) { c[2].Number++ },
		"a code twice":            func(c []store.Copy) { c[2].ConformerKey = 1 },
		"a submission twice":      func(c []store.Copy) { c[3].Ref = copies[2].Ref },
		"no such conformer":       func(c []store.Copy) { c[3].Conformer = 3 },
		"no such compound":        func(c []store.Copy) { c[4].Compound = 3 },
	} {
		rest := slices.Clone(copies[3:])
		if spoil(rest); !errors.Is(to.Restore(ctx, rest), store.ErrMisplaced) {
			t.Fatalf("%s was not refused", name)
		}
	}
	must(t, to.Restore(ctx, copies[3:]))
	if got, _, err := to.Changes(ctx, stored.Cursor{}, allKinds, 100); !reflect.DeepEqual(got, records) {
		t.Errorf("got %+v, %v; want %+v", got, err, records)
	}
	next := Filing(3, 3, 0, 4)
	must(t, to.File(ctx, []*store.Filing{filings[2], next}))
	if m := filings[2].Match; m.Conformer != 2 || m.NewSubmission || next.Match.Compound != 3 {
		t.Errorf("got %+v and %+v", filings[2].Match, next.Match)
	}
}
