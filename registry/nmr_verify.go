package registry

import (
	"context"
	"iter"

	"github.com/conreg/conreg/registry/internal/nmr"
	"github.com/conreg/conreg/registry/internal/stream"
)

// VerifyStructuresRequest asks which of some structures best explains a peak list.
type VerifyStructuresRequest struct {
	Subjects
	PeakList
	ShiftSources
	Limit int `json:"limit,omitempty"` // 0 means all
}

// RankedStructure is a ranked structure, or why one could not be ranked.
type RankedStructure struct {
	Origin
	ID     string `json:"id,omitempty"` // if it is registered
	SMILES string `json:"smiles,omitempty"`
	*Standing
}

// Standing says how well a structure's predicted shifts explain a peak list.
type Standing struct {
	Rank int `json:"rank"` // from 1; equal for equal costs
	Of   int `json:"of"`   // how many structures were ranked
	// Cost is minus the logarithm of the likelihood, up to a constant: lower is
	// better, and a difference of 2.3 stands for odds of ten to one.
	Cost float64       `json:"cost"`
	Fits []SpectrumFit `json:"fits,omitempty"`
}

// SpectrumFit is the best assignment of one nucleus's signals.
type SpectrumFit struct {
	Nucleus    string           `json:"nucleus"`
	Deviation  float64          `json:"deviation"`            // the mean of the matched signals, in ppm
	Missing    int              `json:"missing"`              // predicted signals that are not seen
	Unassigned []float64        `json:"unassigned,omitempty"` // observed ones that nothing explains
	Assignment []AssignedSignal `json:"assignment,omitempty"`
}

// AssignedSignal is a set of equivalent sites with the signal that they are given.
type AssignedSignal struct {
	Sites       []Site   `json:"sites"`
	Predicted   float64  `json:"predicted"`
	Uncertainty float64  `json:"uncertainty"`
	Observed    *float64 `json:"observed,omitempty"` // of a range, the middle
}

// VerifyStructures yields the structures that could not be used, as it meets them, and then
// the others, the best first.
func (r *Registry) VerifyStructures(ctx context.Context, req VerifyStructuresRequest) iter.Seq2[RankedStructure, error] {
	observed, err := req.parse()
	if err != nil {
		return stream.Refused[RankedStructure](err)
	}
	answers := libraryOf(r).Verify(ctx, req.structures(), req.evidence(), observed, req.Limit)
	return stream.Map(answers, func(a nmr.Answer[*nmr.Standing]) RankedStructure {
		row := RankedStructure{Origin: Origin(a.Origin), ID: a.ID}
		if s := a.Value; s != nil {
			row.SMILES, row.Standing = s.SMILES, &Standing{Rank: s.Rank, Of: s.Of, Cost: s.Cost}
			for _, fit := range s.Fits {
				row.Fits = append(row.Fits, publicFit(fit))
			}
		}
		return row
	})
}

func publicFit(f nmr.Fit) SpectrumFit {
	fit := SpectrumFit{
		Nucleus: f.Nucleus.String(), Deviation: f.Deviation, Missing: f.Missing,
		Unassigned: append([]float64{}, f.Unassigned...), Assignment: make([]AssignedSignal, len(f.Assignment)),
	}
	for i, a := range f.Assignment {
		fit.Assignment[i] = AssignedSignal{publicSites(a.Sites), a.Predicted, a.Uncertainty, a.Observed}
	}
	return fit
}
