package naming

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// AtomIndex turns a user's atom number, from 1, into an index. What is out of range stays so.
func AtomIndex(number int) int32 { return int32(min(max(number, 0), math.MaxInt32) - 1) }

// SetAtoms fills indices with the AtomIndex of each number.
func SetAtoms(indices []int32, numbers []int) {
	for i, number := range numbers {
		indices[i] = AtomIndex(number)
	}
}

// CutAtomNumbers reads the 1-2-3-4 of 1-2-3-4=value.
func CutAtomNumbers(text string, atoms []int) (value string, ok bool) {
	list, value, ok := strings.Cut(text, "=")
	numbers := strings.Split(list, "-")
	if !ok || len(numbers) != len(atoms) {
		return "", false
	}
	for i, number := range numbers {
		var err error
		if atoms[i], err = strconv.Atoi(strings.TrimSpace(number)); err != nil {
			return "", false
		}
	}
	return strings.TrimSpace(value), true
}

// Dashed writes atom numbers as 1-2-3-4.
func Dashed(numbers []int) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(numbers), "[]"), " ", "-")
}
