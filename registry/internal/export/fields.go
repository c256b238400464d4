package export

import (
	"context"
	"slices"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/spectrum"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/index/spectra"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/nmr"
)

// fieldsOf returns what is written about a compound besides its name.
func fieldsOf(synonyms []string, properties []record.Property) (fields []record.Property) {
	for _, synonym := range synonyms {
		fields = append(fields, record.Property{Name: record.SynonymField, Value: synonym})
	}
	return append(fields, properties...)
}

// profileAndSpectra returns a compound's spectra, and its profile without the
// properties that they came in.
func profileAndSpectra(ctx context.Context, c catalog.Catalog, compound uint64,
) (*catalog.Profile, []*spectra.Assigned, error) {
	profile, err := c.Profile(ctx, compound)
	if err != nil {
		return nil, nil, err
	}
	if !slices.ContainsFunc(profile.Properties, nmr.InSpectrum) {
		added, err := c.Store.List(ctx, stored.Ref{Kind: stored.SpectrumKind, Compound: compound}, compound, 1)
		if len(added) == 0 {
			return profile, nil, err
		}
	}
	assigned, err := nmr.AssignedTo(ctx, c, compound)
	if len(assigned) > 0 {
		profile.Properties = slices.DeleteFunc(profile.Properties, nmr.InSpectrum)
	}
	return profile, assigned, err
}

// profileForSMILES returns a compound's profile, with its spectra among the
// properties and numbered as its SMILES is.
func profileForSMILES(ctx context.Context, c catalog.Catalog, compound uint64) (*catalog.Profile, error) {
	profile, assigned, err := profileAndSpectra(ctx, c, compound)
	if err != nil || len(assigned) == 0 {
		return profile, err
	}
	numbering, err := nmr.Numbering(ctx, c, compound)
	if err != nil {
		return nil, err
	}
	profile.Properties = append(profile.Properties, spectrumFields(assigned, numbering.Structure)...)
	return profile, nil
}

// spectrumFields returns spectra as the properties of the record that a structure was read from.
func spectrumFields(assigned []*spectra.Assigned, s *site.Structure) []record.Property {
	var list []spectrum.Spectrum
	for _, a := range assigned {
		list = append(list, spectrum.Localize(a.Spectra, s)...)
	}
	return spectrum.AppendFields(nil, list)
}
