package main

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/conreg/conreg/codec/smarts"
	"github.com/conreg/conreg/codec/smiles"
)

// query is a substructure. Its JSON is for the RDKit script.
type query struct {
	Text   string `json:"text"`
	SMARTS bool   `json:"smarts"`
}

// search returns the arguments that ask for q.
func (q query) search(flags ...string) []string {
	if q.SMARTS {
		flags = append([]string{"--smarts"}, flags...)
	}
	return append([]string{"search", q.Text}, flags...)
}

// readQueries takes lines that begin with a query, or with its kind, a tab and
// the query. It passes over blank lines, comments and the header of such a table.
func readQueries(r io.Reader, name string, plainIsSMARTS bool) (queries []query, err error) {
	lines := bufio.NewScanner(r)
	for n := 1; lines.Scan(); n++ {
		fields := strings.Fields(strings.TrimPrefix(lines.Text(), "\ufeff"))
		if len(fields) == 0 || strings.HasPrefix(fields[0], "#") || fields[0] == "kind" {
			continue
		}
		q := query{fields[0], plainIsSMARTS}
		remedy := "; for a file of SMARTS, add --smarts"
		if kind := fields[0]; len(fields) > 1 && (kind == "smiles" || kind == "smarts") {
			q, remedy = query{fields[1], kind == "smarts"}, ""
		}
		if q.SMARTS {
			_, err = smarts.Parse(q.Text)
			remedy = ""
		} else {
			_, err = smiles.Parse(q.Text)
		}
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %s%s", name, n, firstLine(err.Error()), remedy)
		}
		queries = append(queries, q)
	}
	if err := lines.Err(); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if len(queries) == 0 {
		return nil, fmt.Errorf("%s has no queries", name)
	}
	return queries, nil
}
