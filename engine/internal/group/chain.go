package group

import (
	"errors"
	"slices"

	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// ErrTooSymmetric is returned when symmetry would take too long to search.
var ErrTooSymmetric = errors.New("its symmetry is too tangled to search within the limit of effort, as when a dozen like ligands meet at one atom")

// maxEffort bounds the steps of building a chain, and of one search of it.
const maxEffort = 2e8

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

	start, best, bestValues []int32 // scratch
}

// twinRun holds, for each component of a run, the chain of its items.
type twinRun struct {
	Twins
	blocks []*part
}

type builder struct {
	watch  *halt.Watch
	m      *mol.Molecule
	items  [][]int32
	sets   Sets
	index  []int32 // scratch by point, -1 between uses
	effort float64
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
	b := builder{watch: watch, m: m, items: items, sets: buf.Identity(nil, g.Degree), index: buf.Filled(nil, g.Degree, int32(-1))}
	c.parts, c.fixed = b.split(g.Within, all)
	total := 0.0
	for _, p := range c.parts {
		total += p.effort
	}
	for _, t := range g.Twins {
		total += c.addTwins(t, items) * float64(t.Count)
	}
	if b.effort > maxEffort || total > maxEffort {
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
			b.children, b.items = append(b.children, p), append(b.items, p.items...)
			effort += p.effort
		}
		return b != nil
	})
	c.fixed = slices.DeleteFunc(c.fixed, func(item int32) bool {
		b := block(items[item][0])
		if b != nil {
			b.own, b.items = append(b.own, item), append(b.items, item)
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

// split divides a group into factors that no bond, orbit or item connects. It
// leaves out those that move no item, and also returns the items left unmoved.
func (b *builder) split(generators []Perm, items []int32) (parts []*part, unmoved []int32) {
	var moved []int32
	for _, g := range generators {
		for _, m := range g {
			if b.index[m.From] < 0 {
				b.index[m.From], b.sets[m.From] = 0, m.From
				moved = append(moved, m.From)
			}
		}
	}
	slices.Sort(moved)
	for _, g := range generators {
		b.sets.JoinAll(g)
	}
	for _, p := range moved {
		for _, e := range b.m.Edges(p) {
			if b.index[e.Atom] == 0 {
				b.sets.Join(p, e.Atom)
			}
		}
	}
	anchors := make([]int32, len(items))
	for i, item := range items {
		anchors[i] = -1
		for _, p := range b.items[item] {
			if b.index[p] == 0 {
				if anchors[i] < 0 {
					anchors[i] = p
				}
				b.sets.Join(anchors[i], p)
			}
		}
	}
	// From here index holds, at the least point of a factor, 1 + its place in parts.
	for i, item := range items {
		if anchors[i] < 0 {
			unmoved = append(unmoved, item)
			continue
		}
		root := b.sets.Find(anchors[i])
		if b.index[root] == 0 {
			parts = append(parts, new(part))
			b.index[root] = int32(len(parts))
		}
		p := parts[b.index[root]-1]
		p.items = append(p.items, item)
	}
	restricted := b.distribute(generators, moved, parts)
	for _, p := range moved {
		b.index[p] = -1
	}
	for i, p := range parts {
		b.grow(p, restricted[i])
	}
	return parts, unmoved
}

// distribute gives each part its points, and returns its share of each generator.
func (b *builder) distribute(generators []Perm, moved []int32, parts []*part) [][]Perm {
	for _, p := range moved {
		if i := b.index[b.sets.Find(p)]; i > 0 {
			parts[i-1].points = append(parts[i-1].points, p)
		}
	}
	restricted, last := make([][]Perm, len(parts)), make([]int, len(parts))
	for n, g := range generators {
		for _, m := range g {
			i := b.index[b.sets.Find(m.From)] - 1
			if i < 0 {
				continue
			}
			if last[i] != n+1 {
				restricted[i], last[i] = append(restricted[i], nil), n+1
			}
			share := &restricted[i][len(restricted[i])-1]
			*share = append(*share, m)
		}
	}
	return restricted
}

// grow fixes one point of a part and splits what remains.
func (b *builder) grow(p *part, generators []Perm) {
	n := len(p.points)
	if b.effort += float64(n * len(generators)); b.effort > maxEffort {
		return
	}
	b.watch.Step(n * len(generators))
	for i, point := range p.points {
		b.index[point] = int32(i)
	}
	dense, orbits := make([][]int32, len(generators)), Sets(buf.Identity(nil, n))
	for i, g := range generators {
		dense[i] = buf.Identity(nil, n)
		for _, m := range g {
			dense[i][b.index[m.From]] = b.index[m.To]
			orbits.Join(b.index[m.From], b.index[m.To])
		}
	}
	for _, point := range p.points {
		b.index[point] = -1
	}
	base, orbit := b.base(p, orbits)
	if b.effort += float64(n) * float64(len(generators)) * float64(orbit); b.effort > maxEffort {
		return
	}
	var stabilizer [][]int32
	p.cosets, stabilizer = Stabilize(b.watch, dense, base)
	rest := make([]Perm, len(stabilizer))
	for i, g := range stabilizer {
		for from, to := range g {
			if int32(from) != to {
				rest[i] = append(rest[i], Move{p.points[from], p.points[to]})
			}
		}
	}
	p.children, p.own = b.split(rest, p.items)
	p.effort = float64(n + len(p.items))
	for _, child := range p.children {
		p.effort += child.effort
	}
	p.effort *= float64(len(p.cosets))
	scratch := make([]int32, 2*n+len(p.items))
	p.start, p.best, p.bestValues = scratch[:n], scratch[n:2*n], scratch[2*n:]
}

// base chooses a point of a smallest orbit, and returns its index and the orbit's
// size. It takes one half way along the part, so that a row of rings that can
// each flip is halved, not shortened by one.
func (b *builder) base(p *part, orbits Sets) (index, size int32) {
	sizes := make([]int32, len(p.points))
	for i := range int32(len(sizes)) {
		sizes[orbits.Find(i)]++
	}
	size = int32(len(sizes))
	for _, s := range sizes {
		if s > 0 {
			size = min(size, s)
		}
	}
	order := p.points
	if len(order) > 16 {
		order = b.spread(p, p.points[0])
		order = b.spread(p, order[len(order)-1])
	}
	var smallest []int32
	for _, point := range order {
		if i, ok := slices.BinarySearch(p.points, point); ok && sizes[orbits.Find(int32(i))] == size {
			smallest = append(smallest, int32(i))
		}
	}
	if len(smallest) == 0 {
		return int32(slices.Index(sizes, size)), size
	}
	return smallest[len(smallest)/2], size
}

// spread lists the atoms of a part and of its items by their distance from one.
func (b *builder) spread(p *part, from int32) []int32 {
	mark := func(v int32) {
		for _, point := range p.points {
			b.index[point] = v
		}
		for _, item := range p.items {
			for _, point := range b.items[item] {
				b.index[point] = v
			}
		}
	}
	mark(0)
	queue := []int32{from}
	b.index[from] = -1
	for i := 0; i < len(queue); i++ {
		for _, e := range b.m.Edges(queue[i]) {
			if b.index[e.Atom] == 0 {
				b.index[e.Atom], queue = -1, append(queue, e.Atom)
			}
		}
	}
	mark(-1)
	return queue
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
