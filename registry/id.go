package registry

import (
	"slices"
	"strconv"
	"strings"
)

const (
	idPrefix = "CR-"
	idZeros  = "000000"
)

// compoundID prints a compound's number, and 0 as nothing.
func compoundID(compound uint64) string {
	if compound == 0 {
		return ""
	}
	var scratch [20]byte
	digits := strconv.AppendUint(scratch[:0], compound, 10)
	return idPrefix + idZeros[min(len(digits), len(idZeros)):] + string(digits)
}

// conformerID prints a conformer's number, and 0 as nothing.
func conformerID(compound, conformer uint64) string {
	if conformer == 0 {
		return ""
	}
	return compoundID(compound) + "." + strconv.FormatUint(conformer, 10)
}

// parseID reads CR-000123 or CR-000123.2, in either case and with any number
// of zeros. The conformer is 0 if none is named.
func parseID(id string) (compound, conformer uint64, err error) {
	digits, ok := strings.CutPrefix(strings.ToUpper(id), idPrefix)
	digits, after, dotted := strings.Cut(digits, ".")
	compound, err = strconv.ParseUint(digits, 10, 63)
	if dotted && err == nil {
		conformer, err = strconv.ParseUint(after, 10, 63)
	}
	if !ok || err != nil || compound == 0 || dotted && conformer == 0 {
		return 0, 0, invalidf("%q is not an id; ids look like CR-000123, or CR-000123.2 for a conformer", id)
	}
	return compound, conformer, nil
}

// IsID reports whether text has the form of a compound's or a conformer's id.
func IsID(text string) bool {
	_, _, err := parseID(text)
	return err == nil
}

func compoundIDs(compounds []uint64) (ids []string) {
	for _, n := range slices.Compact(compounds) {
		ids = append(ids, compoundID(n))
	}
	return ids
}
