package registry

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/aromatic"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/stream"
)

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

// found is a hit before it is described.
type found struct {
	compound, conformer uint64
	atoms               []int32 // in the standard form
	hit                 Hit     // with whatever is known already
}

// Search yields the hits of a substructure query in the order of their ids, the
// first as soon as they are found, or with an Example the most like it first.
// If its effort runs out it ends with ErrIncomplete.
func (r *Registry) Search(ctx context.Context, req SearchRequest) iter.Seq2[Hit, error] {
	return stream.Rows(func(emit func(Hit) error) error {
		var after found
		err := cmp.Or(req.Matching.check(), req.Geometry.check())
		if err == nil && req.After != "" {
			after.compound, after.conformer, err = ids.Parse(req.After)
		}
		if err != nil {
			return err
		}
		if req.Example != nil {
			return r.searchByExample(ctx, req, after, emit)
		}
		q, err := r.soleQuery(ctx, req.Query, req.Matching)
		if err != nil {
			return err
		}
		shape, notes, err := req.on(q)
		if err != nil {
			return err
		}
		r.notifyAll(notes)
		p, err := r.newProbe(ctx, q, req.Matching)
		if err != nil {
			return err
		}
		visit := func(w *scanWorker, list []found) ([]found, error) {
			switch {
			case req.Limit > 0 && len(list) >= req.Limit: // the page ends before this compound
				return list, nil
			case shape != nil && w.compound == after.compound:
				return shape.conformers(r, w, list, after.conformer, req.Limit)
			case shape != nil:
				return shape.conformers(r, w, list, 0, req.Limit)
			}
			for atoms := range w.mappings() {
				return append(list, found{compound: w.compound, atoms: slices.Clone(atoms)}), nil
			}
			return list, nil
		}
		start := after.compound
		if after.conformer != 0 && shape != nil {
			start--
		}
		return r.emitHits(ctx, p, scanMatches(ctx, r, p, req.Filter, start, visit), req, emit)
	})
}

// emitHits describes and emits one page of hits.
func (r *Registry) emitHits(ctx context.Context, p *probe, runs iter.Seq2[[]found, error], req SearchRequest, emit func(Hit) error) error {
	emitted, warned := 0, false
	for run, err := range runs {
		if err != nil {
			return err
		}
		full := req.Limit > 0 && emitted+len(run) >= req.Limit
		if full {
			run = run[:req.Limit-emitted]
		}
		// A consumer that stops early would never see the error at the end.
		if !warned && p.incomplete() != nil {
			warned = true
			r.options.Notify("note: the effort has run out on some compounds, so hits may be missing")
		}
		for hit, err := range r.describeHits(ctx, run, req.Retired) {
			if err == nil {
				err = emit(hit)
			}
			if err != nil {
				return err
			}
		}
		if emitted += len(run); full {
			return p.incomplete()
		}
	}
	return nil
}

// describeHits adds to each hit what the store knows of its compound.
func (r *Registry) describeHits(ctx context.Context, run []found, mayBeRetired bool) iter.Seq2[Hit, error] {
	return stream.Rows(func(emit func(Hit) error) error {
		ctx, profiles := r.catalog.ReadAhead(ctx), r.catalog.Profiles()
		return stream.EmitEach(emit, stream.InParallel(ctx, slices.Values(run), func() func(found) (Hit, error) {
			d := hitDescriber{r: r, profiles: profiles, mayBeRetired: mayBeRetired}
			return func(f found) (Hit, error) { return d.describe(ctx, f) }
		}))
	})
}

type hitDescriber struct {
	r            *Registry
	profiles     *catalog.Profiles
	mayBeRetired bool
	perceiver    aromatic.Perceiver
	writer       smiles.Writer
	text         []byte
}

func (d *hitDescriber) describe(ctx context.Context, f found) (Hit, error) {
	hit := f.hit
	c, err := d.r.catalog.Compound(ctx, f.compound)
	if err != nil {
		return hit, err
	}
	hit.ID, hit.Conformer = ids.Compound(f.compound), ids.Conformer(f.compound, f.conformer)
	// The text is written again for the order of its atoms.
	d.perceiver.Perceive(c.Molecule)
	d.text = d.writer.Append(d.text[:0], c.Molecule)
	hit.SMILES, hit.Atoms = string(d.text), make([]int, len(f.atoms))
	for i, atom := range f.atoms {
		if atom >= 0 {
			hit.Atoms[i] = 1 + slices.Index(d.writer.Order, atom)
		}
	}
	if hit.Name == "" {
		hit.Name, err = d.profiles.Name(ctx, f.compound, c)
	} else {
		hit.Name, err = d.profiles.Title(ctx, f.compound, hit.Name)
	}
	if err != nil {
		return hit, err
	}
	if d.mayBeRetired {
		retired, err := d.r.catalog.Retirement(ctx, f.compound)
		hit.Retired = publicRetirement(retired)
		return hit, err
	}
	return hit, nil
}
