package orient

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/internal/orbit"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/internal/buf"
)

// maxQuadruples is the most that may be selected: all those of 30 atoms.
const maxQuadruples = 27405

// maxCopies is the most identical components that may have quadruples or stereo units.
const maxCopies = 50

// Selection says which quadruples a function covers.
type Selection struct {
	Centers  bool // type i: the neighbours of each stereocentre
	Torsions bool // type ii: four atoms in a row about a single bond
	All      bool // the full orientation function
	// Extra holds more, in the atoms of the input. Their images under the
	// molecule's symmetry come with them.
	Extra []Quadruple
}

// Domain is a molecule with a selection of its quadruples. It serves one
// goroutine, for as long as its Identity is valid.
type Domain struct {
	// Quadruples are in the atoms of the standard form, each ascending. Those
	// near each other in the molecule come together, so that tests apply early.
	Quadruples []Quadruple

	m          *mol.Molecule
	source     []int32 // the input atom that each atom is
	units      *stereo.Units
	generators [][]int32
	centers    []center
	allenes    []mol.Mark
	axes       []axis

	// The first sites hold the units that no quadruple describes, such as double
	// bonds, so that only symmetries that keep their marks make functions alike.
	hidden []int32
	held   orbit.Vector
	sites  map[Quadruple]int32
	given  []orbit.Given
	space  *orbit.Space
	mirror orbit.Perm
}

// center is a tetrahedral atom. Its quadruple is Plus when its unit is.
type center struct {
	atom      int32
	quadruple Quadruple
}

// axis is a rotatable bond, seen from one end.
type axis struct {
	near, far        *conform.End
	staggers, inRing bool
}

// NewDomain selects the quadruples of a named molecule.
func NewDomain(id *identity.Identity, selection Selection) (*Domain, error) {
	frame, err := id.Frame()
	if err != nil {
		return nil, err
	}
	d := &Domain{m: id.Molecule, units: frame.Units, sites: map[Quadruple]int32{}}
	for atom := range int32(len(d.m.Atoms)) {
		d.source = append(d.source, id.Source(atom))
	}
	for _, k := range d.units.List {
		if q, ok := centerOf(k); ok {
			d.centers = append(d.centers, center{k.A, q})
		} else if k.Kind == mol.Axial {
			d.allenes = append(d.allenes, k)
		}
	}
	for i := range frame.Bonds {
		b := &frame.Bonds[i]
		inRing := id.Lewis.Rings.Bond[d.m.BondBetween(b.Ends[0].Atom, b.Ends[0].Inner)]
		d.axes = append(d.axes, axis{&b.Ends[0], &b.Ends[1], b.Grid == 6, inRing})
	}
	if d.generators, err = orbit.Generators(id.Group(), d.used(selection, id.Order), maxCopies); err != nil {
		return nil, err
	}
	if err := d.choose(selection, id.Order); err != nil {
		return nil, err
	}
	d.keepMarks()
	d.space = d.newSpace(len(signs))
	d.mirror = d.space.Perm(func(site int, v uint8) (int, uint8) {
		turns := site >= len(d.hidden) || d.units.List[d.hidden[site]].Kind != mol.CisTrans
		return site, uint8(stereo.Parity(v).Flipped(turns))
	})
	return d, nil
}

// SetContext makes Classify return ctx's error soon after ctx is cancelled.
func (d *Domain) SetContext(ctx context.Context) { d.space.SetContext(ctx) }

// used returns an atom of each component that a function or a mark says something of.
func (d *Domain) used(selection Selection, order []int32) (atoms []int32) {
	if selection.All {
		return buf.Identity(nil, len(d.m.Atoms))
	}
	for _, k := range d.units.List {
		atoms = append(atoms, k.A)
	}
	d.eachOfTypes(selection, func(q Quadruple) { atoms = append(atoms, q[0]) })
	for _, q := range selection.Extra {
		if checkExtra(q, order) == nil {
			q = q.renumbered(order)
			atoms = append(atoms, q[:]...)
		}
	}
	return atoms
}

// centerOf returns the quadruple that is Plus when a tetrahedral mark holds.
// The centre stands in for a hydrogen or a lone pair.
func centerOf(k mol.Mark) (Quadruple, bool) {
	q := Quadruple(k.Inverted().Ligands)
	for i, l := range q {
		if l < 0 {
			q[i] = k.A
		}
	}
	_, sign := q.sorted()
	return q, k.Kind == mol.Tetrahedral && sign != Zero
}

func (d *Domain) choose(selection Selection, order []int32) error {
	var found []Quadruple
	add := func(q Quadruple) {
		q, sign := q.sorted()
		if _, known := d.sites[q]; !known && sign != Zero {
			d.sites[q], found = 0, append(found, q)
		}
	}
	for _, q := range selection.Extra {
		if err := checkExtra(q, order); err != nil {
			return fmt.Errorf("quadruple %d-%d-%d-%d: %w", q[0]+1, q[1]+1, q[2]+1, q[3]+1, err)
		}
		add(q.renumbered(order))
	}
	for i := 0; i < len(found) && len(found) <= maxQuadruples; i++ {
		for _, g := range d.generators {
			add(found[i].renumbered(g))
		}
	}
	if selection.All {
		if len(d.m.Atoms) > 30 {
			return fmt.Errorf("the full orientation function is for at most 30 atoms besides hydrogen, and there are %d", len(d.m.Atoms))
		}
		subsets(nil, buf.Identity(nil, len(d.m.Atoms)), 4, func(atoms []int32) { add(Quadruple(atoms)) })
	}
	d.eachOfTypes(selection, add)
	if len(found) > maxQuadruples {
		return fmt.Errorf("more than %d quadruples are selected, which is the limit", maxQuadruples)
	}
	rank := orbit.DepthFirst(d.m)
	d.Quadruples = slices.SortedFunc(maps.Keys(d.sites), func(p, q Quadruple) int {
		p, _ = p.renumbered(rank).sorted()
		q, _ = q.renumbered(rank).sorted()
		return cmp.Or(cmp.Compare(p[3], q[3]), cmp.Compare(p[2], q[2]), p.compare(q))
	})
	return nil
}

