package site

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/internal/canon"
	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// Shells is the greatest number of shells round a site.
const Shells = 5

// Kind is what a shell records of an atom. As in a compound's constitution, bond
// orders and charges are left out, so resonance forms agree.
type Kind struct {
	Element    mol.Element
	Isotope    uint16
	Hydrogens  uint8
	Neighbours uint8 // in the whole structure
	Aromatic   bool
}

func (k Kind) color() uint32 {
	return uint32(k.Element)<<23 | uint32(min(k.Isotope, 511))<<14 | uint32(k.Hydrogens&63)<<8 | uint32(k.Neighbours&63)<<2 | uint32(one(k.Aromatic))<<1
}

// Shell is the surroundings of a site out to some number of bonds, numbered
// canonically for that radius. A structure and its mirror image have the same.
type Shell struct {
	// Atoms are in the order of a walk through a tree of shortest paths from atom 0, the focus.
	Atoms     []Kind
	Parent    []int32    // in that tree; -1 for the focus
	Closures  [][2]int32 // the other bonds, the later atom first, in ascending order
	Parities  []Parity
	Positions []Position
}

// Parity is the configuration of a centre (A == B) or a double bond that lies in a
// shell with all its ligands, and matters there. Unless Odd, the ligands in
// ascending order are its mol.Mark; a hydrogen comes first, and the focus last of two.
type Parity struct {
	A, B int32
	Odd  bool
}

// Position is the conformation of a single bond that lies in a shell with all its
// substituents: the place on the bond's coarsest grid of minus the torsion between
// the lowest of them, a hydrogen in focus being the lowest of all.
type Position struct {
	A, B       int32
	Grid, Step int
}

// Coder is the workspace that describes sites. The zero value is ready.
type Coder struct {
	s     *Structure
	focus Site

	reached, distance []int32 // atoms in the order reached; by atom, or -1
	local             []int32 // by atom: its index in reached, and then its place
	atom              []int32 // by place
	labeler           canon.Labeler
	graph             canon.Graph
	group             group.Group
	fragment          mol.Molecule
	marks             []mol.Mark
	bonds             []unit
	searcher          searcher
	inversions        inversions
	queue, parent, to []int32
	best              []int32
	shells            [Shells]Shell
	whole             Shell
	watch             halt.Watch
}

// SetContext makes the Coder's methods return ctx's error soon after ctx is cancelled.
func (c *Coder) SetContext(ctx context.Context) { c.watch.SetContext(ctx) }

// Shells returns the shells round a site, one for each bond of radius until the
// component is used up. They are valid until the next call. For hydrogens, the
// radius is counted from the atom that bears them.
func (c *Coder) Shells(s *Structure, at Site) ([]Shell, error) {
	c.spread(s, at, Shells)
	count := max(1, int(c.distance[c.reached[len(c.reached)-1]]))
	for i := range count {
		size := 1
		for size < len(c.reached) && int(c.distance[c.reached[size]]) <= i+1 {
			size++
		}
		if err := c.describe(&c.shells[i], size, s.marks, s.Molecule.Geometry == mol.Model); err != nil {
			return nil, err
		}
	}
	return c.shells[:count], nil
}

// classKey is equal for equivalent sites.
func (c *Coder) classKey(s *Structure, at Site) (string, error) {
	orbit, alike := s.orbit[at.Atom], 0
	for _, o := range s.orbit {
		alike += one(o == orbit)
	}
	if at.Hydrogen == 0 && (alike == 1 || len(s.complete) == 0) {
		return fmt.Sprint(orbit), nil
	}
	c.spread(s, at, math.MaxInt32)
	err := c.describe(&c.whole, len(c.reached), s.complete, false)
	return fmt.Sprint(orbit, c.whole.Parities), err
}

// spread lists the atoms within a radius, nearest first.
func (c *Coder) spread(s *Structure, at Site, radius int32) {
	c.s, c.focus, c.reached = s, at, append(c.reached[:0], at.Atom)
	c.distance, c.local = buf.Filled(c.distance, len(s.kinds), -1), buf.Sized(c.local, len(s.kinds))
	c.distance[at.Atom] = 0
	for i := 0; i < len(c.reached) && c.distance[c.reached[i]] < radius; i++ {
		for _, e := range s.Molecule.Edges(c.reached[i]) {
			if c.distance[e.Atom] < 0 {
				c.distance[e.Atom], c.reached = c.distance[c.reached[i]]+1, append(c.reached, e.Atom)
			}
		}
	}
}

