package layout

import (
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/plane"
	"github.com/conreg/conreg/internal/buf"
)

// Atoms nearer than room are crowded; labels need more than bare corners do.
// A crossing costs as much as two atoms at a third of a bond.
const (
	room         = 0.9
	labelRoom    = 1.08
	crossingCost = 1.0
	bondReach    = 1.3 // between the middles of bonds that may cross
)

// maxClashes is the number at which a drawing is past saving.
const maxClashes = 100_000

// clash is two atoms that are too near, or that end two crossing bonds.
type clash struct {
	a, b int32
	cost float64
}

// scene indexes a component's atoms and bonds by place. Both are listed in the
// tree's order, each bond under its later atom, so a branch is a range of each.
type scene struct {
	points    []plane.Point
	middles   []plane.Point
	ends      [][2]int32 // of each bond, as ranks, the later one first
	firstBond []int32    // for each rank
	labelled  []bool     // for each rank
	atomGrid  plane.Grid
	bondGrid  plane.Grid
	effort    int // what is left of the molecule's
}

// near searches a grid at the cost of some effort. It finds nothing once that
// is spent, so no cost that was summed then can be trusted.
func (s *scene) near(grid *plane.Grid, p plane.Point) []int32 {
	if s.effort < 0 {
		return nil
	}
	found := grid.Near(p)
	s.effort -= 1 + len(found)
	return found
}

func (d *Drawer) setScene() {
	n := len(d.order)
	d.ends, d.firstBond, d.labelled = d.ends[:0], buf.Sized(d.firstBond, n+1), buf.Sized(d.labelled, n)
	for rank, a := range d.order {
		d.firstBond[rank], d.labelled[rank] = int32(len(d.ends)), d.m.Atoms[a].Element != mol.C
		for _, e := range d.m.Edges(a) {
			if d.rank[e.Atom] < int32(rank) {
				d.ends = append(d.ends, [2]int32{int32(rank), d.rank[e.Atom]})
			}
		}
	}
	d.firstBond[n] = int32(len(d.ends))
	d.points, d.middles = buf.Sized(d.points, n), buf.Sized(d.middles, len(d.ends))
	for rank, a := range d.order {
		d.points[rank] = d.at[a]
	}
	d.index()
}

// index must follow any change of the points.
func (s *scene) index() {
	for i, e := range s.ends {
		s.middles[i] = plane.Scale(s.points[e[0]]+s.points[e[1]], 0.5)
	}
	s.atomGrid.Index(s.points, labelRoom)
	s.bondGrid.Index(s.middles, bondReach)
}

// crowding returns the cost of the atom of rank a, if put at p, beside that of
// rank b.
func (s *scene) crowding(a int32, p plane.Point, b int32) float64 {
	q := s.points[b]
	cost := plane.Crowding(p, q, room) + 6*plane.Crowding(p, q, 0.6)
	if s.labelled[a] && s.labelled[b] {
		return cost + plane.Crowding(p, q, labelRoom)
	}
	return cost + plane.Crowding(p, q, labelRoom)/3
}

// friction returns the cost of the clashes between the atoms with ranks from
// first to end, after a motion, and all others but the pivot that they hang
// from. It gives up once that exceeds a limit.
func (s *scene) friction(first, end, pivot int32, motion plane.Motion, limit float64) (cost float64) {
	for a := first; a < end && cost <= limit; a++ {
		p := motion.Point(s.points[a])
		for _, b := range s.near(&s.atomGrid, p) {
			if (b < first || b >= end) && b != pivot {
				cost += s.crowding(a, p, b)
			}
		}
		for _, bond := range s.ends[s.firstBond[a]:s.firstBond[a+1]] {
			q := s.points[bond[1]]
			if bond[1] >= first {
				q = motion.Point(q)
			}
			for _, other := range s.near(&s.bondGrid, plane.Scale(p+q, 0.5)) {
				if e := s.ends[other]; (e[0] < first || e[0] >= end) && plane.Crosses(p, q, s.points[e[0]], s.points[e[1]]) {
					cost += crossingCost
				}
			}
		}
	}
	return cost
}

// findClashes lists the clashes that moving branches could undo, and returns
// their total cost.
func (d *Drawer) findClashes() (total float64) {
	d.clashes = d.clashes[:0]
	add := func(a, b int32, cost float64) {
		if a, b = d.order[a], d.order[b]; d.holder[a] != d.holder[b] {
			d.clashes = append(d.clashes[:min(len(d.clashes), maxClashes)], clash{a, b, cost})
			total += cost
		}
	}
	for a, p := range d.points {
		for _, b := range d.near(&d.atomGrid, p) {
			if int(b) < a && d.m.BondBetween(d.order[a], d.order[b]) < 0 {
				add(int32(a), b, d.crowding(int32(a), p, b))
			}
		}
	}
	for i, e := range d.ends {
		for _, j := range d.near(&d.bondGrid, d.middles[i]) {
			if f := d.ends[j]; int(j) < i && plane.Crosses(d.points[e[0]], d.points[e[1]], d.points[f[0]], d.points[f[1]]) {
				add(e[0], f[0], crossingCost)
			}
		}
	}
	if len(d.clashes) > maxClashes {
		d.effort = -1
	}
	return total
}
