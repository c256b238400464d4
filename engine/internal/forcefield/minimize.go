package forcefield

import (
	"context"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/internal/minimize"
)

const (
	cutoff = 7.5 // Å, for the list of pairs
	rounds = 60  // of minimisation, at most
)

// Minimize moves x to the nearest minimum of the energy with its restraints,
// until less than tolerance seems left to gain, and reports whether it got there.
//
// It works in short rounds. Each keeps its list of pairs and its estimate of the
// Hessian, so within a round the energy is smooth.
func (f *Field) Minimize(ctx context.Context, x []geom.Vec, tolerance float64) (settled bool) {
	copy(f.at, x)
	flatten(f.flat, x)
	settings := minimize.Settings{Steps: 8, MaxMove: 0.2, Absolute: tolerance, Precondition: f.hessian.solve}
	// Restraints come in gently, or one that starts far off would tear the rest apart.
	f.firmness = 1
	if f.restraintEnergy() > 20 {
		f.firmness = 0.01
	}
	for round := 0; round < rounds+f.n/10 && !settled && ctx.Err() == nil; round++ {
		// The first round only takes the strain out of bonds, angles and contacts.
		within := 3.5
		if round > 0 {
			within, settings.Steps = cutoff, 12
		}
		f.listPairs(f.at, within)
		f.factorHessian()
		_, settled = f.minimizer.Run(f.evaluate, f.flat, settings)
		unflatten(f.at, f.flat)
		// A wall that a strained ring still pushes through is made stiffer once more.
		if f.firmness < 1 || settled && f.firmness < 10 && f.restraintEnergy() > 0.005 {
			f.firmness, settled = 10*f.firmness, false
		}
		settled = settled && round > 0
	}
	copy(x, f.at)
	return settled
}

func (f *Field) evaluate(x, grad []float64) float64 {
	f.Watch.Step(len(x))
	unflatten(f.at, x)
	energy := f.unrestrained() + f.restraintEnergy()
	flatten(grad, f.slope)
	return energy
}

func flatten(dst []float64, src []geom.Vec) {
	for i, v := range src {
		d := dst[3*i:][:3]
		d[0], d[1], d[2] = v.X, v.Y, v.Z
	}
}

func unflatten(dst []geom.Vec, src []float64) {
	for i := range dst {
		s := src[3*i:][:3]
		dst[i] = geom.Vec{X: s[0], Y: s[1], Z: s[2]}
	}
}
