// Package similar finds the compounds whose fingerprints are most like a
// query's by the Tanimoto coefficient, exactly.
//
// Fingerprints are stored by column, so a search reads only the few dozen
// columns that the query has a bit in, and adds them up for 64 compounds at a
// time. Rows are sorted by their number of bits: with a and b bits, two
// fingerprints score at most min(a,b)/max(a,b), which rules out whole runs.
//
// A segment of n compounds is these words:
//
//	n rows          compound<<16 | bits on, ascending by bits on
//	Size columns    each of ⌈n/64⌉ words, with a bit for every row
package similar

import (
	"context"
	"errors"
	"math/bits"
	"runtime"
	"slices"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/fingerprint"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/index"
	"github.com/conreg/conreg/index/internal/segment"
	"github.com/conreg/conreg/internal/task"
)

// Version changes with the layout, the fingerprint or the aromaticity model.
const Version = 1

// row is a compound's number and the number of bits in its fingerprint.
type row uint64

func (r row) compound() uint64 { return uint64(r >> 16) }
func (r row) bitsOn() int      { return int(r & 0xffff) }

// Index is an index.Index of compound records.
type Index struct{ set *segment.Set }

// Open opens the index in dir, and reads none of its fingerprints.
func Open(dir string) (*Index, error) {
	set, err := segment.Open(dir, segment.Format{Version: Version, Join: join})
	if err != nil {
		return nil, err
	}
	return &Index{set}, nil
}

// Cursor returns the place up to which the log has been applied.
func (x *Index) Cursor() stored.Cursor { return x.set.Cursor() }

// Count checks every file against its checksums, and returns the number of compounds.
func (x *Index) Count() (uint64, error) {
	return uint64(x.set.Count()), x.set.Verify(context.Background())
}

// Snapshot implements index.Snapshotter.
func (x *Index) Snapshot() index.Snapshotter { return &Index{x.set.Snapshot()} }

// Verify implements index.Snapshotter.
func (x *Index) Verify(ctx context.Context) error { return x.set.Verify(ctx) }

// Close releases the files.
func (x *Index) Close() error { return x.set.Close() }

// Apply adds the compounds among records, on all cores, and moves the cursor.
func (x *Index) Apply(ctx context.Context, records []stored.Record, to stored.Cursor) error {
	compounds := slices.DeleteFunc(slices.Clone(records), func(r stored.Record) bool { return r.Kind != stored.CompoundKind })
	shares := slices.Collect(slices.Chunk(compounds, max(1024, len(compounds)/runtime.GOMAXPROCS(0)+1)))
	parts, errs := make([]*segment.Segment, len(shares)), make([]error, len(shares))
	var workers task.Group
	for i, share := range shares {
		workers.Go(func() { parts[i], errs[i] = build(ctx, share) })
	}
	workers.Wait()
	if err := errors.Join(errs...); err != nil {
		return err
	}
	return x.set.Append(parts, to)
}

func columnWords(rows int) int { return (rows + 63) / 64 }

// column returns some words of a segment's column for one bit.
func column(g *segment.Segment, bit, from, to int) ([]uint64, error) {
	start := g.Count + bit*columnWords(g.Count)
	return g.Words(start+from, start+to)
}

// build makes a segment whose rows are not yet sorted.
func build(ctx context.Context, records []stored.Record) (*segment.Segment, error) {
	n, width := len(records), columnWords(len(records))
	words := make([]uint64, n+fingerprint.Size*width)
	var maker fingerprint.Maker
	var m mol.Molecule
	for i, r := range records {
		if err := errors.Join(ctx.Err(), stored.DecodeMolecule(r.Body, &m)); err != nil {
			return nil, err
		}
		f, err := maker.MakeContext(ctx, &m)
		if err != nil {
			return nil, err
		}
		words[i] = r.Compound<<16 | uint64(f.Count())
		for bit := range f.Bits() {
			words[n+bit*width+i/64] |= 1 << (i % 64)
		}
	}
	return segment.New(n, words), nil
}

// join sorts the rows of all the parts together, and then moves one column at
// a time into that order.
func join(w *segment.Writer, parts []*segment.Segment) error {
	var rows []uint64
	for _, g := range parts {
		words, err := g.Words(0, g.Count)
		if err != nil {
			return err
		}
		rows = append(rows, words...)
	}
	sorted, place := sortRows(rows)
	w.Write(sorted...)
	joined := make([]uint64, columnWords(len(rows)))
	for bit := range fingerprint.Size {
		clear(joined)
		to := place
		for _, g := range parts {
			words, err := column(g, bit, 0, columnWords(g.Count))
			if err != nil {
				return err
			}
			for i, word := range words {
				for ; word != 0; word &= word - 1 {
					at := to[i*64+bits.TrailingZeros64(word)]
					joined[at/64] |= 1 << (at % 64)
				}
			}
			to = to[g.Count:]
		}
		w.Write(joined...)
	}
	return nil
}

// sortRows sorts by bits on, and gives the place that each row went to.
func sortRows(rows []uint64) (sorted []uint64, place []uint32) {
	var next [fingerprint.Size + 2]uint32
	for _, r := range rows {
		next[row(r).bitsOn()+1]++
	}
	for i := 1; i < len(next); i++ {
		next[i] += next[i-1]
	}
	sorted, place = make([]uint64, len(rows)), make([]uint32, len(rows))
	for i, r := range rows {
		at := &next[row(r).bitsOn()]
		sorted[*at], place[i] = r, *at
		*at++
	}
	return sorted, place
}
