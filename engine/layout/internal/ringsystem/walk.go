package ringsystem

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/plane"
)

// joint is an atom at which a walk turns left or right.
type joint struct {
	turn        float64    // towards the inside of the ring, unless its group is reversed
	cost        [2]float64 // of that turn and of the reverse
	flexible    bool       // the angle may be bent to close the ring
	substituted bool
	group       int // joints that can only be reversed together
	rotor       plane.Point
}

// walk is a path of unit steps that must arrive at a given place and heading.
// Choosing the direction of each turn puts it on the hexagonal lattice, or as
// near as its length allows; what is missing is then spread over its angles.
type walk struct {
	start, heading, end plane.Point
	winding             float64 // the sum of the turns, anticlockwise
	sense               float64 // 1 if the inside is on the left, -1 if on the right
	closed              bool
	obstacles           []plane.Point
	joints              []joint

	watch    *halt.Watch
	work     int // points examined
	groups   int
	flexible float64 // the number of flexible joints
	reversed []bool  // for each group
	points   []plane.Point
	crowd    []plane.Point
	grid     plane.Grid
}

func (w *walk) add(j joint, tied bool) {
	if !tied {
		w.groups++
	}
	if j.flexible {
		w.flexible++
	}
	j.group, j.turn = w.groups-1, j.turn*w.sense
	j.rotor = plane.Turn(j.turn)
	w.joints = append(w.joints, j)
}

const (
	maxExhaustive = 12      // groups
	walkEffort    = 400_000 // joints visited in annealing
)

// solve sets the points and returns their cost.
func (w *walk) solve() float64 {
	w.reversed, w.points = make([]bool, w.groups), make([]plane.Point, len(w.joints)+1)
	w.followCircle()
	best, bestCost := slices.Clone(w.reversed), w.cost(math.Inf(1))
	note := func(cost float64) {
		if cost < bestCost-1e-9 {
			bestCost = cost
			copy(best, w.reversed)
		}
	}
	if w.groups <= maxExhaustive {
		for choice := range 1 << w.groups {
			for g := range w.reversed {
				w.reversed[g] = choice>>g&1 == 1
			}
			note(w.cost(bestCost))
		}
	} else {
		w.anneal(bestCost, note)
	}
	w.repeat(note)
	w.reversed = best
	w.close()
	return bestCost
}

// followCircle chooses each turn so as to keep nearest to an even curve.
func (w *walk) followCircle() {
	turned := 0.0
	for i := 0; i < len(w.joints); {
		group, turn := w.joints[i].group, 0.0
		for ; i < len(w.joints) && w.joints[i].group == group; i++ {
			turn += w.joints[i].turn
		}
		behind := w.winding*float64(i)/float64(len(w.joints)) - turned
		if w.reversed[group] = behind*turn < 0; w.reversed[group] {
			turn = -turn
		}
		turned += turn
	}
}

// repeat tries the turns that repeat round a ring of equal rigid units, as in
// a cyclodextrin. Symmetry makes up for some strain.
func (w *walk) repeat(note func(cost float64)) {
	const maxPeriod, bonus = 10, 0.15
	n := len(w.joints)
	for units := n / 2; units >= 3 && w.closed && w.groups < n; units-- {
		period, shift := w.groups/units, n/units
		alike := func(a, b joint) bool { return a.turn == b.turn && a.cost == b.cost && a.group+period == b.group }
		if n%units != 0 || period*units != w.groups || period > maxPeriod || !slices.EqualFunc(w.joints[:n-shift], w.joints[shift:], alike) {
			continue
		}
		for choice := range 1 << period {
			for g := range w.reversed {
				w.reversed[g] = choice>>(g%period)&1 == 1
			}
			note(w.cost(math.Inf(1)) - bonus*float64(n))
		}
	}
}

// anneal reverses a few groups at a time, by the Metropolis rule.
func (w *walk) anneal(current float64, note func(cost float64)) {
	random := rand.New(rand.NewPCG(1, 1))
	steps := min(250*w.groups, walkEffort/len(w.joints))
	for step := range steps {
		a, b := random.IntN(w.groups), random.IntN(w.groups)
		move := []int{a, (a + 1) % w.groups, b, (b + 1) % w.groups}
		switch step % 8 {
		case 0:
			move = move[:1]
		case 1, 2:
			move = move[:2]
		case 3, 4, 5:
			move = move[1:3]
		}
		w.reverse(move)
		limit := current + 0.35*(1.1-float64(step)/float64(steps))*random.ExpFloat64()
		if cost := w.cost(limit); cost < limit {
			current = cost
			note(cost)
		} else {
			w.reverse(move)
		}
	}
}

func (w *walk) reverse(groups []int) {
	for _, g := range groups {
		w.reversed[g] = !w.reversed[g]
	}
}

