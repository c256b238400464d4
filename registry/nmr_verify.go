package registry

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/codec/spectrum"
	"github.com/conreg/conreg/engine/assign"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/registry/internal/predict"
	"github.com/conreg/conreg/registry/internal/round"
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
	return stream.Rows(func(emit func(RankedStructure) error) error {
		observed, err := req.parse()
		if err != nil {
			return err
		}
		if observed, err = r.predictable(ctx, req.ShiftSources, observed); err != nil {
			return err
		}
		var nuclei []site.Nucleus
		for _, o := range observed {
			nuclei = append(nuclei, o.Nucleus)
		}
		ranking := ranking{limit: req.Limit}
		err = r.usePredictions(ctx, req.ShiftSources, nuclei, func(source *predict.Source) error {
			failed := func(o Origin) RankedStructure { return RankedStructure{Origin: o} }
			judged := eachSample(ctx, r, req.Subjects, failed, func() func(*sample, Origin) ([]RankedStructure, error) {
				p := predict.NewPredictor(ctx, source)
				return func(s *sample, origin Origin) ([]RankedStructure, error) {
					all, err := r.predictSample(ctx, p, s, nuclei)
					if err != nil {
						return nil, err
					}
					return []RankedStructure{judge(ctx, s, origin, observed, all)}, ctx.Err()
				}
			})
			return stream.Relay(func(c RankedStructure) error {
				if c.Standing == nil {
					return emit(c)
				}
				ranking.add(c)
				return nil
			}, judged)
		})
		if err != nil {
			return err
		}
		return stream.EmitAll(emit, ranking.ranked())
	})
}

// predictable leaves out, with a notice, the lists of nuclei that the registry has
// no shifts of, unless that is all of them.
func (r *Registry) predictable(ctx context.Context, from ShiftSources, observed []spectrum.List) (kept []spectrum.List, err error) {
	if len(observed) == 1 {
		return observed, nil
	}
	err = r.useShifts(ctx, from.Filter, from.CodeParts, false, func(source *predict.Source) error {
		for _, o := range observed {
			sample, err := source.Index.Sample(o.Nucleus, 100, source.Admit)
			if err != nil {
				return err
			} else if len(sample) > 0 {
				kept = append(kept, o)
			} else {
				r.options.Notify("The " + o.Nucleus.String() + " spectrum is left out: the registry has no such shifts to predict from.")
			}
		}
		return nil
	})
	if len(kept) == 0 {
		return observed, err
	}
	return kept, err
}

// ranking keeps the best candidates of a stream.
type ranking struct {
	best         []RankedStructure
	limit, count int
}

func (k *ranking) add(c RankedStructure) {
	k.best, k.count = append(k.best, c), k.count+1
	if k.limit > 0 && len(k.best)/2 > k.limit {
		k.ranked()
	}
}

func (k *ranking) ranked() []RankedStructure {
	slices.SortStableFunc(k.best, func(a, b RankedStructure) int { return cmp.Compare(a.Cost, b.Cost) })
	k.best = stream.Limited(k.best, k.limit)
	for i, c := range k.best {
		if c.Rank, c.Of = i+1, k.count; i > 0 && c.Cost == k.best[i-1].Cost {
			c.Rank = k.best[i-1].Rank
		}
	}
	return k.best
}

// judge is void if ctx is cancelled.
func judge(ctx context.Context, s *sample, origin Origin, observed []spectrum.List, predicted [][]predict.Site) RankedStructure {
	c := RankedStructure{Origin: origin, ID: s.id(), SMILES: smiles.String(s.Molecule), Standing: new(Standing)}
	for i, o := range observed {
		fit, cost := fitSpectrum(ctx, s.Structure, o, predicted[i])
		c.Fits, c.Cost = append(c.Fits, fit), c.Cost+cost
	}
	c.Cost = round.Decimals(c.Cost, 2)
	return c
}

func fitSpectrum(ctx context.Context, s *site.Structure, o spectrum.List, sites []predict.Site) (fit SpectrumFit, cost float64) {
	n := o.Nucleus
	fit = SpectrumFit{Nucleus: n.String(), Unassigned: []float64{}, Assignment: []AssignedSignal{}}
	var expected []assign.Expected
	for _, at := range sites {
		if at.Class == len(expected) {
			expected = append(expected, assign.Expected{
				Shift: at.Shift, Uncertainty: at.Uncertainty, Attached: s.Molecule.TotalHydrogens(at.Atom), Faint: at.Case.Exchangeable,
			})
			fit.Assignment = append(fit.Assignment, AssignedSignal{Predicted: rounded(n, at.Shift), Uncertainty: rounded(n, at.Uncertainty)})
		}
		expected[at.Class].Count += at.Count
		fit.Assignment[at.Class].Sites = append(fit.Assignment[at.Class].Sites, publicSite(s, n, at.Site))
	}
	integrated := n.Element == mol.H && !slices.ContainsFunc(o.Signals, func(s assign.Signal) bool { return s.Count == 0 })
	result, err := assign.BestContext(ctx, expected, o.Signals, n.Scale(), integrated)
	if err != nil {
		return fit, 0
	}
	middle := func(signal int) float64 { return round.Decimals((o.Signals[signal].Low+o.Signals[signal].High)/2, 4) }
	for i, signal := range result.Signal {
		if signal == assign.Missing {
			fit.Missing++
		} else {
			fit.Assignment[i].Observed = new(middle(signal))
		}
	}
	for _, signal := range result.Extra {
		fit.Unassigned = append(fit.Unassigned, middle(signal))
	}
	slices.SortStableFunc(fit.Assignment, func(a, b AssignedSignal) int { return cmp.Compare(b.Predicted, a.Predicted) })
	fit.Deviation = rounded(n, result.Deviation)
	return fit, result.Cost
}
