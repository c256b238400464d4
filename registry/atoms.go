package registry

import "math"

// atomIndex turns a user's atom number, from 1, into an index. What is out of range stays so.
func atomIndex(number int) int32 { return int32(min(max(number, 0), math.MaxInt32) - 1) }

// setAtoms fills indices with the atomIndex of each number.
func setAtoms(indices []int32, numbers []int) {
	for i, number := range numbers {
		indices[i] = atomIndex(number)
	}
}
