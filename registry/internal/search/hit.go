package search

import (
	"context"
	"slices"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/aromatic"
	"github.com/conreg/conreg/internal/effort"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/shape"
	"github.com/conreg/conreg/registry/internal/stream"
)

// Hit is a compound or, if its Fit has one, a conformer that a search found.
type Hit struct {
	Compound uint64
	shape.Fit
	*Description // nil until the hit is known to be on the page
}

// Description is what a user is told of a hit.
type Description struct {
	Name, SMILES string
	// Numbers has, for each query atom, an atom of SMILES counted from 1, or 0 for a
	// hydrogen that it does not write as an atom.
	Numbers    []int
	Retirement *stored.Event // nil if it is in use
}

// emitDescribed describes hits on all cores, and emits them in order.
func (s Searcher) emitDescribed(ctx context.Context, hits []Hit, f indexes.Filter, emit func(Hit) error) error {
	ctx = effort.Lift(s.Catalog.ReadAhead(ctx))
	profiles := s.Catalog.Profiles()
	return stream.EmitEach(emit, stream.InParallel(ctx, slices.Values(hits), func() func(Hit) (Hit, error) {
		d := describer{catalog: s.Catalog, profiles: profiles, mayBeRetired: f.Retired}
		return func(hit Hit) (_ Hit, err error) {
			hit.Description, err = d.describe(ctx, &hit)
			return hit, err
		}
	}))
}

// describer describes hits on one goroutine.
type describer struct {
	catalog      catalog.Catalog
	profiles     *catalog.Profiles
	mayBeRetired bool

	perceiver aromatic.Perceiver
	writer    smiles.Writer
	text      []byte
}

func (d *describer) describe(ctx context.Context, hit *Hit) (*Description, error) {
	c, err := d.catalog.Compound(ctx, hit.Compound)
	if err != nil {
		return nil, err
	}
	// The text is written again for the order of its atoms.
	if err := d.perceiver.PerceiveContext(ctx, c.Molecule); err != nil {
		return nil, err
	}
	d.text = d.writer.Append(d.text[:0], c.Molecule)
	about := &Description{SMILES: string(d.text), Numbers: make([]int, len(hit.Atoms))}
	for i, atom := range hit.Atoms {
		if atom >= 0 {
			about.Numbers[i] = 1 + slices.Index(d.writer.Order, atom)
		}
	}
	if hit.Title == "" {
		about.Name, err = d.profiles.Name(ctx, hit.Compound, c)
	} else {
		about.Name, err = d.profiles.Title(ctx, hit.Compound, hit.Title)
	}
	if err == nil && d.mayBeRetired {
		about.Retirement, err = d.catalog.Retirement(ctx, hit.Compound)
	}
	return about, err
}
