package registry

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"sync/atomic"

	"github.com/conreg/conreg/engine/match"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/index/screen"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/pipeline"
	"github.com/conreg/conreg/registry/internal/stream"
)

// ErrIncomplete means that a search ran out of effort. The hits that it gave
// are right, but there may be more.
var ErrIncomplete = errors.New("the answer is incomplete")

const (
	maxEffort = 1_000_000_000
	// A query stops once its hard compounds, those that take over a hundredth
	// of the effort, have taken this many times the effort between them.
	hardBudget = 100
)

// probe is one compiled query on its way through the index. Workers share it.
type probe struct {
	pattern *match.Pattern
	filter  *screen.Filter
	effort  int

	hard      atomic.Int64  // steps spent on hard compounds
	undecided atomic.Uint64 // one compound on which the effort ran out
}

func (r *Registry) newProbe(ctx context.Context, q *query.Query, m Matching) (*probe, error) {
	p := m.compile(q)
	pr := &probe{pattern: p, effort: cmp.Or(m.Effort, match.DefaultEffort)}
	return pr, indexes.Use(ctx, r.indexes, indexes.Substructure, func(ix *screen.Index) error {
		pr.filter = ix.Filter(p, m.StandardForms)
		return nil
	})
}

func (p *probe) exhausted() bool { return p.hard.Load() > hardBudget*int64(p.effort) }

// incomplete returns ErrIncomplete, with the cause, if the query may have missed a hit.
func (p *probe) incomplete() error {
	const remedy = "make the query more specific, or allow more effort (--effort)"
	switch n := p.undecided.Load(); {
	case p.exhausted():
		return fmt.Errorf("%w: the query was stopped after %d steps on compounds that it finds hard; %s", ErrIncomplete, hardBudget*int64(p.effort), remedy)
	case n != 0:
		return fmt.Errorf("%w: some compounds, such as %s, were not decided in %d steps; %s", ErrIncomplete, ids.Compound(n), p.effort, remedy)
	}
	return nil
}

// scanWorker is one core's part of a search.
type scanWorker struct {
	ctx      context.Context
	selected *indexes.Selection
	scanner  screen.Scanner
	matcher  match.Matcher

	// The compound at hand.
	probe    *probe
	compound uint64
	target   match.Target
}

// each calls visit for every selected compound of a block that contains the query.
func (w *scanWorker) each(b screen.Block, p *probe, visit func() error) error {
	if p.exhausted() {
		return nil
	}
	w.probe, w.matcher.Effort = p, p.effort
	all := w.selected.All()
	for compound, target := range w.scanner.Candidates(b, p.filter) {
		if !all && !w.selected.Has(compound) {
			continue
		}
		found := w.matcher.Matches(p.pattern, target)
		if w.compound = compound; w.matcher.Spent() > p.effort/100 && !w.charge() {
			break
		}
		if found {
			w.target = target
			if err := visit(); err != nil {
				return err
			}
		}
	}
	return cmp.Or(w.scanner.Err(), w.ctx.Err())
}

// charge books the last search as a hard one, and reports whether to go on.
func (w *scanWorker) charge() bool {
	if w.matcher.Incomplete() {
		w.probe.undecided.CompareAndSwap(0, w.compound)
	}
	w.probe.hard.Add(int64(w.matcher.Spent()))
	return !w.probe.exhausted() && w.ctx.Err() == nil
}

// mappings yields every match in the compound at hand, as match.Matcher.All
// does: the standard form's atom for each query atom.
func (w *scanWorker) mappings() iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		if w.probe.exhausted() {
			return
		}
		w.matcher.All(w.probe.pattern, w.target)(yield)
		if w.matcher.Spent() > w.probe.effort/100 {
			w.charge()
		}
	}
}

// scanBlocks runs work on all cores over the compounds after a given one, and
// yields the results in the order of the compounds. It reads one snapshot of the
// index, so the consumer may take its time, and may even register.
func scanBlocks[Out any](ctx context.Context, r *Registry, f Filter, after uint64, work func(*scanWorker, screen.Block) (Out, error)) iter.Seq2[Out, error] {
	return stream.Rows(func(emit func(Out) error) error {
		selected, err := r.selection(ctx, f)
		if err != nil {
			return err
		}
		var spans []screen.Span // those left to do, so that a scan goes on where it met damage
		return indexes.Use(ctx, r.indexes, indexes.Substructure, func(ix *screen.Index) error {
			if spans == nil {
				all, err := ix.Spans(after)
				if err != nil {
					return err
				}
				spans = all
			}
			for outs, err := range scanSpans(ctx, r, ix, spans, selected, work) {
				for i := 0; i < len(outs) && err == nil; i++ {
					err = emit(outs[i])
				}
				if err != nil {
					return err
				}
				spans = spans[1:]
			}
			return ctx.Err()
		})
	})
}

// scanSpans yields, for each span, the results of work on its blocks.
func scanSpans[Out any](ctx context.Context, r *Registry, ix *screen.Index, spans []screen.Span,
	selected *indexes.Selection, work func(*scanWorker, screen.Block) (Out, error),
) iter.Seq2[[]Out, error] {
	type result struct {
		outs []Out
		err  error
	}
	return func(yield func([]Out, error) bool) {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		job := pipeline.Job[screen.Span, result]{NewWorker: func() func(screen.Span) result {
			w := &scanWorker{ctx: r.catalog.ReadAhead(ctx), selected: selected}
			w.matcher.SetContext(ctx)
			return func(span screen.Span) (res result) {
				for b := range ix.Blocks(span) {
					out, err := work(w, b)
					if err != nil {
						return result{err: err}
					}
					res.outs = append(res.outs, out)
				}
				return res
			}
		}}
		for res := range pipeline.Ordered(ctx, slices.Values(spans), job) {
			if !yield(res.outs, res.err) {
				cancel() // before Ordered waits for the workers
				return
			}
		}
	}
}

// scanMatches calls visit, on all cores, for each selected compound after a
// given one that contains the query, and yields what it appends, a run of
// compounds at a time and in their order. It ends with ErrIncomplete if the
// effort ran out. visit must keep nothing of the worker's.
func scanMatches[Row any](ctx context.Context, r *Registry, p *probe, f Filter, after uint64, visit func(*scanWorker, []Row) ([]Row, error)) iter.Seq2[[]Row, error] {
	return stream.Rows(func(emit func([]Row) error) error {
		for found, err := range scanBlocks(ctx, r, f, after, func(w *scanWorker, b screen.Block) (found []Row, err error) {
			err = w.each(b, p, func() (err error) { found, err = visit(w, found); return err })
			return found, err
		}) {
			if err == nil && len(found) > 0 {
				err = emit(found)
			}
			if err != nil {
				return err
			}
		}
		return p.incomplete()
	})
}
