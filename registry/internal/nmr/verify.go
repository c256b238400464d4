package nmr

import (
	"cmp"
	"context"
	"fmt"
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

// Standing says how well a structure's predicted shifts explain the observed spectra.
type Standing struct {
	SMILES   string
	Rank, Of int     // from 1, equal for equal costs; and how many were ranked
	Cost     float64 // minus the logarithm of the likelihood, up to a constant
	Fits     []Fit
}

// Fit is the best assignment of one nucleus's signals.
type Fit struct {
	Nucleus    site.Nucleus
	Deviation  float64   // the mean of the matched signals
	Missing    int       // predicted signals that are not seen
	Unassigned []float64 // observed ones that nothing explains
	Assignment []Assigned
}

// Assigned is a set of equivalent sites with the signal that they are given.
type Assigned struct {
	Sites                  []Site
	Predicted, Uncertainty float64
	Observed               *float64 // of a range, the middle
}

// Verify yields the subjects that could not be used, as it meets them, and then the
// others, those that best explain the observed spectra first. A limit of 0 means all.
func (l Library) Verify(ctx context.Context, subjects Subjects, from Evidence, observed []spectrum.List, limit int,
) iter.Seq2[Answer[*Standing], error] {
	return stream.Rows(func(emit func(Answer[*Standing]) error) error {
		observed, err := l.predictable(ctx, from, observed)
		if err != nil {
			return err
		}
		var nuclei []site.Nucleus
		for _, o := range observed {
			nuclei = append(nuclei, o.Nucleus)
		}
		candidates := ranking{limit: limit}
		take := func(a Answer[*Standing]) error {
			if a.Error != "" {
				return emit(a)
			}
			candidates.add(a)
			return nil
		}
		judge := func(s *Sample, byNucleus [][]Predicted) (*Standing, error) {
			return s.standing(ctx, observed, byNucleus)
		}
		if err := eachPredicted(ctx, l, subjects, from, nuclei, take, judge); err != nil {
			return err
		}
		return stream.EmitAll(emit, candidates.ranked())
	})
}

// predictable leaves out, with a notice, the lists of nuclei that the library has
// no shifts of, unless that is all of them.
func (l Library) predictable(ctx context.Context, from Evidence, observed []spectrum.List,
) (kept []spectrum.List, err error) {
	if len(observed) == 1 {
		return observed, nil
	}
	from.Model = false
	err = l.useShifts(ctx, from, func(source *predict.Source) error {
		for _, o := range observed {
			switch known, err := source.Index.Sample(o.Nucleus, 100, source.Admit); {
			case err != nil:
				return err
			case len(known) > 0:
				kept = append(kept, o)
			default:
				l.Notify(fmt.Sprintf(
					"The %v spectrum is left out: the registry has no such shifts to predict from.", o.Nucleus))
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
	best         []Answer[*Standing]
	limit, count int
}

func (k *ranking) add(a Answer[*Standing]) {
	k.best = append(k.best, a)
	k.count++
	if k.limit > 0 && len(k.best)/2 > k.limit {
		k.cut()
	}
}

func (k *ranking) cut() {
	slices.SortStableFunc(k.best, func(a, b Answer[*Standing]) int { return cmp.Compare(a.Value.Cost, b.Value.Cost) })
	k.best = stream.Limited(k.best, k.limit)
}

func (k *ranking) ranked() []Answer[*Standing] {
	k.cut()
	for i, a := range k.best {
		a.Value.Rank, a.Value.Of = i+1, k.count
		if i > 0 && a.Value.Cost == k.best[i-1].Value.Cost {
			a.Value.Rank = k.best[i-1].Value.Rank
		}
	}
	return k.best
}

func (s *Sample) standing(ctx context.Context, observed []spectrum.List, byNucleus [][]Predicted) (*Standing, error) {
	standing := &Standing{SMILES: smiles.String(s.Molecule)}
	for i, o := range observed {
		fit, cost, err := s.fitSpectrum(ctx, o, byNucleus[i])
		if err != nil {
			return nil, err
		}
		standing.Fits = append(standing.Fits, fit)
		standing.Cost += cost
	}
	standing.Cost = round.Decimals(standing.Cost, 2)
	return standing, nil
}

func (s *Sample) fitSpectrum(ctx context.Context, o spectrum.List, sites []Predicted) (fit Fit, cost float64, err error) {
	n := o.Nucleus
	fit = Fit{Nucleus: n}
	var expected []assign.Expected
	for _, at := range sites {
		if at.Class == len(expected) {
			expected = append(expected, assign.Expected{
				Shift: at.Shift, Uncertainty: at.Uncertainty,
				Attached: s.Molecule.TotalHydrogens(at.Atom), Faint: at.Case.Exchangeable,
			})
			fit.Assignment = append(fit.Assignment,
				Assigned{Predicted: Rounded(n, at.Shift), Uncertainty: Rounded(n, at.Uncertainty)})
		}
		expected[at.Class].Count += at.Count
		fit.Assignment[at.Class].Sites = append(fit.Assignment[at.Class].Sites, at.Named)
	}
	uncounted := func(s assign.Signal) bool { return s.Count == 0 }
	integrated := n.Element == mol.H && !slices.ContainsFunc(o.Signals, uncounted)
	best, err := assign.BestContext(ctx, expected, o.Signals, n.Scale(), integrated)
	if err != nil {
		return Fit{}, 0, err
	}
	middle := func(signal int) float64 { return round.Decimals((o.Signals[signal].Low+o.Signals[signal].High)/2, 4) }
	for i, signal := range best.Signal {
		if signal == assign.Missing {
			fit.Missing++
		} else {
			fit.Assignment[i].Observed = new(middle(signal))
		}
	}
	for _, signal := range best.Extra {
		fit.Unassigned = append(fit.Unassigned, middle(signal))
	}
	slices.SortStableFunc(fit.Assignment, func(a, b Assigned) int { return cmp.Compare(b.Predicted, a.Predicted) })
	fit.Deviation = Rounded(n, best.Deviation)
	return fit, best.Cost, nil
}
