// Package spectra indexes the stored NMR spectra in two ways: each measured site
// under its atom-centred shell code, and each spectrum as a list of peaks.
//
// References are sorted by the hashes of their shells, innermost first, so those
// that share k shells with a site are one run, found by bisection.
package spectra

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/conreg/conreg/codec/spectrum"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/index"
	"github.com/conreg/conreg/index/internal/segment"
)

// Index is an open index.
type Index struct{ set *segment.Set }

// Open opens the index in a directory, which may be empty.
func Open(dir string) (*Index, error) {
	set, err := segment.Open(dir, segment.Format{Version: Version, Join: join})
	if err != nil {
		return nil, err
	}
	return &Index{set}, nil
}

// Cursor returns the place up to which the log has been applied.
func (ix *Index) Cursor() stored.Cursor { return ix.set.Cursor() }

// Snapshot implements index.Snapshotter.
func (ix *Index) Snapshot() index.Snapshotter { return &Index{ix.set.Snapshot()} }

// Verify implements index.Snapshotter.
func (ix *Index) Verify(ctx context.Context) error { return ix.set.Verify(ctx) }

// Close releases the index's files.
func (ix *Index) Close() error { return ix.set.Close() }

// Apply adds the spectra of some records, on all cores.
func (ix *Index) Apply(ctx context.Context, records []stored.Record, to stored.Cursor) error {
	parts, errs := make([]*segment.Segment, len(records)), make([]error, len(records))
	var next atomic.Int64
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			var b builder
			b.reader.SetContext(ctx)
			b.keyer.SetContext(ctx)
			for i := int(next.Add(1) - 1); i < len(records) && ctx.Err() == nil; i = int(next.Add(1) - 1) {
				parts[i], errs[i] = b.segment(records[i])
			}
		})
	}
	workers.Wait()
	if err := errors.Join(append(errs, ctx.Err())...); err != nil {
		return err
	}
	return ix.set.Append(slices.DeleteFunc(parts, func(g *segment.Segment) bool { return g == nil }), to)
}

type builder struct {
	reader Reader
	keyer  Keyer
}

// segment returns the words of one record, or nil. Its references are not yet sorted.
func (b *builder) segment(rec stored.Record) (_ *segment.Segment, err error) {
	defer func() {
		if p := recover(); p != nil { // no caller could catch it on this goroutine
			*b, err = builder{}, fmt.Errorf("internal error in the spectra of compound %d: %v; please report it", rec.Compound, p)
		}
	}()
	a, err := b.reader.Read(rec)
	if a == nil || len(a.Spectra) == 0 {
		return nil, err
	}
	words := []uint64{0}
	for _, s := range a.Spectra {
		if s.Calculated {
			continue
		}
		for _, m := range Measurements(&s) {
			// A site too symmetric to code is no evidence, as no query could be coded either.
			if key, err := b.keyer.Key(a.Structure, s.Nucleus, m.Site); err == nil {
				row := (&Reference{key, rec.Compound, s.Nucleus, m, a.Structure.Exchangeable(s.Nucleus, m.Atom)}).row()
				words = append(words, row[:]...)
				words[0]++
			}
		}
	}
	for _, s := range a.Spectra {
		words = appendList(words, rec.Compound, &s)
	}
	return segment.New(1, words), nil
}

func appendList(words []uint64, compound uint64, s *spectrum.Spectrum) []uint64 {
	var shifts []float64
	for _, p := range s.Peaks {
		shifts = append(shifts, p.Shift)
	}
	slices.Sort(shifts)
	shifts = slices.Compact(shifts)
	words = append(words, compound, uint64(len(shifts))<<32|packNucleus(s.Nucleus, s.Calculated))
	for two := range slices.Chunk(shifts, 2) {
		words = append(words, halves(bits(two[0]), bits(two[len(two)-1])))
	}
	return words
}

// sections returns where a segment's references end and its lists begin.
func sections(g *segment.Segment) (references, lists int, err error) {
	head, err := g.Words(0, 1)
	if err != nil {
		return 0, 0, err
	}
	return int(head[0]), 1 + int(head[0])*referenceWords, nil
}

func join(w *segment.Writer, parts []*segment.Segment) error {
	var rows [][]uint64
	var lists [][]uint64
	for _, g := range parts {
		_, start, err := sections(g)
		if err != nil {
			return err
		}
		words, err := g.Words(0, g.Len())
		if err != nil {
			return err
		}
		rows, lists = slices.AppendSeq(rows, slices.Chunk(words[1:start], referenceWords)), append(lists, words[start:])
	}
	slices.SortFunc(rows, slices.Compare)
	w.Write(uint64(len(rows)))
	for _, words := range append(rows, lists...) {
		w.Write(words...)
	}
	return nil
}

// List is the distinct shifts of one spectrum, ascending.
type List struct {
	Compound   uint64
	Nucleus    site.Nucleus
	Calculated bool
	Shifts     []float32
}

// Lists calls visit with every spectrum, which is valid only during the call.
func (ix *Index) Lists(visit func(*List)) error {
	var l List
	for _, g := range ix.set.Segments() {
		_, start, err := sections(g)
		if err != nil {
			return err
		}
		words, err := g.Words(start, g.Len())
		if err != nil {
			return err
		}
		for len(words) > 0 {
			l.Compound, l.Shifts = words[0], l.Shifts[:0]
			l.Nucleus, l.Calculated = unpackNucleus(words[1])
			for i := range int(words[1] >> 32) {
				l.Shifts = append(l.Shifts, math.Float32frombits(hashAt(words[2:], i)))
			}
			words = words[2+(len(l.Shifts)+1)/2:]
			visit(&l)
		}
	}
	return nil
}
