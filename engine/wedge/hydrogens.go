package wedge

import (
	"math"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/mol"
)

// ShowHydrogens makes atoms, after the existing ones, of the counted hydrogens
// without which a drawing cannot show its marks, such as that of C=NH.
func ShowHydrogens(m *mol.Molecule) {
	for i := range m.Marks {
		k := &m.Marks[i]
		for j, l := range k.Ligands {
			atom, needs := [2]int32{k.A, k.B}[j/2], 2
			if k.Kind == mol.Tetrahedral {
				needs = 3
			}
			if l != mol.Hydrogen || m.Degree(atom) >= needs || m.Degree(atom) == 0 {
				continue
			}
			k.Ligands[j] = int32(len(m.Atoms))
			m.Coords = append(m.Coords, openPlace(m, *k, j))
			m.Atoms[atom].Hydrogens--
			m.Atoms = append(m.Atoms, mol.Atom{Element: mol.H})
			m.Bonds = append(m.Bonds, mol.Bond{A: atom, B: k.Ligands[j], Order: 1})
			m.Link()
		}
	}
}

// openPlace returns where to draw ligand j of a mark.
func openPlace(m *mol.Molecule, k mol.Mark, j int) geom.Vec {
	atom, other := [2]int32{k.A, k.B}[j/2], [2]int32{k.B, k.A}[j/2]
	edges, at := m.Edges(atom), m.Coords[atom]
	length := geom.Distance(at, m.Coords[edges[0].Atom])
	away := direction(m, edges[0].Atom, atom)
	left := geom.Vec{X: -away.Y, Y: away.X}
	if len(edges) == 2 {
		if between := away.Add(direction(m, edges[1].Atom, atom)); between.Norm() > straight {
			left = between.Unit()
		}
		return at.Add(left.Scale(length))
	}
	across := j ^ 2 // the ligand that is cis to j
	for i, l := range [2]int32{k.Ligands[across], k.Ligands[across^1]} {
		if l >= 0 && left.Dot(direction(m, other, l))*float64(1-2*i) < 0 {
			left = left.Scale(-1)
			break
		}
	}
	return at.Add(away.Scale(0.5 * length)).Add(left.Scale(math.Sqrt(0.75) * length))
}
