package layout

import (
	"cmp"
	"math"
	"slices"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/plane"
)

// box is a component and the rectangle that it needs, labels included.
type box struct {
	atoms     []int32
	low, high plane.Point
}

func (b box) width() float64  { return real(b.high - b.low) }
func (b box) height() float64 { return imag(b.high - b.low) }

func (d *Drawer) box() box {
	left, bottom, right, top := math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)
	for _, a := range d.order {
		x, y, label := real(d.at[a]), imag(d.at[a]), 0.0
		if atom := d.m.Atoms[a]; atom.Element != mol.C || len(d.order) == 1 {
			label = 0.25 + 0.3*float64(min(atom.Hydrogens, 2))
		}
		left, bottom, right, top = min(left, x-label), min(bottom, y), max(right, x+label), max(top, y)
	}
	return box{slices.Clone(d.order), complex(left, bottom), complex(right, top)}
}

// arrange sets the components side by side, the largest first, in as many rows
// as keep the drawing from becoming a long strip.
func (d *Drawer) arrange(boxes []box) {
	const gap = 1.2
	slices.SortStableFunc(boxes, func(a, b box) int { return cmp.Compare(len(b.atoms), len(a.atoms)) })
	area, widest := 0.0, 0.0
	for _, b := range boxes {
		area, widest = area+(b.width()+gap)*(b.height()+gap), max(widest, b.width())
	}
	limit, top := max(widest+10, 1.6*math.Sqrt(area)), 0.0
	for len(boxes) > 0 {
		n, width, height := 0, -gap, 0.0
		for ; n < len(boxes) && width+gap+boxes[n].width() <= limit; n++ {
			width, height = width+gap+boxes[n].width(), max(height, boxes[n].height())
		}
		x := -width / 2
		for _, b := range boxes[:n] {
			d.move(b.atoms, plane.Motion{Turn: 1, Shift: complex(x, top-(height+b.height())/2) - b.low})
			x += b.width() + gap
		}
		boxes, top = boxes[n:], top-height-gap-0.3
	}
}
