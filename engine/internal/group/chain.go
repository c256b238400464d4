package group

import (
	"errors"
	"slices"

	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// ErrTooSymmetric is returned when symmetry would take too long to search.
var ErrTooSymmetric = errors.New("its symmetry is too tangled to search within the limit of effort, " +
	"as when a dozen like ligands meet at one atom")

const (
	// maxEffort bounds the steps of building a chain, and of one search of it.
	maxEffort = 2e8
	// maxCosetEntries bounds a chain's memory. A ring of n like atoms has n cosets of n points.
	maxCosetEntries = 1 << 25
	// maxRepeatedEffort bounds the steps of searching a chain once for each of many items.
	maxRepeatedEffort = 5e8
)

// Chain is a stabiliser chain made for searching a list of items, such as stereo
// units or torsions, each of which depends on a few atoms.
//
// Once an atom is fixed, what is left of the group usually falls into factors
// that share no item, and each factor is searched alone. So the cost is a sum
// over the branches of a dendrimer, where the group's order is a product.
type Chain struct {
	parts []*part
	fixed []int32 // the items that no part moves
	twins []twinRun
	watch *halt.Watch
}

// part is a direct factor, split into the cosets of one atom's stabiliser.
type part struct {
	points   []int32
	items    []int32   // those that depend on points, ascending
	own      []int32   // those of items that the stabiliser does not move
	cosets   [][]int32 // for each, the index in points of each point's image
	children []*part   // the stabiliser's factors
	effort   float64

	// In a search: the numbering of points on entry, the best so far, and its values of items.
	start, best, bestValues []int32
}

// twinRun holds, for each component of a run, the chain of its items.
type twinRun struct {
	Twins
	blocks []*part
}

// NewChain prepares to search g, the whole symmetry group of m's graph. Each item
// lists the atoms that its value depends on, all in one component. The group must
// map items to items, and twin components must have theirs in the same order.
// The building and the searches count their work on watch, which may be nil.
func NewChain(watch *halt.Watch, g *Group, m *mol.Molecule, items [][]int32) (*Chain, error) {
	c, all := &Chain{watch: watch}, buf.Identity(nil, len(items))
	if g.Trivial() {
		c.fixed = all
		return c, nil
	}
	b := builder{watch: watch, m: m, items: items}
	b.sets = buf.Identity(nil, g.Degree)
	b.index = buf.Filled(nil, g.Degree, int32(-1))
	c.parts, c.fixed = b.split(g.Within, all)
	total := 0.0
	for _, p := range c.parts {
		total += p.effort
	}
	for _, t := range g.Twins {
		total += c.addTwins(t, items) * float64(t.Count)
	}
	if b.overLimit() || total > maxEffort {
		return nil, ErrTooSymmetric
	}
	return c, nil
}

// addTwins moves the parts and items of each twin under a part of its own.
func (c *Chain) addTwins(t Twins, items [][]int32) (effort float64) {
	run := twinRun{t, make([]*part, t.Count)}
	block := func(point int32) *part {
		i := (point - t.Start) / t.Size
		if point < t.Start || i >= t.Count {
			return nil
		}
		if run.blocks[i] == nil {
			run.blocks[i] = new(part)
		}
		return run.blocks[i]
	}
	c.parts = slices.DeleteFunc(c.parts, func(p *part) bool {
		b := block(p.points[0])
		if b != nil {
			b.children = append(b.children, p)
			b.items = append(b.items, p.items...)
			effort += p.effort
		}
		return b != nil
	})
	c.fixed = slices.DeleteFunc(c.fixed, func(item int32) bool {
		b := block(items[item][0])
		if b != nil {
			b.own = append(b.own, item)
			b.items = append(b.items, item)
			effort += float64(t.Size)
		}
		return b != nil
	})
	if run.blocks[0] != nil {
		for _, b := range run.blocks {
			slices.Sort(b.items)
		}
		c.twins = append(c.twins, run)
	}
	return effort
}

// CheckRepeats returns ErrTooSymmetric if one search for each of some ascending items would
// take too long. Each tries all the cosets of its item's factor, so for the stereocentres
// of one large symmetric ring the time grows as the cube of their number.
func (c *Chain) CheckRepeats(items []int32) error {
	effort := 0.0
	for _, p := range c.parts {
		for _, item := range p.items {
			if _, ok := slices.BinarySearch(items, item); ok {
				effort += float64(len(p.points) * len(p.cosets))
			}
		}
	}
	if effort > maxRepeatedEffort && !c.watch.Lifted() {
		return ErrTooSymmetric
	}
	return nil
}

// Factor returns the items that symmetry ties to an item, itself included.
func (c *Chain) Factor(item int32) []int32 {
	parts := c.parts
	for _, run := range c.twins {
		for _, b := range run.blocks {
			parts = append(parts[:len(parts):len(parts)], b.children...)
		}
	}
	for _, p := range parts {
		if _, ok := slices.BinarySearch(p.items, item); ok {
			return p.items
		}
	}
	return []int32{item}
}
