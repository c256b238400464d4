package fragment

import (
	"errors"
	"fmt"
	"slices"

	"github.com/conreg/conreg/engine/aromatic"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
)

// Cut returns the part of a named molecule that some of its input's atoms make,
// as a molecule of its own, and the input atom that each of its atoms is, in
// ascending order. Each bond that is cut leaves a counted hydrogen.
//
// Only a plain single bond is ever cut, so that every atom keeps its geometry
// and the part is the same whatever Lewis structure was drawn. The atoms that a
// double bond, an aromatic ring or a charged group brings along are added.
// Plain hydrogens among the atoms are passed over.
func Cut(id *identity.Identity, atoms []int32) (part *mol.Molecule, source []int32, err error) {
	m := id.Molecule.Clone()
	rings := ring.Finder{Watch: id.Lewis.Watch} // so that this stops when the naming would
	if err := rings.Watch.Run(func() error {
		rings.Find(m)
		new(aromatic.Perceiver).PerceiveIn(m, &rings, rings.Rings(m))
		return nil
	}); err != nil {
		return nil, nil, err
	}
	to := slices.Repeat([]int32{mol.Hydrogen}, len(m.Atoms))
	var kept []int32
	keep := func(atom int32) {
		if atom != mol.Hydrogen && to[atom] < 0 {
			to[atom], kept = 0, append(kept, atom)
		}
	}
	for _, atom := range atoms {
		if atom < 0 || int(atom) >= len(id.Order) {
			return nil, nil, fmt.Errorf("there is no atom %d; the atoms are 1 to %d", atom+1, len(id.Order))
		}
		keep(id.Order[atom])
	}
	if len(kept) == 0 {
		return nil, nil, errors.New("the atoms are all hydrogens; name heavy atoms")
	}
	for i := 0; i < len(kept); i++ {
		for _, e := range m.Edges(kept[i]) {
			if bringsAlong(m, kept[i], e) {
				keep(e.Atom)
			}
		}
	}
	slices.SortFunc(kept, func(a, b int32) int { return int(id.Source(a) - id.Source(b)) })
	for i, atom := range kept {
		to[atom], source = int32(i), append(source, id.Source(atom))
	}
	return extract(m, kept, to), source, nil
}

// bringsAlong reports whether the bond e out of an atom must not be cut.
func bringsAlong(m *mol.Molecule, atom int32, e mol.Edge) bool {
	b, far := m.Bonds[e.Bond], m.Atoms[e.Atom]
	if b.Order > 1 || b.Aromatic || m.Atoms[atom].Charge*far.Charge < 0 {
		return true
	}
	// The other oxygen of a carboxylate, or the other nitrogens of a guanidinium ion.
	return far.Element != mol.C && slices.ContainsFunc(m.Edges(atom), func(double mol.Edge) bool {
		return m.Bonds[double.Bond].Order > 1 && (far.Charge < 0 || m.Atoms[double.Atom].Charge > 0 && !m.Bonds[double.Bond].Aromatic)
	})
}

// extract copies the kept atoms of m; to gives their new indices, and Hydrogen for the rest.
func extract(m *mol.Molecule, kept, to []int32) *mol.Molecule {
	part := &mol.Molecule{Geometry: m.Geometry}
	for _, atom := range kept {
		a := m.Atoms[atom]
		for _, e := range m.Edges(atom) {
			if to[e.Atom] == mol.Hydrogen {
				a.Hydrogens++
			} else if to[e.Atom] < to[atom] {
				part.Bonds = append(part.Bonds, mol.Bond{A: to[e.Atom], B: to[atom], Order: m.Bonds[e.Bond].Order})
			}
		}
		a.Aromatic = false
		if part.Atoms = append(part.Atoms, a); m.Geometry != mol.NoCoords {
			part.Coords = append(part.Coords, m.Coords[atom])
		}
	}
	for _, k := range m.Marks {
		if k = k.Renumbered(to); min(k.A, k.B) >= 0 && max(part.Atoms[k.A].Hydrogens, part.Atoms[k.B].Hydrogens) < 2 {
			part.Marks = append(part.Marks, k)
		}
	}
	part.Link()
	return part
}
