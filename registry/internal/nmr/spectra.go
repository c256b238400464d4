package nmr

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/conreg/conreg/codec/spectrum"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/registry/internal/catalog"
)

// Conditions say how a spectrum was had. Zero means not known.
type Conditions struct {
	Nucleus, Solvent       string
	Frequency, Temperature float64
	Calculated             bool
	Method                 string
}

// Spectrum is a stored spectrum with the atom numbers of its compound's SMILES,
// its peaks in descending order.
type Spectrum struct {
	Conditions
	Peaks []Peak
}

// Peak is one signal of a spectrum.
type Peak struct {
	Shift        float64
	Multiplicity string
	Sites        []Site // none if it is not assigned
}

// SpectraOf returns a compound's spectra. One that came more than once is given once.
func SpectraOf(ctx context.Context, c catalog.Catalog, compound uint64) (list []Spectrum, err error) {
	assigned, err := AssignedTo(ctx, c, compound)
	if len(assigned) == 0 {
		return nil, err
	}
	numbering, err := Numbering(ctx, c, compound)
	if err != nil {
		return nil, err
	}
	seen := map[string]bool{}
	for _, a := range assigned {
		for _, standard := range a.Spectra {
			s := numbering.spectrum(&standard)
			if content := fmt.Sprintf("%#v", s); !seen[content] {
				seen[content] = true
				list = append(list, s)
			}
		}
	}
	return list, nil
}

// spectrum gives a spectrum of the standard form the sample's numbers, and joins equal peaks.
func (s *Sample) spectrum(standard *spectrum.Spectrum) Spectrum {
	var peaks []Peak
	descending := func(a, b spectrum.Peak) int { return cmp.Compare(b.Shift, a.Shift) }
	for _, p := range slices.SortedStableFunc(slices.Values(standard.Peaks), descending) {
		if n := len(peaks); n == 0 || peaks[n-1].Shift != p.Shift || peaks[n-1].Multiplicity != p.Multiplicity {
			peaks = append(peaks, Peak{Shift: p.Shift, Multiplicity: p.Multiplicity})
		}
		if p.Atom != spectrum.Unassigned {
			last := &peaks[len(peaks)-1]
			last.Sites = append(last.Sites, s.site(standard.Nucleus, site.Site{Atom: p.Atom, Hydrogen: p.Hydrogen}))
		}
	}
	for i := range peaks {
		p := &peaks[i]
		slices.SortFunc(p.Sites, func(a, b Site) int { return cmp.Or(a.Atom-b.Atom, cmp.Compare(a.Hydrogen, b.Hydrogen)) })
		p.Sites = slices.Compact(p.Sites)
	}
	return Spectrum{Peaks: peaks, Conditions: Conditions{
		Nucleus: standard.Nucleus.String(), Solvent: standard.Solvent,
		Frequency: standard.Frequency, Temperature: standard.Temperature,
		Calculated: standard.Calculated, Method: standard.Method,
	}}
}
