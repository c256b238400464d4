package registry

import (
	"cmp"
	"context"
	"iter"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/index/screen"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/pipeline"
	"github.com/conreg/conreg/registry/internal/stream"
)

// CountHitsRequest asks how many hits each of some substructure queries has.
type CountHitsRequest struct {
	// Queries holds any number of queries; with SMARTS set, one a line, each
	// with an optional name after white space.
	Queries Input `json:"queries"`
	Matching
	Geometry
	Example *Example `json:"example,omitempty"` // takes one query only
	Filter
}

// HitCount is the number of rows that Search would give for one query.
type HitCount struct {
	Origin
	Query string `json:"query"`
	// Hits is missing if the query could not be read.
	Hits *int `json:"hits,omitempty"`
	// Incomplete says that the effort ran out, so that Hits is only a lower
	// bound. Error is then set too.
	Incomplete bool `json:"incomplete,omitempty"`
}

// countBatch queries go through the index together, so that each part of it is
// fetched from memory once for them all.
const countBatch = 2048

// counter is one query of a batch; probe is nil if it could not be read.
type counter struct {
	row   HitCount
	probe *probe
	shape *shapeTest
	err   error // of the registry, not of the query
}

// CountHits yields a row for each query, in their order.
func (r *Registry) CountHits(ctx context.Context, req CountHitsRequest) iter.Seq2[HitCount, error] {
	return stream.Rows(func(emit func(HitCount) error) error {
		if err := cmp.Or(req.Matching.check(), req.Geometry.check()); err != nil {
			return err
		}
		if req.Example != nil {
			return r.countByExample(ctx, req, emit)
		}
		job := pipeline.Job[record.Raw, counter]{
			Weight: func(raw record.Raw) int { return len(raw.Text) },
			NewWorker: func() func(record.Raw) counter {
				return func(raw record.Raw) counter { return r.newCounter(ctx, raw, &req) }
			},
		}
		var batch []counter
		for c := range pipeline.Ordered(ctx, intake.Cut(sources(req.queryInput(req.Queries))), job) {
			if c.err != nil {
				return c.err
			}
			if batch = append(batch, c); len(batch) == countBatch {
				if err := r.count(ctx, batch, req.Filter, emit); err != nil {
					return err
				}
				batch = batch[:0]
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		return r.count(ctx, batch, req.Filter, emit)
	})
}

func (r *Registry) newCounter(ctx context.Context, raw record.Raw, req *CountHitsRequest) (c counter) {
	q, err := req.parse(ctx, raw)
	c.row = HitCount{Origin: Origin{Record: raw.Number, Name: q.name, Warnings: q.notes}, Query: q.text}
	if err == nil {
		var notes []string
		c.shape, notes, err = req.on(q.Query)
		c.row.Warnings = append(c.row.Warnings, notes...)
	}
	if err != nil {
		c.row.Error = err.Error()
		return c
	}
	c.row.Hits = new(int)
	c.probe, c.err = r.newProbe(ctx, q.Query, req.Matching)
	return c
}

func (r *Registry) count(ctx context.Context, batch []counter, f Filter, emit func(HitCount) error) error {
	for hits, err := range scanBlocks(ctx, r, f, 0, func(w *scanWorker, b screen.Block) (hits []int32, err error) {
		hits = make([]int32, len(batch))
		for i := 0; i < len(batch) && err == nil; i++ {
			hits[i], err = batch[i].countIn(r, w, b)
		}
		return hits, err
	}) {
		if err != nil {
			return err
		}
		for i, n := range hits {
			if n > 0 {
				*batch[i].row.Hits += int(n)
			}
		}
	}
	for _, c := range batch {
		if c.probe != nil && c.probe.incomplete() != nil {
			c.row.Incomplete, c.row.Error = true, c.probe.incomplete().Error()
		}
		if err := emit(c.row); err != nil {
			return err
		}
	}
	return nil
}

func (c *counter) countIn(r *Registry, w *scanWorker, b screen.Block) (hits int32, err error) {
	if c.probe == nil {
		return 0, nil
	}
	err = w.each(b, c.probe, func() error {
		if c.shape == nil {
			hits++
			return nil
		}
		conformers, err := c.shape.conformers(r, w, nil, 0, 0)
		hits += int32(len(conformers))
		return err
	})
	return hits, err
}
