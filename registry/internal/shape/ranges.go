package shape

import (
	"math"
	"strconv"
	"strings"

	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/naming"
)

// Geometry is a shape that a query's atoms must have, all in one match. Atoms
// are named by the query's map numbers or, if it has none, counted from 1.
type Geometry struct {
	Torsions  []TorsionRange
	Distances []DistanceRange
}

// TorsionRange holds the IUPAC torsions from Min upward to Max, in degrees.
type TorsionRange struct {
	Atoms      [4]int
	Min, Max   float64
	EitherSign bool // and their mirror images
}

// DistanceRange holds the distances from Min to Max, in ångström.
type DistanceRange struct {
	Atoms    [2]int
	Min, Max float64
}

const (
	// rounding keeps a typed angle within a range that ends on it.
	rounding = 1e-6

	halfSector = 30 // degrees to either side of a named torsion
	// How near a value must be that is given alone.
	torsionTolerance  = 15
	distanceTolerance = 0.1
)

func (t TorsionRange) holds(angle float64) bool {
	upward := func(to float64) float64 { return math.Mod(math.Mod(to-t.Min+rounding, 360)+360, 360) }
	width := upward(t.Max) + rounding
	return t.Max-t.Min >= 360 || upward(angle) <= width || t.EitherSign && upward(-angle) <= width
}

// ParseTorsionRange reads 1-2-3-4=45..75, 1-2-3-4=60+-15, 1-2-3-4=60 or 1-2-3-4=gauche+.
func ParseTorsionRange(text string) (t TorsionRange, err error) {
	const want = "want a range such as 1-2-3-4=45..75, 1-2-3-4=60+-15 or 1-2-3-4=gauche+"
	value, ok := naming.CutAtomNumbers(text, t.Atoms[:])
	name := strings.Trim(strings.ToLower(value), "+-")
	signs := len(value) - len(name)
	middle, named := naming.Sectors[name]
	switch {
	case ok && named && signs <= 1:
		if strings.Contains(value, "-") {
			middle = -middle
		}
		t.Min, t.Max = middle-halfSector, middle+halfSector
		t.EitherSign = signs == 0
	case ok:
		t.Min, t.Max, ok = parseRange(value, torsionTolerance)
	}
	if !ok {
		return t, fault.Invalidf("cannot read the torsion %q; %s", text, want)
	}
	return t, nil
}

// ParseDistanceRange reads 1-4=2.5..3.5, 1-4=..3.5, 1-4=3+-0.5 or 1-4=3.
func ParseDistanceRange(text string) (d DistanceRange, err error) {
	value, ok := naming.CutAtomNumbers(text, d.Atoms[:])
	if strings.HasPrefix(value, "..") {
		value = "0" + value
	} else if strings.HasSuffix(value, "..") {
		value += "1e9"
	}
	if ok {
		d.Min, d.Max, ok = parseRange(value, distanceTolerance)
	}
	if !ok {
		return d, fault.Invalidf("cannot read the distance %q; want a range such as 1-4=2.5..3.5 or 1-4=3+-0.5", text)
	}
	if !strings.Contains(value, "..") && d.Max >= 0 {
		d.Min = max(d.Min, 0)
	}
	return d, nil
}

func parseRange(text string, tolerance float64) (low, high float64, ok bool) {
	ok = true
	number := func(text string) float64 {
		v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		ok = ok && err == nil && !math.IsNaN(v) && !math.IsInf(v, 0)
		return v
	}
	if from, to, isRange := strings.Cut(text, ".."); isRange {
		low, high = number(from), number(to)
		return low, high, ok && !strings.HasPrefix(to, ".") // 1...5 could be read in two ways
	}
	value, within, given := strings.Cut(strings.Replace(text, "±", "+-", 1), "+-")
	if given {
		tolerance = number(within)
	}
	middle := number(value)
	return middle - tolerance, middle + tolerance, ok && tolerance >= 0
}
