package mol

import (
	"slices"

	"github.com/conreg/conreg/engine/geom"
)

// PlainHydrogen reports whether an atom is a hydrogen that its neighbour's
// count can stand for: unlabelled, uncharged and bonded to one atom. In H2 that
// is the second atom only.
func (m *Molecule) PlainHydrogen(atom int32) bool {
	if !m.terminalHydrogen(atom) {
		return false
	}
	other := m.Edges(atom)[0].Atom
	return other < atom || !m.terminalHydrogen(other)
}

func (m *Molecule) terminalHydrogen(atom int32) bool {
	a := m.Atoms[atom]
	return a.Element == H && a.Isotope == 0 && a.Charge == 0 && a.Hydrogens == 0 &&
		m.Degree(atom) == 1 && m.Bonds[m.Edges(atom)[0].Bond].Order == 1
}

// FoldHydrogens makes dst a copy of m whose plain hydrogens are counts. It
// returns, in buf's storage, each atom's index in dst, or Hydrogen. Marks left
// with two counted hydrogens on one atom say nothing and are dropped.
func (m *Molecule) FoldHydrogens(dst *Molecule, buf []int32) []int32 {
	to := slices.Grow(buf[:0], len(m.Atoms))[:len(m.Atoms)]
	dst.Reset()
	dst.Geometry = m.Geometry
	for i, a := range m.Atoms {
		if a.Element == H && m.PlainHydrogen(int32(i)) {
			to[i] = Hydrogen
			continue
		}
		to[i] = int32(len(dst.Atoms))
		dst.Atoms = append(dst.Atoms, a)
		if m.Geometry != NoCoords {
			dst.Coords = append(dst.Coords, m.Coords[i])
		}
	}
	for _, b := range m.Bonds {
		b.A, b.B = to[b.A], to[b.B]
		switch {
		case b.A == Hydrogen:
			dst.Atoms[b.B].Hydrogens++
		case b.B == Hydrogen:
			dst.Atoms[b.A].Hydrogens++
		default:
			dst.Bonds = append(dst.Bonds, b)
		}
	}
	for _, k := range m.Marks {
		k = k.Renumbered(to)
		if dst.Atoms[k.A].Hydrogens < 2 && dst.Atoms[k.B].Hydrogens < 2 {
			dst.Marks = append(dst.Marks, k)
		}
	}
	dst.Link()
	return to
}

// AddHydrogens turns every counted hydrogen into an atom, after the existing
// ones. If m has coordinates, each lies on its neighbour until it is placed.
func (m *Molecule) AddHydrogens() {
	first := make([]int32, len(m.Atoms))
	for i := range first {
		first[i] = int32(len(m.Atoms))
		var at geom.Vec
		if m.Geometry != NoCoords {
			at = m.Coords[i]
		}
		for range m.Atoms[i].Hydrogens {
			m.Bonds = append(m.Bonds, Bond{A: int32(i), B: int32(len(m.Atoms)), Order: 1})
			m.Atoms = append(m.Atoms, Atom{Element: H})
			if m.Geometry != NoCoords {
				m.Coords = append(m.Coords, at)
			}
		}
		m.Atoms[i].Hydrogens = 0
	}
	for i := range m.Marks {
		k := &m.Marks[i]
		for j, l := range k.Ligands {
			if l == Hydrogen {
				k.Ligands[j] = first[k.End(j)]
			}
		}
	}
	m.Link()
}
