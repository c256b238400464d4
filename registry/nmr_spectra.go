package registry

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"

	"github.com/conreg/conreg/codec/spectrum"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/index/spectra"
	"github.com/conreg/conreg/registry/internal/nmr"
	"github.com/conreg/conreg/registry/internal/stream"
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

// spectraOf returns a compound's spectra, with atoms numbered as in its SMILES. One
// that came more than once is given once.
func (r *Registry) spectraOf(ctx context.Context, compound uint64) (list []Spectrum, err error) {
	all, err := nmr.AssignedTo(ctx, r.catalog, compound)
	if len(all) == 0 {
		return nil, err
	}
	numbering, err := r.sampleOf(ctx, new(site.Analyzer), compound, 0)
	if err != nil {
		return nil, err
	}
	seen := map[string]bool{}
	for _, a := range all {
		for _, s := range a.Spectra {
			public := publicSpectrum(&s, numbering.Structure)
			whole, err := json.Marshal(public)
			if err != nil {
				return nil, err
			}
			if !seen[string(whole)] {
				seen[string(whole)], list = true, append(list, public)
			}
		}
	}
	return list, nil
}

// gatherAssigned returns all that the workers make of the stored records with spectra.
func gatherAssigned[Out any](ctx context.Context, r *Registry, admit func(uint64) bool, newWorker func() func(*spectra.Assigned) ([]Out, error)) (all []Out, err error) {
	candidates := func(yield func(stream.Outcome[stored.Record]) bool) {
		for _, kind := range spectra.Kinds {
			for rec, err := range r.catalog.AllRecords(ctx, kind) {
				if (err != nil || admit(rec.Compound) && spectra.MayHold(rec)) && !yield(stream.OutcomeOf(rec, err)) {
					return
				}
			}
		}
	}
	made := stream.InParallel(ctx, candidates, func() func(stream.Outcome[stored.Record]) ([]Out, error) {
		work, reader := newWorker(), new(spectra.Reader)
		reader.SetContext(ctx)
		return func(next stream.Outcome[stored.Record]) ([]Out, error) {
			if next.Err != nil {
				return nil, next.Err
			}
			a, err := reader.Read(next.Row)
			if a == nil {
				return nil, err
			}
			return work(a)
		}
	})
	err = stream.EmitEach(func(list []Out) error {
		all = append(all, list...)
		return nil
	}, made)
	return all, err
}
