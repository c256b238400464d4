package nmr

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/shift"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/predict"
	"github.com/conreg/conreg/registry/internal/store"
	"github.com/conreg/conreg/registry/internal/stream"
)

// Predicted is the shift of one site.
type Predicted struct {
	Nucleus site.Nucleus
	Named   Site
	predict.Site
	SVG string // of all the subject's predictions; only its first has one
}

// Predict yields the shifts of each subject's sites, one nucleus after another.
func (l Library) Predict(ctx context.Context, subjects Subjects, from Evidence, nuclei []site.Nucleus, draw bool,
) iter.Seq2[Answer[[]Predicted], error] {
	work := func(s *Sample, byNucleus [][]Predicted) ([]Predicted, error) {
		all := slices.Concat(byNucleus...)
		if len(all) == 0 {
			s.warn(noneOfThose)
		} else if draw {
			all[0].SVG = s.drawPredictions(ctx, byNucleus)
		}
		return all, ctx.Err() // a drawing that was cancelled is blank
	}
	return stream.Rows(func(emit func(Answer[[]Predicted]) error) error {
		return eachPredicted(ctx, l, subjects, from, nuclei, emit, work)
	})
}

// eachPredicted is eachSample for work that is given the predictions of each nucleus.
// It fails if some nucleus cannot be predicted.
func eachPredicted[T any](ctx context.Context, l Library, subjects Subjects, from Evidence, nuclei []site.Nucleus,
	emit func(Answer[T]) error, work func(*Sample, [][]Predicted) (T, error),
) error {
	return l.useShifts(ctx, from, func(source *predict.Source) error {
		for _, n := range nuclei {
			if err := l.noteLimits(source, n, from.Model); err != nil {
				return err
			}
		}
		return eachSample(ctx, l.Catalog, subjects, emit, func() func(*Sample) (T, error) {
			p := &predictor{Predictor: predict.NewPredictor(ctx, source), catalog: l.Catalog}
			p.namer.Depth = naming.CompoundOnly
			p.namer.SetContext(ctx)
			return func(s *Sample) (value T, err error) {
				byNucleus, err := p.predict(ctx, s, nuclei)
				if err != nil {
					return value, err
				}
				return work(s, byNucleus)
			}
		})
	})
}

// noteLimits tells the user what the predictions of a nucleus lack.
func (l Library) noteLimits(source *predict.Source, n site.Nucleus, modelWanted bool) error {
	cases, err := source.CalibrationCases(n)
	switch {
	case err != nil:
		return err
	case source.Modelled(n) || !modelWanted:
	case source.Trained == nil:
		l.Notify(fmt.Sprintf(
			"There is no model, so %v shifts come from shell lookup alone; `conreg nmr train` fits one.", n))
	default:
		l.Notify(fmt.Sprintf("The model had too few %v shifts to learn, so they come from shell lookup alone.", n))
	}
	if cases < shift.MinCases {
		l.Notify(fmt.Sprintf("Only %d stored %v shifts could test the uncertainties, so they are rough.", cases, n))
	}
	return nil
}

// predictor predicts samples on one goroutine.
type predictor struct {
	*predict.Predictor
	catalog catalog.Catalog
	namer   naming.Namer
}

// predict returns the sites of each nucleus, and notes the sample's compound.
func (p *predictor) predict(ctx context.Context, s *Sample, nuclei []site.Nucleus) (byNucleus [][]Predicted, err error) {
	if s.Compound == 0 {
		if s.Compound, err = p.registeredAs(ctx, s.Input); err != nil {
			return nil, err
		}
	}
	byNucleus = make([][]Predicted, len(nuclei))
	for i, n := range nuclei {
		sites, err := p.Predict(predict.Subject{Structure: s.Structure, Compound: s.Compound}, n)
		if err != nil {
			return nil, err
		}
		for _, at := range sites {
			byNucleus[i] = append(byNucleus[i], Predicted{Nucleus: n, Named: s.site(n, at.Site), Site: at})
		}
	}
	return byNucleus, nil
}

// registeredAs returns the number of a structure's compound, or 0.
func (p *predictor) registeredAs(ctx context.Context, m *mol.Molecule) (uint64, error) {
	if err := p.namer.Name(naming.Structure{Molecule: m}); err != nil {
		return 0, err
	}
	filing := p.namer.Sought()
	if err := p.catalog.Store.Find(ctx, []*store.Filing{&filing}); err != nil || filing.Match.Collision {
		return 0, err
	}
	return filing.Match.Compound, nil
}
