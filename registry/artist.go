package registry

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/svg"
	"github.com/conreg/conreg/engine/build"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/match"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/internal/buf"
)

// style is a checked DrawRequest with its highlight compiled.
type style struct {
	DrawRequest
	query   *query.Query
	pattern *match.Pattern
}

func newStyle(req DrawRequest) (*style, error) {
	s := &style{DrawRequest: req}
	switch {
	case req.Limit < 0 || req.Columns < 0:
		return nil, invalidf("the limit and the number of columns cannot be negative")
	case slices.ContainsFunc(s.namedAtoms(), func(n int) bool { return n < 1 }):
		return nil, invalidf("atoms are numbered from 1")
	case req.Highlight == "":
		return s, nil
	}
	matching := Matching{SMARTS: req.SMARTS}
	q, err := matching.parse(record.Raw{Format: record.SMILES, Text: req.Highlight})
	if err != nil {
		return nil, invalidf("the substructure to highlight: %v", err)
	}
	s.query, s.pattern = q.Query, matching.compile(q.Query)
	return s, nil
}

func (s *style) namedAtoms() []int {
	return slices.AppendSeq(slices.Clone(s.HighlightAtoms), maps.Keys(s.Notes))
}

// artist draws structures in one style, on one goroutine.
type artist struct {
	*style
	namer    identity.Namer
	builder  build.Builder
	preparer match.Preparer
	matcher  match.Matcher
}

// draw makes the picture of a subject, and adds its warnings to the Notes.
func (a *artist) draw(ctx context.Context, s *subject) (*svg.Picture, error) {
	given := &s.Molecule
	if s.order == nil {
		s.order = buf.Identity(nil, len(given.Atoms))
	}
	keepHydrogens := false
	for _, n := range append(a.namedAtoms(), s.atoms...) {
		if n < 1 || n > len(s.order) {
			return nil, fmt.Errorf("there is no atom %d; the structure has %d", n, len(s.order))
		}
		keepHydrogens = keepHydrogens || s.order[n-1] >= 0 && given.PlainHydrogen(s.order[n-1])
	}
	if err := a.settleMarks(s); err != nil {
		return nil, err
	}
	shown, index, err := a.shown(ctx, given, keepHydrogens)
	if err != nil {
		return nil, err
	}
	options := svg.Options{
		Caption: a.caption(s), CIP: a.CIP, Monochrome: a.Monochrome,
		Numbered: a.Numbers, Numbers: make([]int, len(shown.Atoms)), Notes: map[int32]string{},
	}
	for i, atom := range s.order {
		if atom < 0 || index[atom] < 0 {
			continue
		}
		options.Numbers[index[atom]] = i + 1
		if text := a.Notes[i+1]; text != "" {
			options.Notes[index[atom]] = text
		}
	}
	options.Atoms, options.Bonds = a.highlights(s, shown, options.Numbers)
	if a.Models {
		return svg.Model(shown, options)
	}
	return svg.Formula(shown, options)
}

// settleMarks leaves a structure with the marks that the registry would take it
// to have: those of its geometry if it is a model, and else those of its own that
// mean something.
func (a *artist) settleMarks(s *subject) error {
	m := &s.Molecule
	if len(m.Marks) == 0 && m.Geometry != mol.Model {
		return nil
	}
	id, err := a.namer.Name(m)
	if err != nil {
		return err
	}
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
func (a *artist) shown(ctx context.Context, given *mol.Molecule, keepHydrogens bool) (m *mol.Molecule, index []int32, err error) {
	m, index = given.Clone(), buf.Identity(nil, len(given.Atoms))
	counted := slices.ContainsFunc(m.Atoms, func(atom mol.Atom) bool { return atom.Hydrogens > 0 })
	if a.Redraw || a.Models != (m.Geometry == mol.Model) || a.Hydrogens && counted && !a.Models {
		m.Geometry, m.Coords = mol.NoCoords, nil
	}
	switch {
	case a.Models && m.Geometry != mol.Model:
		models, err := a.builder.Build(ctx, m, build.Options{Seed: a.Seed})
		if err != nil {
			return nil, nil, err
		}
		return models[0].Molecule, index, nil
	case a.Models:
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
func (a *artist) highlights(s *subject, shown *mol.Molecule, numbers []int) (atoms, bonds []int32) {
	litAtom, litBond := make([]bool, len(shown.Atoms)), make([]bool, len(shown.Bonds))
	named := slices.Sorted(slices.Values(slices.Concat(a.HighlightAtoms, s.atoms)))
	for atom, n := range numbers {
		_, litAtom[atom] = slices.BinarySearch(named, n)
	}
	for i, b := range shown.Bonds {
		litBond[i] = litAtom[b.A] && litAtom[b.B]
	}
	if a.pattern != nil {
		a.lightMatches(shown, litAtom, litBond)
		if a.matcher.Incomplete() {
			s.Notes = append(s.Notes, "the search for the substructure was stopped early, so some matches may not be highlighted")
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
	return lit(litAtom), lit(litBond)
}

func (a *artist) lightMatches(m *mol.Molecule, atoms, bonds []bool) {
	// As in a search, the query meets the structure without its plain hydrogens.
	var folded mol.Molecule
	var source []int32
	for atom, to := range m.FoldHydrogens(&folded, nil) {
		if to >= 0 {
			source = append(source, int32(atom))
		}
	}
	for image := range a.matcher.All(a.pattern, a.preparer.Append(nil, &folded)) {
		for _, atom := range image {
			if atom >= 0 {
				atoms[source[atom]] = true
			}
		}
		for _, b := range a.query.Bonds {
			if from, to := image[b.A], image[b.B]; from >= 0 && to >= 0 {
				bonds[m.BondBetween(source[from], source[to])] = true
			}
		}
	}
}

func (a *artist) caption(s *subject) (lines []string) {
	if a.NoCaptions {
		return nil
	}
	if lines = []string{s.id, s.Name}; s.retired {
		lines[0] += " (retired)"
	}
	for _, name := range a.Captions {
		var values []string
		for _, p := range s.Properties {
			if strings.EqualFold(p.Name, name) {
				values = append(values, p.Value)
			}
		}
		if len(values) > 0 {
			lines = append(lines, name+": "+strings.Join(values, "; "))
		}
	}
	return distinct(lines)
}
