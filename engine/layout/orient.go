package layout

import (
	"cmp"
	"math"
	"slices"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/plane"
	"github.com/conreg/conreg/engine/ring"
)

// orient turns a component the way that a chemist would hold it.
func (d *Drawer) orient() {
	if len(d.order) < 2 {
		return
	}
	main := d.mainSystem()
	turn, step, steps := d.gridTurn(main), plane.Turn(30*plane.Degree), 12
	if main != nil && main.Below != main.Above && 5*len(main.atoms) >= 2*len(d.order) {
		turn, steps = 1i*plane.Conj(plane.Unit(d.at[main.atoms[main.Above]]-d.at[main.atoms[main.Below]])), 1
	}
	shape := d.measure(main)
	best, bestScore := plane.Motion{Turn: 1}, math.Inf(-1)
	for range steps {
		for _, motion := range [...]plane.Motion{{Turn: turn}, {Mirror: true, Turn: -plane.Conj(turn)}} {
			if score := shape.score(motion); score > bestScore+1e-6 {
				best, bestScore = motion, score
			}
		}
		turn *= step
	}
	d.move(d.order, best)
}

// mainSystem returns the component's largest ring system, or nil.
func (d *Drawer) mainSystem() (main *system) {
	for _, b := range d.branches {
		if b.system >= 0 && (main == nil || len(d.systems[b.system].atoms) > len(main.atoms)) {
			main = &d.systems[b.system]
		}
	}
	return main
}

// bondDirections calls f with the direction and importance of each bond.
func (d *Drawer) bondDirections(main *system, f func(direction plane.Point, weight float64)) {
	for _, a := range d.order {
		for _, e := range d.m.Edges(a) {
			if e.Atom > a {
				continue
			}
			weight := 1.0
			if s := d.systemOf[e.Bond]; s >= 0 && &d.systems[s] == main {
				weight = 2
			}
			f(plane.Unit(d.at[a]-d.at[e.Atom]), weight)
		}
	}
}

func sixthPower(p plane.Point) plane.Point {
	p *= p * p
	return p * p
}

// gridTurn returns a turn that puts as many bonds as possible on multiples of
// 30°. Such bonds have the same twelfth power.
func (d *Drawer) gridTurn(main *system) plane.Point {
	type family struct {
		power, direction plane.Point
		weight           float64
	}
	families := make([]family, 0, 32)
	d.bondDirections(main, func(direction plane.Point, weight float64) {
		power := sixthPower(direction * direction)
		if i := slices.IndexFunc(families, func(f family) bool { return plane.Dot(f.power, power) > 0.999 }); i >= 0 {
			families[i].weight += weight
		} else if len(families) < cap(families) {
			families = append(families, family{power, direction, weight})
		}
	})
	return plane.Conj(slices.MaxFunc(families, func(a, b family) int { return cmp.Compare(a.weight, b.weight) }).direction)
}

// shape holds the moments of a component that decide its orientation. A moment
// of order k turns k times as fast as the drawing.
type shape struct {
	grid   plane.Point   // order 6: bonds; -1 when hexagons stand on a corner
	length plane.Point   // order 2: the long axis of the whole, and its rows of rings
	core   plane.Point   // order 2: the long axis of the main ring system
	right  plane.Point   // order 1: what should point to the right
	up     plane.Point   // order 1: what should point upwards
	sides  []plane.Point // the bonds of a main system that is one ring, but no hexagon
	share  float64       // of the atoms that are in the main system
}

func (d *Drawer) measure(main *system) (s shape) {
	total := 0.0
	d.bondDirections(main, func(direction plane.Point, weight float64) {
		s.grid, total = s.grid+plane.Scale(sixthPower(direction), weight), total+weight
	})
	s.grid = plane.Scale(s.grid, 1/total)
	var centre plane.Point
	if centre, s.length = d.moments(d.order); plane.Norm(s.length) > 0.9999 {
		s.grid = 0 // a straight molecule lies level
	}
	for _, a := range d.order {
		if d.m.Atoms[a].Element == mol.C {
			continue
		}
		s.right += plane.Scale(d.at[a]-centre, 0.1/float64(len(d.order)))
		if edges := d.m.Edges(a); len(edges) == 1 && d.m.Bonds[edges[0].Bond].Order == 2 {
			s.up += plane.Scale(d.at[a]-d.at[edges[0].Atom], 0.02) // carbonyl groups
		} else if d.rings.Atom[a] {
			s.up -= plane.Scale(plane.Unit(d.at[a]-centre), 0.005) // as in pyridine
		}
	}
	if main == nil {
		return s
	}
	s.share = float64(len(main.atoms)) / float64(len(d.order))
	middle, core := d.moments(main.atoms)
	s.right += plane.Scale(centre-middle, 0.02)
	if n := len(main.atoms); len(main.rings) == 1 && n != 6 && n < 10 {
		for i, a := range main.atoms {
			s.sides = append(s.sides, plane.Unit(d.at[a]-d.at[main.atoms[(i+1)%n]]))
		}
	}
	if len(main.rings) > 1 {
		// Smaller rings go to the right, as in indole and the steroids.
		s.core = plane.Scale(core, s.share*min(6, 0.6*float64(len(main.rings)*len(main.rings))))
		s.length += d.rows(main)
		for _, r := range main.rings {
			if ringCentre, _ := d.moments(r.Atoms); len(r.Atoms) < 6 {
				s.right += plane.Scale(ringCentre-middle, 0.1)
			}
		}
	}
	return s
}

// rows returns a moment of order 2 that is along the rows of fused rings: across
// the bonds that they share.
func (d *Drawer) rows(main *system) (moment plane.Point) {
	const most = 12 // rings; no convention covers more
	if len(main.rings) < 3 || len(main.rings) > most {
		return 0
	}
	for i, r := range main.rings {
		for _, bond := range r.Bonds {
			if slices.ContainsFunc(main.rings[:i], func(other ring.Ring) bool { return slices.Contains(other.Bonds, bond) }) {
				across := plane.Unit(d.at[d.m.Bonds[bond].A]-d.at[d.m.Bonds[bond].B]) * 1i
				moment += plane.Scale(across*across, 0.35)
			}
		}
	}
	return moment
}

// moments returns the centre of some atoms, and their elongation: a vector of
// length 0 to 1 at twice the angle of their long axis.
func (d *Drawer) moments(atoms []int32) (centre, elongation plane.Point) {
	for _, a := range atoms {
		centre += d.at[a]
	}
	centre = plane.Scale(centre, 1/float64(len(atoms)))
	spread := 1e-9
	for _, a := range atoms {
		p := d.at[a] - centre
		elongation, spread = elongation+p*p, spread+plane.Dot(p, p)
	}
	return centre, plane.Scale(elongation, 1/spread)
}

// score prefers wide drawings with upright hexagons, other rings with a level
// side, and fused rings that rise to the right.
func (s shape) score(m plane.Motion) float64 {
	twice, sixfold := m, m
	twice.Turn, sixfold.Turn = m.Turn*m.Turn, sixthPower(m.Turn)
	core := twice.Direction(s.core)
	level := 0.0
	if slices.ContainsFunc(s.sides, func(side plane.Point) bool { return math.Abs(imag(m.Direction(side))) < 1e-6 }) {
		level = 0.15 + s.share
	}
	return level - real(sixfold.Direction(s.grid)) + real(twice.Direction(s.length)) + real(core) + 0.3*imag(core) +
		real(m.Direction(s.right)) + imag(m.Direction(s.up))
}
