package identity

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/lewis"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/engine/stereo"
)

// configure names the configuration, from the marks or the model.
func (n *Namer) configure(heavy *mol.Molecule, position []int32) (err error) {
	id := &n.id
	n.marks = n.marks[:0]
	for _, k := range heavy.Marks {
		n.marks = append(n.marks, k.Renumbered(position))
	}
	var model *stereo.Model
	if heavy.Geometry == mol.Model {
		if err := n.refuseMetalStereo(); err != nil {
			return err
		}
		model = &stereo.Model{Coords: n.standard.Coords, Hydrogen: n.hydrogen}
	}
	if id.Stereo, err = n.solver.Configure(n.marks, model); err != nil {
		return err
	}
	for _, k := range id.Stereo.Ignored {
		n.watch.Step(len(n.standardizer.Cycles))
		if err := n.ignore(k); err != nil {
			return err
		}
	}
	for _, atoms := range id.Stereo.Impossible {
		n.warn("no geometry fits the marks at bridgeheads %s; they are kept as drawn", n.numbers(atoms...))
	}
	if id.Stereo.At != nil {
		n.renumber(id.Stereo.At)
	}
	id.Configuration = id.Stereo.Bytes
	n.standard.Marks = append(n.standard.Marks, id.Stereo.Marks...)
	return nil
}

// hydrogen finds, in the input, a hydrogen that the standard form only counts.
func (n *Namer) hydrogen(atom int32) (geom.Vec, bool) {
	for _, e := range n.input.Edges(n.source[atom]) {
		if n.id.Order[e.Atom] == mol.Hydrogen {
			return n.input.Coords[e.Atom], true
		}
	}
	return geom.Vec{}, false
}

// ignore tells why a mark is dropped, if its author may have meant something by it.
func (n *Namer) ignore(k mol.Mark) error {
	m := &n.standard
	// The double bond of an ylide, such as Ph3P=CHMe, is a way of drawing, and has no sides.
	onium := func(v int32) bool { return m.Atoms[v].Element.PastNeon() && m.Connections(v) > 2 }
	switch element := m.Atoms[k.A].Element; {
	case k.Kind == mol.Tetrahedral && element.Metal():
		return &mol.AtomError{
			Atom:  n.source[k.A],
			Cause: "stereo at a metal cannot be represented; remove the mark to take the compound without it",
		}
	case k.Kind == mol.Tetrahedral && lewis.Unsaturated(m, k.A): // a wedge from a flat carbon
	case k.Kind == mol.Tetrahedral:
		n.warn("the mark at atom %s is ignored: this %v inverts at room temperature", n.numbers(k.A), element)
	case k.Kind == mol.Axial:
		n.warn("the axial mark at atoms %s is ignored: this axis inverts at room temperature", n.numbers(k.A, k.B))
	case !onium(k.A) && !onium(k.B):
		n.ignoreCisTrans(k)
	}
	return nil
}

func (n *Namer) ignoreCisTrans(k mol.Mark) {
	m, rings := &n.standard, &n.standardizer.Rings
	bond := m.BondBetween(k.A, k.B)
	inRing := bond >= 0 && rings.Bond[bond]
	// A drawing shows the geometry of every ring bond, whether that is meant or not.
	meant := !inRing || m.Geometry != mol.Drawing && rings.Smallest(m, bond, ring.SmallestTrans-1) == 0
	switch {
	case meant:
		n.warn("the cis/trans mark at atoms %s is ignored: "+
			"that bond is single in a resonance form that is at least as good", n.numbers(k.A, k.B))
	case n.transInSmallRing(k, bond):
		n.warn("the trans mark at atoms %s is ignored: "+
			"a ring of under 8 atoms holds only a cis double bond", n.numbers(k.A, k.B))
	}
}

// transInSmallRing reports whether a mark asks for the likes of trans-cyclohexene.
func (n *Namer) transInSmallRing(k mol.Mark, bond int32) bool {
	for _, r := range n.standardizer.Cycles {
		if len(r.Atoms) < ring.SmallestTrans && slices.Contains(r.Bonds, bond) {
			trans := slices.Contains(r.Atoms, k.Ligands[0]) != slices.Contains(r.Atoms, k.Ligands[2])
			return trans && !n.standardizer.FlatBond[bond]
		}
	}
	return false
}

func (n *Namer) warn(format string, args ...any) {
	n.id.Warnings = append(n.id.Warnings, fmt.Sprintf(format, args...))
}

// numbers lists standard atoms as the user counts them.
func (n *Namer) numbers(atoms ...int32) string {
	numbers := make([]int, len(atoms))
	for i, v := range atoms {
		numbers[i] = int(n.source[v]) + 1
	}
	slices.Sort(numbers)
	words := make([]string, len(numbers))
	for i, number := range numbers {
		words[i] = strconv.Itoa(number)
	}
	return strings.Join(words, ", ")
}

// WithCages returns Molecule, or a copy that also has the bridgehead marks that the
// input gave and the key does without. Norbornene has only one form, but chemists
// still name its bridgeheads R and S.
func (id *Identity) WithCages() *mol.Molecule {
	m := id.Molecule
	if len(id.Stereo.Drawn) == 0 {
		return m
	}
	units := id.Units()
	for _, cage := range units.Cages {
		for _, unit := range cage.Units {
			p, atom := id.Stereo.Drawn[unit], units.List[unit].A
			if p == stereo.Unspecified || slices.ContainsFunc(m.Marks, func(k mol.Mark) bool { return k.A == atom }) {
				continue
			}
			if m == id.Molecule {
				m = m.Clone()
			}
			m.Marks = append(m.Marks, units.Mark(unit, p))
		}
	}
	return m
}
