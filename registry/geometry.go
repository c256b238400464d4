package registry

import (
	"math"

	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/shape"
)

// Geometry is a shape that a query's atoms must have, all in one match. Atoms
// are named by the query's map numbers or, if it has none, counted from 1.
type Geometry struct {
	Torsions  []TorsionRange  `json:"torsions,omitempty"`
	Distances []DistanceRange `json:"distances,omitempty"`
}

// TorsionRange holds the IUPAC torsions from Min upward to Max, in degrees. It
// may pass through 180, as 150 to -150 does.
type TorsionRange struct {
	Atoms [4]int  `json:"atoms"`
	Min   float64 `json:"min"`
	Max   float64 `json:"max"`
	// EitherSign admits the mirror image of the range too.
	EitherSign bool `json:"either_sign,omitempty"`
}

// DistanceRange holds the distances from Min to Max, in ångström.
type DistanceRange struct {
	Atoms [2]int  `json:"atoms"`
	Min   float64 `json:"min"`
	Max   float64 `json:"max"`
}

func (g Geometry) check() error {
	for _, t := range g.Torsions {
		if !(math.Abs(t.Min) <= 360 && math.Abs(t.Max) <= 360) {
			return fault.Invalidf("the ends of a torsion range lie between -360 and 360 degrees")
		}
	}
	for _, d := range g.Distances {
		if !(0 <= d.Min && d.Min <= d.Max) {
			return fault.Invalidf("a distance range runs upward from 0 or more, and %g..%g does not", d.Min, d.Max)
		}
	}
	return nil
}

func (g Geometry) ranges() (ranges shape.Geometry) {
	for _, t := range g.Torsions {
		ranges.Torsions = append(ranges.Torsions, shape.TorsionRange(t))
	}
	for _, d := range g.Distances {
		ranges.Distances = append(ranges.Distances, shape.DistanceRange(d))
	}
	return ranges
}

// ParseTorsionRange reads 1-2-3-4=45..75, 1-2-3-4=60+-15, or a name in place of
// the range: syn, gauche, ac or anti (also cis, sp, g, sc, trans, ap). gauche and ac
// take both signs unless + or - is added. An angle alone is taken within 15°.
func ParseTorsionRange(text string) (t TorsionRange, err error) {
	parsed, err := shape.ParseTorsionRange(text)
	return TorsionRange(parsed), err
}

// ParseDistanceRange reads 1-4=2.5..3.5 or 1-4=3+-0.5. Either end of a range may
// be left out, and a distance alone is taken within 0.1 Å.
func ParseDistanceRange(text string) (d DistanceRange, err error) {
	parsed, err := shape.ParseDistanceRange(text)
	return DistanceRange(parsed), err
}

// Example takes a query's own 3D coordinates for the shape to look for. Atoms
// count from 1 in the query's record, whose hydrogens are open to substitution.
type Example struct {
	// MinShells is the fewest shells, from 0 to 4, that a hit shares with the example.
	MinShells int `json:"min_shells,omitempty"`
	// Within is the most degrees by which any of a hit's torsions differs, or nil for any.
	Within *float64 `json:"within,omitempty"`
	// Mirror admits the mirror image of the example too.
	Mirror bool `json:"mirror,omitempty"`
	// Atoms, if there are any, are the part of the query that is the example.
	Atoms []int `json:"atoms,omitempty"`
	// Ignore lists bonds whose torsions are left unspecified.
	Ignore [][2]int `json:"ignore,omitempty"`
}

// Resemblance says how like an Example a hit is.
type Resemblance struct {
	Shells int `json:"shells"`
	// Deviation is the largest difference in any torsion of heavy atoms, in degrees.
	Deviation float64 `json:"deviation"`
	// Mirrored says that the hit is like the example's mirror image.
	Mirrored bool `json:"mirrored,omitempty"`
	// Unspecified counts the example's torsions that a typed conformer does not give.
	Unspecified int `json:"unspecified,omitempty"`
}

func (x *Example) check(m Matching) error {
	switch {
	case m.SMARTS:
		return fault.Invalidf("an example is a 3D structure, and cannot be SMARTS; " +
			"give SMARTS a shape with torsion ranges (--torsion)")
	case x.MinShells < 0 || x.MinShells > conform.Shells:
		return fault.Invalidf("the number of shells is from 0 to %d, and %d is not", conform.Shells, x.MinShells)
	case x.Within != nil && !(0 <= *x.Within && *x.Within <= 180):
		return fault.Invalidf("a deviation is from 0 to 180 degrees, and %g is not", *x.Within)
	}
	return nil
}
