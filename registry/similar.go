package registry

import (
	"context"
	"iter"

	"github.com/conreg/conreg/engine/fingerprint"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/index/similar"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/round"
	"github.com/conreg/conreg/registry/internal/stream"
)

// SimilarRequest asks for the compounds most like a structure, by the Tanimoto
// coefficient of their circular fingerprints. Configuration takes no part.
type SimilarRequest struct {
	// Query is the one structure, unless ID names a registered compound in its place.
	Query Input  `json:"query,omitzero"`
	ID    string `json:"id,omitempty"`
	// Threshold is the least similarity, from 0 to 1.
	Threshold float64 `json:"threshold,omitempty"`
	Filter
	// After is the id of the last hit of the previous page, if any.
	After string `json:"after,omitempty"`
	Limit int    `json:"limit,omitempty"` // 0 means all
}

// SimilarHit is a compound and how like the query it is.
type SimilarHit struct {
	ID         string      `json:"id"`
	Name       string      `json:"name,omitempty"`
	SMILES     string      `json:"smiles"`
	Similarity float64     `json:"similarity"` // to four decimals
	Retired    *Retirement `json:"retired,omitempty"`
}

func (h SimilarHit) rounded() SimilarHit {
	h.Similarity = round.Decimals(h.Similarity, 4)
	return h
}

// Similar yields the most similar compounds first, and equal ones in the order
// of their ids. The answer is exact.
func (r *Registry) Similar(ctx context.Context, req SimilarRequest) iter.Seq2[SimilarHit, error] {
	return stream.Rows(func(emit func(SimilarHit) error) error {
		query, err := r.similarQuery(ctx, req)
		if err != nil {
			return err
		}
		var hits []similar.Hit
		if err := indexes.Use(ctx, r.indexes, indexes.Similarity, func(x *similar.Index) (err error) {
			hits, err = x.Search(ctx, query)
			return err
		}); err != nil {
			return err
		}
		run := make([]found, len(hits))
		for i, h := range hits {
			run[i].compound = h.Compound
		}
		for h, err := range r.describeHits(ctx, run, req.Retired) {
			if err != nil {
				return err
			}
			hit := SimilarHit{h.ID, h.Name, h.SMILES, hits[0].Similarity, h.Retired}
			if r.indexes.Shard() == (indexes.Shard{}) { // a Split needs every digit to merge by
				hit = hit.rounded()
			}
			if err := emit(hit); err != nil {
				return err
			}
			hits = hits[1:]
		}
		return nil
	})
}

func (r *Registry) similarQuery(ctx context.Context, req SimilarRequest) (q similar.Query, err error) {
	if !(0 <= req.Threshold && req.Threshold <= 1) {
		return q, fault.Invalidf("the threshold is a Tanimoto coefficient from 0 to 1, such as 0.6, and %g is not", req.Threshold)
	}
	q = similar.Query{Threshold: req.Threshold, Limit: req.Limit}
	if req.ID != "" {
		_, q.Fingerprint, err = r.fingerprintOf(ctx, req.ID)
	} else {
		q.Fingerprint, err = r.fingerprintIn(ctx, req.Query)
	}
	if err != nil {
		return q, err
	}
	if req.After != "" {
		var last fingerprint.Fingerprint
		if q.After.Compound, last, err = r.fingerprintOf(ctx, req.After); err != nil {
			return q, err
		}
		q.After.Similarity = fingerprint.Tanimoto(&q.Fingerprint, &last)
	}
	selected, err := r.selection(ctx, req.Filter)
	if err == nil && !selected.All() {
		q.Admit = selected.Has
	}
	return q, err
}

// fingerprintOf returns the number and the fingerprint of a registered compound.
func (r *Registry) fingerprintOf(ctx context.Context, id string) (n uint64, f fingerprint.Fingerprint, err error) {
	if n, _, err = ids.Parse(id); err != nil {
		return 0, f, err
	}
	c, err := r.catalog.Compound(ctx, n)
	if err != nil {
		return 0, f, err
	}
	f, err = new(fingerprint.Maker).MakeContext(ctx, c.Molecule)
	return n, f, err
}

// fingerprintIn returns the fingerprint of an input's one structure.
func (r *Registry) fingerprintIn(ctx context.Context, in Input) (f fingerprint.Fingerprint, err error) {
	id, err := r.soleIdentity(ctx, in)
	if err != nil {
		return f, err
	}
	return new(fingerprint.Maker).MakeContext(ctx, id.Molecule)
}

// soleIdentity names an input's one structure, and passes on the reader's notes.
func (r *Registry) soleIdentity(ctx context.Context, in Input) (*identity.Identity, error) {
	e, err := intake.Sole(ctx, in.source())
	if err != nil {
		return nil, err
	}
	var namer identity.Namer
	namer.SetContext(ctx)
	id, err := namer.Name(&e.Molecule)
	if err != nil {
		e.Fail(err)
		return nil, e.Err
	}
	r.notifyAll(e.Notes)
	return id, nil
}

func (r *Registry) notifyAll(notes []string) {
	for _, note := range notes {
		r.options.Notify("note: " + note)
	}
}
