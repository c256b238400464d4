package nmr

import (
	"cmp"
	"context"
	"fmt"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/internal/effort"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
)

// Sample is a structure that is ready for NMR.
type Sample struct {
	*site.Structure
	Input               *mol.Molecule // that its atom numbers refer to
	Name                string
	Compound, Conformer uint64 // 0 unless it is known to be registered

	warnings []string
}

// warn adds to the warnings of the sample's answer.
func (s *Sample) warn(warning string) { s.warnings = append(s.warnings, warning) }

// ID returns that of the conformer, or else of the compound, or else nothing.
func (s *Sample) ID() string { return ids.Of(s.Compound, s.Conformer) }

// sampler makes samples on one goroutine.
type sampler struct {
	catalog  catalog.Catalog // has no Store if there is no registry
	analyzer site.Analyzer
}

// Numbering returns a registered compound, numbered as its SMILES is.
func Numbering(ctx context.Context, c catalog.Catalog, compound uint64) (*Sample, error) {
	return (&sampler{catalog: c}).registered(ctx, compound, 0)
}

// of returns the sample of a molecule.
func (w *sampler) of(ctx context.Context, m *mol.Molecule, name string) (*Sample, error) {
	w.analyzer.SetContext(ctx)
	structure, err := w.analyzer.Analyze(m)
	if err != nil {
		return nil, err
	}
	return &Sample{Structure: structure, Input: m, Name: name}, nil
}

// registered returns a compound or, unless that is 0, one of its conformers,
// numbered as its SMILES is.
func (w *sampler) registered(ctx context.Context, compound, conformer uint64) (*Sample, error) {
	if w.catalog.Store == nil {
		return nil, fault.Invalidf("%s needs a registry", ids.Compound(compound))
	}
	ctx = effort.Lift(ctx)
	c, err := w.catalog.Compound(ctx, compound)
	if err != nil {
		return nil, err
	}
	name, err := w.catalog.Profiles().Name(ctx, compound, c)
	if err != nil {
		return nil, err
	}
	var s *Sample
	written, err := smiles.Parse(c.SMILES)
	if err == nil {
		s, err = w.of(ctx, written, name)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", ids.Compound(compound), err)
	}
	s.Compound, s.Conformer = compound, conformer
	if conformer != 0 {
		if err := w.pose(ctx, s, c); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// pose gives a compound's sample the shape and the name of its conformer.
func (w *sampler) pose(ctx context.Context, s *Sample, c *stored.Compound) error {
	conformer, err := w.catalog.Conformer(ctx, s.Compound, s.Conformer)
	if err != nil {
		return err
	}
	var m mol.Molecule
	if !conformer.Model(&m, c.Molecule) {
		return fmt.Errorf("%s: %w", s.ID(), catalog.ErrNoCoordinates)
	}
	model, err := w.of(ctx, &m, "")
	if err != nil {
		return fmt.Errorf("%s: %w", s.ID(), err)
	}
	title, err := w.catalog.Profiles().Title(ctx, s.Compound, conformer.Name)
	if err != nil {
		return err
	}
	s.Structure, s.Name = s.Posed(model.Structure), cmp.Or(title, s.Name)
	return nil
}
