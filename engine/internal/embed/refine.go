package embed

import (
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/internal/minimize"
	"github.com/conreg/conreg/internal/buf"
)

const (
	contactWeight = 0.5
	chairWeight   = 0.1
	skin          = 2.0  // how far beyond contact the list of near points reaches
	tolerance     = 0.01 // of the error, for each point
)

// contact is a pair of points that may come too close.
type contact struct {
	a, b   int32
	square float64 // of the least distance
}

// refine minimises the error while the fourth dimension is pressed flat.
func (e *Embedder) refine() Outcome {
	e.listNear(e.x)
	settings := minimize.Settings{Steps: 60 + 3*e.n, MaxMove: 1, Absolute: 2e-3, Relative: 4e-3}
	var settled bool
	for _, e.flatten = range [...]float64{0.005, 0.1, 2} {
		_, settled = e.minimizer.Run(e.violation, e.x, settings)
	}
	// The outcome is judged in three dimensions, and on the bounds alone.
	for i := dimensions - 1; i < len(e.x); i += dimensions {
		e.x[i] = 0
	}
	e.wishes, e.metric = Wishes{}, buf.Sized(e.metric, len(e.x))
	switch {
	case e.violation(e.x, e.metric) < tolerance*float64(e.n):
		return Success
	case settled:
		return Indeterminate
	}
	return Failure
}

// violation is the error function. It follows the paper's equations 3 to 5,
// with each squared distance divided by its bound so that long distances do not
// outweigh bonds.
func (e *Embedder) violation(x, grad []float64) float64 {
	e.Watch.Step(len(e.distances) + len(e.near))
	sum := 0.0
	clear(grad)
	for i := dimensions - 1; i < len(x); i += dimensions {
		sum += e.flatten * x[i] * x[i]
		grad[i] = 2 * e.flatten * x[i]
	}
	return sum + distanceError(e.distances, x, grad) + distanceError(e.wishes.Distances, x, grad) +
		e.contactError(x, grad) + volumeError(e.volumes, x, grad) + chairError(e.wishes.Chairs, x, grad)
}

func distanceError(bounds []Distance, x, grad []float64) (sum float64) {
	for i := range bounds {
		d := &bounds[i]
		square, bound := squareBetween(point(x, d.A), point(x, d.B)), d.Min*d.Min
		if square >= bound {
			if bound = d.Max * d.Max; square <= bound {
				continue
			}
		}
		pull := d.Weight * (square - bound) / bound
		sum += pull * (square - bound) / 4
		pullTogether(x, grad, d.A, d.B, pull)
	}
	return sum
}

func (e *Embedder) contactError(x, grad []float64) (sum float64) {
	for i := range int32(e.n) {
		if squareBetween(point(x, i), point(e.listed, i)) > skin*skin/4 {
			e.listNear(x)
			break
		}
	}
	for _, c := range e.near {
		if short := squareBetween(point(x, c.a), point(x, c.b)) - c.square; short < 0 {
			pull := contactWeight * short / c.square
			sum += pull * short / 4
			pullTogether(x, grad, c.a, c.b, pull)
		}
	}
	return sum
}

// listNear lists the pairs that can touch before some point moves half the skin.
func (e *Embedder) listNear(x []float64) {
	e.listed, e.near = append(e.listed[:0], x...), e.near[:0]
	for a := range int32(e.n) {
		p := point(x, a)
		for b, square := range e.contact[int(a)*e.n:][:a] {
			// (d+skin)² is at most 1.6 d² + 8/3 skin².
			if square > 0 && squareBetween(p, point(x, int32(b))) < 1.6*square+8*skin*skin/3 {
				e.near = append(e.near, contact{a, int32(b), square})
			}
		}
	}
}

func squareBetween(p, q *[dimensions]float64) float64 {
	a, b, c, d := p[0]-q[0], p[1]-q[1], p[2]-q[2], p[3]-q[3]
	return a*a + b*b + c*c + d*d
}

func pullTogether(x, grad []float64, a, b int32, pull float64) {
	p, q, g, h := point(x, a), point(x, b), point(grad, a), point(grad, b)
	d0, d1, d2, d3 := pull*(p[0]-q[0]), pull*(p[1]-q[1]), pull*(p[2]-q[2]), pull*(p[3]-q[3])
	g[0], g[1], g[2], g[3] = g[0]+d0, g[1]+d1, g[2]+d2, g[3]+d3
	h[0], h[1], h[2], h[3] = h[0]-d0, h[1]-d1, h[2]-d2, h[3]-d3
}

func volumeError(bounds []Volume, x, grad []float64) (sum float64) {
	for i := range bounds {
		v := &bounds[i]
		origin := position(x, v.Points[3])
		a, b, c := position(x, v.Points[0]).Sub(origin), position(x, v.Points[1]).Sub(origin), position(x, v.Points[2]).Sub(origin)
		bc := b.Cross(c)
		volume := a.Dot(bc)
		off := volume - v.Min
		if off >= 0 {
			if off = volume - v.Max; off <= 0 {
				continue
			}
		}
		sum += v.Weight * off * off
		ca, ab, slope := c.Cross(a), a.Cross(b), 2*v.Weight*off
		push(grad, v.Points[0], bc, slope)
		push(grad, v.Points[1], ca, slope)
		push(grad, v.Points[2], ab, slope)
		push(grad, v.Points[3], bc.Add(ca).Add(ab), -slope)
	}
	return sum
}

func push(grad []float64, i int32, v geom.Vec, by float64) {
	g := point(grad, i)
	g[0], g[1], g[2] = g[0]+by*v.X, g[1]+by*v.Y, g[2]+by*v.Z
}

// chairError measures how far apart the midpoints of a ring's three diagonals
// lie. It is convex, so unlike a term in torsions it has no false minima.
func chairError(rings [][6]int32, x, grad []float64) (sum float64) {
	for _, ring := range rings {
		for k := range dimensions {
			var middle [3]float64
			for i, p := range ring {
				middle[i%3] += point(x, p)[k]
			}
			mean := (middle[0] + middle[1] + middle[2]) / 3
			for i, p := range ring {
				off := middle[i%3] - mean
				sum += chairWeight * off * off
				point(grad, p)[k] += 4 * chairWeight * off
			}
		}
	}
	return sum
}
