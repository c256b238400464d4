package depict

import (
	"cmp"
	"context"
	"slices"

	"github.com/conreg/conreg/codec/svg"
	"github.com/conreg/conreg/engine/lewis"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/engine/ring"
)

// Query draws a query's skeleton as SVG, and returns the bonds between the atoms that have numbers.
func Query(ctx context.Context, q *query.Query) (drawing string, bonds [][2]int, err error) {
	options := svg.Options{Numbered: true, Numbers: make([]int, len(q.Atoms)), Notes: map[int32]string{}}
	mapped := slices.ContainsFunc(q.Atoms, func(a query.Atom) bool { return a.Map != 0 })
	for i, a := range q.Atoms {
		if options.Numbers[i] = a.Map; !mapped {
			options.Numbers[i] = i + 1
		}
		if required(a.Test, query.Element) == 0 {
			options.Notes[int32(i)] = "*"
		}
	}
	picture, err := svg.FormulaContext(ctx, skeleton(q), options)
	if err != nil {
		return "", nil, err
	}
	for _, b := range q.Bonds {
		if ends := [2]int{options.Numbers[b.A], options.Numbers[b.B]}; ends[0] != 0 && ends[1] != 0 {
			bonds = append(bonds, ends)
		}
	}
	return string(svg.Append(nil, 1, picture)), bonds, nil
}

// required returns the one value of a property that a test plainly demands, or 0.
func required(t query.Test, property query.Op) (value int32) {
	if t.Op == property && t.Min == t.Max {
		return t.Min
	}
	if t.Op == query.And {
		for _, arg := range t.Args {
			value = cmp.Or(value, required(arg, property))
		}
	}
	return value
}

// skeleton returns a molecule that looks like a query. It has a carbon where
// several elements would match, and the lowest order that each bond allows.
func skeleton(q *query.Query) *mol.Molecule {
	m := new(mol.Molecule)
	for _, a := range q.Atoms {
		m.Atoms = append(m.Atoms, mol.Atom{
			Element: cmp.Or(mol.Element(required(a.Test, query.Element)), mol.C),
			Charge:  int8(required(a.Test, query.Charge)),
		})
	}
	for _, b := range q.Bonds {
		lowest := slices.IndexFunc([]query.Bonds{query.Single | query.AromaticBond, query.Double, query.Triple},
			func(kinds query.Bonds) bool { return b.Kinds&kinds != 0 })
		m.Bonds = append(m.Bonds, mol.Bond{A: b.A, B: b.B, Order: uint8(max(lowest, 0) + 1)})
	}
	m.Link()
	var rings ring.Finder
	rings.Find(m)
	aromatic := func(atom int32) bool { return required(q.Atoms[atom].Test, query.Aromatic) == 1 }
	for i, b := range q.Bonds {
		m.Bonds[i].Aromatic = rings.Bond[i] && b.Kinds&query.AromaticBond != 0 &&
			(b.Kinds == query.AromaticBond || aromatic(b.A) && aromatic(b.B))
	}
	for i, a := range m.Atoms {
		if a.Element == mol.C && a.Charge == 0 {
			m.Atoms[i].Hydrogens = uint8(max(0, 3-m.Valence(int32(i)))) // room for one double bond
		}
	}
	m = alternated(m)
	for i := range m.Atoms {
		a, valence := &m.Atoms[i], m.Valence(int32(i))
		a.Hydrogens += uint8(max(0, mol.UsualValence(a.Element, int(a.Charge), valence)-valence))
	}
	return m
}

// alternated gives aromatic rings their double bonds if it can. A query need not
// say which nitrogen of a pyrrole has the hydrogen, so each is tried.
func alternated(m *mol.Molecule) *mol.Molecule {
	var kekulizer lewis.Kekulizer
	if form := m.Clone(); kekulizer.Kekulize(form) == nil {
		return form
	}
	for i, a := range m.Atoms {
		if a.Element == mol.N && m.Degree(int32(i)) == 2 {
			form := m.Clone()
			if form.Atoms[i].Hydrogens = 1; kekulizer.Kekulize(form) == nil {
				return form
			}
		}
	}
	for i := range m.Bonds {
		m.Bonds[i].Aromatic = false
	}
	return m
}