// describe makes the shell of the first size atoms reached.
func (c *Coder) describe(shell *Shell, size int, marks []mol.Mark, conformation bool) error {
	c.labeler.Watch, c.searcher.watch = &c.watch, &c.watch
	return c.watch.Run(func() error { return c.canonicalize(shell, size, marks, conformation) })
}

func (c *Coder) canonicalize(shell *Shell, size int, marks []mol.Mark, conformation bool) error {
	if err := c.number(shell, size); err != nil {
		return err
	}
	c.gather(shell, marks, conformation)
	shell.Parities, shell.Positions = shell.Parities[:0], shell.Positions[:0]
	if len(c.marks) == 1 && c.marks[0].Kind != mol.CisTrans {
		c.marks = c.marks[:0] // its mirror image is the other form
	}
	if len(c.marks)+len(c.bonds) == 0 {
		return nil
	}
	w := &c.searcher
	if err := w.prepare(&c.fragment, &c.group, c.marks, c.bonds); err != nil {
		return err
	}
	if shell != &c.whole { // its parities are only compared, and idle ones come out equal
		c.dropIdleMarks()
	}
	c.best = append(c.best[:0], w.least(c.value(false))...)
	reflect(c.marks)
	if mirrored := w.least(c.value(true)); slices.Compare(mirrored, c.best) < 0 {
		copy(c.best, mirrored)
	}
	for i, u := range w.units {
		switch v := c.best[i]; {
		case i >= w.stereo && v > 0:
			shell.Positions = append(shell.Positions, Position{u[0], u[1], int(v / steps), int(v % steps)})
		case i < w.stereo && v != unmarked:
			shell.Parities = append(shell.Parities, Parity{u[0], u[1], v == odd})
		}
	}
	return nil
}

// dropIdleMarks removes the marks whose inversion the shell cannot show.
func (c *Coder) dropIdleMarks() {
	if len(c.marks) == 0 {
		return
	}
	c.inversions.set(&c.searcher, c.marks)
	var idle []unit
	for i, k := range c.marks {
		if same, mirror := c.inversions.of(i, i+1); same || mirror {
			idle = append(idle, unitOf(k))
		}
	}
	c.marks = slices.DeleteFunc(c.marks, func(k mol.Mark) bool { return slices.Contains(idle, unitOf(k)) })
}

func (c *Coder) kind(atom int32) Kind {
	k := c.s.kinds[atom]
	if atom == c.focus.Atom && k.Element != mol.H {
		k.Isotope = 0 // the nucleus says which
	}
	return k
}

// number gives the atoms their places, and sets the shell's constitution and the group.
func (c *Coder) number(shell *Shell, size int) error {
	c.graph.Reset()
	for i, atom := range c.reached {
		if c.local[atom] = int32(i); i >= size {
			c.local[atom] = -1
		}
	}
	for i, atom := range c.reached[:size] {
		c.graph.Colors = append(c.graph.Colors, c.kind(atom).color()|uint32(one(i == 0)))
		for _, e := range c.s.Molecule.Edges(atom) {
			if c.inside(e.Atom) && c.local[e.Atom] > int32(i) {
				c.graph.Edges = append(c.graph.Edges, [2]int32{int32(i), c.local[e.Atom]})
			}
		}
	}
	l, err := c.labeler.Label(&c.graph)
	if err != nil {
		return err
	}
	c.walk(shell, l)
	relabelled(&c.group, &l.Group, c.to)
	c.fragment.Reset()
	c.fragment.Atoms, shell.Closures = buf.Sized(c.fragment.Atoms, size), shell.Closures[:0]
	for _, e := range c.graph.Edges {
		u := pair(c.to[l.Position[e[0]]], c.to[l.Position[e[1]]])
		if c.fragment.Bonds = append(c.fragment.Bonds, mol.Bond{A: u[0], B: u[1]}); shell.Parent[u[1]] != u[0] {
			shell.Closures = append(shell.Closures, [2]int32{u[1], u[0]})
		}
	}
	c.fragment.Link()
	slices.SortFunc(shell.Closures, func(a, b [2]int32) int { return compareUnits(a, b) })
	for place, atom := range c.atom {
		c.local[atom] = int32(place)
	}
	return nil
}

func (c *Coder) inside(atom int32) bool { return c.distance[atom] >= 0 && c.local[atom] >= 0 }

