package registry

import "math"

// decimals rounds a number for a row.
func decimals(x float64, places int) float64 {
	scale := math.Pow10(places)
	return math.Round(x*scale)/scale + 0 // never -0
}
