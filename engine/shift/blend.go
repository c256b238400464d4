package shift

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"

	"github.com/conreg/conreg/engine/site"
)

// coverage is the share of errors that an uncertainty is meant to contain, that
// of one standard deviation.
const coverage = 0.68

// MinCases is how many known shifts it takes to call a Blend calibrated.
const MinCases = 100

// Evidence sums up the references that share the most shells with a site.
type Evidence struct {
	Shells     int
	References int
	Compounds  int     // 0 if there is no reference
	Shift      float64 // their median
	Split      float64 // as in Estimate
	Spread     float64 // their mean distance from the median
	Own        bool    // they were measured on this very compound
}

// Case is all that is known of one site.
type Case struct {
	Evidence     Evidence
	Estimate     Estimate
	Modelled     bool    // whether there is an Estimate
	Exchangeable bool    // a hydrogen on N, O or S
	Measured     float64 // for FitBlend
}

// Blend turns cases of one nucleus into predictions. The weight of the evidence
// is a logistic function of its quality, and the uncertainty a log-linear one.
// Its JSON is stored in registries.
type Blend struct {
	Nucleus site.Nucleus
	Weight  [weightTerms]float64
	Width   [widthTerms]float64
	Cases   int // that it was fitted to
}

const weightTerms, widthTerms = 4, 8

// terms returns what the weight depends on, followed by what only the width does.
func (b *Blend) terms(c *Case) [widthTerms]float64 {
	e, scale := &c.Evidence, b.Nucleus.Scale()
	t := [widthTerms]float64{1, float64(e.Shells), math.Log(float64(max(1, e.Compounds))), math.Log1p(e.Spread / scale)}
	if c.Modelled {
		t[4] = math.Log1p(4 * c.Estimate.disagreement / scale)
		if e.Compounds > 0 {
			t[5] = math.Log1p(math.Abs(c.Estimate.Shift-e.Shift) / scale)
		}
	}
	t[6], t[7] = float64(one(c.Exchangeable)), float64(one(e.Shells == 0))
	return t
}

// Prediction is the answer for one site, in ppm.
type Prediction struct {
	Shift, Split float64
	Uncertainty  float64
	Lookup       float64 // the weight of the evidence, from 0 to 1
}

// Predict blends a case, which must have evidence or an estimate.
func (b *Blend) Predict(c *Case) Prediction {
	t, w := b.terms(c), 0.0
	switch {
	case !c.Modelled || c.Evidence.Own:
		w = 1
	case c.Evidence.Compounds > 0:
		w = 1 / (1 + math.Exp(-floats.Dot(b.Weight[:], t[:weightTerms])))
	}
	return Prediction{
		Shift:       w*c.Evidence.Shift + (1-w)*c.Estimate.Shift,
		Split:       w*c.Evidence.Split + (1-w)*c.Estimate.split,
		Uncertainty: b.Nucleus.Scale() * math.Exp(floats.Dot(b.Width[:], t[:])),
		Lookup:      w,
	}
}

// FitBlend fits a blend to cases that neither the model nor the evidence has
// seen: all with an estimate, or all without. With few cases or none it stays
// near a guess, that each further shell earns trust and cuts the error.
func FitBlend(n site.Nucleus, cases []Case) *Blend {
	b := &Blend{Nucleus: n, Cases: len(cases)}
	b.Weight, b.Width = [...]float64{-4, 0.8, 0.3, -1}, [...]float64{1.3, -0.45, 0, 0.3, 0, 0, 1, 0.8}
	if len(cases) == 0 {
		return b
	}
	if cases[0].Modelled {
		b.Width = [...]float64{-0.4, -0.1, 0, 0.2, 0.4, 0.3, 1, 0.3}
		b.fit(b.Weight[:], 1, cases, func(miss, _ float64) float64 { return miss / n.Scale() })
	}
	// The likelihood of a Cauchy distribution, which wrong assignments do not sway.
	b.fit(b.Width[:], 4, cases, func(miss, width float64) float64 { return math.Log(width + miss*miss/width) })
	ratios := make([]float64, len(cases))
	for i := range cases {
		p := b.Predict(&cases[i])
		ratios[i] = math.Abs(p.Shift-cases[i].Measured) / p.Uncertainty
	}
	slices.Sort(ratios)
	trust := float64(len(cases)) / float64(len(cases)+10)
	b.Width[0] += trust * math.Log(max(0.1, stat.Quantile(coverage, stat.Empirical, ratios, nil)))
	return b
}

// fit moves some of b's parameters to the least total loss, held back by a spring.
func (b *Blend) fit(parameters []float64, stiffness float64, cases []Case, loss func(miss, width float64) float64) {
	guess, floor := slices.Clone(parameters), b.Nucleus.Scale()/50 // no shift is known better
	total := func(x []float64) float64 {
		copy(parameters, x)
		d := floats.Distance(x, guess, 2)
		sum := stiffness * d * d
		for i := range cases {
			p := b.Predict(&cases[i])
			sum += loss(max(floor, math.Abs(p.Shift-cases[i].Measured)), p.Uncertainty)
		}
		return sum
	}
	settings := optimize.Settings{FuncEvaluations: 50 * len(guess)}
	best, err := optimize.Minimize(optimize.Problem{Func: total}, guess, &settings, &optimize.NelderMead{SimplexSize: 0.2})
	if copy(parameters, guess); err == nil {
		copy(parameters, best.X)
	}
}
