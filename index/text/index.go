package text

import (
	"context"
	"encoding/binary"
	"iter"
	"maps"
	"slices"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/index"
	"github.com/conreg/conreg/index/internal/terms"
)

// Version changes with the terms or the files.
const Version = 3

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

// Open checks all the files in dir, and opens the index.
func Open(dir string, writable bool, source Source) (*Index, error) {
	t, err := terms.Open(dir, writable)
	if err != nil {
		return nil, err
	}
	return &Index{t, source, map[uint64]uint64{}}, nil
}

// Cursor implements index.Index.
func (x *Index) Cursor() stored.Cursor { return x.terms.Cursor() }

// Count returns the number of compounds.
func (x *Index) Count() (uint64, error) { return x.terms.Count() }

// Snapshot implements index.Snapshotter.
func (x *Index) Snapshot() index.Snapshotter {
	return &Index{terms: x.terms.Snapshot(), source: x.source}
}

// Verify implements index.Snapshotter. Open has left nothing to check.
func (x *Index) Verify(context.Context) error { return nil }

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
	ahead := map[uint64]uint64{}
	err := x.terms.Put(ctx, func(yield func(terms.Document, error) bool) {
		for d, err := range x.source.each(ctx, slices.Compact(compounds)) {
			if d.Position > to.Position {
				ahead[d.Compound] = d.Position
			}
			if !yield(terms.Document{ID: string(binary.AppendUvarint(nil, d.Compound)), Terms: d.terms}, err) {
				return
			}
		}
	}, to)
	if err != nil {
		return err
	}
	maps.Copy(x.ahead, ahead)
	maps.DeleteFunc(x.ahead, func(_, position uint64) bool { return position <= to.Position })
	return nil
}

// A Source is asked for about sourceValues names and properties at a time, as far as the last documents tell.
const (
	sourceValues = 1 << 15
	minSourceRun = 16
	maxSourceRun = 2048
)

// each yields the documents of compounds, of which it holds only a few at a time.
func (s Source) each(ctx context.Context, compounds []uint64) iter.Seq2[Document, error] {
	return func(yield func(Document, error) bool) {
		for run := minSourceRun; len(compounds) > 0; {
			run = min(run, len(compounds))
			documents, err := s(ctx, compounds[:run])
			if err != nil {
				yield(Document{}, err)
				return
			}
			values := 1
			for _, d := range documents {
				if values += len(d.Names) + len(d.Properties); !yield(d, nil) {
					return
				}
			}
			compounds = compounds[run:]
			run = max(minSourceRun, min(run*sourceValues/values, 2*run, maxSourceRun))
		}
	}
}
