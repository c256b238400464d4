package registry

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/naming"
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

// rounding keeps a typed angle within a range that ends on it.
const rounding = 1e-6

func (t TorsionRange) holds(angle float64) bool {
	upward := func(to float64) float64 { return math.Mod(math.Mod(to-t.Min+rounding, 360)+360, 360) }
	width := upward(t.Max) + rounding
	return t.Max-t.Min >= 360 || upward(angle) <= width || t.EitherSign && upward(-angle) <= width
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

// ParseTorsionRange reads 1-2-3-4=45..75, 1-2-3-4=60+-15, or a name in place of
// the range: syn, gauche, ac or anti (also cis, sp, g, sc, trans, ap). gauche and ac
// take both signs unless + or - is added. An angle alone is taken within 15°.
func ParseTorsionRange(text string) (t TorsionRange, err error) {
	const want = "want a range such as 1-2-3-4=45..75, 1-2-3-4=60+-15 or 1-2-3-4=gauche+"
	value, ok := naming.CutAtomNumbers(text, t.Atoms[:])
	name := strings.Trim(strings.ToLower(value), "+-")
	middle, named := naming.Sectors[name]
	switch {
	case ok && named && len(value) <= len(name)+1:
		if strings.Contains(value, "-") {
			middle = -middle
		}
		t.Min, t.Max, t.EitherSign = middle-30, middle+30, len(value) == len(name)
	case ok:
		t.Min, t.Max, ok = parseRange(value, 15)
	}
	if !ok {
		return t, fault.Invalidf("cannot read the torsion %q; %s", text, want)
	}
	return t, nil
}

// ParseDistanceRange reads 1-4=2.5..3.5 or 1-4=3+-0.5. Either end of a range may
// be left out, and a distance alone is taken within 0.1 Å.
func ParseDistanceRange(text string) (d DistanceRange, err error) {
	value, ok := naming.CutAtomNumbers(text, d.Atoms[:])
	if strings.HasPrefix(value, "..") {
		value = "0" + value
	} else if strings.HasSuffix(value, "..") {
		value += "1e9"
	}
	if ok {
		d.Min, d.Max, ok = parseRange(value, 0.1)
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

// queryAtoms turns a user's atom numbers into indices of a query's atoms, whose
// map numbers are given.
func queryAtoms(maps []int, numbers []int) ([]int32, error) {
	mapped := slices.ContainsFunc(maps, func(m int) bool { return m != 0 })
	atoms := make([]int32, len(numbers))
	for i, n := range numbers {
		at := n - 1
		if mapped {
			at = slices.Index(maps, n)
		}
		var cause string
		switch {
		case mapped && (at < 0 || n == 0):
			cause = fmt.Sprintf("the query has atom maps, and none is %d", n)
		case mapped && slices.Contains(maps[at+1:], n):
			cause = fmt.Sprintf("two atoms of the query have the map number %d", n)
		case at < 0 || at >= len(maps):
			cause = fmt.Sprintf("the query has no atom %d; its atoms are 1 to %d", n, len(maps))
		case slices.Contains(numbers[:i], n):
			cause = fmt.Sprintf("atom %d is named twice", n)
		default:
			atoms[i] = int32(at)
			continue
		}
		return nil, fault.Invalidf("%s: %s", naming.Dashed(numbers), cause)
	}
	return atoms, nil
}
