// Package minimize finds local minima by the limited-memory BFGS method with a
// backtracking line search. It allocates nothing once warm: a model needs some
// hundred evaluations of a few microseconds, less than gonum's optimiser spends
// on handing each one to a goroutine.
package minimize

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/conreg/conreg/internal/buf"
)

const memory = 6 // steps that shape the next

// Function returns its value at x and writes its gradient there to grad.
type Function func(x, grad []float64) float64

// Settings bound one run.
type Settings struct {
	Steps   int
	MaxMove float64 // of any coordinate in one step
	// The run has settled when the next step promises to gain less than
	// Absolute plus Relative times the value.
	Absolute, Relative float64
	// Precondition, if not nil, multiplies v by an estimate of the inverse Hessian.
	Precondition func(v []float64)
}

// Minimizer is a workspace. The zero value is ready.
type Minimizer struct {
	grad, next, nextGrad, way []float64
	moves, changes            [memory][]float64 // of the position and of the gradient
	inverse                   [memory]float64   // of each move times its change
	known                     int
	scale                     float64
}

// Run moves x downhill. It returns the value there and whether x has settled.
func (m *Minimizer) Run(f Function, x []float64, s Settings) (value float64, settled bool) {
	m.reset(len(x))
	value = f(x, m.grad)
	for step := range s.Steps {
		slope := m.choose(s.Precondition)
		// Without curvature a first step's promise means nothing.
		if informed := step > 1 || s.Precondition != nil; slope == 0 || informed && -slope < s.Absolute+s.Relative*math.Abs(value) {
			return value, true
		}
		lower, ok := m.search(f, x, value, slope, s.MaxMove)
		if !ok {
			if m.known == 0 {
				return value, !math.IsNaN(value)
			}
			m.known = 0
			continue
		}
		m.remember(x, s.Precondition == nil)
		copy(x, m.next)
		m.grad, m.nextGrad, value = m.nextGrad, m.grad, lower
	}
	return value, false
}

func (m *Minimizer) reset(n int) {
	m.grad, m.next = buf.Sized(m.grad, n), buf.Sized(m.next, n)
	m.nextGrad, m.way = buf.Sized(m.nextGrad, n), buf.Sized(m.way, n)
	for i := range memory {
		m.moves[i], m.changes[i] = buf.Sized(m.moves[i], n), buf.Sized(m.changes[i], n)
	}
	m.known, m.scale = 0, 0.1
}

// choose sets the way down by the two-loop recursion and returns its slope.
func (m *Minimizer) choose(precondition func([]float64)) float64 {
	var share [memory]float64
	floats.ScaleTo(m.way, -1, m.grad)
	oldest := max(0, m.known-memory)
	for k := m.known - 1; k >= oldest; k-- {
		i := k % memory
		share[i] = m.inverse[i] * floats.Dot(m.moves[i], m.way)
		floats.AddScaled(m.way, -share[i], m.changes[i])
	}
	if precondition != nil {
		precondition(m.way)
	} else {
		floats.Scale(m.scale, m.way)
	}
	for k := oldest; k < m.known; k++ {
		i := k % memory
		floats.AddScaled(m.way, share[i]-m.inverse[i]*floats.Dot(m.changes[i], m.way), m.moves[i])
	}
	return floats.Dot(m.way, m.grad)
}

// search leaves in m.next a point along the way that is enough lower than x.
func (m *Minimizer) search(f Function, x []float64, value, slope, maxMove float64) (float64, bool) {
	longest := maxMove
	for _, w := range m.way {
		if w = math.Abs(w); w > longest {
			longest = w
		}
	}
	t := maxMove / longest
	for try := 0; try < 12 && slope < 0; try++ {
		floats.AddScaledTo(m.next, x, t, m.way)
		there := f(m.next, m.nextGrad)
		if there <= value+1e-4*t*slope {
			return there, true
		}
		parabola := -slope * t / (2 * (there - value - slope*t))
		if !(parabola > 0.1) { // also when it is not a number
			parabola = 0.1
		}
		t *= min(parabola, 0.6)
	}
	return value, false
}

// remember keeps the step from x to m.next if it met upward curvature.
func (m *Minimizer) remember(x []float64, rescale bool) {
	i := m.known % memory
	move, change := floats.SubTo(m.way, m.next, x), floats.SubTo(m.grad, m.nextGrad, m.grad)
	curvature := floats.Dot(move, change)
	if curvature <= 1e-14 {
		m.scale *= 2
		return
	}
	if rescale {
		m.scale = curvature / floats.Dot(change, change)
	}
	m.moves[i], m.way = move, m.moves[i]
	m.changes[i], m.grad = change, m.changes[i]
	m.inverse[i] = 1 / curvature
	m.known++
}