// walk lays the tree of shortest paths through the canonical graph, taking lower
// positions first, and lists its atoms depth first. It sets to, by position.
func (c *Coder) walk(shell *Shell, l *canon.Labeling) {
	size, root := len(l.Vertex), l.Position[0]
	c.parent, c.to, c.queue = buf.Filled(c.parent, size, -1), buf.Sized(c.to, size), append(c.queue[:0], root)
	for i := 0; i < len(c.queue); i++ {
		first := len(c.queue)
		for _, e := range c.s.Molecule.Edges(c.reached[l.Vertex[c.queue[i]]]) {
			if !c.inside(e.Atom) {
				continue
			}
			if p := l.Position[c.local[e.Atom]]; p != root && c.parent[p] < 0 {
				c.parent[p], c.queue = c.queue[i], append(c.queue, p)
			}
		}
		slices.Sort(c.queue[first:])
	}
	shell.Atoms, shell.Parent, c.atom = shell.Atoms[:0], shell.Parent[:0], c.atom[:0]
	c.descend(shell, l, 0, -1)
}

func (c *Coder) descend(shell *Shell, l *canon.Labeling, queued int, parent int32) {
	p := c.queue[queued]
	atom := c.reached[l.Vertex[p]]
	c.to[p], c.atom = int32(len(c.atom)), append(c.atom, atom)
	shell.Atoms, shell.Parent = append(shell.Atoms, c.kind(atom)), append(shell.Parent, parent)
	for i := queued + 1; i < len(c.queue); i++ {
		if c.parent[c.queue[i]] == p {
			c.descend(shell, l, i, c.to[p])
		}
	}
}

// gather lists, by place, the marks and the single bonds that the shell defines.
func (c *Coder) gather(shell *Shell, marks []mol.Mark, conformation bool) {
	whole := func(atom int32) bool {
		return c.inside(atom) && c.fragment.Degree(c.local[atom]) == c.s.Molecule.Degree(atom)
	}
	c.marks, c.bonds = c.marks[:0], c.bonds[:0]
	add := func(k mol.Mark) {
		if whole(k.A) && whole(k.B) {
			if k = k.Renumbered(c.local); !c.hasTwins(shell, k) {
				c.marks = append(c.marks, k)
			}
		}
	}
	for _, k := range marks {
		add(k)
	}
	if k, ok := methylene(c.s.Molecule, c.focus.Atom); ok && c.focus.Hydrogen == 1 {
		add(k)
	} else if ok && c.focus.Hydrogen == 2 {
		add(k.Inverted())
	}
	for _, b := range c.fragment.Bonds {
		if p, q := c.atom[b.A], c.atom[b.B]; conformation && whole(p) && whole(q) && c.s.grid(p, q) > 0 {
			c.bonds = append(c.bonds, unit{b.A, b.B})
		}
	}
}

// hasTwins reports whether two ligands on one atom of a mark are like leaves of the
// shell, which is the common way for a mark to be idle and needs no search.
func (c *Coder) hasTwins(shell *Shell, k mol.Mark) bool {
	leaf := func(p int32) bool { return p > 0 && c.fragment.Degree(p) == 1 }
	for i, p := range k.Ligands {
		for _, q := range k.Ligands[:i] {
			if leaf(p) && leaf(q) && shell.Parent[p] == shell.Parent[q] && shell.Atoms[p] == shell.Atoms[q] {
				return true
			}
		}
	}
	return false
}

// steps packs a bond's grid and position into one value.
const steps = 16

// value gives parities and positions. The caller reflects the marks for a mirror image.
func (c *Coder) value(mirror bool) group.Value {
	w := &c.searcher
	return func(item int32, at []int32) int32 {
		if int(item) < w.stereo {
			return w.parity(c.marks, item, at)
		}
		u := w.units[item]
		a, b := c.atom[at[u[0]]], c.atom[at[u[1]]]
		if c.s.grid(a, b) == 0 {
			return 0 // like a listed bond within the shell, but not beyond it
		}
		p, q, coords := c.reference(u[0], u[1], at), c.reference(u[1], u[0], at), c.s.Molecule.Coords
		angle := geom.Torsion(coords[p], coords[a], coords[b], coords[q])
		if u[0] == 0 && c.focus.Hydrogen != 0 {
			angle -= azimuthOfA(b, p) * float64(3-2*int(c.focus.Hydrogen))
		}
		if mirror {
			angle = -angle
		}
		grid := c.s.grid(a, b)
		return int32(grid*steps + int(conform.Place(grid, angle).Positions[0]))
	}
}

// reference returns the atom that is the lowest substituent on one end of a bond.
func (c *Coder) reference(end, other int32, at []int32) int32 {
	lowest := int32(math.MaxInt32)
	for _, e := range c.fragment.Edges(end) {
		if e.Atom != other {
			lowest = min(lowest, e.Atom)
		}
	}
	return c.atom[at[lowest]]
}
