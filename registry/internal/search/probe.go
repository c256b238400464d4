package search

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/conreg/conreg/engine/match"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/index/screen"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/shape"
)

// ErrIncomplete means that a search ran out of effort.
var ErrIncomplete = errors.New("the answer is incomplete")

const (
	// A compound is hard if it takes more than this share of the effort.
	hardShare = 100
	// A query stops once its hard compounds have taken this many times the effort between them.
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

func (s Searcher) newProbe(ctx context.Context, q *query.Query, m Matching) (*probe, error) {
	p := &probe{pattern: m.Compile(q), effort: cmp.Or(m.Effort, match.DefaultEffort)}
	return p, indexes.Use(ctx, s.Indexes, indexes.Substructure, func(ix *screen.Index) error {
		p.filter = ix.Filter(p.pattern, m.StandardForms)
		return nil
	})
}

func (p *probe) budget() int64   { return hardBudget * int64(p.effort) }
func (p *probe) exhausted() bool { return p.hard.Load() > p.budget() }

// incomplete returns ErrIncomplete, with the cause, if the query may have missed a hit.
func (p *probe) incomplete() error {
	const remedy = "make the query more specific, or allow more effort (--effort)"
	switch n := p.undecided.Load(); {
	case p.exhausted():
		return fmt.Errorf("%w: the query was stopped after %d steps on compounds that it finds hard; %s",
			ErrIncomplete, p.budget(), remedy)
	case n != 0:
		return fmt.Errorf("%w: some compounds, such as %s, were not decided in %d steps; %s",
			ErrIncomplete, ids.Compound(n), p.effort, remedy)
	}
	return nil
}

// worker is one core's part of a search.
type worker struct {
	ctx      context.Context
	catalog  catalog.Catalog
	selected *indexes.Selection
	scanner  screen.Scanner
	matcher  match.Matcher

	// The compound at hand.
	probe    *probe
	compound uint64
	target   match.Target
}

// each calls visit for every selected compound of a block that contains the query.
func (w *worker) each(b screen.Block, p *probe, visit func() error) error {
	if p.exhausted() {
		return nil
	}
	w.probe, w.matcher.Effort = p, p.effort
	all := w.selected.All()
	for compound, target := range w.scanner.Candidates(b, p.filter) {
		if !all && !w.selected.Has(compound) {
			continue
		}
		w.compound = compound
		contains := w.matcher.Matches(p.pattern, target)
		if w.wasHard() && !w.charge() {
			break
		}
		if contains {
			w.target = target
			if err := visit(); err != nil {
				return err
			}
		}
	}
	return cmp.Or(w.scanner.Err(), w.ctx.Err())
}

func (w *worker) wasHard() bool { return w.matcher.Spent() > w.probe.effort/hardShare }

// charge books the last search as a hard one, and reports whether to go on.
func (w *worker) charge() bool {
	if w.matcher.Incomplete() {
		w.probe.undecided.CompareAndSwap(0, w.compound)
	}
	w.probe.hard.Add(int64(w.matcher.Spent()))
	return !w.probe.exhausted() && w.ctx.Err() == nil
}

// matches yields every match in the compound at hand, as match.Matcher.All
// does: the standard form's atom for each query atom.
func (w *worker) matches(yield func([]int32) bool) {
	if w.probe.exhausted() {
		return
	}
	w.matcher.All(w.probe.pattern, w.target)(yield)
	if w.wasHard() {
		w.charge()
	}
}

// atHand returns the compound at hand. It is valid until the visit ends.
func (w *worker) atHand() shape.Compound {
	return shape.Compound{Catalog: w.catalog, Number: w.compound, Matches: w.matches}
}
