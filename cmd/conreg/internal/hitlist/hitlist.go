// Package hitlist reads lists of registered compounds, such as one command prints for the next.
package hitlist

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/conreg/conreg/registry"
)

// maxLine is the longest line of a hit list, in bytes.
const maxLine = 16 << 20

// Read reads a list of registered compounds: the JSON Lines or the table
// that another command printed, or plain ids, one a line. Rows that have no id,
// such as those of records that were not found, are skipped and counted.
func Read(r io.Reader) (list []registry.HitRef, skipped int, err error) {
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, maxLine)
	table := false
	for n := 1; lines.Scan(); n++ {
		line := trim(lines.Bytes())
		switch hit, ok := parseLine(line); {
		case hit.ID != "":
			list = append(list, hit)
		case len(list) == 0 && isHeader(line):
			table = true
		case !ok && !table && len(line) > 0:
			return nil, 0, fmt.Errorf("line %d of the hit list has no id such as CR-000123", n)
		case len(line) > 0:
			skipped++
		}
	}
	return list, skipped, lines.Err()
}

// Begins reports whether text begins as a hit list does and not as a file of
// structures.
func Begins(text []byte) bool {
	const linesSeen = 100
	lines, table := bytes.SplitN(trim(text), []byte("\n"), linesSeen), false
	if slices.ContainsFunc(lines, func(line []byte) bool {
		return bytes.Contains(line, []byte("V2000")) || bytes.Contains(line, []byte("V3000"))
	}) {
		return false // a molfile whose title is an id
	}
	if slices.ContainsFunc(lines, isUnregistered) {
		return false // a generator's rows, of which only some have ids
	}
	for i, line := range lines {
		switch hit, ok := parseLine(trim(line)); {
		case hit.ID != "":
			return ok || table
		case i == 0 && isHeader(line):
			table = true
		case !ok && !table:
			return false
		}
	}
	return false
}

func isUnregistered(line []byte) bool {
	var row struct{ ID, SMILES string }
	return json.Unmarshal(trim(line), &row) == nil && row.ID == "" && row.SMILES != ""
}

func trim(line []byte) []byte {
	return bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff")))
}

func isHeader(line []byte) bool {
	columns := strings.Fields(strings.ToLower(string(line)))
	return slices.Contains(columns, "id") || slices.Contains(columns, "conformer")
}

// parseLine returns the id on a line, if there is one. It reports whether
// the line can stand without a header: it is a JSON object or starts with an id.
func parseLine(line []byte) (hit registry.HitRef, ok bool) {
	if bytes.HasPrefix(line, []byte("{")) {
		var row struct {
			registry.HitRef
			Conformer string `json:"conformer"`
		}
		if json.Unmarshal(line, &row) != nil {
			return hit, false
		}
		if row.ID = cmp.Or(row.Conformer, row.ID); !registry.IsID(row.ID) {
			return hit, true
		}
		return row.HitRef, true
	}
	words := strings.Fields(string(line))
	i := slices.IndexFunc(words, registry.IsID)
	if i < 0 {
		return hit, false
	}
	if hit.ID = words[i]; i+1 < len(words) && registry.IsID(words[i+1]) && strings.HasPrefix(words[i+1], hit.ID+".") {
		hit.ID = words[i+1] // the conformer column
	}
	return hit, i == 0
}
