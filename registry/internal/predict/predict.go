// Package predict joins the two sources of a predicted shift: the stored nuclei
// that share the most shells with a site, and the trained model.
package predict

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat"

	"github.com/conreg/conreg/codec/sitecode"
	"github.com/conreg/conreg/engine/shift"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/index/spectra"
)

// Source is what a registry knows of shifts. It is safe for concurrent use.
type Source struct {
	Index   *spectra.Index
	Admit   func(compound uint64) bool // whose spectra count
	Parts   sitecode.Parts
	Trained *Trained // nil if there is no model

	lookups sync.Map // site.Nucleus to func() (*calibration, error)
}

// calibration is how to predict a nucleus without a model.
type calibration struct {
	Blend *shift.Blend
	// The median and spread of all its shifts, for an atom unlike any stored.
	typical, spread float64
}

// calibrationSites is how many stored sites are predicted from the others.
const calibrationSites = 1500

// lookup calibrates lookup for a nucleus, leaving out one compound at a time. It
// fails if no measured shift of the nucleus is stored.
func (s *Source) lookup(n site.Nucleus) (*calibration, error) {
	once, ok := s.lookups.Load(n)
	if !ok {
		once, _ = s.lookups.LoadOrStore(n, sync.OnceValues(func() (*calibration, error) { return s.calibrate(n) }))
	}
	return once.(func() (*calibration, error))()
}

func (s *Source) calibrate(n site.Nucleus) (*calibration, error) {
	sample, err := s.Index.Sample(n, calibrationSites, s.Admit)
	if err != nil {
		return nil, err
	} else if len(sample) == 0 {
		return nil, fmt.Errorf("the registry has no measured, assigned %v shifts to predict from; register some, or use `conreg nmr add`", n)
	}
	var finder spectra.Finder
	var cases []shift.Case
	var shifts []float64
	for _, r := range sample {
		others := func(compound uint64) bool { return compound != r.Compound && s.Admit(compound) }
		e, _, err := finder.Evidence(s.Index, &spectra.Query{Key: r.Key, Parts: s.Parts, Admit: others})
		if err != nil {
			return nil, err
		}
		if shifts = append(shifts, r.Shift); e.Compounds > 0 {
			cases = append(cases, shift.Case{Evidence: e, Exchangeable: r.Exchangeable, Measured: r.Shift})
		}
	}
	slices.Sort(shifts)
	quantile := func(p float64) float64 { return stat.Quantile(p, stat.Empirical, shifts, nil) }
	return &calibration{shift.FitBlend(n, cases), quantile(0.5), max(25*n.Scale(), quantile(0.84)-quantile(0.16))}, nil
}

// Modelled reports whether the model takes part in predictions of a nucleus.
func (s *Source) Modelled(n site.Nucleus) bool { return s.Trained.blend(n) != nil }

// Site is the prediction for one signal.
type Site struct {
	site.Signal
	shift.Prediction
	Case      shift.Case
	Compounds []uint64 // of the evidence, up to MaxCompounds
	// Interchangeable says that the shift may be that of the atom's other hydrogen.
	Interchangeable bool
}

// MaxCompounds is how many of the compounds behind a prediction are named.
const MaxCompounds = 10

// Predictor is the workspace of one goroutine.
type Predictor struct {
	*Source
	keyer   spectra.Keyer
	finder  spectra.Finder
	network shift.Predictor
}

// NewPredictor returns a workspace whose methods fail soon after ctx is cancelled.
func NewPredictor(ctx context.Context, source *Source) *Predictor {
	p := &Predictor{Source: source}
	p.keyer.SetContext(ctx)
	return p
}

// Subject is a structure to predict.
type Subject struct {
	*site.Structure
	Compound uint64 // if it is registered
	Blind    bool   // do not look up its own spectra
}

func (p *Predictor) evidence(s Subject, n site.Nucleus, at site.Site) (shift.Evidence, []uint64, error) {
	key, err := p.keyer.Key(s.Structure, n, at)
	if err != nil {
		return shift.Evidence{}, nil, err
	}
	q := spectra.Query{Key: key, Parts: p.Parts, Own: s.Compound, Admit: p.Admit}
	if s.Blind {
		q.Admit = func(compound uint64) bool { return compound != s.Compound && p.Admit(compound) }
	}
	return p.finder.Evidence(p.Index, &q)
}

