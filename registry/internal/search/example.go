package search

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/shape"
	"github.com/conreg/conreg/registry/internal/stream"
)

// ByExample yields a page of the conformers that are like a query's own 3D shape,
// the most like it first. If its effort runs out it ends with ErrIncomplete.
func (s Searcher) ByExample(ctx context.Context, req Request, x shape.Example, page Page) iter.Seq2[Hit, error] {
	return stream.Rows(func(emit func(Hit) error) error {
		compound, conformer, err := page.after()
		if err != nil {
			return err
		}
		wanted := page.Limit
		if page.After != "" { // which may rank anywhere
			wanted = 0
		}
		ranked, p, err := s.rank(ctx, req, x, wanted)
		if err != nil {
			return err
		}
		if page.After != "" {
			last := slices.IndexFunc(ranked, func(h Hit) bool { return h.Compound == compound && h.Conformer == conformer })
			if last < 0 {
				return NotAHit(page.After)
			}
			ranked = ranked[last+1:]
		}
		oneRun := func(yield func([]Hit, error) bool) { yield(ranked, nil) }
		return s.emitPage(ctx, p, oneRun, req.Filter, page.Limit, emit)
	})
}

// NotAHit is the error of a ranked page that is to start after an id that is not in the list.
func NotAHit(id string) error {
	return fault.Invalidf("%s is not a hit; give the conformer id of the last row of the previous page", id)
}

// CountByExample counts what ByExample would yield.
func (s Searcher) CountByExample(ctx context.Context, req Request, x shape.Example) (Count, error) {
	ranked, p, err := s.rank(ctx, req, x, 0)
	if err != nil {
		return Count{}, err
	}
	q := Query{Text: cmp.Or(req.Query.SMILES, req.Query.Name)}
	return Count{Record: 1, Query: q, Hits: len(ranked), Incomplete: p.incomplete()}, nil
}

// rank returns the hits of an example, the best first. If wanted is positive, it may
// leave out all but so many.
func (s Searcher) rank(ctx context.Context, req Request, x shape.Example, wanted int) (ranked []Hit, p *probe, err error) {
	model, err := s.soleIdentity(ctx, req.Query)
	if err != nil {
		return nil, nil, err
	}
	template, notes, err := shape.NewTemplate(ctx, model, x, req.Geometry)
	s.note(notes)
	if err != nil {
		return nil, nil, err
	}
	if p, err = s.newProbe(ctx, template.Query, req.Matching); err != nil {
		return nil, nil, err
	}
	visit := func(w *worker, run []Hit) ([]Hit, error) {
		fits, err := template.Conformers(w.ctx, w.atHand())
		return w.appendFits(run, fits), err
	}
	for run, err := range scanMatches(ctx, s, p, req.Filter, 0, visit) {
		if err != nil {
			return nil, nil, err
		}
		ranked = append(ranked, run...)
		if wanted > 0 && len(ranked)/2 > wanted {
			sortByResemblance(ranked)
			ranked = slices.Clone(ranked[:wanted])
		}
	}
	sortByResemblance(ranked)
	return ranked, p, nil
}

// sortByResemblance leaves equal hits in the order of their ids.
func sortByResemblance(hits []Hit) {
	slices.SortStableFunc(hits, func(a, b Hit) int { return a.Resemblance.Compare(b.Resemblance) })
}
