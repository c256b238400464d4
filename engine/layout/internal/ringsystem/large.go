package ringsystem

import (
	"math"
	"slices"

	"github.com/conreg/conreg/engine/plane"
)

// placeLargeRing draws a large ring as the seed.
func (d *Drawer) placeLargeRing(ring []int32) {
	ring = d.innermost(ring)
	n := len(ring)
	// The walk is cut at a bond that ties no two turns together.
	for i := range ring {
		a, b := ring[(i+n-1)%n], ring[i]
		if d.smallRing(a, b) == nil && !d.Atoms[a].Linear && !d.Atoms[b].Linear && d.doubleBetween(a, b) == nil {
			ring = slices.Concat(ring[i:], ring[:i])
			break
		}
	}
	w := walk{watch: d.Watch, heading: 1i, winding: 2 * math.Pi, sense: 1, closed: true}
	d.addJoints(&w, slices.Concat(ring[n-1:], ring, ring[:1]))
	w.solve()
	d.effort -= w.work
	for i, a := range ring {
		d.place(a, w.points[i])
	}
}

// placeLargePath draws the part of a large ring that is not yet placed, on
// whichever side of its ends is better.
func (d *Drawer) placeLargePath(path []int32) {
	last := len(path) - 1
	out, in := d.outward(path[0]), -d.outward(path[last])
	d.gatherNear(d.at[path[0]], float64(last)+1)
	d.layArc(path, unitTurn(last, plane.Norm(d.at[path[last]]-d.at[path[0]])))
	best, bestCost := d.pointsOf(path), d.pathFaults(path)+float64(last)
	for _, sense := range [...]float64{1, -1} {
		w := walk{watch: d.Watch, start: d.at[path[0]], heading: out, end: d.at[path[last]] + in, sense: sense}
		w.winding = plane.Sweep(out, in) + (sense-1)*math.Pi
		for _, a := range d.near {
			if a != path[0] && a != path[last] {
				w.obstacles = append(w.obstacles, d.at[a])
			}
		}
		w.add(joint{flexible: true}, false)
		d.addJoints(&w, path)
		w.add(joint{flexible: true}, false)
		cost := w.solve()
		d.effort -= w.work
		for i, a := range path[1:last] {
			d.at[a] = w.points[i+1]
		}
		if cost += d.pathFaults(path); cost < bestCost {
			best, bestCost = d.pointsOf(path), cost
		}
	}
	for i, a := range path[1:last] {
		d.place(a, best[i+1])
	}
}

func (d *Drawer) pointsOf(path []int32) []plane.Point {
	points := make([]plane.Point, len(path))
	for i, a := range path {
		points[i] = d.at[a]
	}
	return points
}

// smallRing returns the smallest ring through a bond if it is a polygon.
func (d *Drawer) smallRing(a, b int32) []int32 {
	for _, r := range d.ringsAt[a] {
		if ring := d.Rings[r]; len(ring) < 8 && slices.Contains(ring, b) {
			return ring
		}
	}
	return nil
}

func (d *Drawer) doubleBetween(a, b int32) *Double {
	d.Watch.Step(len(d.Doubles))
	for i, double := range d.Doubles {
		if double.Ends == [2]int32{a, b} || double.Ends == [2]int32{b, a} {
			return &d.Doubles[i]
		}
	}
	return nil
}

// innermost returns a large ring that takes the less substituted way round each
// small ring that it halves, since that side will face inwards.
func (d *Drawer) innermost(ring []int32) []int32 {
	ring = slices.Clone(ring)
	n := len(ring)
	for i, a := range ring {
		small := d.smallRing(a, ring[(i+1)%n])
		half := len(small) / 2
		if small == nil || len(small)%2 == 1 {
			continue
		}
		d.Watch.Step(n)
		at, step := slices.Index(small, a), 1
		if small[(at+1)%len(small)] == ring[(i+1)%n] {
			step = len(small) - 1
		}
		other := func(k int) int32 { return small[(at+k*step)%len(small)] }
		gain := 0
		for k := 1; k < half; k++ {
			gain += d.burden(ring[(i+k)%n]) - d.burden(other(k))
			if slices.Contains(ring, other(k)) {
				gain = math.MinInt / 2
			}
		}
		for k := 1; k < half && gain > 0 && other(half) == ring[(i+half)%n]; k++ {
			ring[(i+k)%n] = other(k)
		}
	}
	return ring
}

// burden says how much an atom would mind facing into a ring.
func (d *Drawer) burden(a int32) int {
	atom := d.Atoms[a]
	weight := [...]int{Hydrogen: 0, OneAtom: 1, Small: 3, Large: 9}[atom.Bulk]
	return weight + 3*max(0, atom.Substituents-1) + 4*(len(atom.Neighbours)-2)
}

// addJoints adds a joint for each inner atom of a path. Small rings along the
// path fix the size of its turns there, and with double bonds tie their signs.
func (d *Drawer) addJoints(w *walk, path []int32) {
	sign, bent := 1.0, 0 // bent is the place in the path of the last turn
	for i := 1; i+1 < len(path); i++ {
		atom := d.Atoms[path[i]]
		behind, ahead := d.smallRing(path[i-1], path[i]), d.smallRing(path[i], path[i+1])
		j := newJoint(atom, behind, ahead, d.burden(path[i]))
		tied := i > 1 && (behind != nil || atom.Linear)
		if double := d.doubleBetween(path[bent], path[i]); bent > 0 && double != nil && behind == nil {
			before, after := path[bent-1], path[i+1]
			cis := double.Cis == (slices.Contains(double.Ligands[:], before) == slices.Contains(double.Ligands[:], after))
			previous := w.joints[len(w.joints)-(i-bent)].turn
			if tied, sign = true, 1; (previous*j.turn > 0) != cis {
				sign = -1
			}
		}
		if !tied {
			sign = 1
		}
		if sign < 0 {
			j.turn, j.cost[0], j.cost[1] = -j.turn, j.cost[1], j.cost[0]
		}
		if w.add(j, tied); !atom.Linear {
			bent = i
		}
	}
}

// newJoint returns the turn at an atom whose substituents or small rings face
// outwards. Either bond at the atom may be in a small ring.
func newJoint(atom Atom, behind, ahead []int32, burden int) joint {
	corner := func(ring []int32) float64 { return math.Pi - 2*math.Pi/float64(len(ring)) }
	const ringInside = 1.5
	switch {
	case atom.Linear:
		return joint{}
	case behind == nil && ahead == nil:
		j := joint{turn: math.Pi / 3, flexible: true, substituted: burden > 0, cost: [2]float64{0, 0.2 * float64(burden)}}
		if atom.Hetero && burden == 0 {
			j.cost[1] = -0.05 // as in crown ethers
		}
		return j
	case behind == nil:
		return joint{turn: corner(ahead) / 2, flexible: true, substituted: true, cost: [2]float64{0, ringInside}}
	case ahead == nil:
		return joint{turn: corner(behind) / 2, flexible: true, substituted: true, cost: [2]float64{0, ringInside}}
	case &behind[0] == &ahead[0]:
		return joint{turn: corner(ahead) - math.Pi, substituted: burden > 0, cost: [2]float64{0.2 * float64(burden), 0}}
	}
	return joint{turn: corner(behind) + corner(ahead) - math.Pi, cost: [2]float64{0, ringInside}}
}
