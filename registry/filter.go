package registry

import (
	"context"
	"fmt"
	"slices"

	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/formula"
	"github.com/conreg/conreg/index"
	"github.com/conreg/conreg/index/text"
	"github.com/conreg/conreg/registry/internal/follow"
)

// Filter narrows a search. The zero value admits every compound that is not retired.
type Filter struct {
	// Where is a query in the language of Find.
	Where string `json:"where,omitempty"`
	// Retired admits retired compounds too.
	Retired bool `json:"retired,omitempty"`
}

// selection is the compounds that a Filter admits. It is safe for concurrent use.
type selection struct {
	only     *roaring64.Bitmap // nil for all
	excluded map[uint64]*stored.Event
}

func (s *selection) has(compound uint64) bool {
	return (s.only == nil || s.only.Contains(compound)) && s.excluded[compound] == nil
}

// all reports whether every compound is admitted.
func (s *selection) all() bool { return s.only == nil && len(s.excluded) == 0 }

// selection opens the text index only if the filter has a query.
func (r *Registry) selection(ctx context.Context, f Filter) (s *selection, err error) {
	s = new(selection)
	if !f.Retired {
		if s.excluded, err = r.retired(ctx); err != nil {
			return nil, err
		}
	}
	if f.Where == "" {
		return s, nil
	}
	query, err := text.Parse(f.Where)
	if err != nil {
		return nil, invalidError{err}
	}
	return s, useIndex(ctx, r, r.textIndex(), func(x *text.Index) (err error) {
		var unknown []string
		s.only, unknown, err = x.Select(ctx, query)
		for _, name := range unknown {
			r.options.Notify(fmt.Sprintf("No compound has a property %q. A name with spaces goes in double quotes.", name))
		}
		return err
	})
}

func (r *Registry) textIndex() follow.Spec {
	return follow.Spec{
		Name: "text", Version: 1, Batch: 20000,
		Kinds: []stored.Kind{stored.CompoundKind, stored.SubmissionKind, stored.AnnotationKind},
		Open:  func(dir string, writable bool) (index.Index, error) { return text.Open(dir, writable, r.documents) },
	}
}

// documents is the text index's source.
func (r *Registry) documents(ctx context.Context, compounds []uint64) ([]text.Document, error) {
	ctx = r.readAhead(ctx)
	documents := make([]text.Document, 0, len(compounds))
	err := emitEach(func(d text.Document) error {
		documents = append(documents, d)
		return nil
	}, inParallel(ctx, slices.Values(compounds), func() func(uint64) (text.Document, error) {
		return func(n uint64) (text.Document, error) { return r.document(ctx, n) }
	}))
	return documents, err
}

func (r *Registry) document(ctx context.Context, n uint64) (text.Document, error) {
	c, err := r.compound(ctx, n)
	if err != nil {
		return text.Document{}, err
	}
	p, err := r.profile(ctx, n)
	if err != nil {
		return text.Document{}, err
	}
	d := text.Document{
		Compound: n, Position: p.position, Names: p.names, Properties: p.properties, Submitters: p.submitters,
		Formula: string(formula.Append(nil, c.Molecule)),
	}
	d.Mass, d.ExactMass = formula.Mass(c.Molecule)
	return d, nil
}
