package group

import (
	"slices"

	"github.com/conreg/conreg/engine/internal/matching"
)

// Value gives an item's value under a numbering. The numbering puts atom at[p] in
// the place of atom p, and only the item's own atoms may be looked up in it.
type Value func(item int32, at []int32) int32

// Least changes the numbering at, by an element of the group, to one whose list
// of item values is lexicographically least, and stores that list in values.
// A Chain serves one search at a time.
func (c *Chain) Least(at, values []int32, value Value) {
	c.watch.Step(len(at))
	c.least(c.parts, c.fixed, at, values, value)
	for _, run := range c.twins {
		type twin struct{ values, atoms []int32 }
		twins := make([]twin, len(run.blocks))
		for i, b := range run.blocks {
			c.least(b.children, b.own, at, values, value)
			twins[i].atoms = slices.Clone(run.block(at, i))
			for _, item := range b.items {
				twins[i].values = append(twins[i].values, values[item])
			}
		}
		slices.SortStableFunc(twins, func(a, b twin) int { return slices.Compare(a.values, b.values) })
		for i, b := range run.blocks {
			copy(run.block(at, i), twins[i].atoms)
			for j, item := range b.items {
				values[item] = twins[i].values[j]
			}
		}
	}
}

func (t Twins) block(at []int32, i int) []int32 { return at[t.Start+int32(i)*t.Size:][:t.Size] }

// least searches each part on its own, coset by coset.
func (c *Chain) least(parts []*part, own, at, values []int32, value Value) {
	c.watch.Step(1 + len(own))
	for _, item := range own {
		values[item] = value(item, at)
	}
	for _, p := range parts {
		p.save(p.start, at)
		for i, coset := range p.cosets {
			c.watch.Step(len(p.points) + len(p.items))
			p.enter(coset, at)
			c.least(p.children, p.own, at, values, value)
			if i == 0 || p.improves(values) {
				p.save(p.best, at)
				for j, item := range p.items {
					p.bestValues[j] = values[item]
				}
			}
		}
		p.load(p.best, at)
		for j, item := range p.items {
			values[item] = p.bestValues[j]
		}
	}
}

func (p *part) save(dst, at []int32) {
	for i, point := range p.points {
		dst[i] = at[point]
	}
}

func (p *part) load(src, at []int32) {
	for i, point := range p.points {
		at[point] = src[i]
	}
}

// enter renumbers the points, from where they started, by a coset.
func (p *part) enter(coset, at []int32) {
	for i, point := range p.points {
		at[point] = p.start[coset[i]]
	}
}

func (p *part) improves(values []int32) bool {
	for j, item := range p.items {
		if values[item] != p.bestValues[j] {
			return values[item] < p.bestValues[j]
		}
	}
	return false
}

// Closest returns the least, over the group, of the largest item cost, or bound
// if that is no less. Costs are not negative. When the result is below bound, at
// is changed to a numbering that attains it; otherwise to some equivalent one.
func (c *Chain) Closest(at []int32, bound int32, cost Value) int32 {
	c.watch.Step(len(at))
	worst := c.closest(c.parts, c.fixed, at, 0, bound, cost)
	for _, run := range c.twins {
		if worst < bound {
			worst = max(worst, c.closestTwins(run, at, bound, cost))
		}
	}
	return worst
}

// Exists reports whether every item fits under some element of the group. If so, at is
// changed to that numbering.
func (c *Chain) Exists(at []int32, fits func(item int32, at []int32) bool) bool {
	return c.Closest(at, 1, func(item int32, at []int32) int32 {
		if fits(item, at) {
			return 0
		}
		return 1
	}) == 0
}

// closest stops improving a part once it is no worse than floor, the cost that
// the rest of the molecule has run up already.
func (c *Chain) closest(parts []*part, own, at []int32, floor, bound int32, cost Value) int32 {
	c.watch.Step(1 + len(own))
	for _, item := range own {
		floor = max(floor, cost(item, at))
		if floor >= bound {
			return bound
		}
	}
	for _, p := range parts {
		best := bound
		p.save(p.start, at)
		copy(p.best, p.start)
		for _, coset := range p.cosets {
			c.watch.Step(len(p.points) + len(p.items))
			p.enter(coset, at)
			if worst := c.closest(p.children, p.own, at, floor, best, cost); worst < best {
				p.save(p.best, at)
				best = worst
				if best == floor {
					break
				}
			}
		}
		p.load(p.best, at)
		floor = best
		if floor >= bound {
			return bound
		}
	}
	return floor
}

// closestTwins pairs the twins with their places so that the worst pair is least.
func (c *Chain) closestTwins(run twinRun, at []int32, bound int32, cost Value) int32 {
	k := len(run.blocks)
	original := slices.Clone(at)
	costAt := func(place, twin int) int32 {
		copy(run.block(at, place), run.block(original, twin))
		return c.closest(run.blocks[place].children, run.blocks[place].own, at, 0, bound, cost)
	}
	costs := make([]int32, k*k)
	for i := range costs {
		costs[i] = costAt(i/k, i%k)
	}
	pairs := matching.Matcher{Watch: c.watch}
	pairUnder := func(limit int32) bool {
		c.watch.Step(len(costs))
		pairs.Reset(2 * k)
		for i, c := range costs {
			if c <= limit {
				pairs.Join(int32(i/k), int32(k+i%k))
			}
		}
		return pairs.Maximize() == 0
	}
	levels := slices.Compact(slices.Sorted(slices.Values(costs)))
	i, _ := slices.BinarySearchFunc(levels, true, func(limit int32, _ bool) int {
		if pairUnder(limit) {
			return 1
		}
		return -1
	})
	pairUnder(levels[i])
	for place := range k {
		costAt(place, int(pairs.Mate[place])-k)
	}
	return levels[i]
}
