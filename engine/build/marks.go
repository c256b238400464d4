package build

import (
	"iter"
	"math"
	"slices"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/internal/forcefield"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
)

// corners returns the ligands of a centre, with the centre in place of one that
// is not an atom. Their volume is positive.
func corners(k mol.Mark) [4]int32 {
	for i, l := range k.Ligands {
		if l < 0 {
			k.Ligands[i] = k.A
		}
	}
	return k.Ligands
}

// twists yields the torsions across a double bond or an allene, with their ideal values.
func twists(k mol.Mark) iter.Seq2[[4]int32, float64] {
	return func(yield func([4]int32, float64) bool) {
		for i := range 4 {
			front, rear := i/2, i%2
			angle := 180 * float64(front^rear)
			if k.Kind == mol.Axial {
				angle += 90
			}
			if atoms := [4]int32{k.Ligands[front], k.A, k.B, k.Ligands[2+rear]}; atoms[0] >= 0 && atoms[3] >= 0 && !yield(atoms, angle) {
				return
			}
		}
	}
}

// holds reports whether coordinates plainly have the configuration of a mark.
func holds(k mol.Mark, at []geom.Vec) bool {
	if k.Kind == mol.Tetrahedral {
		return volume(at, corners(k)) > 0
	}
	total, count := 0.0, 0.0
	for atoms, angle := range twists(k) {
		off := math.Abs(geom.Wrap(forcefield.TorsionOf(at, atoms) - angle))
		if total, count = total+off, count+1; !(off < 85) {
			return false
		}
	}
	return total <= 65*count
}

func volume(at []geom.Vec, a [4]int32) float64 {
	return geom.Volume(at[a[0]], at[a[1]], at[a[2]], at[a[3]])
}

// dropIdleMarks forgets the marks that say nothing: on a double bond in a small
// ring, or on an atom that is not a tetrahedron.
func (b *Builder) dropIdleMarks() { b.m.Marks = slices.DeleteFunc(b.m.Marks, b.idle) }

func (b *Builder) idle(k mol.Mark) bool {
	if k.Kind == mol.Tetrahedral {
		return b.std.Shapes[k.A] != forcefield.Tetrahedral
	}
	bond := b.m.BondBetween(k.A, k.B)
	return b.std.Shapes[k.A] != forcefield.Trigonal || b.std.Shapes[k.B] != forcefield.Trigonal ||
		bond >= 0 && b.std.RingSizes[bond] > 0 && b.std.RingSizes[bond] < ring.SmallestTrans
}

// marked reports whether an atom is the centre or an end of a mark.
func (b *Builder) marked(a int32) bool {
	return slices.ContainsFunc(b.m.Marks, func(k mol.Mark) bool { return k.A == a || k.B == a })
}
