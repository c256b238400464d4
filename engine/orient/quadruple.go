package orient

import (
	"math"
	"slices"

	"github.com/conreg/conreg/engine/geom"
)

// Tolerance is the paper's volume, in Å³, up to which a tetrahedron is flat.
const Tolerance = 0.1

// Sign is the orientation of four atoms.
type Sign int8

// The orientations. Seen from the first atom of a Plus quadruple, the other
// three run clockwise.
const (
	Minus Sign = -1
	Zero  Sign = 0
	Plus  Sign = 1
)

// signs are the values of a site, in the order that defines the canonical form.
var signs = [3]Sign{Plus, Minus, Zero}

func (s Sign) value() uint8 { return [3]uint8{1, 2, 0}[s+1] }

// Function holds the orientation of each quadruple of a Domain.
type Function []Sign

// String writes the function as the paper does, such as "++-0".
func (f Function) String() string {
	text := make([]byte, len(f))
	for i, s := range f {
		text[i] = "-0+"[s+1]
	}
	return string(text)
}

// Quadruple is four atoms in order.
type Quadruple [4]int32

// sorted returns the quadruple in ascending order, and the factor by which that
// changes its orientation: Zero if an atom occurs twice.
func (q Quadruple) sorted() (Quadruple, Sign) {
	sign := Plus
	for i := 1; i < len(q); i++ {
		for j := i; j > 0 && q[j-1] >= q[j]; j-- {
			if q[j-1] == q[j] {
				sign = Zero
			}
			q[j-1], q[j], sign = q[j], q[j-1], -sign
		}
	}
	return q, sign
}

// renumbered returns the quadruple with each atom a replaced by to[a].
func (q Quadruple) renumbered(to []int32) Quadruple {
	return Quadruple{to[q[0]], to[q[1]], to[q[2]], to[q[3]]}
}

// orientation returns the sign of the paper's determinant, or Zero if the
// tetrahedron's volume is at most the tolerance.
func (q Quadruple) orientation(coords []geom.Vec, tolerance float64) Sign {
	switch v := geom.Volume(coords[q[0]], coords[q[1]], coords[q[2]], coords[q[3]]) / 6; {
	case math.Abs(v) <= tolerance:
		return Zero
	case v > 0:
		return Minus
	}
	return Plus
}

func (q Quadruple) compare(r Quadruple) int { return slices.Compare(q[:], r[:]) }

// subsets calls visit with each choice of n of the atoms, after those chosen.
func subsets(chosen, atoms []int32, n int, visit func([]int32)) {
	if n == 0 {
		visit(chosen)
		return
	}
	for i := 0; i+n <= len(atoms); i++ {
		subsets(append(chosen, atoms[i]), atoms[i+1:], n-1, visit)
	}
}
