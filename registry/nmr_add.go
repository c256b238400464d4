package registry

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/conreg/conreg/codec/spectrum"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/intake"
)

// AddSpectraRequest gives a registered compound assigned shifts.
type AddSpectraRequest struct {
	ID string `json:"id"`
	// Table is CSV with a header: shift and atom, and if wanted nucleus,
	// multiplicity, solvent, frequency, temperature and calculated.
	Table io.Reader `json:"-"`
	Name  string    `json:"name,omitempty"` // of the table, for messages and the history
	// Structure is the compound as the table numbers it. By default that is its SMILES.
	Structure *Input `json:"structure,omitempty"`
	// Conditions are those of rows that give none.
	Conditions
	Who string `json:"who,omitempty"`
}

// AddedSpectra is what a table held.
type AddedSpectra struct {
	ID       string     `json:"id"`
	SMILES   string     `json:"smiles"` // whose numbering the spectra have
	Status   string     `json:"status"` // "added", or "existing" if the same had been added before
	Spectra  []Spectrum `json:"spectra,omitempty"`
	Warnings []string   `json:"warnings,omitempty"` // rows and assignments that could not be used
}

// AddSpectra stores the spectra of a table with a compound.
func (r *Registry) AddSpectra(ctx context.Context, req AddSpectraRequest) (result AddedSpectra, err error) {
	defaults, err := req.spectrum()
	if err != nil {
		return result, err
	}
	compound, err := r.catalog.CompoundNumber(ctx, req.ID)
	if err != nil {
		return result, err
	}
	c, err := r.catalog.Compound(ctx, compound)
	if err != nil {
		return result, err
	}
	e, err := intake.Sole(ctx, cmp.Or(req.Structure, &Input{SMILES: c.SMILES}).source())
	if err != nil {
		return result, err
	}
	var analyzer site.Analyzer
	analyzer.SetContext(ctx)
	given, err := analyzer.Analyze(&e.Molecule)
	if err != nil {
		return result, err
	} else if !slices.Equal(given.Constitution, c.Constitution) || !slices.Equal(given.Configuration, c.Configuration) {
		return result, fmt.Errorf("the structure is not %s, which is %s", ids.Compound(compound), c.SMILES)
	}
	list, faults, err := spectrum.ReadTable(req.Table, req.Name, &e.Molecule, defaults)
	if err != nil {
		return result, err
	} else if len(list) == 0 {
		return result, errors.New(strings.Join(append([]string{req.Name + " has no shift that can be used"}, faults...), "; "))
	}
	numbering, err := r.sampleOf(ctx, &analyzer, compound, 0)
	if err != nil {
		return result, err
	}
	result = AddedSpectra{ID: ids.Compound(compound), SMILES: c.SMILES, Status: "added", Warnings: faults}
	for _, s := range spectrum.Standardize(list, given) {
		result.Spectra = append(result.Spectra, publicSpectrum(&s, numbering.Structure))
	}
	body := stored.Submission{
		Format: e.Raw.Format, Text: e.Raw.Text, Properties: spectrum.AppendFields(nil, list), File: req.Name, Who: req.Who, When: time.Now(),
	}
	// The number is a digest of the content, so that the same again adds nothing.
	digest := sha256.Sum256(fmt.Append(nil, result.Spectra))
	added := []stored.Record{{
		Ref:  stored.Ref{Kind: stored.SpectrumKind, Compound: compound, Number: binary.BigEndian.Uint64(digest[:])>>1 | 1},
		Body: body.Append(nil),
	}}
	if err = r.store.Append(ctx, added); added[0].Position == 0 {
		result.Status = "existing"
	}
	return result, err
}

func (req *AddSpectraRequest) spectrum() (s spectrum.Spectrum, err error) {
	c := req.Conditions
	switch {
	case req.Table == nil:
		return s, fault.Invalidf("a table of shifts is needed")
	case !(c.Frequency >= 0 && c.Frequency < 1e5 && c.Temperature >= 0 && c.Temperature < 1e5):
		return s, fault.Invalidf("the frequency is a positive number of megahertz, and the temperature one of kelvin")
	}
	s = spectrum.Spectrum{Solvent: c.Solvent, Frequency: c.Frequency, Temperature: c.Temperature, Calculated: c.Calculated || c.Method != "", Method: c.Method}
	if c.Nucleus != "" {
		if s.Nucleus, err = site.NucleusNamed(c.Nucleus); err != nil {
			return s, fault.Invalid(err)
		}
	}
	return s, nil
}
