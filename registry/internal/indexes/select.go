package indexes

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/RoaringBitmap/roaring/v2/roaring64"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/formula"
	"github.com/conreg/conreg/index/text"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/stream"
)

// Selection is the compounds that a search may give. It is safe for concurrent use.
type Selection struct {
	// Unknown lists the properties that the query names and no compound has.
	Unknown []string

	only     *roaring64.Bitmap // nil for all
	excluded map[uint64]*stored.Event
}

// Has reports whether a compound is admitted.
func (s *Selection) Has(compound uint64) bool {
	return (s.only == nil || s.only.Contains(compound)) && s.excluded[compound] == nil
}

// All reports whether every compound is admitted.
func (s *Selection) All() bool { return s.only == nil && len(s.excluded) == 0 }

// Matches yields, in order, the compounds of a selection that has a query.
func (s *Selection) Matches() iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		for compounds := s.only.Iterator(); compounds.HasNext(); {
			if n := compounds.Next(); s.Has(n) && !yield(n) {
				return
			}
		}
	}
}

// Select returns the compounds that satisfy a query, which may be empty: the text
// index is opened only if it is not.
func (s Set) Select(ctx context.Context, where string, withRetired bool) (selected *Selection, err error) {
	selected = new(Selection)
	if !withRetired {
		if selected.excluded, err = s.catalog.Retired(ctx); err != nil {
			return nil, err
		}
	}
	if where == "" {
		return selected, nil
	}
	query, err := text.Parse(where)
	if err != nil {
		return nil, fault.Invalid(err)
	}
	return selected, Use(ctx, s, Text, func(x *text.Index) (err error) {
		selected.only, selected.Unknown, err = x.Select(ctx, query)
		return err
	})
}

// Filter is the arguments of Select.
type Filter struct {
	Where   string
	Retired bool
}

// Admitted is Select for a user, who is told of properties that no compound has.
func (s Set) Admitted(ctx context.Context, f Filter, notify func(message string)) (*Selection, error) {
	selected, err := s.Select(ctx, f.Where, f.Retired)
	if err != nil {
		return nil, err
	}
	for _, name := range selected.Unknown {
		notify(fmt.Sprintf("No compound has a property %q. A name with spaces goes in double quotes.", name))
	}
	return selected, nil
}

// documentsOf returns the text index's source.
func documentsOf(c catalog.Catalog) func(context.Context, []uint64) ([]text.Document, error) {
	return func(ctx context.Context, compounds []uint64) ([]text.Document, error) {
		ctx = c.ReadAhead(ctx)
		documents := make([]text.Document, 0, len(compounds))
		err := stream.EmitEach(func(d text.Document) error {
			documents = append(documents, d)
			return nil
		}, stream.InParallel(ctx, slices.Values(compounds), func() func(uint64) (text.Document, error) {
			return func(n uint64) (text.Document, error) { return document(ctx, c, n) }
		}))
		return documents, err
	}
}

func document(ctx context.Context, c catalog.Catalog, n uint64) (text.Document, error) {
	compound, err := c.Compound(ctx, n)
	if err != nil {
		return text.Document{}, err
	}
	p, err := c.Profile(ctx, n)
	if err != nil {
		return text.Document{}, err
	}
	d := text.Document{
		Compound: n, Position: p.Position, Names: p.Names, Properties: p.Properties, Submitters: p.Submitters,
		Formula: string(formula.Append(nil, compound.Molecule)),
	}
	d.Mass, d.ExactMass = formula.Mass(compound.Molecule)
	return d, nil
}
