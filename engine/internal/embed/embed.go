package embed

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/internal/buf"
)

const dimensions = 4

// Outcome is how a refinement ended, in the paper's three cases.
type Outcome uint8

// The outcomes.
const (
	Success       Outcome = iota // the bounds are met
	Indeterminate                // the error came to rest on a plateau above zero
	Failure                      // neither
)

func (o Outcome) String() string { return [...]string{"success", "indeterminate", "failure"}[o] }

// Wishes steer one embedding. Unlike bounds they may go unmet.
type Wishes struct {
	Distances []Distance
	// Chairs are rings of six points that should have a centre of symmetry,
	// which a chair has and no boat or twist does.
	Chairs [][6]int32
	// Reach, from 0 to 1, is where between their bounds the trial distances
	// lie on average: low for a compact shape, high for an extended one.
	Reach float64
}

// Embed writes to points one random solution of the problem, or the nearest
// that it came to one.
func (e *Embedder) Embed(points []geom.Vec, wishes Wishes, rng *rand.Rand) Outcome {
	e.wishes = wishes
	e.trialDistances(rng)
	e.center()
	e.project(rng)
	e.chooseHand()
	outcome := e.refine()
	for i := range points {
		points[i] = position(e.x, int32(i))
	}
	return outcome
}

// trialDistances fills the metric matrix with squared distances within bounds.
func (e *Embedder) trialDistances(rng *rand.Rand) {
	n := e.n
	e.metric = buf.Sized(e.metric, n*n)
	unbounded := 10 * math.Cbrt(float64(n)) // the paper's
	set := func(i, j int, d float64) { e.metric[i*n+j], e.metric[j*n+i] = d*d, d*d }
	reach := e.wishes.Reach
	spread := 2 * min(reach, 1-reach)
	for i := range n {
		for j := range i {
			least, most := e.lower[i*n+j], e.upper[i*n+j]
			if c := e.contact[i*n+j]; c > least*least {
				least = math.Sqrt(c)
			}
			if math.IsInf(most, 1) {
				most = least + unbounded
			}
			set(i, j, least+(most-least)*(reach+spread*(rng.Float64()-0.5)))
		}
		set(i, i, 0)
	}
	for _, d := range e.wishes.Distances {
		_, most := e.Range(d.A, d.B)
		set(int(d.A), int(d.B), (d.Min+min(d.Max, most))/2)
	}
}

// center turns squared distances into scalar products about the centroid.
func (e *Embedder) center() {
	n := e.n
	mean := buf.Sized(e.product, n)
	for i := range mean {
		mean[i] = floats.Sum(e.metric[i*n:][:n]) / float64(n)
	}
	overall := floats.Sum(mean) / float64(n)
	for i := range n {
		row := e.metric[i*n:][:n]
		for j := range row {
			row[j] = (mean[i] + mean[j] - overall - row[j]) / 2
		}
	}
	e.product = mean
}

// project takes coordinates from the leading eigenvectors of the metric matrix.
// A few rounds of power iteration do: refinement has far more to correct than
// their error, and a mixture of two close eigenvectors is only a rotation.
func (e *Embedder) project(rng *rand.Rand) {
	const rounds = 8
	n := e.n
	e.x = buf.Sized(e.x, dimensions*n)
	shift := 0.0 // keeps negative eigenvalues from leading
	for k := range e.axes {
		axis := buf.Sized(e.axes[k], n)
		for i := range axis {
			axis[i] = rng.Float64() - 0.5
		}
		value := 0.0
		for round := 0; round < rounds; round++ {
			value = e.iterate(axis, k, shift)
			if round == rounds/2 && value < -shift-1e-6 {
				shift, round = -value, 0
			}
		}
		e.axes[k] = axis
		length := math.Sqrt(max(value, 0))
		for i, a := range axis {
			// The noise breaks ties: points that coincide or lie flat feel no force to part.
			e.x[dimensions*i+k] = a*length + 0.2*(rng.Float64()-0.5)
		}
	}
}

// iterate multiplies axis by the shifted metric matrix, keeps it at right
// angles to the first k axes and at length 1, and estimates its eigenvalue.
func (e *Embedder) iterate(axis []float64, k int, shift float64) float64 {
	e.Watch.Step(len(e.metric))
	for i := range e.product {
		e.product[i] = floats.Dot(e.metric[i*e.n:][:e.n], axis)
	}
	value := floats.Dot(e.product, axis)
	floats.AddScaled(e.product, shift, axis)
	for _, earlier := range e.axes[:k] {
		floats.AddScaled(e.product, -floats.Dot(earlier, e.product), earlier)
	}
	length := math.Sqrt(floats.Dot(e.product, e.product))
	if length < 1e-9 {
		clear(axis)
		return 0
	}
	floats.ScaleTo(axis, 1/length, e.product)
	return value
}

// chooseHand takes the mirror image if more of the volumes then have their sign.
func (e *Embedder) chooseHand() {
	agreement := 0.0
	for _, v := range e.volumes {
		if v.Min > 0 {
			agreement += e.volume(v)
		} else if v.Max < 0 {
			agreement -= e.volume(v)
		}
	}
	if agreement < 0 {
		for i := 0; i < len(e.x); i += dimensions {
			e.x[i] = -e.x[i]
		}
	}
}

func (e *Embedder) volume(v Volume) float64 {
	p := v.Points
	return geom.Volume(position(e.x, p[0]), position(e.x, p[1]), position(e.x, p[2]), position(e.x, p[3]))
}

// point returns the coordinates of point i in a list of them all.
func point(x []float64, i int32) *[dimensions]float64 {
	return (*[dimensions]float64)(x[dimensions*int(i):])
}

func position(x []float64, i int32) geom.Vec {
	p := point(x, i)
	return geom.Vec{X: p[0], Y: p[1], Z: p[2]}
}
