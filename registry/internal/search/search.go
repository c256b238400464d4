// Package search finds registered compounds by substructure and by similarity.
//
// A query is compiled once. The substructure index over-selects, block by block on
// all cores, and engine/match decides each candidate exactly, within a bounded
// effort; package shape then judges its conformers if a shape is asked for. Hits
// come in the order of their ids, and only those of the page are described.
package search

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/shape"
	"github.com/conreg/conreg/registry/internal/stream"
)

// Searcher searches one registry, or one shard of it. It is safe for concurrent use.
type Searcher struct {
	Catalog catalog.Catalog
	Indexes indexes.Set
	Notify  func(message string)
}

// Request is what every substructure search is given.
type Request struct {
	Query intake.Source
	Matching
	Geometry shape.Geometry
	Filter   indexes.Filter
}

// Page is a part of a list of hits.
type Page struct {
	After string // the id of the last hit of the page before, if any
	Limit int    // 0 means all
}

func (p Page) after() (compound, conformer uint64, err error) {
	if p.After == "" {
		return 0, 0, nil
	}
	return ids.Parse(p.After)
}

// Hits yields a page of the compounds that contain a query or, with a geometry, of
// the conformers that have it. If its effort runs out it ends with ErrIncomplete.
func (s Searcher) Hits(ctx context.Context, req Request, page Page) iter.Seq2[Hit, error] {
	return stream.Rows(func(emit func(Hit) error) error {
		lastCompound, lastConformer, err := page.after()
		if err != nil {
			return err
		}
		q, err := s.SoleQuery(ctx, req.Query, req.Matching)
		if err != nil {
			return err
		}
		test, notes, err := shape.NewTest(req.Geometry, q)
		if err != nil {
			return err
		}
		s.note(notes)
		p, err := s.newProbe(ctx, q, req.Matching)
		if err != nil {
			return err
		}
		visit := func(w *worker, run []Hit) ([]Hit, error) {
			if page.Limit > 0 && len(run) >= page.Limit { // the page ends before this compound
				return run, nil
			}
			if test == nil {
				return w.appendFirstMatch(run), nil
			}
			var after uint64
			if w.compound == lastCompound {
				after = lastConformer
			}
			fits, err := test.Conformers(w.ctx, w.atHand(), after, page.Limit-len(run))
			return w.appendFits(run, fits), err
		}
		done := lastCompound
		if lastConformer != 0 && test != nil {
			done--
		}
		return s.emitPage(ctx, p, scanMatches(ctx, s, p, req.Filter, done, visit), req.Filter, page.Limit, emit)
	})
}

func (w *worker) appendFirstMatch(hits []Hit) []Hit {
	for atoms := range w.matches {
		return append(hits, Hit{Compound: w.compound, Fit: shape.Fit{Atoms: slices.Clone(atoms)}})
	}
	return hits
}

func (w *worker) appendFits(hits []Hit, fits []shape.Fit) []Hit {
	for _, fit := range fits {
		hits = append(hits, Hit{Compound: w.compound, Fit: fit})
	}
	return hits
}

// emitPage describes and emits the hits of some runs, up to a limit.
func (s Searcher) emitPage(ctx context.Context, p *probe, runs iter.Seq2[[]Hit, error], f indexes.Filter, limit int,
	emit func(Hit) error,
) error {
	emitted, warned := 0, false
	for run, err := range runs {
		if err != nil {
			return err
		}
		full := limit > 0 && emitted+len(run) >= limit
		if full {
			run = run[:limit-emitted]
		}
		// A consumer that stops early would never see the error at the end.
		if !warned && p.incomplete() != nil {
			warned = true
			s.Notify("note: the effort has run out on some compounds, so hits may be missing")
		}
		if err := s.emitDescribed(ctx, run, f, emit); err != nil {
			return err
		}
		if full {
			break
		}
		emitted += len(run)
	}
	return p.incomplete()
}

// Torsions adds to a histogram one torsion of every match in every conformer. After
// ErrIncomplete, the histogram holds those that were found.
func (s Searcher) Torsions(ctx context.Context, req Request, atoms [4]int, into *shape.Histogram) error {
	q, err := s.SoleQuery(ctx, req.Query, req.Matching)
	if err != nil {
		return err
	}
	survey, notes, err := shape.NewSurvey(atoms, req.Geometry, q)
	s.note(notes)
	if err != nil {
		return err
	}
	p, err := s.newProbe(ctx, q, req.Matching)
	if err != nil {
		return err
	}
	visit := func(w *worker, samples []shape.Sample) ([]shape.Sample, error) {
		return survey.Append(w.ctx, samples, w.atHand())
	}
	for samples, err := range scanMatches(ctx, s, p, req.Filter, 0, visit) {
		if err != nil {
			return err
		}
		for _, sample := range samples {
			into.Add(sample)
		}
	}
	return p.incomplete()
}

// soleIdentity names an input's one structure, and passes on the reader's notes.
func (s Searcher) soleIdentity(ctx context.Context, in intake.Source) (*identity.Identity, error) {
	e, err := intake.Sole(ctx, in)
	if err != nil {
		return nil, err
	}
	namer := naming.Namer{Depth: naming.CompoundOnly}
	namer.SetContext(ctx)
	if err := namer.Name(naming.Structure{Molecule: &e.Molecule}); err != nil {
		e.Fail(err)
		return nil, cmp.Or(ctx.Err(), e.Err)
	}
	s.note(e.Notes)
	return namer.ID, nil
}

func (s Searcher) note(notes []string) {
	for _, note := range notes {
		s.Notify("note: " + note)
	}
}
