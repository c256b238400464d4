// Package round gives numbers the precision at which they are shown. Whatever
// is ranked or compared after rounding agrees with what the user reads.
package round

import "math"

// Decimals rounds to a number of decimal places, and never returns -0.
func Decimals(x float64, places int) float64 {
	scale := math.Pow10(places)
	return math.Round(x*scale)/scale + 0
}
