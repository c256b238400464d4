// Package embed places points in space so that they obey bounds on their
// distances and signed volumes. It is the distance geometry of Wenger and Smith
// (1982): triangle smoothing, random trial distances, the leading eigenvectors
// of their metric matrix, and refinement of an error function.
//
// Refinement begins in four dimensions, where a centre of the wrong hand can
// turn over and a chain can pass through a ring, and then flattens the fourth.
package embed

import (
	"math"

	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/internal/minimize"
	"github.com/conreg/conreg/internal/buf"
)

// Distance bounds the distance between two points.
type Distance struct {
	A, B     int32
	Min, Max float64
	Weight   float64 // 1 for a bond
}

// Volume bounds geom.Volume of four points.
type Volume struct {
	Points   [4]int32
	Min, Max float64
	Weight   float64
}

// Embedder holds one problem and the workspace to solve it. After Reset, add
// bounds, call Smooth, and then Embed as often as wanted.
type Embedder struct {
	Watch *halt.Watch // may be nil

	n            int
	lower, upper []float64 // n by n, smoothed
	contact      []float64 // n by n: least squared distance of points without a bound of their own, else 0
	distances    []Distance
	volumes      []Volume

	wishes    Wishes
	metric    []float64
	axes      [dimensions][]float64
	product   []float64
	x, listed []float64 // the points now, and when near was made
	near      []contact
	flatten   float64 // weight on the fourth coordinate
	minimizer minimize.Minimizer
}

// Reset starts a problem of points that keep the sum of their radii apart,
// unless a bound says otherwise.
func (e *Embedder) Reset(radii []float64) {
	n := len(radii)
	e.n, e.distances, e.volumes = n, e.distances[:0], e.volumes[:0]
	e.lower, e.contact = buf.Sized(e.lower, n*n), buf.Sized(e.contact, n*n)
	e.upper = buf.Filled(e.upper, n*n, math.Inf(1))
	for i, r := range radii {
		for j, s := range radii {
			e.lower[i*n+j], e.contact[i*n+j] = 0, (r+s)*(r+s)
		}
		e.upper[i*n+i] = 0
	}
}

// Bound adds a bound on a distance.
func (e *Embedder) Bound(d Distance) {
	e.distances = append(e.distances, d)
	for _, at := range [2]int{int(d.A)*e.n + int(d.B), int(d.B)*e.n + int(d.A)} {
		e.lower[at], e.upper[at], e.contact[at] = max(e.lower[at], d.Min), min(e.upper[at], d.Max), 0
	}
}

// BoundVolume adds a bound on a signed volume.
func (e *Embedder) BoundVolume(v Volume) { e.volumes = append(e.volumes, v) }

// Range returns the least and greatest distance that the bounds allow.
func (e *Embedder) Range(a, b int32) (least, most float64) {
	at := int(a)*e.n + int(b)
	return e.lower[at], e.upper[at]
}

// Smooth tightens all bounds by the triangle inequality. It returns by how much
// a lower bound then exceeds its upper bound, at worst: more than 0 proves that
// no points, in any number of dimensions, obey them all.
func (e *Embedder) Smooth() (excess float64) {
	n := e.n
	for k := range n {
		e.Watch.Step(n * n / 2)
		viaK := e.upper[k*n:][:n]
		for i := range n {
			row, toK := e.upper[i*n:][:i], viaK[i]
			for j, u := range viaK[:i] {
				if u += toK; u < row[j] {
					row[j], e.upper[j*n+i] = u, u
				}
			}
		}
	}
	// With the upper bounds final, a lower bound can only be a stated one less
	// the ways to its two ends: one pass for each end.
	for _, d := range e.distances {
		_, most := e.Range(d.A, d.B)
		excess = max(excess, d.Min-most)
		e.carry(int(d.A), int(d.B), d.Min)
		e.carry(int(d.B), int(d.A), d.Min)
	}
	for a := range n {
		for j := range n {
			if least := e.lower[a*n+j]; least > 0 {
				e.carry(j, a, least)
			}
		}
	}
	return excess
}

// carry raises the lower bounds from a to every point near b, which is at least so far from a.
func (e *Embedder) carry(a, b int, least float64) {
	e.Watch.Step(e.n)
	row := e.lower[a*e.n:][:e.n]
	for j, u := range e.upper[b*e.n:][:e.n] {
		if least-u > row[j] {
			row[j] = least - u
		}
	}
}
