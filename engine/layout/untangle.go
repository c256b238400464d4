package layout

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/conreg/conreg/engine/plane"
)

// pose is how a branch differs from the way that it was assembled.
type pose struct {
	flipped bool
	swapped bool
	bend    int8 // in steps of bendStep, anticlockwise
	stretch int8 // in steps of stretchStep
}

const (
	bendStep    = 15 * plane.Degree
	stretchStep = 0.25

	// tolerable is the cost of a clash that is not worth any distortion, and
	// ugly that of a drawing for which it is worth starting again.
	tolerable = 0.02
	ugly      = 0.12
	restarts  = 24

	// The search is bounded, in atoms and bonds examined.
	effortPerAtom = 10_000
	maxEffort     = 30_000_000
	// maxLevers bounds the branches that are tried for one clash.
	maxLevers = 24
)

// move is one change to a branch. A swap mirrors it together with its sibling.
type move struct {
	branch     int32
	flip, swap bool
	bend       int8
	stretch    int8
}

// snapshot is a state of the search.
type snapshot struct {
	points   []plane.Point
	branches []branch
}

type untangler struct {
	scene
	clashes         []clash
	path            []int32
	moves           []move
	unbent, tidiest snapshot
}

func (d *Drawer) save(s *snapshot) {
	s.points, s.branches = append(s.points[:0], d.points...), append(s.branches[:0], d.branches...)
}

func (d *Drawer) restore(s *snapshot) {
	copy(d.points, s.points)
	copy(d.branches, s.branches)
	d.index()
}

// untangle removes clashes: by flips, which cost nothing in looks, and then by
// distortions. If the result is ugly it flips at random and descends again.
func (d *Drawer) untangle() {
	if len(d.branches) < 3 {
		return
	}
	d.setScene()
	d.unfold()
	random := rand.New(rand.NewPCG(1, 1))
	best, current := math.Inf(1), math.Inf(1)
	for round := 0; ; round++ {
		// The walk among unbent drawings may go a little uphill.
		if cost := d.descend(false); cost < current+0.3 && len(d.clashes) > 0 {
			current = cost
			d.save(&d.unbent)
		}
		if cost := d.descend(true); cost < best-1e-6 && d.effort >= 0 || round == 0 {
			best = cost
			d.save(&d.tidiest)
		}
		if best < ugly || math.IsInf(current, 1) || float64(round) >= min(restarts, 2+20*best) || d.effort < 0 {
			break
		}
		d.restore(&d.unbent)
		if !d.kick(random) {
			break
		}
	}
	for rank, a := range d.order {
		d.at[a] = d.tidiest.points[rank]
	}
}

// unfold flips the single bonds at rings, which no zigzag decides, wherever that
// moves a branch away from the rest of the molecule.
func (d *Drawer) unfold() {
	const maxUnfolded = 400 // atoms; each flip takes linear time
	sum := func(points []plane.Point) (sum plane.Point) {
		for _, p := range points {
			sum += p
		}
		return sum
	}
	for i := 0; i < len(d.branches) && len(d.points) <= maxUnfolded; i++ {
		b, flip := &d.branches[i], move{branch: int32(i), flip: true}
		if b.system >= 0 || b.size() < 5 || d.m.Bonds[b.bond].Order != 1 || d.strain(b, b.after(flip)) > 0 {
			continue
		}
		own := sum(d.points[b.first:b.end])
		rest := plane.Scale(sum(d.points)-own, 1/float64(len(d.points)-int(b.size())))
		own = plane.Scale(own, 1/float64(b.size()))
		if motion, _ := d.motion(flip); plane.Norm(motion.Point(own)-rest) > plane.Norm(own-rest)+0.3 {
			d.apply(flip)
		}
	}
}

// kick flips a few of the branches between two clashing atoms, if any can be.
func (d *Drawer) kick(random *rand.Rand) bool {
	d.findClashes()
	d.clashes = slices.DeleteFunc(d.clashes, func(c clash) bool { return c.cost < tolerable || len(d.movesFor(c, false)) == 0 })
	if len(d.clashes) == 0 {
		return false
	}
	moves := d.movesFor(d.clashes[random.IntN(len(d.clashes))], false)
	for range 2 + random.IntN(2) {
		d.apply(moves[random.IntN(len(moves))])
	}
	return true
}

// descend makes the best move for each clash, the worst first, until none
// helps. It returns the cost of the clashes and distortions that are left.
func (d *Drawer) descend(distort bool) float64 {
	for {
		d.watch.Step(len(d.points))
		cost, improved := d.findClashes(), false
		slices.SortStableFunc(d.clashes, func(a, b clash) int { return cmp.Compare(b.cost, a.cost) })
		for _, c := range d.clashes {
			if d.effort < 0 || distort && c.cost < tolerable {
				break
			}
			if apart := d.points[d.rank[c.a]] - d.points[d.rank[c.b]]; plane.Norm(apart) < 2*labelRoom {
				improved = d.improve(d.movesFor(c, distort)) || improved
			}
		}
		if !improved {
			for i := range d.branches {
				cost += d.strain(&d.branches[i], d.branches[i].pose)
			}
			return cost
		}
	}
}

