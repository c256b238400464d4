package plane

import (
	"math"
	"math/bits"

	"github.com/conreg/conreg/internal/buf"
)

// fewPoints are quicker to scan than to sort into cells.
const fewPoints = 48

// Grid finds the points near a point. The zero value is ready.
type Grid struct {
	points     []Point
	reach      float64
	head, next []int32 // the points of each hashed cell, as linked lists
	found      []int32
}

// Index prepares the search of points, which must not move while it is in use.
func (g *Grid) Index(points []Point, reach float64) {
	g.points, g.reach = points, reach
	if len(points) <= fewPoints {
		return
	}
	g.head = buf.Filled(g.head, 2<<bits.Len(uint(len(points))), -1)
	g.next = buf.Sized(g.next, len(points))
	for i, p := range points {
		slot := g.slot(g.cell(p))
		g.head[slot], g.next[i] = int32(i), g.head[slot]
	}
}

// Cells are twice the reach across, so that four of them cover a search.
func (g *Grid) cell(p Point) (x, y int) {
	f := 0.5 / g.reach
	return int(math.Floor(real(p) * f)), int(math.Floor(imag(p) * f))
}

// slot never gives the same answer for two cells that touch.
func (g *Grid) slot(x, y int) int { return (x + y*40503) & (len(g.head) - 1) }

// Near returns the indices of the points within reach of p. They are valid
// until the next call.
func (g *Grid) Near(p Point) []int32 {
	found, limit := g.found[:0], g.reach*g.reach
	if len(g.points) <= fewPoints {
		for i, q := range g.points {
			if Dot(p-q, p-q) < limit {
				found = append(found, int32(i))
			}
		}
	} else {
		x, y := g.cell(p - complex(g.reach, g.reach))
		for corner := range 4 {
			for i := g.head[g.slot(x+corner&1, y+corner>>1)]; i >= 0; i = g.next[i] {
				if q := g.points[i]; Dot(p-q, p-q) < limit {
					found = append(found, i)
				}
			}
		}
	}
	g.found = found
	return found
}
