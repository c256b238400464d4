// Package parent finds what the salts, solvates and charge states of a compound
// have in common. Bonds to salt-forming metals are read as ionic, listed
// counter-ions and solvents and repeated components are taken off, and what is
// left is neutralised by moving protons. Every step taken is reported.
//
// Wherever there is a choice, it is made on a standard form, so the parent
// depends neither on the drawing nor on which counter-ion was taken off.
package parent

import (
	"context"
	"slices"

	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/tautomer"
)

// Finder finds parents. The zero value is ready; it serves one goroutine.
type Finder struct {
	watch              halt.Watch
	work, spare, piece mol.Molecule
	changes            []Change

	pieces    pieces
	listed    []component
	ionic     []int8  // by atom: see findIons
	excess    []int32 // by component: the charge that its acids have yet to balance
	acids     []acid
	resonance resonance
	namer     identity.Namer
	tautomers tautomer.Namer
}

// component is what the list says of one component.
type component struct {
	entry  *Entry // nil if it is not on the list
	charge int    // if it is
}

func (c component) class() Class { return c.entry.classAt(c.charge) }

// SetContext makes the Finder return ctx's error soon after ctx is cancelled.
func (f *Finder) SetContext(ctx context.Context) {
	f.watch.SetContext(ctx)
	f.namer.SetContext(ctx)
	f.tautomers.SetContext(ctx)
}

// Find returns the parent of the standard form m, and the changes that led to
// it. If there are none, the parent is m itself; otherwise it is not a standard
// form, has no coordinates, and is valid until the next call.
func (f *Finder) Find(m *mol.Molecule, list *List) (*mol.Molecule, []Change, error) {
	if f.plainlyOwnParent(m) {
		return m, nil, nil
	}
	f.changes = f.changes[:0]
	f.work.Set(m)
	f.work.Geometry, f.work.Coords = mol.NoCoords, f.work.Coords[:0]
	f.ionise(&f.work)
	class, kept, err := f.strip(list)
	if err != nil {
		return nil, nil, err
	}
	// Neither half of a mineral salt, such as sodium chloride, is the parent of the other.
	isMetal := func(a mol.Atom) bool { return a.Element.Metal() }
	if mineral := class == Inorganic && slices.ContainsFunc(f.work.Atoms, isMetal); !mineral {
		err = f.watch.Run(func() error { return f.reduce(kept) })
	}
	switch {
	case err != nil:
		return nil, nil, err
	case len(f.changes) == 0:
		return m, nil, nil
	}
	return &f.work, f.changes, nil
}

// plainlyOwnParent is the quick exit: one component, no ion and no metal.
func (f *Finder) plainlyOwnParent(m *mol.Molecule) bool {
	charged := false
	for i := range m.Atoms {
		a := &m.Atoms[i]
		if ionCharge[a.Element] != 0 {
			return false
		}
		charged = charged || a.Charge != 0
	}
	return connected(m) && (!charged || !f.findIons(m))
}

// connected reports whether a standard form has one component. Its components
// are runs of atoms and its bonds ascend, so it has if bonds span every gap.
func connected(m *mol.Molecule) bool {
	reach := int32(0)
	for _, b := range m.Bonds {
		if b.A > reach {
			return false
		}
		reach = max(reach, b.B)
	}
	return int(reach)+1 >= len(m.Atoms)
}

// strip leaves in f.work the components of its highest class, and counts them.
func (f *Finder) strip(list *List) (highest Class, kept int, err error) {
	f.pieces.split(&f.work)
	f.listed = f.listed[:0]
	for k := range f.pieces.count {
		c, err := f.lookUp(list, k)
		if err != nil {
			return 0, 0, err
		}
		f.listed = append(f.listed, c)
		highest = max(highest, c.class())
	}
	if !slices.ContainsFunc(f.listed, func(c component) bool { return c.class() < highest }) {
		return highest, len(f.listed), nil
	}
	f.spare.Reset()
	for k, c := range f.listed {
		if c.class() == highest {
			f.pieces.appendTo(&f.spare, k)
			kept++
		} else {
			f.report(stripped, c.entry.nameAt(c.charge), 1)
		}
	}
	f.adoptSpare()
	return highest, kept, nil
}

// lookUp returns what the list says of one of f.pieces.
func (f *Finder) lookUp(list *List, piece int) (component, error) {
	var formula heavyFormula
	for atom := range f.pieces.atoms.of(piece) {
		formula.add(f.work.Atoms[atom].Element)
	}
	if !list.formulas[formula] {
		return component{}, nil
	}
	f.pieces.extract(&f.piece, piece)
	name, err := f.tautomers.NameUncharged(&f.piece)
	return component{list.entries[string(name)], f.piece.Charge()}, err
}

// reduce leaves in f.work one neutral copy of each of its components.
func (f *Finder) reduce(components int) error {
	if err := f.deduplicate(components); err != nil || !f.findIons(&f.work) {
		return err
	}
	if err := f.neutralise(); err != nil {
		return err
	}
	return f.deduplicate(components) // an acid and its anion have become copies
}

// deduplicate leaves in f.work, which has at most so many components, one copy of each.
// Stereoisomers are not copies.
func (f *Finder) deduplicate(components int) error {
	if components < 2 {
		return nil
	}
	f.pieces.split(&f.work)
	if f.pieces.count < 2 {
		return nil
	}
	seen := map[[2]string]bool{}
	f.spare.Reset()
	for k := range f.pieces.count {
		f.pieces.extract(&f.piece, k)
		id, err := f.namer.Name(&f.piece)
		if err != nil {
			return err
		}
		if name := [2]string{string(id.Constitution), string(id.Configuration)}; !seen[name] {
			seen[name] = true
			f.pieces.appendTo(&f.spare, k)
		}
	}
	if len(seen) < f.pieces.count {
		f.report(deduplicated, "", f.pieces.count-len(seen))
		f.adoptSpare()
	}
	return nil
}

func (f *Finder) adoptSpare() {
	f.work, f.spare = f.spare, f.work
	f.work.Link()
}

// standardise replaces f.work by its standard form.
func (f *Finder) standardise() error {
	id, err := f.namer.Name(&f.work)
	if err == nil {
		f.work.Set(id.Molecule)
	}
	return err
}
