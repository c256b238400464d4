package ringsystem

import (
	"math"
	"slices"

	"github.com/conreg/conreg/engine/plane"
)

// maxPolygon is the largest ring that is drawn as a regular polygon.
const maxPolygon = 9

// large reports whether a ring cannot be a regular polygon.
func (d *Drawer) large(ring []int32) bool {
	if len(ring) < 8 || len(ring) > maxPolygon {
		return len(ring) > maxPolygon
	}
	for _, double := range d.Doubles {
		on := func(end int) bool { return slices.Contains(ring, double.Ligands[end]) }
		if slices.Contains(ring, double.Ends[0]) && slices.Contains(ring, double.Ends[1]) && double.Cis != (on(0) == on(1)) {
			return true
		}
	}
	return slices.ContainsFunc(ring, func(a int32) bool { return d.Atoms[a].Linear })
}

// chord returns the distance between vertices k apart on a regular n-gon.
func chord(n, k int) float64 {
	return math.Sin(math.Pi*float64(k)/float64(n)) / math.Sin(math.Pi/float64(n))
}

func (d *Drawer) growFromRing(ring []int32) {
	d.erase()
	if d.large(ring) {
		d.placeLargeRing(ring)
	} else {
		var p plane.Point
		heading, turn := plane.Point(1i), plane.Turn(2*math.Pi/float64(len(ring)))
		for _, a := range ring {
			d.place(a, p)
			p, heading = p+heading, heading*turn
		}
	}
	d.grow()
}

// grow completes the drawing and offers it, both as it is and relaxed.
func (d *Drawer) grow() {
	for ring := d.nextRing(); ring != nil; ring = d.nextRing() {
		d.Watch.Step(len(d.Rings) + len(d.Atoms))
		d.path = outside(d.path[:0], ring, func(a int32) bool { return d.placed[a] })
		if len(d.path) > 5 && d.large(ring) && d.effort > 0 {
			d.placeLargePath(d.path)
		} else {
			d.placeArc(d.path)
		}
	}
	d.placeStragglers()
	if faults := d.offer(); faults > flawless/2 && (d.effort > 0 || len(d.Atoms) <= maxRivalled) {
		d.relax()
		d.offer()
	}
}

// nextRing returns the unfinished ring that has the least freedom, or nil.
func (d *Drawer) nextRing() (next []int32) {
	best := math.MinInt
	for i, placed := range d.progress {
		size := len(d.Rings[i])
		if placed < 2 || int(placed) == size {
			continue
		}
		urgency := 4*int(placed) - max(size-6, 6-size)
		if size > maxPolygon {
			urgency = int(placed) - size - 100
		}
		if urgency > best {
			best, next = urgency, d.Rings[i]
		}
	}
	return next
}

// placeStragglers places any atom that no ring reached by two others.
func (d *Drawer) placeStragglers() {
	for again := true; again; {
		again = false
		d.Watch.Step(len(d.bonds))
		for _, b := range d.bonds {
			if d.placed[b[1]] {
				b[0], b[1] = b[1], b[0]
			}
			if d.placed[b[0]] && !d.placed[b[1]] {
				d.place(b[1], d.at[b[0]]+d.outward(b[0]))
				again = true
			}
		}
	}
}

// outward returns the direction away from an atom's placed neighbours.
func (d *Drawer) outward(atom int32) plane.Point {
	var sum plane.Point
	for _, b := range d.Atoms[atom].Neighbours {
		if d.placed[b] {
			sum += plane.Unit(d.at[atom] - d.at[b])
		}
	}
	return plane.Unit(sum)
}

// placeArc places the inner atoms of a path on a circular arc between its ends.
// It tries both sides, and flatter arcs, with which a bridge fits in a ring.
func (d *Drawer) placeArc(path []int32) {
	from, to := d.at[path[0]], d.at[path[len(path)-1]]
	bonds, span := len(path)-1, plane.Norm(to-from)
	d.gatherNear(from, float64(bonds)+1.5)
	bestCost, bestTurn := math.Inf(1), 0.0
	for _, turn := range [...]float64{unitTurn(bonds, span), 70 * plane.Degree / float64(bonds-1), 30 * plane.Degree / float64(bonds-1)} {
		for _, turn := range [...]float64{turn, -turn} {
			length := d.layArc(path, turn)
			if cost := float64(bonds)*lengthFault(length) + d.pathFaults(path); cost < bestCost-1e-6 {
				bestCost, bestTurn = cost, turn
			}
		}
		if bestCost < 0.01 {
			break
		}
	}
	d.layArc(path, bestTurn)
	for _, a := range path[1:bonds] {
		d.place(a, d.at[a])
	}
}

// unitTurn returns the turn at each atom of an arc of unit bonds with a given
// span. If they cannot reach, the arc is still bent enough to show its atoms.
func unitTurn(bonds int, span float64) float64 {
	n := float64(bonds)
	if math.Abs(span-1) < 1e-6 {
		return 2 * math.Pi / (n + 1)
	}
	low, high := 0.7/n, 2*math.Pi/(n+0.3)
	for range 30 {
		if turn := (low + high) / 2; math.Sin(n*turn/2) > span*math.Sin(turn/2) {
			low = turn
		} else {
			high = turn
		}
	}
	return low
}

// layArc puts a path's inner atoms on the arc that turns by the same angle at
// each, and returns the length of its bonds.
func (d *Drawer) layArc(path []int32, turn float64) float64 {
	bonds := len(path) - 1
	p, span := d.at[path[0]], d.at[path[bonds]]-d.at[path[0]]
	length := max(0.3, plane.Norm(span)*math.Sin(turn/2)/math.Sin(float64(bonds)*turn/2))
	step, rotor := plane.Scale(plane.Unit(span), length)*plane.Turn(-turn*float64(bonds-1)/2), plane.Turn(turn)
	for _, a := range path[1:bonds] {
		p, step = p+step, step*rotor
		d.at[a] = p
	}
	return length
}

// gatherNear lists the placed atoms within reach of a point.
func (d *Drawer) gatherNear(p plane.Point, reach float64) {
	d.near = d.near[:0]
	for a, q := range d.at {
		if d.placed[a] && len(d.near) < maxNear && plane.Dot(p-q, p-q) < reach*reach {
			d.near = append(d.near, int32(a))
		}
	}
}

// pathFaults returns the cost of a path's clashes with the gathered atoms.
func (d *Drawer) pathFaults(path []int32) (cost float64) {
	for i, a := range path[1:] {
		d.Watch.Step(len(d.near))
		p, before, inner := d.at[a], d.at[path[i]], i+2 < len(path)
		for _, b := range d.near {
			q := d.at[b]
			if plane.Dot(p-q, p-q) > 6 {
				continue
			}
			if inner && b != path[0] && b != path[len(path)-1] {
				cost += atomFault(p, q) + 0.02*plane.Crowding(p, q, 1.3)
			}
			for _, c := range d.Atoms[b].Neighbours {
				if c > b || !d.placed[c] {
					continue
				}
				if plane.Crosses(before, p, q, d.at[c]) {
					cost += crossingFault
				}
				if inner {
					cost += grazeFault(p, q, d.at[c])
				}
			}
		}
	}
	return cost
}
