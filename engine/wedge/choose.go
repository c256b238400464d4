package wedge

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/internal/buf"
)

// Chooser picks the strokes that show a drawing's marks. The zero value is
// ready for use.
type Chooser struct {
	m       *mol.Molecule
	strokes []Stroke
	marked  []int32    // the mark that ends at each atom, or -1
	options [][]option // for each mark, best first
	owner   []int32    // the mark that uses each bond, or -1
	seen    []int32
	rings   ring.Finder
	namer   identity.Namer
	id      *identity.Identity // of m, once it is needed
	orbits  []int32
	unnamed bool // naming m has failed
	ctx     context.Context
}

// SetContext makes Choose return ctx's error soon after ctx is cancelled.
func (c *Chooser) SetContext(ctx context.Context) {
	c.ctx = ctx
	c.namer.SetContext(ctx)
}

// option is a wedge that would show a mark.
type option struct {
	Stroke
	bond int32
	cost float64
}

// Choose returns a stroke for each bond of the drawing m, valid until the next
// call: one wedge for each centre and allene that has a mark, and a cross for
// each double bond that has none but would seem to. If the coordinates cannot
// show some mark, it says so in a *mol.AtomError; the strokes then leave that
// unit unspecified. Call ShowHydrogens first.
func (c *Chooser) Choose(m *mol.Molecule) ([]Stroke, error) {
	c.m, c.id, c.unnamed = m, nil, false
	c.strokes = buf.Zeroed(c.strokes, len(m.Bonds))
	c.marked = buf.Filled(c.marked, len(m.Atoms), -1)
	c.owner = buf.Filled(c.owner, len(m.Bonds), -1)
	c.seen = buf.Filled(c.seen, len(m.Bonds), -1)
	c.options = buf.Sized(c.options, len(m.Marks))
	c.rings.Find(m)
	for i, k := range m.Marks {
		c.marked[k.A], c.marked[k.B], c.options[i] = int32(i), int32(i), c.options[i][:0]
	}
	var err error
	axes(m, func(x axis) {
		if !c.drawAxis(x) {
			err = &mol.AtomError{Atom: x.A, Cause: "the drawing does not show the geometry of its double bond"}
		}
	})
	if c.ctx != nil && c.ctx.Err() != nil { // and so some crosses are guesses
		return c.strokes, c.ctx.Err()
	}
	for i, k := range m.Marks {
		if k.Kind == mol.Tetrahedral {
			c.listCenter(i)
		}
		slices.SortStableFunc(c.options[i], func(a, b option) int { return cmp.Compare(a.cost, b.cost) })
	}
	for i, k := range m.Marks {
		if k.Kind != mol.CisTrans && !c.assign(int32(i), int32(i)) {
			err = &mol.AtomError{Atom: k.A, Cause: "no wedge can show its configuration in this drawing"}
		}
	}
	return c.strokes, err
}

// markOf returns the index of the mark of an axis, or -1.
func (c *Chooser) markOf(x axis) int {
	same := func(k mol.Mark) bool { return k.Kind == x.Kind && min(k.A, k.B) == x.A && max(k.A, k.B) == x.B }
	if i := c.marked[x.A]; i < 0 || same(c.m.Marks[i]) {
		return int(i)
	}
	return slices.IndexFunc(c.m.Marks, same)
}

// drawAxis crosses a double bond or lists the wedges for an allene. It reports
// false if a double bond's mark is not what is drawn.
func (c *Chooser) drawAxis(x axis) bool {
	m, mark := c.m, c.markOf(x)
	if x.Kind == mol.Axial {
		for i, l := range x.Ligands {
			if verdict := x.rising(m, i); mark >= 0 && l >= 0 && verdict != 0 {
				c.list(mark, x.end(i/2), l, oriented(x.Mark, verdict), 0)
			}
		}
		return true
	}
	if c.rings.Bond[x.first] && c.rings.Smallest(m, x.first, smallRing) > 0 {
		return true
	}
	cis := x.side(m, 0) * x.side(m, 1)
	if mark >= 0 && cis != 0 && m.Marks[mark].Agrees(oriented(x.Mark, cis)) {
		return true
	}
	if mark >= 0 || x.Ligands[0] >= 0 && x.Ligands[2] >= 0 && c.stereogenic(x) {
		c.strokes[x.first] = Stroke{Crossed, x.A}
	}
	return mark < 0
}

