// Package depict draws inputs, registered compounds and queries. It decides what a
// picture shows: which atoms, numbers, highlights and captions, and only the stereo
// marks that the registry would keep. Package svg draws it.
package depict

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/svg"
	"github.com/conreg/conreg/engine/build"
	"github.com/conreg/conreg/engine/match"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/internal/buf"
	"github.com/conreg/conreg/registry/internal/naming"
)

// Style is what all the pictures of a request share. Atoms are numbered from 1.
type Style struct {
	Atoms []int          // to highlight
	Notes map[int]string // to write beside atoms
	// Query and its Pattern, if set, are a substructure to highlight.
	Query   *query.Query
	Pattern *match.Pattern

	CIP, Numbers, Hydrogens, Monochrome bool
	Redraw                              bool // ignore the coordinates that there are
	Model                               bool // balls and sticks, built from Seed if need be
	Seed                                uint64
}

// NamedAtoms returns the atoms that are highlighted or have a note.
func (s *Style) NamedAtoms() []int {
	return slices.AppendSeq(slices.Clone(s.Atoms), maps.Keys(s.Notes))
}

// subject is a structure to draw.
type subject struct {
	*record.Record
	Caption []string
	Atoms   []int   // the numbers of those to highlight
	Order   []int32 // the atom that has each number, or mol.Hydrogen; nil for input order
}

// artist draws structures in one style, on one goroutine.
type artist struct {
	*Style
	namer    naming.Namer
	builder  build.Builder
	preparer match.Preparer
	matcher  match.Matcher
}

// draw makes the picture of a subject, and adds its warnings to the Notes.
func (a *artist) draw(ctx context.Context, s *subject) (*svg.Picture, error) {
	a.namer.SetContext(ctx)
	a.matcher.SetContext(ctx)
	given := &s.Molecule
	if s.Order == nil {
		s.Order = buf.Identity(nil, len(given.Atoms))
	}
	keepHydrogens := false
	for _, n := range append(a.NamedAtoms(), s.Atoms...) {
		if n < 1 || n > len(s.Order) {
			return nil, fmt.Errorf("there is no atom %d; the structure has %d", n, len(s.Order))
		}
		keepHydrogens = keepHydrogens || s.Order[n-1] >= 0 && given.PlainHydrogen(s.Order[n-1])
	}
	if err := a.settleMarks(s); err != nil {
		return nil, err
	}
	shown, index, err := a.shown(ctx, given, keepHydrogens)
	if err != nil {
		return nil, err
	}
	options := svg.Options{
		Caption: s.Caption, CIP: a.CIP, Monochrome: a.Monochrome,
		Numbered: a.Numbers, Numbers: make([]int, len(shown.Atoms)), Notes: map[int32]string{},
	}
	for i, atom := range s.Order {
		if atom < 0 || index[atom] < 0 {
			continue
		}
		options.Numbers[index[atom]] = i + 1
		if text := a.Notes[i+1]; text != "" {
			options.Notes[index[atom]] = text
		}
	}
	if options.Atoms, options.Bonds, err = a.highlights(ctx, s, shown, options.Numbers); err != nil {
		return nil, err
	}
	if a.Model {
		return svg.ModelContext(ctx, shown, options)
	}
	return svg.FormulaContext(ctx, shown, options)
}

// settleMarks leaves a structure with the marks that the registry would take it
// to have: those of its geometry if it is a model, and else those of its own that
// mean something.
func (a *artist) settleMarks(s *subject) error {
	m := &s.Molecule
	if len(m.Marks) == 0 && m.Geometry != mol.Model {
		return nil
	}
	a.namer.Depth = naming.CompoundOnly
	if err := a.namer.Name(naming.Structure{Molecule: m}); err != nil {
		return err
	}
	id := a.namer.ID
	s.Notes = append(s.Notes, id.Warnings...)
	source, meant := make([]int32, len(id.Molecule.Atoms)), make([]bool, len(m.Atoms))
	for atom := range source {
		source[atom] = id.Source(int32(atom))
	}
	var standard []mol.Mark
	for _, k := range id.Molecule.Marks {
		k = k.Renumbered(source)
		meant[k.A], meant[k.B] = true, true
		standard = append(standard, withDrawnHydrogens(m, k))
	}
	if m.Geometry == mol.Model {
		m.Marks = standard
	} else {
		m.Marks = slices.DeleteFunc(m.Marks, func(k mol.Mark) bool { return !meant[k.A] || !meant[k.B] })
	}
	return nil
}

