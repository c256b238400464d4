package registry

import (
	"cmp"
	"context"
	"iter"
	"maps"
	"slices"

	"github.com/conreg/conreg/codec/spectrum"
	"github.com/conreg/conreg/engine/assign"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/index/spectra"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/predict"
	"github.com/conreg/conreg/registry/internal/round"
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
	return stream.Rows(func(emit func(PeakHit) error) error {
		observed, err := req.parse()
		if err != nil {
			return err
		} else if !(req.Tolerance >= 0 && req.Tolerance <= 1000 && req.Threshold >= 0 && req.Threshold <= 1) {
			return fault.Invalidf("the tolerance is from 0 to 1000 ppm, and the threshold from 0 to 1")
		}
		var best map[uint64][]PeakMatch
		if err := r.useShifts(ctx, req.Filter, CodeParts{}, false, func(source *predict.Source) error {
			best, err = matchPeaks(ctx, source, observed, cmp.Or(req.Tolerance/observed[0].Nucleus.Scale(), 1))
			return err
		}); err != nil {
			return err
		}
		scores := make(map[uint64]float64, len(best))
		for compound, matches := range best {
			if score := jointScore(observed, matches); score > 0 && score >= req.Threshold {
				scores[compound] = score
			}
		}
		ranked := slices.SortedFunc(maps.Keys(scores), func(a, b uint64) int { return cmp.Or(cmp.Compare(scores[b], scores[a]), cmp.Compare(a, b)) })
		for _, compound := range stream.Limited(ranked, req.Limit) {
			s, err := r.summary(ctx, compound)
			if err == nil {
				matches := slices.DeleteFunc(best[compound], func(m PeakMatch) bool { return m.Nucleus == "" })
				err = emit(PeakHit{s.ID, s.Name, s.SMILES, round.Decimals(scores[compound], 3), matches})
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// matchPeaks returns each compound's best match for each list, zero where it has no spectrum.
func matchPeaks(ctx context.Context, source *predict.Source, observed []spectrum.List, tolerance float64) (map[uint64][]PeakMatch, error) {
	var aligner assign.Aligner
	best := map[uint64][]PeakMatch{}
	err := source.Index.Lists(func(l *spectra.List) {
		i := slices.IndexFunc(observed, func(o spectrum.List) bool { return o.Nucleus == l.Nucleus })
		if i < 0 || ctx.Err() != nil || !source.Admit(l.Compound) {
			return
		}
		if best[l.Compound] == nil {
			best[l.Compound] = make([]PeakMatch, len(observed))
		}
		like, old := aligner.Align(observed[i].Signals, l.Shifts, tolerance*l.Nucleus.Scale()), &best[l.Compound][i]
		if score := round.Decimals(like.Score, 3); old.Nucleus == "" || score > old.Score {
			*old = PeakMatch{
				l.Nucleus.String(), score, like.Matched, len(observed[i].Signals) - like.Matched,
				len(l.Shifts) - like.Explained, rounded(l.Nucleus, like.Deviation), l.Calculated,
			}
		}
	})
	return best, cmp.Or(err, ctx.Err())
}

// jointScore weighs 13C double, as it tells most. A spectrum that a compound lacks
// is no evidence against it, and counts as 0.7 of the score of the others.
func jointScore(observed []spectrum.List, matches []PeakMatch) float64 {
	var sum, present, absent float64
	for i, m := range matches {
		weight := 1.0
		if observed[i].Nucleus == site.Carbon {
			weight = 2
		}
		if m.Nucleus == "" {
			absent += weight
		} else {
			sum, present = sum+weight*m.Score, present+weight
		}
	}
	return sum / present * (present + 0.7*absent) / (present + absent)
}
