package molfile

import (
	"strconv"
	"strings"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/text"
)

// sgroup is a bracket, abbreviation or datum attached to some atoms.
type sgroup struct {
	line       int
	kind       string
	atoms      []int // from 1
	name, data string
}

const maxSgroups = 999

// sgroup returns the V2000 Sgroup with a number, which it adds if need be.
func (t *table) sgroup(word string, line int) *sgroup {
	number, _ := strconv.Atoi(word)
	number = min(max(number, 0), maxSgroups)
	for len(t.sgroups) <= number {
		t.sgroups = append(t.sgroups, sgroup{line: line})
	}
	return &t.sgroups[number]
}

// parseSgroupLine reads the V2000 properties that say what an Sgroup is. The
// others only say how to display it.
func (t *table) parseSgroupLine(line int, tag, rest string) {
	first, rest := cutWord(rest)
	switch tag {
	case "STY":
		words := strings.Fields(rest)
		for i := 0; i+1 < len(words); i += 2 {
			g := t.sgroup(words[i], line)
			g.kind, g.line = words[i+1], line
		}
	case "SAL":
		if t.numbers, _ = integers(rest, t.numbers); len(t.numbers) > 0 {
			g := t.sgroup(first, line)
			g.atoms = append(g.atoms, t.numbers[1:]...)
		}
	case "SDT":
		t.sgroup(first, line).name = text.Column(rest, 1, 31)
	case "SCD", "SED":
		const most = 1 << 12 // the format allows 200 characters
		if g := t.sgroup(first, line); len(g.data) < most {
			if g.data += strings.TrimPrefix(rest, " "); tag == "SED" {
				g.data += "\n"
			}
		}
	}
}

func (t *table) applySgroups() {
	for _, g := range t.sgroups {
		switch g.kind {
		case "", "SUP", "MUL": // their atoms are all in the table
		case "GEN":
			t.notef("a generic bracket is ignored")
		case "DAT":
			t.applyData(g)
		case "COM", "MIX", "FOR":
			t.refuse(g.line, "mixtures and formulations (Sgroup "+g.kind+")")
		default:
			t.refuse(g.line, "polymers (Sgroup "+strings.Trim(text.Excerpt(g.kind), `"`)+")")
		}
	}
}

// applyData makes a data Sgroup a property, unless it is one of those in which
// Marvin keeps what V2000 cannot say.
func (t *table) applyData(g sgroup) {
	data := strings.TrimSpace(g.data)
	switch g.name {
	case "MRV_IMPLICIT_H":
		n, _ := strconv.Atoi(strings.TrimPrefix(data, "IMPL_H"))
		for _, a := range g.atoms {
			if a >= 1 && a <= len(t.Atoms) && n > 0 {
				t.Atoms[a-1].hydrogens = n
			}
		}
	case "MRV_COORDINATE_BOND_TYPE":
		if n, _ := strconv.Atoi(data); n >= 1 && n <= len(t.Bonds) && t.Bonds[n-1].Type == anyBond {
			t.Bonds[n-1].Type = dativeBond
		}
	default:
		if g.name == "" {
			g.name = "Sgroup data"
		}
		if data != "" {
			t.Properties = append(t.Properties, record.Property{Name: g.name, Value: data})
			t.notef("the data Sgroup %s is kept as a property and is no part of the structure", text.Excerpt(g.name))
		}
	}
}
