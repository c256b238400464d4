package text

import (
	"context"
	"encoding/binary"
	"maps"
	"slices"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/index/internal/terms"
)

// Source returns the present state of compounds. A compound's document draws
// on many records, so the index asks for it whole whenever one is added.
type Source func(ctx context.Context, compounds []uint64) ([]Document, error)

// Index is an index.Index of compounds, submissions and annotations.
type Index struct {
	terms  *terms.Index
	source Source
	// ahead holds the Position of each document that already draws on records past
	// the cursor. A long history is then read once, and not once for every batch.
	ahead map[uint64]uint64
}

// Open opens the index in dir.
func Open(dir string, writable bool, source Source) (*Index, error) {
	t, err := terms.Open(dir, writable)
	return &Index{t, source, map[uint64]uint64{}}, err
}

// Cursor implements index.Index.
func (x *Index) Cursor() stored.Cursor { return x.terms.Cursor() }

// Count returns the number of compounds.
func (x *Index) Count() (uint64, error) { return x.terms.Count() }

// Close implements index.Index.
func (x *Index) Close() error { return x.terms.Close() }

// Apply implements index.Index.
func (x *Index) Apply(ctx context.Context, records []stored.Record, to stored.Cursor) error {
	var compounds []uint64
	for _, r := range records {
		if reached, ok := x.ahead[r.Compound]; !ok || r.Position > reached {
			compounds = append(compounds, r.Compound)
		}
	}
	slices.Sort(compounds)
	current, err := x.source(ctx, slices.Compact(compounds))
	if err != nil {
		return err
	}
	documents := make([]terms.Document, len(current))
	for i := range current {
		documents[i] = terms.Document{ID: string(binary.AppendUvarint(nil, current[i].Compound)), Terms: current[i].terms()}
	}
	if err := x.terms.Put(documents, to); err != nil {
		return err
	}
	for _, d := range current {
		if d.Position > to.Position {
			x.ahead[d.Compound] = d.Position
		}
	}
	maps.DeleteFunc(x.ahead, func(_, position uint64) bool { return position <= to.Position })
	return nil
}
