package registry

import (
	"context"
	"slices"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/spectrum"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/index/spectra"
	"github.com/conreg/conreg/registry/internal/catalog"
)

// exportProfile returns a compound's profile with its spectra renumbered: among the
// properties for its SMILES, or else apart.
func (r *Registry) exportProfile(ctx context.Context, compound uint64, forSMILES bool) (*catalog.Profile, []*spectra.Assigned, error) {
	p, err := r.catalog.Profile(ctx, compound)
	if err != nil {
		return nil, nil, err
	}
	if !slices.ContainsFunc(p.Properties, inSpectrum) {
		if added, err := r.store.List(ctx, stored.Ref{Kind: stored.SpectrumKind, Compound: compound}, compound, 1); len(added) == 0 {
			return p, nil, err
		}
	}
	all, err := r.assignedTo(ctx, compound)
	if len(all) == 0 {
		return p, nil, err
	}
	if p.Properties = slices.DeleteFunc(p.Properties, inSpectrum); !forSMILES {
		return p, all, nil
	}
	numbering, err := r.sampleOf(ctx, new(site.Analyzer), compound, 0)
	if err != nil {
		return nil, nil, err
	}
	fields, err := spectrumFields(all, numbering.molecule)
	p.Properties = append(p.Properties, fields...)
	return p, nil, err
}

// spectrumFields returns spectra as the properties of a record whose structure is m.
func spectrumFields(all []*spectra.Assigned, m *mol.Molecule) ([]record.Property, error) {
	if len(all) == 0 {
		return nil, nil
	}
	s, err := new(site.Analyzer).Analyze(m)
	if err != nil {
		return nil, err
	}
	var list []spectrum.Spectrum
	for _, a := range all {
		list = append(list, spectrum.Localize(a.Spectra, s)...)
	}
	return spectrum.AppendFields(nil, list), nil
}
