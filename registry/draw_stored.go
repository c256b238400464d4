package registry

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/aromatic"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/depict"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/pipeline"
	"github.com/conreg/conreg/registry/internal/stream"
)

func (r *Registry) drawCompounds(ctx context.Context, req *DrawRequest, style *depict.Style) iter.Seq2[cell, error] {
	type fetched struct {
		*subject
		err error
	}
	return stream.Rows(func(emit func(cell) error) error {
		list := req.Compounds
		if len(list) == 0 { // and there may be no registry
			return nil
		}
		if req.Limit > 0 && len(list) > req.Limit {
			list = list[:req.Limit+1]
		}
		subjects, profiles := make([]fetched, len(list)), r.catalog.Profiles()
		for i, listed := range list {
			s, err := r.subject(ctx, listed, style.Model && !style.Redraw, len(req.Captions) > 0, profiles)
			if err != nil && !errors.Is(err, ErrNotFound) && !errors.Is(err, catalog.ErrNoCoordinates) {
				return err
			}
			subjects[i] = fetched{s, err}
		}
		job := pipeline.Job[fetched, cell]{NewWorker: func() func(fetched) cell {
			a := depict.Artist{Style: style}
			return func(f fetched) cell {
				if f.err != nil {
					return cell{Origin: Origin{Name: f.id, Error: f.err.Error()}}
				}
				f.Caption = req.caption(f.subject)
				return drawCompound(ctx, &a, f.subject)
			}
		}}
		for c := range pipeline.Ordered(ctx, slices.Values(subjects), job) {
			if err := emit(c); err != nil {
				return err
			}
		}
		return ctx.Err()
	})
}

func drawCompound(ctx context.Context, a *depict.Artist, s *subject) (c cell) {
	c.Name = s.id
	// As with a record of a file, a bug must not cost the rest.
	defer func() {
		if p := recover(); p != nil {
			*a, c.Error = depict.Artist{Style: a.Style}, fmt.Sprintf("%s: internal error: %v; please report it", s.id, p)
		}
	}()
	var err error
	if c.picture, err = a.Draw(ctx, &s.Subject); err != nil {
		c.Error = s.id + ": " + err.Error()
	}
	for _, note := range s.Notes {
		c.Warnings = append(c.Warnings, s.id+": "+note)
	}
	return c
}

// subject is a structure to draw, and what is known of it.
type subject struct {
	depict.Subject
	id      string // if it is registered
	retired bool
}

// subject fetches a registered structure, as a stored model if one is wanted and
// there is one. Even with an error the subject has its id.
func (r *Registry) subject(ctx context.Context, listed HitRef, model, properties bool, profiles *catalog.Profiles) (*subject, error) {
	s := &subject{Subject: depict.Subject{Record: new(record.Record)}, id: strings.ToUpper(listed.ID)}
	s.Atoms = slices.DeleteFunc(slices.Clone(listed.Atoms), func(n int) bool { return n == 0 })
	n, k, err := ids.Parse(listed.ID)
	if err != nil {
		return s, err
	}
	s.id = cmp.Or(ids.Conformer(n, k), ids.Compound(n))
	compound, err := r.catalog.Compound(ctx, n)
	if err != nil {
		return s, err
	}
	if s.Name, err = profiles.Name(ctx, n, compound); err != nil {
		return s, err
	}
	if properties {
		profile, err := profiles.Of(ctx, n)
		if err != nil {
			return s, err
		}
		s.Properties = profile.Properties
	}
	retirement, err := r.catalog.Retirement(ctx, n)
	if err != nil {
		return s, err
	}
	s.retired = retirement != nil
	s.Molecule.Set(compound.Molecule)
	var writer smiles.Writer
	written := compound.Molecule.Clone()
	if err := new(aromatic.Perceiver).PerceiveContext(ctx, written); err != nil { // it bears on the order of the atoms
		return s, err
	}
	writer.Append(nil, written)
	s.Order = writer.Order
	if k == 0 && !model {
		return s, nil
	}
	var stored mol.Molecule
	switch conformer, err := r.catalog.Conformer(ctx, n, max(k, 1)); {
	case k == 0 && errors.Is(err, ErrNotFound):
	case err != nil:
		return s, err
	case model && conformer.Model(&stored, compound.Molecule):
		s.Molecule, s.id = stored, ids.Conformer(n, max(k, 1))
	case model && k > 0:
		return s, fmt.Errorf("%s: %w", s.id, catalog.ErrNoCoordinates)
	}
	return s, nil
}