// stereogenic reports whether some program could take the drawn geometry of a
// double bond for a stereoisomer's. In doubt it says so, as a needless cross is
// harmless.
func (c *Chooser) stereogenic(x axis) bool {
	if c.unnamed {
		return true
	}
	if c.id == nil {
		bare := *c.m
		bare.Marks = nil
		id, err := c.namer.Name(&bare)
		if err != nil {
			c.unnamed = true
			return true
		}
		c.id, c.orbits = id, id.Group().Orbits(c.orbits)
	}
	if unit := c.id.Units().At(c.id.Order[x.A]); unit >= 0 {
		roles, err := c.id.Units().Roles()
		return err != nil || roles[unit] == stereo.Independent || roles[unit] == stereo.Dependent
	}
	// No unit here, as in a cyanine, where resonance frees the bond; but other
	// programs go by the bond order.
	orbit := func(ligand int32) int32 {
		if ligand >= 0 {
			ligand = c.id.Order[ligand]
		}
		if ligand >= 0 {
			return c.orbits[ligand]
		}
		return ligand
	}
	l := x.Ligands
	return !c.rings.Bond[x.first] && orbit(l[0]) != orbit(l[1]) && orbit(l[2]) != orbit(l[3])
}

func (c *Chooser) listCenter(mark int) {
	m, atom := c.m, c.m.Marks[mark].A
	ligands, ok := m.CenterLigands(atom)
	if !ok || ligands[2] < 0 {
		return
	}
	for i, e := range m.Edges(atom) {
		volume, tee := rising(m, atom, ligands, i)
		if verdict := sign(volume, straight); verdict != 0 && !tee {
			// Other programs differ most on drawings that barely decide.
			doubt := 40 * max(0, 0.4-math.Abs(volume))
			c.list(mark, atom, e.Atom, oriented(mol.Mark{A: atom, B: atom, Ligands: ligands}, verdict), doubt)
		}
	}
}

// list adds the option of a wedge from one atom to another, which shows the
// mark ifUp when it rises. Chemists wedge short side chains, and avoid ring
// bonds and bonds between two stereo units.
func (c *Chooser) list(mark int, from, to int32, ifUp mol.Mark, cost float64) {
	m := c.m
	o := option{Stroke{Down, from}, m.BondBetween(from, to), cost + 0.5*float64(m.Degree(to))}
	if m.Bonds[o.bond].Order != 1 {
		return
	}
	if m.Marks[mark].Agrees(ifUp) {
		o.Style = Up
	}
	if c.rings.Bond[o.bond] {
		o.cost += 6
	}
	if c.marked[to] >= 0 {
		o.cost += 4
	}
	if m.Atoms[to].Element == mol.H {
		o.cost--
	}
	c.options[mark] = append(c.options[mark], o)
}

// assign gives a mark its best free bond, or else takes one from a mark that
// can move to another (an augmenting path).
func (c *Chooser) assign(mark, search int32) bool {
	for _, evict := range [2]bool{false, true} {
		for _, o := range c.options[mark] {
			if holder := c.owner[o.bond]; holder >= 0 {
				if !evict || c.seen[o.bond] == search {
					continue
				}
				if c.seen[o.bond] = search; !c.assign(holder, search) {
					continue
				}
			}
			c.owner[o.bond], c.strokes[o.bond] = mark, o.Stroke
			return true
		}
	}
	return false
}