// gather returns all that is known of an atom, or of the hydrogens on it.
func (p *Predictor) gather(s Subject, n site.Nucleus, atom int32, estimates []shift.Estimate) (c shift.Case, compounds []uint64, err error) {
	c.Evidence, compounds, err = p.evidence(s, n, site.Site{Atom: atom})
	c.Exchangeable = s.Exchangeable(n, atom)
	if c.Modelled = estimates != nil; c.Modelled {
		c.Estimate = estimates[atom]
	}
	return c, slices.Clone(compounds[:min(len(compounds), MaxCompounds)]), err
}

// Predict returns the sites of a nucleus in the input's order. Equivalent ones
// have one shift.
func (p *Predictor) Predict(s Subject, n site.Nucleus) ([]Site, error) {
	signals, err := p.keyer.Signals(s.Structure, n)
	if err != nil || len(signals) == 0 {
		return nil, err
	}
	var estimates []shift.Estimate
	if p.Modelled(n) {
		estimates = p.network.Predict(p.Trained.Model, s.Known(true), n)
	}
	sites := make([]Site, len(signals))
	for i, signal := range signals {
		at := &sites[i]
		if i > 0 && signal.Atom == signals[i-1].Atom {
			*at, at.Signal = sites[i-1], signal
			if err := p.split(s, n, &sites[i-1], at); err != nil {
				return nil, err
			}
			continue
		}
		at.Signal = signal
		if at.Case, at.Compounds, err = p.gather(s, n, signal.Atom, estimates); err != nil {
			return nil, err
		}
		if at.Prediction, err = p.Blend(n, at.Case); err != nil {
			return nil, err
		}
	}
	average(sites)
	return sites, nil
}

// Blend returns the prediction for a case.
func (s *Source) Blend(n site.Nucleus, c shift.Case) (shift.Prediction, error) {
	if c.Modelled && !c.Evidence.Own {
		return s.Trained.blend(n).Predict(&c), nil
	}
	l, err := s.lookup(n)
	switch {
	case err != nil:
		return shift.Prediction{}, err
	case c.Evidence.Compounds == 0:
		return shift.Prediction{Shift: l.typical, Uncertainty: l.spread, Lookup: 1}, nil
	}
	c.Modelled = false
	return l.Blend.Predict(&c), nil
}

// split moves two diastereotopic hydrogens apart. The model says only how far;
// which is which takes references that were assigned one by one.
func (p *Predictor) split(s Subject, n site.Nucleus, a, b *Site) error {
	first, _, err := p.evidence(s, n, a.Site)
	if err != nil {
		return err
	}
	second, _, err := p.evidence(s, n, b.Site)
	known := first.Shift != second.Shift && first.Compounds > 0 && second.Compounds > 0
	if known && first.Shift > second.Shift || !known && a.Class > b.Class {
		a, b = b, a
	}
	a.Shift, b.Shift = a.Shift-a.Split, b.Shift+b.Split
	for _, h := range []*Site{a, b} {
		if h.Interchangeable = !known; !h.Case.Evidence.Own {
			h.Uncertainty = math.Hypot(h.Uncertainty, h.Split/2)
		}
	}
	return err
}

// average gives equivalent sites their mean, as rotation does in solution.
func average(sites []Site) {
	sums := make([]struct{ count, shift, uncertainty float64 }, len(sites))
	for _, s := range sites {
		sum := &sums[s.Class]
		sum.count, sum.shift, sum.uncertainty = sum.count+1, sum.shift+s.Shift, sum.uncertainty+s.Uncertainty
	}
	for i, s := range sites {
		sum := sums[s.Class]
		sites[i].Shift, sites[i].Uncertainty = sum.shift/sum.count, sum.uncertainty/sum.count
	}
}

// CalibrationCases returns how many known shifts a nucleus's uncertainties rest on.
// It fails if the nucleus cannot be predicted.
func (s *Source) CalibrationCases(n site.Nucleus) (int, error) {
	if b := s.Trained.blend(n); b != nil {
		return b.Cases, nil
	}
	l, err := s.lookup(n)
	if err != nil {
		return 0, err
	}
	return l.Blend.Cases, nil
}
