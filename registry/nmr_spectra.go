package registry

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/spectrum"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/index/spectra"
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

func publicSpectrum(s *spectrum.Spectrum, numbering *site.Structure) Spectrum {
	public := Spectrum{Conditions: Conditions{s.Nucleus.String(), s.Solvent, s.Frequency, s.Temperature, s.Calculated, s.Method}}
	for _, p := range slices.SortedStableFunc(slices.Values(s.Peaks), func(a, b spectrum.Peak) int { return cmp.Compare(b.Shift, a.Shift) }) {
		if n := len(public.Peaks); n == 0 || public.Peaks[n-1].Shift != p.Shift || public.Peaks[n-1].Multiplicity != p.Multiplicity {
			public.Peaks = append(public.Peaks, Peak{Shift: p.Shift, Multiplicity: p.Multiplicity})
		}
		if last := &public.Peaks[len(public.Peaks)-1]; p.Atom != spectrum.Unassigned {
			last.Sites = append(last.Sites, publicSite(numbering, s.Nucleus, site.Site{Atom: p.Atom, Hydrogen: p.Hydrogen}))
		}
	}
	for i := range public.Peaks {
		p := &public.Peaks[i]
		slices.SortFunc(p.Sites, func(a, b Site) int { return cmp.Or(a.Atom-b.Atom, cmp.Compare(a.Hydrogen, b.Hydrogen)) })
		p.Sites = slices.Compact(p.Sites)
	}
	return public
}

// assignedTo returns a compound's records that have spectra, oldest first.
func (r *Registry) assignedTo(ctx context.Context, compound uint64) (all []*spectra.Assigned, err error) {
	records, err := r.history(ctx, compound, spectra.Kinds...)
	if err != nil || !slices.ContainsFunc(records, spectra.MayHold) {
		return nil, err
	}
	var reader spectra.Reader
	for _, rec := range records {
		if a, err := reader.Read(rec); err != nil {
			return nil, fmt.Errorf("%w: a %v record of %s: %w", ErrDamaged, rec.Kind, compoundID(compound), err)
		} else if a != nil && len(a.Spectra) > 0 {
			all = append(all, a)
		}
	}
	return all, nil
}

// spectraOf returns a compound's spectra, with atoms numbered as in its SMILES. One
// that came more than once is given once.
func (r *Registry) spectraOf(ctx context.Context, compound uint64) (list []Spectrum, err error) {
	all, err := r.assignedTo(ctx, compound)
	if len(all) == 0 {
		return nil, err
	}
	numbering, err := r.sampleOf(ctx, new(site.Analyzer), compound, 0)
	if err != nil {
		return nil, err
	}
	for _, a := range all {
		for _, s := range a.Spectra {
			public := publicSpectrum(&s, numbering.Structure)
			if !slices.ContainsFunc(list, func(old Spectrum) bool { return reflect.DeepEqual(old, public) }) {
				list = append(list, public)
			}
		}
	}
	return list, nil
}

// inSpectrum reports whether a property is part of a spectrum, whose atom numbers
// hold only for the structure that it came with.
func inSpectrum(p record.Property) bool {
	return spectrum.Holds(p.Name) || spectrum.Describes(p) || strings.HasPrefix(p.Name, "NMREDATA_1D_")
}

// exportProfile returns a compound's profile with its spectra renumbered: among the
// properties for its SMILES, or else apart.
func (r *Registry) exportProfile(ctx context.Context, compound uint64, forSMILES bool) (*profile, []*spectra.Assigned, error) {
	p, err := r.profile(ctx, compound)
	if err != nil {
		return nil, nil, err
	}
	if !slices.ContainsFunc(p.properties, inSpectrum) {
		if added, err := r.store.List(ctx, stored.Ref{Kind: stored.SpectrumKind, Compound: compound}, compound, 1); len(added) == 0 {
			return p, nil, err
		}
	}
	all, err := r.assignedTo(ctx, compound)
	if len(all) == 0 {
		return p, nil, err
	}
	if p.properties = slices.DeleteFunc(p.properties, inSpectrum); !forSMILES {
		return p, all, nil
	}
	numbering, err := r.sampleOf(ctx, new(site.Analyzer), compound, 0)
	if err != nil {
		return nil, nil, err
	}
	fields, err := spectrumFields(all, numbering.molecule)
	p.properties = append(p.properties, fields...)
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
	compound, err := r.compoundNumber(ctx, req.ID)
	if err != nil {
		return result, err
	}
	c, err := r.compound(ctx, compound)
	if err != nil {
		return result, err
	}
	e, err := soleRecord(*cmp.Or(req.Structure, &Input{SMILES: c.SMILES}))
	if err != nil {
		return result, err
	}
	var analyzer site.Analyzer
	given, err := analyzer.Analyze(&e.Molecule)
	if err != nil {
		return result, err
	} else if !slices.Equal(given.Constitution, c.Constitution) || !slices.Equal(given.Configuration, c.Configuration) {
		return result, fmt.Errorf("the structure is not %s, which is %s", compoundID(compound), c.SMILES)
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
	result = AddedSpectra{ID: compoundID(compound), SMILES: c.SMILES, Status: "added", Warnings: faults}
	for _, s := range spectrum.Standardize(list, given) {
		result.Spectra = append(result.Spectra, publicSpectrum(&s, numbering.Structure))
	}
	body := stored.Submission{
		Format: e.raw.Format, Text: e.raw.Text, Properties: spectrum.AppendFields(nil, list), File: req.Name, Who: req.Who, When: time.Now(),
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
		return s, invalidf("a table of shifts is needed")
	case !(c.Frequency >= 0 && c.Frequency < 1e5 && c.Temperature >= 0 && c.Temperature < 1e5):
		return s, invalidf("the frequency is a positive number of megahertz, and the temperature one of kelvin")
	}
	s = spectrum.Spectrum{Solvent: c.Solvent, Frequency: c.Frequency, Temperature: c.Temperature, Calculated: c.Calculated || c.Method != "", Method: c.Method}
	if c.Nucleus != "" {
		if s.Nucleus, err = site.NucleusNamed(c.Nucleus); err != nil {
			return s, invalidError{err}
		}
	}
	return s, nil
}
