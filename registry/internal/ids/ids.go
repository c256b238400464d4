// Package ids prints and reads the ids of compounds and conformers.
package ids

import (
	"slices"
	"strconv"
	"strings"

	"github.com/conreg/conreg/registry/internal/fault"
)

const (
	prefix = "CR-"
	zeros  = "000000"
)

// Compound prints a compound's number, and 0 as nothing.
func Compound(compound uint64) string {
	if compound == 0 {
		return ""
	}
	var scratch [20]byte
	digits := strconv.AppendUint(scratch[:0], compound, 10)
	return prefix + zeros[min(len(digits), len(zeros)):] + string(digits)
}

// Conformer prints a conformer's number, and 0 as nothing.
func Conformer(compound, conformer uint64) string {
	if conformer == 0 {
		return ""
	}
	return Compound(compound) + "." + strconv.FormatUint(conformer, 10)
}

// Of prints a conformer's id or, if that is 0, its compound's.
func Of(compound, conformer uint64) string {
	if conformer == 0 {
		return Compound(compound)
	}
	return Conformer(compound, conformer)
}

// Parse reads CR-000123 or CR-000123.2, in either case and with any number
// of zeros. The conformer is 0 if none is named.
func Parse(id string) (compound, conformer uint64, err error) {
	digits, ok := strings.CutPrefix(strings.ToUpper(id), prefix)
	digits, after, dotted := strings.Cut(digits, ".")
	compound, err = strconv.ParseUint(digits, 10, 63)
	if dotted && err == nil {
		conformer, err = strconv.ParseUint(after, 10, 63)
	}
	if !ok || err != nil || compound == 0 || dotted && conformer == 0 {
		return 0, 0, fault.Invalidf("%q is not an id; ids look like CR-000123, or CR-000123.2 for a conformer", id)
	}
	return compound, conformer, nil
}

// Compounds prints sorted numbers, each once.
func Compounds(compounds []uint64) (ids []string) {
	for _, n := range slices.Compact(compounds) {
		ids = append(ids, Compound(n))
	}
	return ids
}
