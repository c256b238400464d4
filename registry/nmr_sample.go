package registry

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/stream"
)

// Subjects are the structures that an NMR operation works on: registered
// compounds or conformers first, then the inputs.
type Subjects struct {
	IDs    []string `json:"ids,omitempty"`
	Inputs []Input  `json:"inputs,omitempty"`
}

// sample is a structure that is ready for NMR, with the molecule that its atom
// numbers refer to.
type sample struct {
	*site.Structure
	molecule            *mol.Molecule
	name                string
	compound, conformer uint64 // if it was named by its id
}

// sampleOf returns a registered compound, or one of its conformers, numbered as its SMILES is.
func (r *Registry) sampleOf(ctx context.Context, analyzer *site.Analyzer, compound, conformer uint64) (*sample, error) {
	if r == nil {
		return nil, fault.Invalidf("%s needs a registry", ids.Compound(compound))
	}
	analyzer.SetContext(ctx)
	c, err := r.catalog.Compound(ctx, compound)
	if err != nil {
		return nil, err
	}
	s := &sample{compound: compound, conformer: conformer}
	if s.name, err = r.catalog.Profiles().Name(ctx, compound, c); err != nil {
		return nil, err
	}
	if s.molecule, err = smiles.Parse(c.SMILES); err == nil {
		s.Structure, err = analyzer.Analyze(s.molecule)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", ids.Compound(compound), err)
	} else if conformer == 0 {
		return s, nil
	}
	shape, err := r.catalog.Conformer(ctx, compound, conformer)
	if err != nil {
		return nil, err
	}
	var m mol.Molecule
	if !shape.Model(&m, c.Molecule) {
		return nil, fmt.Errorf("%s: %w", ids.Conformer(compound, conformer), catalog.ErrNoCoordinates)
	}
	model, err := analyzer.Analyze(&m)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", ids.Conformer(compound, conformer), err)
	}
	title, err := r.catalog.Profiles().Title(ctx, compound, shape.Name)
	if err != nil {
		return nil, err
	}
	s.Structure, s.name = s.Posed(model), cmp.Or(title, s.name)
	return s, nil
}

// eachSample yields the rows that the workers make of each subject, in order. A
// subject that cannot be used gives the row that failed makes. The first row of
// each has the warnings.
func eachSample[Row any](ctx context.Context, r *Registry, subjects Subjects, failed func(Origin) Row,
	newWorker func() func(*sample, Origin) ([]Row, error),
) iter.Seq2[Row, error] {
	return stream.Rows(func(emit func(Row) error) error {
		var analyzer site.Analyzer
		work := newWorker()
		for _, id := range subjects.IDs {
			compound, conformer, err := ids.Parse(id)
			if err != nil {
				return err
			}
			var list []Row
			s, err := r.sampleOf(ctx, &analyzer, compound, conformer)
			if err == nil {
				list, err = work(s, Origin{Name: s.name})
			}
			if errors.Is(err, ErrInvalid) || ctx.Err() != nil {
				return cmp.Or(ctx.Err(), err)
			} else if err != nil {
				list = []Row{failed(Origin{Error: err.Error()})}
			}
			if err := stream.EmitAll(emit, list); err != nil {
				return err
			}
		}
		return stream.Relay(func(list []Row) error { return stream.EmitAll(emit, list) },
			intake.Each(ctx, sources(subjects.Inputs), func() func(*intake.Entry) []Row { return sampleWorker(ctx, failed, newWorker()) }))
	})
}

func sampleWorker[Row any](ctx context.Context, failed func(Origin) Row, work func(*sample, Origin) ([]Row, error)) func(*intake.Entry) []Row {
	var analyzer site.Analyzer
	analyzer.SetContext(ctx)
	return func(e *intake.Entry) (list []Row) {
		if e.Err != nil {
			return []Row{failed(Origin(e.Origin()))}
		}
		s, err := analyzer.Analyze(&e.Molecule)
		if err == nil {
			list, err = work(&sample{Structure: s, molecule: &e.Molecule, name: e.Name}, Origin(e.Origin()))
		}
		if err != nil {
			return []Row{failed(Origin(e.Fail(err)))}
		}
		return list
	}
}

func (s *sample) id() string {
	if s.conformer != 0 {
		return ids.Conformer(s.compound, s.conformer)
	}
	return ids.Compound(s.compound)
}

// withConformers puts its conformers that have coordinates in the place of each compound.
func (r *Registry) withConformers(ctx context.Context, subjects Subjects) (Subjects, error) {
	given := subjects.IDs
	subjects.IDs = nil
	for _, id := range given {
		compound, conformer, err := ids.Parse(id)
		if err != nil || conformer != 0 || r == nil {
			subjects.IDs = append(subjects.IDs, id)
			continue
		}
		if _, err := r.catalog.Compound(ctx, compound); err != nil {
			return subjects, err
		}
		before := len(subjects.IDs)
		for rec, err := range r.catalog.RecordsOf(ctx, stored.ConformerKind, compound) {
			if err != nil {
				return subjects, err
			}
			if c, err := catalog.Decode[stored.Conformer](rec); err != nil || len(c.Coords) > 0 {
				subjects.IDs = append(subjects.IDs, ids.Conformer(compound, rec.Number))
			}
		}
		if len(subjects.IDs) == before {
			return subjects, fmt.Errorf("%s has no stored 3D conformer; `conreg build` makes some to register", ids.Compound(compound))
		}
	}
	return subjects, nil
}
