package registry

import (
	"context"
	"io"

	"github.com/conreg/conreg/codec/spectrum"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/nmr"
)

// Conditions say how a spectrum was had. Zero means not known.
type Conditions struct {
	Nucleus     string  `json:"nucleus,omitempty"`
	Solvent     string  `json:"solvent,omitempty"`
	Frequency   float64 `json:"frequency,omitempty"`   // MHz
	Temperature float64 `json:"temperature,omitempty"` // K
	// Calculated spectra are kept and searched, but are no evidence for predictions.
	Calculated bool   `json:"calculated,omitempty"`
	Method     string `json:"method,omitempty"` // of the calculation
}

// Spectrum is a stored spectrum, its peaks in descending order.
type Spectrum struct {
	Conditions
	Peaks []Peak `json:"peaks,omitempty"`
}

// Peak is one signal of a spectrum.
type Peak struct {
	Shift        float64 `json:"shift"`
	Multiplicity string  `json:"multiplicity,omitempty"`
	Sites        []Site  `json:"sites,omitempty"` // none if it is not assigned
}

func publicSpectra(list []nmr.Spectrum) (public []Spectrum) {
	for _, s := range list {
		one := Spectrum{Conditions: Conditions(s.Conditions)}
		for _, p := range s.Peaks {
			one.Peaks = append(one.Peaks, Peak{p.Shift, p.Multiplicity, publicSites(p.Sites)})
		}
		public = append(public, one)
	}
	return public
}

// spectraOf returns a compound's spectra, with atoms numbered as in its SMILES.
func (r *Registry) spectraOf(ctx context.Context, compound uint64) ([]Spectrum, error) {
	list, err := nmr.SpectraOf(ctx, r.catalog, compound)
	return publicSpectra(list), err
}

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
	table, err := req.table()
	if err != nil {
		return result, err
	}
	compound, err := r.catalog.CompoundNumber(ctx, req.ID)
	if err != nil {
		return result, err
	}
	added, err := nmr.Add(ctx, r.catalog, compound, table)
	if err != nil {
		return result, err
	}
	result = AddedSpectra{
		ID: ids.Compound(compound), SMILES: added.SMILES, Status: "added",
		Spectra: publicSpectra(added.Spectra), Warnings: added.Faults,
	}
	if added.Existing {
		result.Status = "existing"
	}
	return result, nil
}

func (req *AddSpectraRequest) table() (t nmr.Table, err error) {
	c := req.Conditions
	switch {
	case req.Table == nil:
		return t, fault.Invalidf("a table of shifts is needed")
	case !(c.Frequency >= 0 && c.Frequency < 1e5 && c.Temperature >= 0 && c.Temperature < 1e5):
		return t, fault.Invalidf("the frequency is a positive number of megahertz, and the temperature one of kelvin")
	}
	t = nmr.Table{Text: req.Table, Name: req.Name, Who: req.Who, Defaults: spectrum.Spectrum{
		Solvent: c.Solvent, Frequency: c.Frequency, Temperature: c.Temperature,
		Calculated: c.Calculated || c.Method != "", Method: c.Method,
	}}
	if req.Structure != nil {
		t.Structure = new(req.Structure.source())
	}
	if c.Nucleus != "" {
		if t.Defaults.Nucleus, err = site.NucleusNamed(c.Nucleus); err != nil {
			return t, fault.Invalid(err)
		}
	}
	return t, nil
}
