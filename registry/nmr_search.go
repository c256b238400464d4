package registry

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/conreg/conreg/codec/spectrum"
	"github.com/conreg/conreg/engine/assign"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/nmr"
	"github.com/conreg/conreg/registry/internal/stream"
)

// PeakList is the spectra of an unknown.
type PeakList struct {
	// Peaks is shifts in ppm, or text from a paper's experimental section, which
	// may hold the spectra of several nuclei.
	Peaks string `json:"peaks"`
	// Nucleus picks one of those, or names that of bare shifts. By default they are
	// of 13C if any is above 16 ppm, and otherwise of 1H.
	Nucleus string `json:"nucleus,omitempty"`
}

// parse returns the signals of each nucleus, ascending.
func (p PeakList) parse() (_ []spectrum.List, err error) {
	var nucleus site.Nucleus
	if p.Nucleus != "" {
		if nucleus, err = site.NucleusNamed(p.Nucleus); err != nil {
			return nil, fault.Invalid(err)
		}
	}
	lists, err := spectrum.ParseList(p.Peaks, nucleus)
	if err != nil {
		return nil, fault.Invalid(err)
	}
	for _, l := range lists {
		slices.SortStableFunc(l.Signals, func(a, b assign.Signal) int { return cmp.Compare(a.Low+a.High, b.Low+b.High) })
	}
	return lists, nil
}

// SearchPeaksRequest asks for the compounds whose stored spectra are like a peak list.
type SearchPeaksRequest struct {
	PeakList
	Filter
	// Tolerance is how far a peak may be off, in ppm: by default 2 for 13C and 0.2
	// for 1H. With several nuclei it is that of the first, and scales the others'.
	Tolerance float64 `json:"tolerance,omitempty"`
	Threshold float64 `json:"threshold,omitempty"` // the least score
	Limit     int     `json:"limit,omitempty"`     // 0 means all
}

// PeakHit is a compound whose spectra are like a peak list.
type PeakHit struct {
	ID      string      `json:"id"`
	Name    string      `json:"name,omitempty"`
	SMILES  string      `json:"smiles"`
	Score   float64     `json:"score"` // from 0 to 1
	Matches []PeakMatch `json:"matches"`
}

// PeakMatch compares the signals of one nucleus with the compound's best spectrum.
type PeakMatch struct {
	Nucleus    string  `json:"nucleus"`
	Score      float64 `json:"score"` // the matched share of both lists, less for being off
	Matched    int     `json:"matched"`
	Extra      int     `json:"extra"`     // signals that the spectrum lacks
	Missing    int     `json:"missing"`   // peaks of the spectrum that the list lacks
	Deviation  float64 `json:"deviation"` // the mean, in ppm
	Calculated bool    `json:"calculated,omitempty"`
}

// SearchPeaks yields the compounds that match at least one peak, the best first.
func (r *Registry) SearchPeaks(ctx context.Context, req SearchPeaksRequest) iter.Seq2[PeakHit, error] {
	observed, err := req.parse()
	if err == nil && !(req.Tolerance >= 0 && req.Tolerance <= 1000 && req.Threshold >= 0 && req.Threshold <= 1) {
		err = fault.Invalidf("the tolerance is from 0 to 1000 ppm, and the threshold from 0 to 1")
	}
	if err != nil {
		return stream.Refused[PeakHit](err)
	}
	hits := libraryOf(r).SearchPeaks(ctx, nmr.PeakQuery{
		Observed: observed, Filter: indexes.Filter(req.Filter),
		Tolerance: req.Tolerance, Threshold: req.Threshold, Limit: req.Limit,
	})
	return stream.Map(hits, func(h nmr.PeakHit) PeakHit {
		hit := PeakHit{ID: ids.Compound(h.Compound), Name: h.Name, SMILES: h.SMILES, Score: h.Score}
		for _, m := range h.Matches {
			hit.Matches = append(hit.Matches, PeakMatch(m))
		}
		return hit
	})
}
