package registry

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/conreg/conreg/engine/conform"
)

// Torsion is one typed torsion of a conformation. Bonds without one stay unspecified.
type Torsion struct {
	Atoms [4]int  `json:"atoms"`          // from 1, in input order
	Angle float64 `json:"angle"`          // IUPAC, in degrees
	Free  bool    `json:"free,omitempty"` // the bond rotates freely, and Angle is not used
}

// ParseTorsion reads four atoms and an angle, as in 1-2-3-4=60. The angle may
// also be anti, gauche+, gauche-, syn or free.
func ParseTorsion(text string) (t Torsion, err error) {
	value, ok := cutAtomNumbers(strings.ToLower(text), t.Atoms[:])
	if !ok || slices.Min(t.Atoms[:]) < 1 {
		return t, invalidf("the torsion %q needs four atom numbers, counted from 1, as in 1-2-3-4=60", text)
	}
	if t.Free = value == "free"; t.Free {
		return t, nil
	}
	for suffix, sign := range map[string]float64{"": 1, "+": 1, "-": -1} {
		name, signed := strings.CutSuffix(value, suffix)
		// Only syn and anti are one angle without a sign.
		if angle, named := torsionSectors[name]; signed && named && (suffix == "") == (angle == 0 || angle == 180) {
			t.Angle = sign * angle
			return t, nil
		}
	}
	if t.Angle, err = strconv.ParseFloat(value, 64); err != nil || math.IsNaN(t.Angle) || math.Abs(t.Angle) > 360 {
		return t, invalidf("the torsion %q needs an angle from -360 to 360, or anti, gauche+, gauche-, syn or free", text)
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

func engineTorsions(typed []Torsion) (torsions []conform.Torsion) {
	for _, t := range typed {
		out := conform.Torsion{Angle: t.Angle, Free: t.Free}
		setAtoms(out.Atoms[:], t.Atoms[:])
		torsions = append(torsions, out)
	}
	return torsions
}