// improve makes the best of some moves, if any is better than none.
func (d *Drawer) improve(moves []move) bool {
	var best move
	var before float64
	gain := 1e-4
	for i, v := range moves {
		b := &d.branches[v.branch]
		motion, end := d.motion(v)
		d.watch.Step(int(end - b.first))
		if i == 0 || v.branch != moves[i-1].branch || v.swap || moves[i-1].swap {
			before = d.friction(b.first, end, d.rank[b.pivot], plane.Motion{Turn: 1}, math.Inf(1))
		}
		limit := before + d.strain(b, b.pose) - d.strain(b, b.after(v))
		if limit > gain {
			if g := limit - d.friction(b.first, end, d.rank[b.pivot], motion, limit-gain); g > gain && d.effort >= 0 {
				best, gain = v, g+1e-6
			}
		}
	}
	if gain > 1e-4 {
		d.apply(best)
	}
	return gain > 1e-4
}

func (p pose) after(v move) pose {
	return pose{p.flipped != v.flip, p.swapped != v.swap, p.bend + v.bend, p.stretch + v.stretch}
}

// strain returns what a pose of a branch costs in looks.
func (d *Drawer) strain(b *branch, p pose) (cost float64) {
	bend, stretch := float64(p.bend), float64(p.stretch)
	cost = 0.012*(bend*bend+math.Abs(bend)) + 0.03*(stretch*stretch+math.Abs(stretch))
	if p.bend != 0 && b.size() > 1 {
		cost += 0.01 // it takes other bonds off the grid
	}
	if p.swapped && !d.rings.Atom[b.pivot] {
		cost += 0.06 // it puts a right angle in a chain
	}
	if p.flipped && !d.rings.Atom[b.pivot] && !d.rings.Atom[d.order[b.first]] {
		return cost + 0.012 // it breaks a zigzag
	}
	return cost
}

// movesFor lists the moves that would change the distance of a clash.
func (d *Drawer) movesFor(c clash, distort bool) []move {
	d.path = d.between(d.path[:0], c.a, c.b)
	d.effort -= len(d.path)
	moves := d.moves[:0]
	for _, index := range d.path[:min(len(d.path), maxLevers)] {
		b := &d.branches[index]
		if b.system >= 0 && !d.spiro(b) {
			continue
		}
		rigid := d.double[b.pivot] >= 0 && d.m.Bonds[b.bond].Order == 2 || d.m.Bonds[b.bond].Order == 2 && d.linear(b.pivot)
		if b.size() > 1 && !rigid {
			moves = append(moves, move{branch: index, flip: true})
		}
		if distort && !rigid && !d.linear(b.pivot) {
			moves = d.appendDistortions(moves, index, b.system < 0)
		}
		for s := d.child[b.pivot]; d.m.Degree(b.pivot) > 3 && s >= 0; s = d.branches[s].sibling {
			if next := d.branches[s].sibling; next >= 0 && (s == index || next == index) {
				moves = append(moves, move{branch: s, swap: true})
			}
		}
	}
	d.moves = moves
	return moves
}

// spiro reports whether a branch is a ring system that shares its pivot with
// more than a single bond, and so can move on its own.
func (d *Drawer) spiro(b *branch) bool { return b.system >= 0 && d.m.Degree(b.pivot) > 3 }

func (d *Drawer) appendDistortions(moves []move, index int32, stretchable bool) []move {
	b := &d.branches[index]
	maxBend := int8(3)
	if d.double[b.pivot] >= 0 {
		maxBend = 2
	}
	for _, bend := range [...]int8{1, -1, 2, -2} {
		if max(b.bend+bend, -b.bend-bend) <= maxBend {
			moves = append(moves, move{branch: index, bend: bend})
		}
	}
	for _, stretch := range [...]int8{1, -1, 2, 4} {
		if total := b.stretch + stretch; stretchable && total <= 6 && (total >= 0 || total == -1 && b.size() == 1) {
			moves = append(moves, move{branch: index, stretch: stretch})
		}
	}
	return moves
}

// axis returns the direction in which a branch leaves its pivot.
func (d *Drawer) axis(b *branch) plane.Point {
	var sum plane.Point
	for _, e := range d.m.Edges(b.pivot) {
		if rank := d.rank[e.Atom]; rank >= b.first && rank < b.end {
			sum += plane.Unit(d.points[rank] - d.points[d.rank[b.pivot]])
		}
	}
	return plane.Unit(sum)
}

// motion returns what a move does, and the end of the atoms that it does it to.
func (d *Drawer) motion(v move) (plane.Motion, int32) {
	b := &d.branches[v.branch]
	pivot, axis := d.points[d.rank[b.pivot]], d.axis(b)
	switch {
	case v.flip:
		return plane.Reflection(pivot, axis), b.end
	case v.swap:
		sibling := &d.branches[b.sibling]
		return plane.Carry(pivot, axis, pivot, d.axis(sibling), true), sibling.end
	}
	to := pivot + plane.Scale(axis, stretchStep*float64(v.stretch))
	return plane.Carry(pivot, 1, to, plane.Turn(bendStep*float64(v.bend)), false), b.end
}

func (d *Drawer) apply(v move) {
	b := &d.branches[v.branch]
	motion, end := d.motion(v)
	for rank := b.first; rank < end; rank++ {
		d.points[rank] = motion.Point(d.points[rank])
	}
	b.pose = b.after(v)
	for i := int(v.branch); motion.Mirror && i < len(d.branches) && d.branches[i].first < end; i++ {
		if v.swap || i > int(v.branch) {
			d.branches[i].bend = -d.branches[i].bend
		}
	}
	d.index()
	d.effort -= len(d.points)
}
