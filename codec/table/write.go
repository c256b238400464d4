package table

import (
	"strings"

	"github.com/conreg/conreg/internal/lazy"
)

// AppendRow appends cells as one line, quoted where need be.
func AppendRow(dst []byte, delimiter byte, cells []string) []byte {
	special := "\"\n\r\t,;"
	if delimiter == '\t' {
		special = special[:4]
	}
	for i, cell := range cells {
		if i > 0 {
			dst = append(dst, delimiter)
		}
		if cell == "" || !strings.ContainsAny(cell, special) {
			dst = append(dst, cell...)
			continue
		}
		dst = append(append(append(dst, '"'), strings.ReplaceAll(cell, `"`, `""`)...), '"')
	}
	return append(dst, '\n')
}

var number = lazy.Regexp(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)

// formula reports whether a spreadsheet could take cell for a formula once any
// apostrophes at its head are gone.
func formula(cell string) bool {
	bare := strings.TrimLeft(cell, "' \t\r\n")
	return bare != "" && strings.IndexByte("=+-@", bare[0]) >= 0 && !number().MatchString(bare)
}

// Guard puts an apostrophe before a cell that a spreadsheet would take for a
// formula. Numbers are left as they are.
func Guard(cell string) string {
	if formula(cell) {
		return "'" + cell
	}
	return cell
}

// Unguard undoes Guard.
func Unguard(cell string) string {
	if strings.HasPrefix(cell, "'") && formula(cell) {
		return cell[1:]
	}
	return cell
}