// cost judges the present choice of turns, giving up once it exceeds a limit.
func (w *walk) cost(limit float64) (cost float64) {
	const stiffness = 3 // the cost of bending an angle by a radian
	missing := w.winding
	w.work += len(w.joints) / 4
	w.watch.Step(len(w.joints))
	for i := range w.joints {
		if j := &w.joints[i]; w.reversed[j.group] {
			missing, cost = missing+j.turn, cost+j.cost[1]
		} else {
			missing, cost = missing-j.turn, cost+j.cost[0]
		}
	}
	spread := missing / max(1, w.flexible)
	strain := missing * spread
	if cost+stiffness*strain > limit {
		return math.Inf(1)
	}
	area, inertia := w.trace(plane.Turn(spread))
	n := float64(len(w.joints))
	gap := w.points[len(w.joints)] - w.end
	strain += 2 * plane.Dot(gap, gap) / inertia
	cost += stiffness*strain + min(0.3, 10*strain)
	if w.closed {
		cost += 2 * (1 - min(1, area*4*math.Pi/(n*n)))
	}
	if cost > limit {
		return math.Inf(1)
	}
	return cost + w.crowding(gap)
}

// trace sets the points, with an extra turn at each flexible joint. It returns
// the area that they enclose and their moment of inertia.
func (w *walk) trace(extra plane.Point) (area, inertia float64) {
	var p, sum plane.Point
	heading := w.heading
	w.points[0] = w.start
	for i := range w.joints {
		j := &w.joints[i]
		if w.reversed[j.group] {
			heading *= plane.Conj(j.rotor)
		} else {
			heading *= j.rotor
		}
		if j.flexible {
			heading *= extra
		}
		area, inertia, sum = area+plane.Cross(p, heading)/2, inertia+plane.Dot(p, p), sum+p
		p += heading
		w.points[i+1] = w.start + p
	}
	return area, inertia - plane.Dot(sum, sum)/float64(len(w.joints))
}

// crowding returns the cost of clashes among the atoms, their substituents and
// the obstacles, once a gap at the end is roughly closed.
func (w *walk) crowding(gap plane.Point) (cost float64) {
	n := len(w.joints)
	crowd, slip := w.crowd[:0], plane.Scale(gap, 1/float64(n))
	for i, j := range w.joints {
		p := w.points[i] - plane.Scale(slip, float64(i))
		crowd = append(crowd, p)
		if j.substituted {
			before := w.points[(i+n-1)%n]
			crowd = append(crowd, p+plane.Unit(2*w.points[i]-before-w.points[i+1]))
		}
	}
	own := len(crowd)
	w.crowd = append(crowd, w.obstacles...)
	w.grid.Index(w.crowd, 1.1)
	w.work += 8*own + len(w.obstacles)
	for i, p := range w.crowd[:own] {
		for _, k := range w.grid.Near(p) {
			if int(k) > i {
				cost += 4 * plane.Crowding(p, w.crowd[k], 0.9)
			}
			if int(k) > i+2 && (i > 1 || int(k) < own-2) {
				cost += 10 * plane.Shortfall(max(1, plane.Norm(p-w.crowd[k])), 1.1)
			}
		}
	}
	return cost
}

// close bends the flexible joints by the least amount that brings the walk to
// its end. Bending a joint swings the end about it, so each Newton step has the
// form of a plane fitted over the joints.
func (w *walk) close() {
	missing := w.winding
	for i := range w.joints {
		j := &w.joints[i]
		if w.reversed[j.group] {
			j.turn, j.rotor = -j.turn, plane.Conj(j.rotor)
		}
		missing -= j.turn
	}
	clear(w.reversed)
	extra := plane.Turn(missing / max(1, w.flexible))
	n := len(w.joints)
	for range 12 {
		w.trace(extra)
		if gap := w.end - w.points[n]; plane.Norm(gap) < 1e-9 || !w.bendTowards(gap) {
			break
		}
	}
	w.trace(extra)
	gap := w.end - w.points[n]
	for i := range w.points {
		w.points[i] += plane.Scale(gap, float64(i)/float64(n))
	}
}

// bendTowards takes one Newton step, and reports whether there is one.
func (w *walk) bendTowards(gap plane.Point) bool {
	var centre plane.Point
	for i, j := range w.joints {
		if j.flexible {
			centre += plane.Scale(w.points[i], 1/w.flexible)
		}
	}
	swing := func(i int) plane.Point { return (centre - w.points[i]) * 1i }
	var xx, xy, yy float64
	for i, j := range w.joints {
		if s := swing(i); j.flexible {
			xx, xy, yy = xx+real(s)*real(s), xy+real(s)*imag(s), yy+imag(s)*imag(s)
		}
	}
	det := xx*yy - xy*xy
	if det < 1e-6 {
		return false
	}
	pull := complex((yy*real(gap)-xy*imag(gap))/det, (xx*imag(gap)-xy*real(gap))/det)
	for i := range w.joints {
		if j := &w.joints[i]; j.flexible {
			j.rotor *= plane.Turn(max(-0.3, min(0.3, plane.Dot(pull, swing(i)))))
		}
	}
	return true
}
