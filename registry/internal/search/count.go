package search

import (
	"context"
	"iter"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/index/screen"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/pipeline"
	"github.com/conreg/conreg/registry/internal/shape"
	"github.com/conreg/conreg/registry/internal/stream"
)

// countBatch queries go through the index together, so that each part of it is
// fetched from memory once for them all.
const countBatch = 2048

// Count is the number of hits of one query.
type Count struct {
	Record     int // from 1
	Query      Query
	Unreadable error // why the query has no count
	Hits       int
	Incomplete error // why that is only a lower bound
}

// counter is one query of a batch.
type counter struct {
	Count
	probe *probe      // nil if it could not be read
	test  *shape.Test // nil if compounds are counted
}

// Counts yields, in their order, the number of hits of each of a request's queries.
func (s Searcher) Counts(ctx context.Context, req Request) iter.Seq2[Count, error] {
	return stream.Rows(func(emit func(Count) error) error {
		type prepared = stream.Outcome[counter]
		prepare := func(raw record.Raw) prepared { return stream.OutcomeOf(s.newCounter(ctx, raw, &req)) }
		job := pipeline.Job[record.Raw, prepared]{
			Weight:    func(raw record.Raw) int { return len(raw.Text) },
			NewWorker: func() func(record.Raw) prepared { return prepare },
		}
		var batch []counter
		for next := range pipeline.Ordered(ctx, req.cut(req.Query), job) {
			if next.Err != nil {
				return next.Err
			}
			batch = append(batch, next.Row)
			if len(batch) == countBatch {
				if err := s.count(ctx, batch, req.Filter, emit); err != nil {
					return err
				}
				batch = batch[:0]
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		return s.count(ctx, batch, req.Filter, emit)
	})
}

// newCounter fails only for a fault of the registry.
func (s Searcher) newCounter(ctx context.Context, raw record.Raw, req *Request) (c counter, err error) {
	c.Record = raw.Number
	if c.Query, c.Unreadable = req.parse(ctx, raw); c.Unreadable != nil {
		return c, nil
	}
	var notes []string
	if c.test, notes, c.Unreadable = shape.NewTest(req.Geometry, c.Query.Query); c.Unreadable != nil {
		return c, nil
	}
	c.Query.Notes = append(c.Query.Notes, notes...)
	c.probe, err = s.newProbe(ctx, c.Query.Query, req.Matching)
	return c, err
}

func (s Searcher) count(ctx context.Context, batch []counter, f indexes.Filter, emit func(Count) error) error {
	inBlock := func(w *worker, b screen.Block) (hits []int32, err error) {
		hits = make([]int32, len(batch))
		for i := range batch {
			if hits[i], err = batch[i].countIn(w, b); err != nil {
				return nil, err
			}
		}
		return hits, nil
	}
	totals := make([]int, len(batch))
	add := func(hits []int32) error {
		for i, n := range hits {
			totals[i] += int(n)
		}
		return nil
	}
	if err := scanBlocks(ctx, s, f, 0, inBlock, add); err != nil {
		return err
	}
	for i, c := range batch {
		if c.probe != nil {
			c.Hits, c.Incomplete = totals[i], c.probe.incomplete()
		}
		if err := emit(c.Count); err != nil {
			return err
		}
	}
	return nil
}

func (c *counter) countIn(w *worker, b screen.Block) (hits int32, err error) {
	if c.probe == nil {
		return 0, nil
	}
	err = w.each(b, c.probe, func() error {
		if c.test == nil {
			hits++
			return nil
		}
		conformers, err := c.test.Conformers(w.ctx, w.atHand(), 0, 0)
		hits += int32(len(conformers))
		return err
	})
	return hits, err
}
