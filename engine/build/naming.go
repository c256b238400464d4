package build

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/internal/forcefield"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/internal/buf"
)

// codeMargin is how far inside its cell each torsion of a code must lie, in
// degrees: further than rounding coordinates to four decimals moves it.
const codeMargin = 0.02

// naming links the molecule being built to its standard form, whose stereo
// units, listed bonds and symmetry say what a code means and which models differ.
type naming struct {
	namer    identity.Namer
	id       *identity.Identity
	frame    *conform.Frame
	coded    []int // the listed bonds that a code fixes; theirs are the last torsion constraints
	standard []geom.Vec
}

// identify names the input. A model's marks come from its geometry, and a code
// becomes marks and torsions.
func (b *Builder) identify(m *mol.Molecule) (err error) {
	if b.id, err = b.namer.Name(m); err != nil {
		return err
	}
	if len(b.id.Stereo.Impossible) > 0 {
		return &Error{Failure, "the stereo marks are impossible: they turn a bridgehead of a small cage inside out"}
	}
	if m.Geometry == mol.Model {
		b.m.Marks = b.m.Marks[:0]
		for _, k := range b.id.Molecule.Marks {
			unit, _ := b.id.Units().Find(k)
			b.addMark(unit, b.id.Stereo.Drawn[unit], k.Group)
		}
		b.marks = append(b.marks[:0], b.m.Marks...)
	}
	if b.options.Code == nil {
		return nil
	}
	return b.decode(*b.options.Code)
}

// addMark marks a unit of the standard form in the molecule being built.
func (b *Builder) addMark(unit int32, p stereo.Parity, group mol.Group) {
	if p >= stereo.Unspecified {
		return
	}
	k := b.id.Units().Mark(unit, p)
	k.A, k.B, k.Group = b.id.Source(k.A), b.id.Source(k.B), group
	for i, l := range k.Ligands {
		if l >= 0 {
			k.Ligands[i] = b.id.Source(l)
			continue
		}
		for _, e := range b.m.Edges([2]int32{k.A, k.B}[i/2]) {
			if l == mol.Hydrogen && b.m.PlainHydrogen(e.Atom) {
				k.Ligands[i] = e.Atom
			}
		}
	}
	b.m.Marks = append(b.m.Marks, k)
}

func (b *Builder) decode(code conform.Code) (err error) {
	if b.frame, err = b.id.Frame(); err != nil {
		return err
	}
	shape, err := b.frame.Decode(code, b.id.Stereo)
	if err != nil {
		return err
	}
	b.m.Marks = b.m.Marks[:0]
	for unit, p := range shape.Parities {
		b.addMark(int32(unit), p, mol.Group{})
	}
	b.options.Shells = cmp.Or(b.options.Shells, conform.Shells)
	b.options.Torsions = slices.Clone(b.options.Torsions)
	for i, e := range code.Entries {
		if !e.Specified() {
			continue
		}
		middle, half := e.Range(b.options.Shells)
		if half <= 0 {
			return &Error{Failure, fmt.Sprintf("the shells of the code disagree at letter %d: no angle has all those positions", i+1)}
		}
		t := Torsion{b.frame.Bonds[i].Atoms(), middle - half, middle + half}
		for j, a := range t.Atoms {
			t.Atoms[j] = b.id.Source(a)
		}
		b.coded, b.options.Torsions = append(b.coded, i), append(b.options.Torsions, t)
	}
	return nil
}

// shape measures a model in the numbering of the standard form.
func (b *Builder) shape(at []geom.Vec) conform.Shape {
	b.standard = buf.Sized(b.standard, len(b.id.Molecule.Atoms))
	for i := range b.standard {
		b.standard[i] = at[b.id.Source(int32(i))]
	}
	return b.frame.Measure(b.standard)
}

// aimAtCode moves the restraints of a code. A code holds the mean over like
// substituents, and a restraint just one of them: the difference is measured on
// the model as it stands.
func (b *Builder) aimAtCode() {
	if len(b.coded) == 0 {
		return
	}
	angles, first := b.frame.Angles(b.shape(b.at)), len(b.typedTorsions())
	for i, bond := range b.coded {
		t := b.options.Torsions[first+i]
		if shift := geom.Wrap(forcefield.TorsionOf(b.at, t.Atoms) - angles[bond]); -60 < shift && shift < 60 {
			t.Min, t.Max = t.Min+shift, t.Max+shift
		}
		// The cells of a ring's bonds may only just meet, so little is given away.
		b.walls.Torsions[first+i] = narrowed(t.Atoms, t.Min, t.Max, 6*codeMargin)
	}
}

// codeFault says where the model in b.at departs from the code, if anywhere.
func (b *Builder) codeFault() string {
	if len(b.coded) == 0 {
		return ""
	}
	angles, first := b.frame.Angles(b.shape(b.at)), len(b.typedTorsions())
	for i, bond := range b.coded {
		t := b.options.Torsions[first+i]
		if off := geom.Wrap(angles[bond] - t.Min); !(codeMargin < off && off < t.Max-t.Min-codeMargin) {
			return fmt.Sprintf("letter %d of the code cannot be met: it asks for %v, and the nearest model has %.1f°", bond+1, t, angles[bond])
		}
	}
	return ""
}

// lock marks the units that the input leaves open as a first model has them, so
// that later trials make conformers of it and not stereoisomers.
func (b *Builder) lock(at []geom.Vec) (err error) {
	if b.frame, err = b.id.Frame(); err != nil {
		return err
	}
	roles, err := b.id.Units().Roles()
	if err != nil {
		return err
	}
	b.shape(at)
	hydrogen := func(atom int32) (geom.Vec, bool) {
		for _, e := range b.m.Edges(b.id.Source(atom)) {
			if b.m.PlainHydrogen(e.Atom) {
				return at[e.Atom], true
			}
		}
		return geom.Vec{}, false
	}
	for unit, k := range b.id.Units().List {
		if roles[unit] <= stereo.Dependent && !b.marked(b.id.Source(k.A)) {
			b.addMark(int32(unit), b.id.Units().Measure(int32(unit), b.standard, hydrogen), mol.Group{})
		}
	}
	b.dropIdleMarks()
	return b.constrain()
}
