package group

import (
	"slices"

	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// builder makes the parts of a Chain.
type builder struct {
	watch        *halt.Watch
	m            *mol.Molecule
	items        [][]int32
	sets         Sets
	index        []int32 // scratch by point, -1 between uses
	effort       float64
	cosetEntries int
}

func (b *builder) overLimit() bool {
	return b.effort > maxEffort || b.cosetEntries > maxCosetEntries && !b.watch.Lifted()
}

// split divides a group into factors that no bond, orbit or item connects. It
// leaves out those that move no item, and also returns the items left unmoved.
func (b *builder) split(generators []Perm, items []int32) (parts []*part, unmoved []int32) {
	moved := b.joinMoved(generators)
	anchors := b.joinItems(items)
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

// joinMoved returns the points that the generators move, and sets their index to 0. It
// puts those that an orbit or a bond connects in one set.
func (b *builder) joinMoved(generators []Perm) (moved []int32) {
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
	return moved
}

// joinItems puts the moved points of each item in one set, and returns one of them, or -1.
func (b *builder) joinItems(items []int32) (anchors []int32) {
	anchors = buf.Filled(anchors, len(items), -1)
	for i, item := range items {
		for _, p := range b.items[item] {
			if b.index[p] != 0 {
				continue
			}
			if anchors[i] < 0 {
				anchors[i] = p
			}
			b.sets.Join(anchors[i], p)
		}
	}
	return anchors
}

// distribute gives each part its points, and returns its share of each generator.
func (b *builder) distribute(generators []Perm, moved []int32, parts []*part) [][]Perm {
	for _, p := range moved {
		if i := b.index[b.sets.Find(p)]; i > 0 {
			parts[i-1].points = append(parts[i-1].points, p)
		}
	}
	restricted := make([][]Perm, len(parts))
	last := make([]int, len(parts)) // the generator, from 1, that each part last had a share of
	for n, g := range generators {
		for _, m := range g {
			i := b.index[b.sets.Find(m.From)] - 1
			if i < 0 {
				continue
			}
			if last[i] != n+1 {
				restricted[i] = append(restricted[i], nil)
				last[i] = n + 1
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
	b.effort += float64(n * len(generators))
	if b.overLimit() {
		return
	}
	b.watch.Step(n * len(generators))
	dense, orbits := b.densify(p, generators)
	base, orbit := b.base(p, orbits)
	b.effort += float64(n) * float64(len(generators)) * float64(orbit)
	b.cosetEntries += n * int(orbit)
	if b.overLimit() {
		return
	}
	var stabilizer [][]int32
	p.cosets, stabilizer = Stabilize(b.watch, dense, base)
	p.children, p.own = b.split(p.sparse(stabilizer), p.items)
	p.effort = float64(n + len(p.items))
	for _, child := range p.children {
		p.effort += child.effort
	}
	p.effort *= float64(len(p.cosets))
	scratch := make([]int32, 2*n+len(p.items))
	p.start, p.best = scratch[:n], scratch[n:2*n]
	p.bestValues = scratch[2*n:]
}

// densify returns the generators as images of the indexes into a part's points, and their orbits.
func (b *builder) densify(p *part, generators []Perm) (dense [][]int32, orbits Sets) {
	for i, point := range p.points {
		b.index[point] = int32(i)
	}
	dense = make([][]int32, len(generators))
	orbits = buf.Identity(nil, len(p.points))
	for i, g := range generators {
		dense[i] = buf.Identity(nil, len(p.points))
		for _, m := range g {
			dense[i][b.index[m.From]] = b.index[m.To]
			orbits.Join(b.index[m.From], b.index[m.To])
		}
	}
	for _, point := range p.points {
		b.index[point] = -1
	}
	return dense, orbits
}

// sparse is the reverse of densify.
func (p *part) sparse(dense [][]int32) []Perm {
	generators := make([]Perm, len(dense))
	for i, g := range dense {
		for from, to := range g {
			if int32(from) != to {
				generators[i] = append(generators[i], Move{p.points[from], p.points[to]})
			}
		}
	}
	return generators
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
				b.index[e.Atom] = -1
				queue = append(queue, e.Atom)
			}
		}
	}
	mark(-1)
	return queue
}
