package shape

import (
	"errors"
	"math"
	"testing"

	"github.com/conreg/conreg/registry/internal/fault"
)

func FuzzParseRanges(f *testing.F) {
	for _, text := range []string{
		"1-2-3-4=45..75", "1-2-3-4=150..-150", "1-2-3-4=60±15", "1-2-3-4=gauche-", "1-2-3-4=1...5",
		"1-4=..3", "1-4=3+-0.5", "1-4=NaN",
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		torsion, torsionErr := ParseTorsionRange(text)
		distance, distanceErr := ParseDistanceRange(text)
		for _, err := range []error{torsionErr, distanceErr} {
			if err != nil && !errors.Is(err, fault.ErrInvalid) {
				t.Errorf("%v is not the request's fault", err)
			}
		}
		if distanceErr == nil && (math.IsNaN(distance.Min) || math.IsNaN(distance.Max)) {
			t.Errorf("read %+v", distance)
		}
		usable := torsionErr == nil && max(math.Abs(torsion.Min), math.Abs(torsion.Max)) <= 360
		if usable && !(torsion.holds(torsion.Min) && torsion.holds(torsion.Max)) {
			t.Errorf("%+v does not hold its own ends", torsion)
		}
	})
}
