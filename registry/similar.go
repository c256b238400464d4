package registry

import (
	"context"
	"iter"

	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/round"
	"github.com/conreg/conreg/registry/internal/search"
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
	if !(0 <= req.Threshold && req.Threshold <= 1) {
		return stream.Refused[SimilarHit](fault.Invalidf(
			"the threshold is a Tanimoto coefficient from 0 to 1, such as 0.6, and %g is not", req.Threshold))
	}
	sought := search.SimilarRequest{
		Query: req.Query.source(), ID: req.ID, Threshold: req.Threshold, Filter: indexes.Filter(req.Filter),
	}
	hits := r.searcher().Similar(ctx, sought, search.Page{After: req.After, Limit: req.Limit})
	return stream.Map(hits, func(h search.SimilarHit) SimilarHit {
		hit := SimilarHit{ids.Compound(h.Compound), h.Name, h.SMILES, h.Similarity, publicRetirement(h.Retirement)}
		if r.indexes.Shard() != (indexes.Shard{}) { // a Split needs every digit to merge by
			return hit
		}
		return hit.rounded()
	})
}
