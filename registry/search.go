package registry

import (
	"cmp"
	"context"
	"iter"

	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/search"
	"github.com/conreg/conreg/registry/internal/shape"
	"github.com/conreg/conreg/registry/internal/stream"
)

// ErrIncomplete means that a search ran out of effort. The hits that it gave
// are right, but there may be more.
var ErrIncomplete = search.ErrIncomplete

// Matching says how substructure queries are read and matched. The zero value
// reads structures, whose hydrogens are open to substitution, and ignores stereo.
type Matching struct {
	// SMARTS reads a query's text, or each line of its stream, as SMARTS.
	SMARTS bool `json:"smarts,omitempty"`
	// Stereo makes the query's stereo marks count.
	Stereo bool `json:"stereo,omitempty"`
	// Unspecified, with Stereo, lets an unspecified centre or bond match any mark.
	Unspecified bool `json:"unspecified,omitempty"`
	// StandardForms searches even a delocalised ion in its standard Lewis
	// structure, and not with its charge where it was first drawn.
	StandardForms bool `json:"standard_forms,omitempty"`
	// Effort is the most steps to spend on one compound, or 0 for a million.
	Effort int `json:"effort,omitempty"`
}

const maxEffort = 1_000_000_000

func (m Matching) check() error {
	switch {
	case m.Unspecified && !m.Stereo:
		return fault.Invalidf("admitting unspecified stereo (--unspecified) " +
			"only has a meaning if stereo counts (--stereo)")
	case m.Effort < 0 || m.Effort > maxEffort:
		return fault.Invalidf("the effort must lie between 1 and %d", maxEffort)
	}
	return nil
}

// SearchRequest asks for the compounds that contain a substructure or, with a
// Geometry, for the conformers in which it has a given shape.
type SearchRequest struct {
	// Query is one structure or molfile query; with SMARTS set, its SMILES field holds the SMARTS.
	Query Input `json:"query"`
	Matching
	Geometry
	// Example, if it is given, ranks conformers by how like the query's own 3D shape they are.
	Example *Example `json:"example,omitempty"`
	Filter
	// After is the id of the last hit of the previous page, if any.
	After string `json:"after,omitempty"`
	Limit int    `json:"limit,omitempty"` // 0 means all
}

// Hit is a compound, or one of its conformers, that matches a query.
type Hit struct {
	ID        string `json:"id"`
	Conformer string `json:"conformer,omitempty"`
	Name      string `json:"name,omitempty"`
	SMILES    string `json:"smiles"`
	// Atoms is one match: for each query atom, an atom of SMILES counted from 1,
	// or 0 for a hydrogen that SMILES does not write as an atom.
	Atoms []int `json:"atoms"`
	// Torsions and Distances are those of that match, in the request's order.
	Torsions     []float64   `json:"torsions,omitempty"`
	Distances    []float64   `json:"distances,omitempty"`
	*Resemblance             // to the request's Example, if it has one
	Retired      *Retirement `json:"retired,omitempty"`
}

// Search yields the hits of a substructure query in the order of their ids, the
// first as soon as they are found, or with an Example the most like it first.
// If its effort runs out it ends with ErrIncomplete.
func (r *Registry) Search(ctx context.Context, req SearchRequest) iter.Seq2[Hit, error] {
	sought, err := substructure(req.Query, req.Matching, req.Geometry, req.Example, req.Filter)
	page := search.Page{After: req.After, Limit: req.Limit}
	switch {
	case err != nil:
		return stream.Refused[Hit](err)
	case req.Example != nil:
		return stream.Map(r.searcher().ByExample(ctx, sought, shape.Example(*req.Example), page), publicHit)
	}
	return stream.Map(r.searcher().Hits(ctx, sought, page), publicHit)
}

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

// CountHits yields a row for each query, in their order.
func (r *Registry) CountHits(ctx context.Context, req CountHitsRequest) iter.Seq2[HitCount, error] {
	sought, err := substructure(req.Queries, req.Matching, req.Geometry, req.Example, req.Filter)
	switch {
	case err != nil:
		return stream.Refused[HitCount](err)
	case req.Example == nil:
		return stream.Map(r.searcher().Counts(ctx, sought), publicHitCount)
	}
	return stream.Rows(func(emit func(HitCount) error) error {
		count, err := r.searcher().CountByExample(ctx, sought, shape.Example(*req.Example))
		if err != nil {
			return err
		}
		return emit(publicHitCount(count))
	})
}

func (r *Registry) searcher() search.Searcher {
	return search.Searcher{Catalog: r.catalog, Indexes: r.indexes, Notify: r.options.Notify}
}

// substructure checks what all substructure searches are given. x may be nil.
func substructure(query Input, m Matching, g Geometry, x *Example, f Filter) (search.Request, error) {
	err := cmp.Or(m.check(), g.check())
	if err == nil && x != nil {
		err = x.check(m)
	}
	return search.Request{
		Query: query.source(), Matching: search.Matching(m), Geometry: g.ranges(), Filter: indexes.Filter(f),
	}, err
}

func publicHit(h search.Hit) Hit {
	return Hit{
		ID: ids.Compound(h.Compound), Conformer: ids.Conformer(h.Compound, h.Conformer),
		Name: h.Name, SMILES: h.SMILES, Atoms: h.Numbers,
		Torsions: h.Torsions, Distances: h.Distances, Resemblance: (*Resemblance)(h.Resemblance),
		Retired: publicRetirement(h.Retirement),
	}
}

func publicHitCount(c search.Count) HitCount {
	row := HitCount{Origin: Origin{Record: c.Record, Name: c.Query.Name, Warnings: c.Query.Notes}, Query: c.Query.Text}
	if c.Unreadable != nil {
		row.Error = c.Unreadable.Error()
		return row
	}
	row.Hits = new(c.Hits)
	if c.Incomplete != nil {
		row.Incomplete, row.Error = true, c.Incomplete.Error()
	}
	return row
}
