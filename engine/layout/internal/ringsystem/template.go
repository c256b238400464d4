package ringsystem

import (
	"slices"
	"sync"

	"github.com/conreg/conreg/engine/plane"
)

// template is the customary picture of a skeleton.
type template struct {
	points  []plane.Point
	paths   [][]int32 // its bonds, as walks
	upright bool      // point 1 must stay straight above point 0
	cost    float64   // how much worse it is than a flawless flat drawing
}

var templates = sync.OnceValue(func() []*template {
	return []*template{
		porphyrin(true),
		porphyrin(false),
		{ // morphinan: rings B, A and C, then the bridge
			points: []plane.Point{
				-0.866 - 0.5i, -0.866 + 0.5i, 1i, 0.866 + 0.5i, 0.866 - 0.5i, -1i,
				-1.732 + 1i, -1.732 + 2i, -0.866 + 2.5i, 2i,
				-2i, -0.866 - 2.5i, -1.732 - 2i, -1.732 - 1i,
				-0.1 + 0.05i, 1.45 + 0.05i, 1.8 - 0.85i,
			},
			paths:   [][]int32{{0, 1, 2, 3, 4, 5, 0}, {1, 6, 7, 8, 9, 2}, {5, 10, 11, 12, 13, 0}, {0, 14, 15, 16, 4}},
			upright: true,
		},
		{ // adamantane
			points: []plane.Point{
				0.81 - 0.08i, 0.81 + 1.04i, 1.11i, -1.09 + 0.86i, -1.09 - 0.25i,
				0.27 + 0.33i, 0.27 - 0.78i, -0.27 - 0.33i, -0.81 - 1.04i, 1.09 - 0.86i,
			},
			paths:   [][]int32{{0, 1, 2, 3, 4, 7, 0}, {2, 5, 6, 8, 4}, {6, 9, 0}},
			upright: true,
		},
		{ // half a metallocene, with a bond from the metal to each carbon
			points:  []plane.Point{0, 1.45i, 1.2 + 1.85i, 0.6 + 2.4i, -0.6 + 2.4i, -1.2 + 1.85i},
			paths:   [][]int32{{0, 1, 2, 3, 4, 5, 1}, {2, 0, 3}, {4, 0, 5}},
			upright: true,
		},
		{ // cubane
			points:  []plane.Point{0, 1.3i, 1.3 + 1.3i, 1.3, 0.55 + 0.45i, 0.55 + 1.75i, 1.85 + 1.75i, 1.85 + 0.45i},
			paths:   [][]int32{{0, 1, 2, 3, 0, 4, 5, 6, 7, 4}, {1, 5}, {2, 6}, {3, 7}},
			upright: true,
		},
		{ // bicyclo[2.2.2]octane
			points:  []plane.Point{0, 1.15i, 0.45 + 1.85i, 0.45 + 0.7i, -0.65 + 0.35i, -1.1 - 0.35i, 1.55 + 0.35i, 1.1 - 0.35i},
			paths:   [][]int32{{0, 1, 2, 3, 4, 5, 0}, {3, 6, 7, 0}},
			upright: true,
			cost:    1.2,
		},
		{ // the same with its blades spread for fused rings, as in triptycene
			points:  []plane.Point{0, 1.6i, 0.95 + 1.85i, 0.5 + 0.7i, -0.85 + 0.45i, -1.2 - 0.5i, 1.75 + 0.15i, 1.2 - 0.65i},
			paths:   [][]int32{{0, 1, 2, 3, 4, 5, 0}, {3, 6, 7, 0}},
			upright: true,
			cost:    1.8,
		},
		{ // norbornane
			points:  []plane.Point{0, 1.55i, 0.45 + 0.7i, -0.65 + 0.35i, -1.1 - 0.35i, 1.55 + 0.35i, 1.1 - 0.35i},
			paths:   [][]int32{{0, 1, 2, 3, 4, 0}, {2, 5, 6, 0}},
			upright: true,
			cost:    1.2,
		},
		{ // bicyclo[3.2.1]octane, as in tropane
			points:  []plane.Point{0, 1.55i, 0.45 + 0.7i, -0.65 + 0.35i, -1.1 - 0.35i, 1.5 + 0.55i, 2.05 - 0.5i, 1.05 - 0.15i},
			paths:   [][]int32{{0, 1, 2, 3, 4, 0}, {2, 5, 6, 7, 0}},
			upright: true,
			cost:    1.6,
		},
		{ // bicyclo[3.3.1]nonane
			points:  []plane.Point{0, 1.55i, 0.45 + 0.7i, -0.7 + 0.65i, -1.75 + 0.15i, -0.95 - 0.4i, 1.5 + 0.55i, 2.05 - 0.5i, 1.05 - 0.15i},
			paths:   [][]int32{{0, 1, 2, 3, 4, 5, 0}, {2, 6, 7, 8, 0}},
			upright: true,
			cost:    2.4,
		},
	}
})

