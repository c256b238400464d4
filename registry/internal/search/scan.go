package search

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/conreg/conreg/index/screen"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/stream"
)

// scanMatches calls visit, on all cores, for each selected compound after a
// given one that contains the query, and yields what it appends, a run of
// compounds at a time and in their order. visit must keep nothing of the worker's.
// The probe tells afterwards whether any may be missing.
func scanMatches[Row any](ctx context.Context, s Searcher, p *probe, f indexes.Filter, after uint64,
	visit func(*worker, []Row) ([]Row, error),
) iter.Seq2[[]Row, error] {
	work := func(w *worker, b screen.Block) (run []Row, err error) {
		err = w.each(b, p, func() (err error) {
			run, err = visit(w, run)
			return err
		})
		return run, err
	}
	return stream.Rows(func(emit func([]Row) error) error {
		return scanBlocks(ctx, s, f, after, work, func(run []Row) error {
			if len(run) == 0 {
				return nil
			}
			return emit(run)
		})
	})
}

// scanBlocks runs work on all cores over the compounds after a given one, and
// emits the results in the order of the compounds. It reads one snapshot of the
// index, so the consumer may take its time, and may even register.
func scanBlocks[Out any](ctx context.Context, s Searcher, f indexes.Filter, after uint64,
	work func(*worker, screen.Block) (Out, error), emit func(Out) error,
) error {
	selected, err := s.Indexes.Admitted(ctx, f, s.Notify)
	if err != nil {
		return err
	}
	var spans []screen.Span // those left to do, so that a scan goes on where it met damage
	return indexes.Use(ctx, s.Indexes, indexes.Substructure, func(ix *screen.Index) error {
		if spans == nil {
			all, err := ix.Spans(after)
			if err != nil {
				return err
			}
			spans = all
		}
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		newWorker := func() func(screen.Span) ([]Out, error) {
			w := &worker{ctx: s.Catalog.ReadAhead(ctx), catalog: s.Catalog, selected: selected}
			w.matcher.SetContext(ctx)
			return func(span screen.Span) ([]Out, error) { return scanSpan(w, ix, span, work) }
		}
		for done, err := range stream.InParallel(ctx, slices.Values(spans), newWorker) {
			if err = cmp.Or(err, done.Err); err == nil {
				err = stream.EmitAll(emit, done.Row)
			}
			if err != nil {
				cancel() // before the pipeline waits for its workers
				return err
			}
			spans = spans[1:]
		}
		return nil
	})
}

func scanSpan[Out any](w *worker, ix *screen.Index, span screen.Span, work func(*worker, screen.Block) (Out, error),
) (outs []Out, err error) {
	for b := range ix.Blocks(span) {
		out, err := work(w, b)
		if err != nil {
			return nil, err
		}
		outs = append(outs, out)
	}
	return outs, nil
}
