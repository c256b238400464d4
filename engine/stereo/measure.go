package stereo

import (
	"slices"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/mol"
)

// Below these, made of unit vectors, a centre counts as flat and a bond as half twisted.
const (
	leastVolume  = 0.01
	leastOverlap = 0.02
)

// Measure returns a unit's parity in a model, or Unspecified if the model cannot
// tell: the unit is flat or half twisted, or a hydrogen that matters is missing.
// hydrogen gives the place of an atom's counted hydrogen, and may be nil.
func (u *Units) Measure(unit int32, coords []geom.Vec, hydrogen func(atom int32) (geom.Vec, bool)) Parity {
	k := u.List[unit]
	var arms [4]geom.Vec // towards the ligands; zero for one that has no place
	for i, ligand := range k.Ligands {
		end := k.End(i)
		switch {
		case ligand >= 0:
			arms[i] = coords[ligand].Sub(coords[end]).Unit()
		case ligand == mol.Hydrogen && hydrogen != nil && pairedWithLonePair(k, i):
			// That of C=NH or P-H. Others are passed over, so that they cannot change the answer.
			if place, ok := hydrogen(end); ok {
				arms[i] = place.Sub(coords[end]).Unit()
			}
		}
	}
	if k.Kind == mol.Tetrahedral {
		// A missing ligand stands at the centre, which lies on its side of the rest.
		return parityOf(geom.Volume(arms[0], arms[1], arms[2], arms[3]), leastVolume)
	}
	axis := coords[k.B].Sub(coords[k.A]).Unit()
	front, rear := axis.Cross(arms[0].Sub(arms[1])), axis.Cross(arms[2].Sub(arms[3]))
	if k.Kind == mol.Axial {
		return parityOf(front.Cross(rear).Dot(axis), leastOverlap)
	}
	return parityOf(front.Dot(rear), leastOverlap)
}

// pairedWithLonePair reports whether a lone pair is in the same half of the ligands as ligand i.
func pairedWithLonePair(k mol.Mark, i int) bool {
	half := k.Ligands[:2]
	if i >= 2 {
		half = k.Ligands[2:]
	}
	return slices.Contains(half, mol.LonePair)
}

func parityOf(measure, least float64) Parity {
	switch {
	case measure > least:
		return Plus
	case measure < -least:
		return Minus
	}
	return Unspecified
}
