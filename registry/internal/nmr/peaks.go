package nmr

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/conreg/conreg/codec/spectrum"
	"github.com/conreg/conreg/engine/assign"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/index/spectra"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/predict"
	"github.com/conreg/conreg/registry/internal/round"
	"github.com/conreg/conreg/registry/internal/stream"
)

const (
	carbonWeight = 2 // in a joint score, as 13C tells most
	// A spectrum that a compound lacks is no evidence against it, and counts as this
	// share of the score of the others.
	absentShare = 0.7
)

// PeakQuery asks for the compounds whose stored spectra are like some observed ones.
type PeakQuery struct {
	Observed  []spectrum.List // their signals ascending
	Filter    indexes.Filter
	Tolerance float64 // in ppm of the first list; 0 for the nucleus's usual one
	Threshold float64 // the least score
	Limit     int     // 0 means all
}

// PeakHit is a compound whose spectra are like the observed ones.
type PeakHit struct {
	Compound     uint64
	Name, SMILES string
	Score        float64
	Matches      []PeakMatch
}

// PeakMatch compares the signals of one nucleus with a compound's best spectrum.
type PeakMatch struct {
	Nucleus                 string
	Score                   float64
	Matched, Extra, Missing int
	Deviation               float64
	Calculated              bool
}

// absent reports whether the compound has no spectrum of the nucleus.
func (m PeakMatch) absent() bool { return m.Nucleus == "" }

// SearchPeaks yields the compounds that match at least one peak, the best first.
func (l Library) SearchPeaks(ctx context.Context, q PeakQuery) iter.Seq2[PeakHit, error] {
	return stream.Rows(func(emit func(PeakHit) error) error {
		var best map[uint64][]PeakMatch
		err := l.useShifts(ctx, wholeCodes(q.Filter), func(source *predict.Source) (err error) {
			best, err = q.bestMatches(ctx, source)
			return err
		})
		if err != nil {
			return err
		}
		profiles := l.Catalog.Profiles()
		for _, hit := range stream.Limited(q.rank(best), q.Limit) {
			c, err := l.Catalog.Compound(ctx, hit.Compound)
			if err != nil {
				return err
			}
			if hit.Name, err = profiles.Name(ctx, hit.Compound, c); err != nil {
				return err
			}
			hit.SMILES, hit.Score = c.SMILES, round.Decimals(hit.Score, 3)
			hit.Matches = slices.DeleteFunc(best[hit.Compound], PeakMatch.absent)
			if err := emit(hit); err != nil {
				return err
			}
		}
		return nil
	})
}

// bestMatches returns each compound's best match for each observed list.
func (q *PeakQuery) bestMatches(ctx context.Context, source *predict.Source) (map[uint64][]PeakMatch, error) {
	tolerance := cmp.Or(q.Tolerance/q.Observed[0].Nucleus.Scale(), 1) // in each nucleus's own scale
	var aligner assign.Aligner
	best := map[uint64][]PeakMatch{}
	err := source.Index.Lists(func(l *spectra.List) {
		i := slices.IndexFunc(q.Observed, func(o spectrum.List) bool { return o.Nucleus == l.Nucleus })
		if i < 0 || ctx.Err() != nil || !source.Admit(l.Compound) {
			return
		}
		if best[l.Compound] == nil {
			best[l.Compound] = make([]PeakMatch, len(q.Observed))
		}
		signals := q.Observed[i].Signals
		like := aligner.Align(signals, l.Shifts, tolerance*l.Nucleus.Scale())
		score := round.Decimals(like.Score, 3)
		if held := &best[l.Compound][i]; held.absent() || score > held.Score {
			*held = PeakMatch{
				Nucleus: l.Nucleus.String(), Score: score,
				Matched: like.Matched, Extra: len(signals) - like.Matched, Missing: len(l.Shifts) - like.Explained,
				Deviation: Rounded(l.Nucleus, like.Deviation), Calculated: l.Calculated,
			}
		}
	})
	return best, cmp.Or(err, ctx.Err())
}

// rank returns the compounds that score enough, with their scores, the best first.
func (q *PeakQuery) rank(best map[uint64][]PeakMatch) (hits []PeakHit) {
	for compound, matches := range best {
		if score := q.jointScore(matches); score > 0 && score >= q.Threshold {
			hits = append(hits, PeakHit{Compound: compound, Score: score})
		}
	}
	slices.SortFunc(hits, func(a, b PeakHit) int {
		return cmp.Or(cmp.Compare(b.Score, a.Score), cmp.Compare(a.Compound, b.Compound))
	})
	return hits
}

func (q *PeakQuery) jointScore(matches []PeakMatch) float64 {
	var sum, present, absent float64
	for i, m := range matches {
		weight := 1.0
		if q.Observed[i].Nucleus == site.Carbon {
			weight = carbonWeight
		}
		if m.absent() {
			absent += weight
		} else {
			present += weight
			sum += weight * m.Score
		}
	}
	return sum / present * (present + absentShare*absent) / (present + absent)
}
