package depict

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/aromatic"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/effort"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/store"
	"github.com/conreg/conreg/registry/internal/stream"
)

// Ref names a registered compound or conformer, and atoms of its SMILES to highlight.
type Ref struct {
	ID    string
	Atoms []int // from 1; 0 is a counted hydrogen
}

// registered is a stored structure to draw.
type registered struct {
	subject
	id      string
	retired bool
	missing error // why it cannot be drawn
}

func (s *Sheet) drawCompounds(ctx context.Context, c catalog.Catalog, emit func(cell) error) error {
	ctx = effort.Lift(ctx)
	refs := s.Compounds
	if s.Limit > 0 && len(refs) > s.Limit {
		refs = refs[:s.Limit+1] // one more tells that there are more
	}
	fetched, profiles := make([]registered, len(refs)), c.Profiles()
	for i, ref := range refs {
		err := s.fetch(ctx, c, profiles, ref, &fetched[i])
		if errors.Is(err, store.ErrNotFound) || errors.Is(err, catalog.ErrNoCoordinates) {
			fetched[i].missing = err
		} else if err != nil {
			return err
		}
	}
	return stream.EmitEach(emit, stream.InParallel(ctx, slices.Values(fetched), func() func(registered) (cell, error) {
		a := artist{Style: s.Style}
		return func(r registered) (cell, error) { return s.drawCompound(ctx, &a, &r), nil }
	}))
}

func (s *Sheet) drawCompound(ctx context.Context, a *artist, r *registered) (c cell) {
	c.Name = r.id
	if r.missing != nil {
		c.Error = r.missing.Error()
		return c
	}
	// As with a record of a file, a bug must not cost the rest.
	defer func() {
		if p := recover(); p != nil {
			*a = artist{Style: a.Style}
			c.Error = fmt.Sprintf("%s: internal error: %v; please report it", r.id, p)
		}
	}()
	heading := r.id
	if r.retired {
		heading += " (retired)"
	}
	r.Caption = s.caption(heading, r.Record)
	var err error
	if c.picture, err = a.draw(ctx, &r.subject); err != nil {
		c.Error = r.id + ": " + err.Error()
	}
	for _, note := range r.Notes {
		c.Warnings = append(c.Warnings, r.id+": "+note)
	}
	return c
}

// fetch reads a registered structure into r, which gets its id even if it is not there.
func (s *Sheet) fetch(ctx context.Context, c catalog.Catalog, profiles *catalog.Profiles, ref Ref, r *registered) error {
	number, conformer, err := ids.Parse(ref.ID)
	if err != nil {
		return err
	}
	r.id, r.Record = ids.Of(number, conformer), new(record.Record)
	r.Atoms = slices.DeleteFunc(slices.Clone(ref.Atoms), func(n int) bool { return n == 0 })
	compound, err := c.Compound(ctx, number)
	if err != nil {
		return err
	}
	if r.Name, err = profiles.Name(ctx, number, compound); err != nil {
		return err
	}
	if len(s.Captions) > 0 {
		profile, err := profiles.Of(ctx, number)
		if err != nil {
			return err
		}
		r.Properties = profile.Properties
	}
	retirement, err := c.Retirement(ctx, number)
	if err != nil {
		return err
	}
	r.retired = retirement != nil
	r.Molecule.Set(compound.Molecule)
	if r.Order, err = smilesOrder(ctx, compound.Molecule); err != nil {
		return err
	}
	switch {
	case s.Style.Model && !s.Style.Redraw:
		return r.takeModel(ctx, c, compound, number, conformer)
	case conformer != 0: // it must exist, though its compound is drawn
		_, err = c.Conformer(ctx, number, conformer)
	}
	return err
}

// takeModel gives r a conformer's coordinates. For a compound it takes those of
// the first conformer, if there are any.
func (r *registered) takeModel(ctx context.Context, c catalog.Catalog, compound *stored.Compound, number, named uint64,
) error {
	taken := max(named, 1)
	var model mol.Molecule
	switch conformer, err := c.Conformer(ctx, number, taken); {
	case named == 0 && errors.Is(err, store.ErrNotFound):
	case err != nil:
		return err
	case conformer.Model(&model, compound.Molecule):
		r.Molecule, r.id = model, ids.Conformer(number, taken)
	case named != 0:
		return fmt.Errorf("%s: %w", r.id, catalog.ErrNoCoordinates)
	}
	return nil
}

// smilesOrder returns the atom of a standard form that has each number in its SMILES.
func smilesOrder(ctx context.Context, standard *mol.Molecule) ([]int32, error) {
	written := standard.Clone()
	// Aromaticity bears on the order of the atoms.
	if err := new(aromatic.Perceiver).PerceiveContext(ctx, written); err != nil {
		return nil, err
	}
	var writer smiles.Writer
	writer.Append(nil, written)
	return writer.Order, nil
}