// porphyrin returns the porphyrin skeleton, with or without a central atom.
func porphyrin(centre bool) *template {
	t := &template{upright: true, cost: -flawless}
	// A pyrrole ring from one β carbon round to the α beside it, and a meso carbon.
	quarter := []plane.Point{2.99 - 0.5i, 2.99 + 0.5i, 2.04 + 0.81i, 1.45, 2.04 - 0.81i, 1.77 + 1.77i}
	t.points, t.paths = quarter, [][]int32{{0, 1, 2, 3, 4, 0}, {2, 5}}
	nitrogens, turn := []int32{3}, plane.Point(1)
	for first := int32(6); first < 24; first += 6 {
		turn *= 1i
		for _, i := range [...]int{4, 0, 1, 2, 3, 5} { // from the last meso carbon on
			t.points = append(t.points, quarter[i]*turn)
		}
		t.paths = append(t.paths, []int32{first - 1, first, first + 1, first + 2, first + 3, first + 4, first}, []int32{first + 3, first + 5})
		nitrogens = append(nitrogens, first+4)
	}
	t.paths = append(t.paths, []int32{23, 4})
	if centre {
		t.points = append(t.points, 0)
		for _, n := range nitrogens {
			t.paths = append(t.paths, []int32{n, 24})
		}
	}
	return t
}

// earlier returns, for each point of a template, the lower ones bonded to it.
// Every point but the first has one.
func (t *template) earlier() [][]int32 {
	earlier := make([][]int32, len(t.points))
	for _, path := range t.paths {
		for i, b := range path[1:] {
			low, high := min(path[i], b), max(path[i], b)
			earlier[high] = append(earlier[high], low)
		}
	}
	return earlier
}

// Each way of laying a template on the system is a drawing to grow, so their
// number and the search for them are bounded.
const (
	maxFits     = 24
	maxFitSteps = 20000
)

func (d *Drawer) growFromTemplates() {
	for _, t := range templates() {
		if len(t.points) <= len(d.Atoms) && t.cost < d.bestCost {
			f := fitter{Drawer: d, template: t, earlier: t.earlier()}
			d.pinned = d.pinned[:0]
			for a := range d.Atoms {
				f.try(int32(a))
			}
		}
	}
}

// fitter lays a template on the system by backtracking.
type fitter struct {
	*Drawer
	template    *template
	earlier     [][]int32
	fits, steps int
}

// try puts the template's next point on an atom, and the rest wherever they fit.
func (f *fitter) try(atom int32) {
	next := len(f.pinned)
	if f.steps++; f.fits >= maxFits || f.steps > maxFitSteps || f.effort < 0 || slices.Contains(f.pinned, atom) {
		return
	}
	for _, point := range f.earlier[next] {
		if !slices.Contains(f.Atoms[atom].Neighbours, f.pinned[point]) {
			return
		}
	}
	f.pinned = append(f.pinned, atom)
	if next+1 < len(f.earlier) {
		for _, b := range f.Atoms[f.pinned[f.earlier[next+1][0]]].Neighbours {
			f.try(b)
		}
	} else if !f.shortCircuited() {
		f.fits++
		f.erase()
		f.Drawer.template = f.template
		for i, a := range f.pinned {
			f.place(a, f.template.points[i])
			f.fixed[a] = true
		}
		f.grow()
	}
	f.pinned = f.pinned[:next]
}

// shortCircuited reports whether the chosen atoms have a bond among them that
// the template lacks.
func (f *fitter) shortCircuited() bool {
	for i, a := range f.pinned {
		for _, b := range f.Atoms[a].Neighbours {
			if j := slices.Index(f.pinned[:i], b); j >= 0 && !slices.Contains(f.earlier[i], int32(j)) {
				return true
			}
		}
	}
	return false
}