// withDrawnHydrogens returns a mark that names a hydrogen by its atom if m has one.
func withDrawnHydrogens(m *mol.Molecule, k mol.Mark) mol.Mark {
	for i, ligand := range k.Ligands {
		for _, e := range m.Edges([2]int32{k.A, k.B}[i/2]) {
			if ligand == mol.Hydrogen && m.PlainHydrogen(e.Atom) {
				k.Ligands[i] = e.Atom
			}
		}
	}
	return k
}

// shown returns the molecule to put in the picture, and the index in it of each
// given atom. That is negative for a hydrogen that is not drawn.
func (a *artist) shown(ctx context.Context, given *mol.Molecule, keepHydrogens bool,
) (m *mol.Molecule, index []int32, err error) {
	m, index = given.Clone(), buf.Identity(nil, len(given.Atoms))
	counted := slices.ContainsFunc(m.Atoms, func(atom mol.Atom) bool { return atom.Hydrogens > 0 })
	if a.Redraw || a.Model != (m.Geometry == mol.Model) || a.Hydrogens && counted && !a.Model {
		m.Geometry, m.Coords = mol.NoCoords, nil
	}
	switch {
	case a.Model && m.Geometry != mol.Model:
		models, err := a.builder.Build(ctx, m, build.Options{Seed: a.Seed})
		if err != nil {
			return nil, nil, err
		}
		return models[0].Molecule, index, nil
	case a.Model:
	case a.Hydrogens:
		m.AddHydrogens()
	case !keepHydrogens:
		folded := new(mol.Molecule)
		return folded, m.FoldHydrogens(folded, nil), nil
	}
	return m, index, nil
}

// highlights returns the atoms and bonds of shown that were named or that any
// match of the query covers.
func (a *artist) highlights(ctx context.Context, s *subject, shown *mol.Molecule, numbers []int,
) (atoms, bonds []int32, err error) {
	litAtom, litBond := make([]bool, len(shown.Atoms)), make([]bool, len(shown.Bonds))
	named := slices.Sorted(slices.Values(slices.Concat(a.Atoms, s.Atoms)))
	for atom, n := range numbers {
		_, litAtom[atom] = slices.BinarySearch(named, n)
	}
	for i, b := range shown.Bonds {
		litBond[i] = litAtom[b.A] && litAtom[b.B]
	}
	if a.Pattern != nil {
		if err := a.lightMatches(ctx, shown, litAtom, litBond); err != nil {
			return nil, nil, err
		}
		if a.matcher.Incomplete() {
			s.Notes = append(s.Notes,
				"the search for the substructure was stopped early, so some matches may not be highlighted")
		}
	}
	lit := func(flags []bool) (list []int32) {
		for i, on := range flags {
			if on {
				list = append(list, int32(i))
			}
		}
		return list
	}
	return lit(litAtom), lit(litBond), nil
}

func (a *artist) lightMatches(ctx context.Context, m *mol.Molecule, atoms, bonds []bool) error {
	// As in a search, the query meets the structure without its plain hydrogens.
	var folded mol.Molecule
	var source []int32
	for atom, to := range m.FoldHydrogens(&folded, nil) {
		if to >= 0 {
			source = append(source, int32(atom))
		}
	}
	target, err := a.preparer.AppendContext(ctx, nil, &folded)
	if err != nil {
		return err
	}
	for image := range a.matcher.All(a.Pattern, target) {
		for _, atom := range image {
			if atom >= 0 {
				atoms[source[atom]] = true
			}
		}
		for _, b := range a.Query.Bonds {
			if from, to := image[b.A], image[b.B]; from >= 0 && to >= 0 {
				bonds[m.BondBetween(source[from], source[to])] = true
			}
		}
	}
	return ctx.Err()
}