func checkExtra(q Quadruple, order []int32) error {
	for i, atom := range q {
		switch {
		case atom < 0 || int(atom) >= len(order):
			return fmt.Errorf("there is no atom %d; the atoms are 1 to %d", atom+1, len(order))
		case order[atom] == mol.Hydrogen:
			return fmt.Errorf("atom %d is a hydrogen; use heavy atoms", atom+1)
		case slices.Contains(q[:i], atom):
			return fmt.Errorf("atom %d comes twice", atom+1)
		}
	}
	return nil
}

func (d *Domain) eachOfTypes(selection Selection, visit func(Quadruple)) {
	if selection.Centers {
		for _, c := range d.centers {
			visit(c.quadruple)
		}
		for _, k := range d.allenes {
			for _, q := range twistsOf(k) {
				visit(q)
			}
		}
	}
	if selection.Torsions {
		for _, a := range d.axes {
			for _, first := range a.near.Substituents {
				for _, last := range a.far.Substituents {
					visit(Quadruple{first, a.near.Atom, a.far.Atom, last})
				}
			}
		}
	}
}

// describe returns a selected quadruple that is Plus when a mark holds.
func (d *Domain) describe(k mol.Mark) (Quadruple, bool) {
	q, ok := centerOf(k)
	if k.Kind == mol.Axial {
		if twists := twistsOf(k); len(twists) > 0 {
			q, ok = twists[0], true
		}
	}
	sorted, _ := q.sorted()
	_, selected := d.sites[sorted]
	return q, ok && selected
}

// keepMarks numbers the sites, and notes the values that the marks give them.
func (d *Domain) keepMarks() {
	undescribed := func(k mol.Mark) bool { _, ok := d.describe(k); return !ok }
	if slices.ContainsFunc(d.m.Marks, undescribed) {
		for unit, k := range d.units.List {
			if undescribed(k) {
				d.hidden, d.held = append(d.hidden, int32(unit)), append(d.held, uint8(stereo.Unspecified))
			}
		}
	}
	for i, q := range d.Quadruples {
		d.sites[q] = int32(len(d.hidden) + i)
	}
	for _, k := range d.m.Marks {
		if q, ok := d.describe(k); ok {
			t, _ := d.selected(q)
			d.given = append(d.given, orbit.Given{Site: int(t.site), Value: t.factor.value(), Group: k.Group})
		} else {
			unit, p := d.units.Find(k)
			d.held[slices.Index(d.hidden, unit)] = uint8(p)
		}
	}
	for site, v := range d.held {
		d.given = append(d.given, orbit.Given{Site: site, Value: v})
	}
}

// selected returns the orientation of a quadruple in any order, if it has a site.
func (d *Domain) selected(q Quadruple) (term, bool) {
	q, sign := q.sorted()
	site, ok := d.sites[q]
	return term{site, sign}, ok
}

// newSpace returns the functions that take the first few of the signs. Signs and
// parities are numbered alike, so one rule inverts both.
func (d *Domain) newSpace(values int) *orbit.Space {
	space := new(orbit.Space)
	for range d.hidden {
		space.AddSite(len(signs))
	}
	for range d.Quadruples {
		space.AddSite(values)
	}
	for _, g := range d.generators {
		space.Add(space.Perm(func(site int, v uint8) (int, uint8) {
			if site < len(d.hidden) {
				unit, inverted := d.units.Image(d.hidden[site], g)
				to, _ := slices.BinarySearch(d.hidden, unit)
				return to, uint8(stereo.Parity(v).Flipped(inverted))
			}
			t, _ := d.selected(d.Quadruples[site-len(d.hidden)].renumbered(g))
			return int(t.site), (t.factor * signs[v]).value()
		}))
	}
	return space
}

// View lists a domain's quadruples as the paper does: in the atoms of the input,
// each ascending, and in lexicographic order.
type View struct {
	Quadruples []Quadruple
	terms      []term
}

// View returns the domain as the author of the input sees it.
func (d *Domain) View() *View {
	terms := map[Quadruple]term{}
	for i, q := range d.Quadruples {
		q, sign := q.renumbered(d.source).sorted()
		terms[q] = term{int32(i), sign}
	}
	v := &View{Quadruples: slices.SortedFunc(maps.Keys(terms), Quadruple.compare)}
	for _, q := range v.Quadruples {
		v.terms = append(v.terms, terms[q])
	}
	return v
}

// Of returns a function of the domain as one of the view's quadruples.
func (v *View) Of(f Function) Function {
	seen := make(Function, len(f))
	for i, t := range v.terms {
		seen[i] = t.factor * f[t.site]
	}
	return seen
}
