package naming

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/registry/internal/fault"
)

// Torsion is one typed torsion of a conformation. Bonds without one stay unspecified.
type Torsion struct {
	Atoms [4]int  // from 1, in input order
	Angle float64 // IUPAC, in degrees
	Free  bool    // the bond rotates freely, and Angle is not used
}

// ParseTorsion reads four atoms and an angle, as in 1-2-3-4=60. The angle may
// also be anti, gauche+, gauche-, syn or free.
func ParseTorsion(text string) (t Torsion, err error) {
	value, ok := CutAtomNumbers(strings.ToLower(text), t.Atoms[:])
	if !ok || slices.Min(t.Atoms[:]) < 1 {
		return t, fault.Invalidf("the torsion %q needs four atom numbers, counted from 1, as in 1-2-3-4=60", text)
	}
	if t.Free = value == "free"; t.Free {
		return t, nil
	}
	for suffix, sign := range map[string]float64{"": 1, "+": 1, "-": -1} {
		name, signed := strings.CutSuffix(value, suffix)
		// Only syn and anti are one angle without a sign.
		if angle, named := Sectors[name]; signed && named && (suffix == "") == (angle == 0 || angle == 180) {
			t.Angle = sign * angle
			return t, nil
		}
	}
	if t.Angle, err = strconv.ParseFloat(value, 64); err != nil || math.IsNaN(t.Angle) || math.Abs(t.Angle) > 360 {
		return t, fault.Invalidf("the torsion %q needs an angle from -360 to 360, or anti, gauche+, gauche-, syn or free", text)
	}
	return t, nil
}

// String returns the text that ParseTorsion reads.
func (t Torsion) String() string {
	value := "free"
	if !t.Free {
		value = strconv.FormatFloat(t.Angle, 'f', -1, 64)
	}
	return fmt.Sprintf("%d-%d-%d-%d=%s", t.Atoms[0], t.Atoms[1], t.Atoms[2], t.Atoms[3], value)
}

// EngineTorsions returns torsions with their atoms counted from 0.
func EngineTorsions(typed []Torsion) (torsions []conform.Torsion) {
	for _, t := range typed {
		out := conform.Torsion{Angle: t.Angle, Free: t.Free}
		SetAtoms(out.Atoms[:], t.Atoms[:])
		torsions = append(torsions, out)
	}
	return torsions
}

// Sectors gives the middle of each named range, which is 60° wide: the
// sectors of Klyne and Prelog, and their everyday names.
var Sectors = map[string]float64{
	"syn": 0, "cis": 0, "sp": 0, "gauche": 60, "g": 60, "sc": 60, "ac": 120, "anti": 180, "trans": 180, "ap": 180,
}
