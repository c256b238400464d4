package wedge

import (
	"slices"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/mol"
)

// FromParity returns the mark that a parity gives an atom, if it gives one.
func FromParity(m *mol.Molecule, atom int32, p Parity) (mol.Mark, bool) {
	k, ok := center(m, atom)
	if !ok || p != Odd && p != Even {
		return k, false
	}
	rank := func(l int32) int32 {
		switch {
		case l < 0:
			return 2*mol.MaxAtoms - l
		case m.Atoms[l].Element == mol.H && m.Atoms[l].Isotope == 0:
			return mol.MaxAtoms + l
		}
		return l
	}
	slices.SortFunc(k.Ligands[:], func(a, b int32) int { return int(rank(a) - rank(b)) })
	if p == Odd { // anticlockwise from the last ligand is clockwise from the first
		k = k.Inverted()
	}
	return k, true
}

// fromModel returns the mark of the centre or allene at an atom of a 3D model,
// if there is one whose coordinates decide it.
func fromModel(m *mol.Molecule, atom int32) (k mol.Mark, ok bool) {
	if k, ok = center(m, atom); !ok {
		k, ok = allene(m, atom)
	}
	if !ok {
		return k, false
	}
	var p [4]geom.Vec
	for i, l := range k.Ligands {
		if l < 0 {
			l = [2]int32{k.A, k.B}[i/2]
		}
		p[i] = m.Coords[l]
	}
	verdict := sign(geom.Volume(p[0], p[1], p[2], p[3]), 0)
	return oriented(k, verdict), verdict != 0
}

// Groups gives each centre and allene among the marks of m the stereo group of
// its atom; files list an allene by any atom of its axis. A model has no marks,
// and gets them for its units that are in groups.
func Groups(m *mol.Molecule, groupOf func(atom int32) mol.Group) {
	groups := map[int32]mol.Group{} // by the unit's first atom
	for atom := range int32(len(m.Atoms)) {
		group, first := groupOf(atom), atom
		if group.Kind == mol.Absolute {
			continue
		}
		if _, isCenter := center(m, atom); !isCenter {
			if k, ok := allene(m, atom); ok {
				first = k.A
			}
		}
		if _, known := groups[first]; !known && m.Geometry == mol.Model {
			if k, ok := fromModel(m, atom); ok {
				m.Marks = append(m.Marks, k)
			}
		}
		groups[first] = group
	}
	for i, k := range m.Marks {
		if k.Kind != mol.CisTrans {
			m.Marks[i].Group = groups[k.A]
		}
	}
}
