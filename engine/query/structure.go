package query

import (
	"context"
	"fmt"
	"slices"

	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
)

// Sketch is a structure drawn as a query, with any query features beside it.
// The molecule has an ordinary atom or a single bond in place of each generic one.
type Sketch struct {
	Molecule *mol.Molecule
	Maps     []int // by atom; may be short

	Generic    map[int32]Test  // by atom: in place of its element
	Conditions map[int32]Test  // by atom: what else must hold
	Bonds      map[int32]Bonds // by bond: in place of its order
	Topology   map[int32]Bonds // by bond: InRing, or all other kinds
}

// FromMolecule returns the query that finds m as a substructure.
func FromMolecule(m *mol.Molecule) (*Query, error) { return Sketch{Molecule: m}.Query() }

// Query returns the query that finds the sketch as a substructure. Elements and
// bonds must agree, an aromatic bond only with an aromatic one. A charge or an
// isotope counts where it is given. Counted hydrogens are open to substitution,
// and drawn ones are not. The query also has the sketch's other resonance forms.
func (s Sketch) Query() (*Query, error) { return s.QueryContext(context.Background()) }

// QueryContext is Query, and stops when ctx is cancelled.
func (s Sketch) QueryContext(ctx context.Context) (*Query, error) {
	if n := len(s.Molecule.Atoms); n == 0 || n > MaxAtoms {
		return nil, fmt.Errorf("a query needs 1 to %d atoms, and this one has %d", MaxAtoms, n)
	}
	m := s.Molecule.Clone()
	// [C:1] is written for its map number, and does not mean a bare carbon atom.
	for i := range int32(len(m.Atoms)) {
		if a := &m.Atoms[i]; a.Element != mol.H {
			a.Singlet = false
			a.Hydrogens += uint8(max(0, mol.UsualValence(a.Element, int(a.Charge), m.Valence(i))-m.Valence(i)))
		}
	}
	marks, err := s.marks(ctx, m)
	if err != nil {
		return nil, err
	}
	var q *Query
	doubtful := s.mayBeAromatic(m)
	var forms []*mol.Molecule
	var watch halt.Watch
	if err := watch.Do(ctx, func() { forms = lewisForms(&watch, m) }); err != nil {
		return nil, err
	}
	for _, form := range forms {
		if f := s.form(form, doubtful); q == nil {
			q, f.Marks = f, marks
		} else {
			q.Forms, f.Marks = append(q.Forms, f), marks
		}
	}
	return q, nil
}

func (s Sketch) form(m *mol.Molecule, mayBeAromatic []int32) *Query {
	q := &Query{Atoms: make([]Atom, len(m.Atoms)), Bonds: make([]Bond, len(m.Bonds))}
	for i, a := range m.Atoms {
		t, generic := s.Generic[int32(i)]
		if !generic {
			t = Is(Element, int(a.Element))
		}
		if a.Charge != 0 {
			t = AllOf(t, Is(Charge, int(a.Charge)))
		}
		if a.Isotope != 0 {
			t = AllOf(t, Is(Isotope, int(a.Isotope)))
		}
		if c, ok := s.Conditions[int32(i)]; ok {
			t = AllOf(t, c)
		}
		if q.Atoms[i].Test = t; i < len(s.Maps) {
			q.Atoms[i].Map = s.Maps[i]
		}
	}
	for i, b := range m.Bonds {
		q.Bonds[i] = Bond{b.A, b.B, BondsLike(b)}
	}
	for _, i := range mayBeAromatic {
		q.Bonds[i].Kinds |= AromaticBond | BondsLike(mol.Bond{Order: m.Bonds[i].Order})
	}
	for i, kinds := range s.Bonds {
		q.Bonds[i].Kinds = kinds
	}
	for i, kinds := range s.Topology {
		q.Bonds[i].Kinds &= kinds
	}
	return q
}

// mayBeAromatic returns the bonds of the rings whose aromaticity turns on what
// a generic atom or bond matches: those with one, and with no saturated carbon.
func (s Sketch) mayBeAromatic(m *mol.Molecule) (bonds []int32) {
	if len(s.Generic)+len(s.Bonds) == 0 {
		return nil
	}
	generic := func(atom int32) bool {
		_, ok := s.Generic[atom]
		return ok || slices.ContainsFunc(m.Edges(atom), func(e mol.Edge) bool { return s.Bonds[e.Bond] != 0 })
	}
	saturated := func(atom int32) bool {
		return m.Atoms[atom].Element == mol.C && m.Connections(atom) == 4 && !generic(atom)
	}
	var finder ring.Finder
	finder.Find(m)
	for _, r := range finder.Rings(m) {
		if slices.ContainsFunc(r.Atoms, generic) && !slices.ContainsFunc(r.Atoms, saturated) {
			bonds = append(bonds, r.Bonds...)
		}
	}
	return bonds
}

// marks returns the marks that mean something, or those of a 3D model. A target
// has no others, and a drawing marks even the double bonds of benzene.
func (s Sketch) marks(ctx context.Context, m *mol.Molecule) (marks []Mark, err error) {
	if len(m.Marks) == 0 && m.Geometry != mol.Model {
		return nil, nil
	}
	m = m.Clone()
	for atom := range s.Generic {
		m.Atoms[atom].Isotope = 500 + uint16(atom%500) // so that it is like no other atom
	}
	var namer identity.Namer
	namer.SetContext(ctx)
	id, err := namer.Name(m)
	if err != nil {
		return nil, err
	}
	source := make([]int32, len(id.Molecule.Atoms))
	for i := range source {
		source[i] = id.Source(int32(i))
	}
	for _, k := range id.Molecule.Marks {
		k = k.Renumbered(source)
		marks = append(marks, Mark{Mark: k, Accept: AsMarked, Center: k.A})
	}
	return marks, nil
}
