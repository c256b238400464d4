package search

import (
	"context"
	"iter"

	"github.com/conreg/conreg/engine/fingerprint"
	"github.com/conreg/conreg/index/similar"
	"github.com/conreg/conreg/internal/effort"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/stream"
)

// SimilarRequest asks for the compounds most like a structure.
type SimilarRequest struct {
	Query     intake.Source
	ID        string // of a registered compound, in place of Query
	Threshold float64
	Filter    indexes.Filter
}

// SimilarHit is a compound with the Tanimoto coefficient of its fingerprint and the query's.
type SimilarHit struct {
	Hit
	Similarity float64
}

// Similar yields a page of the most similar compounds, equal ones in the order of their ids.
func (s Searcher) Similar(ctx context.Context, req SimilarRequest, page Page) iter.Seq2[SimilarHit, error] {
	return stream.Rows(func(emit func(SimilarHit) error) error {
		q, err := s.similarQuery(ctx, req, page)
		if err != nil {
			return err
		}
		var ranked []similar.Hit
		err = indexes.Use(ctx, s.Indexes, indexes.Similarity, func(x *similar.Index) (err error) {
			ranked, err = x.Search(ctx, q)
			return err
		})
		if err != nil {
			return err
		}
		hits := make([]Hit, len(ranked))
		for i, h := range ranked {
			hits[i].Compound = h.Compound
		}
		return s.emitDescribed(ctx, hits, req.Filter, func(hit Hit) error {
			similarity := ranked[0].Similarity
			ranked = ranked[1:]
			return emit(SimilarHit{hit, similarity})
		})
	})
}

func (s Searcher) similarQuery(ctx context.Context, req SimilarRequest, page Page) (q similar.Query, err error) {
	q = similar.Query{Threshold: req.Threshold, Limit: page.Limit}
	if req.ID != "" {
		_, q.Fingerprint, err = s.fingerprintOf(ctx, req.ID)
	} else {
		q.Fingerprint, err = s.fingerprintIn(ctx, req.Query)
	}
	if err != nil {
		return q, err
	}
	if page.After != "" {
		compound, last, err := s.fingerprintOf(ctx, page.After)
		if err != nil {
			return q, err
		}
		q.After.Compound, q.After.Similarity = compound, fingerprint.Tanimoto(&q.Fingerprint, &last)
	}
	selected, err := s.Indexes.Admitted(ctx, req.Filter, s.Notify)
	if err == nil && !selected.All() {
		q.Admit = selected.Has
	}
	return q, err
}

// fingerprintOf returns the number and the fingerprint of a registered compound.
func (s Searcher) fingerprintOf(ctx context.Context, id string) (n uint64, f fingerprint.Fingerprint, err error) {
	if n, _, err = ids.Parse(id); err != nil {
		return 0, f, err
	}
	c, err := s.Catalog.Compound(ctx, n)
	if err != nil {
		return 0, f, err
	}
	f, err = new(fingerprint.Maker).MakeContext(effort.Lift(ctx), c.Molecule)
	return n, f, err
}

// fingerprintIn returns the fingerprint of an input's one structure.
func (s Searcher) fingerprintIn(ctx context.Context, in intake.Source) (f fingerprint.Fingerprint, err error) {
	id, err := s.soleIdentity(ctx, in)
	if err != nil {
		return f, err
	}
	return new(fingerprint.Maker).MakeContext(ctx, id.Molecule)
}
