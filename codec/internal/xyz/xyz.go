// Package xyz reads the frames of XYZ files: a count, a comment, and a line with
// an element and three coordinates for each atom. The bonds are perceived.
package xyz

import (
	"errors"
	"strconv"
	"strings"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/text"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/perceive"
	"github.com/conreg/conreg/internal/lazy"
)

// Count returns the number in a line that holds nothing else, as the first line
// of a frame does.
func Count(line string) (atoms int, ok bool) {
	if line = strings.TrimSpace(line); line == "" || len(line) > 9 || line[0]-'0' > 9 {
		return 0, false
	}
	atoms, err := strconv.Atoi(line)
	return atoms, err == nil
}

// Begins reports whether a frame begins at the head of s.
func Begins(s string) bool {
	c := text.NewCursor(s)
	line, _ := c.NextFilled()
	if _, ok := Count(line); !ok {
		return false
	}
	for range 2 {
		line, _ = c.NextFilled()
		if words := strings.Fields(line); len(words) >= 4 {
			if _, ok := text.Point(words[1], words[2], words[3]); ok {
				return true
			}
		}
	}
	return false
}

// Element returns the atom that a symbol stands for, in any letter case.
func Element(symbol string) (a mol.Atom) {
	switch symbol = strings.ToUpper(symbol); symbol {
	case "":
	case "D":
		a.Element, a.Isotope = mol.H, 2
	case "T":
		a.Element, a.Isotope = mol.H, 3
	default:
		a.Element = mol.ElementOf(symbol[:1] + strings.ToLower(symbol[1:]))
	}
	return a
}

func parseAtom(line string) (a mol.Atom, at geom.Vec, ok bool) {
	words := strings.Fields(line)
	if len(words) < 4 {
		return a, at, false
	}
	if z, err := strconv.Atoi(words[0]); err != nil {
		a = Element(strings.TrimRight(words[0], "0123456789")) // a label such as C12
	} else if z > 0 && z <= int(mol.MaxElement) {
		a.Element = mol.Element(z)
	}
	at, ok = text.Point(words[1], words[2], words[3])
	return a, at, ok && a.Element != 0
}

// Parse reads one frame into rec. A charge in the comment, as "charge=-1",
// counts unless the hints have one.
func Parse(s string, hints perceive.Hints, rec *record.Record) error {
	rec.Reset()
	c := text.NewCursor(s)
	line, _ := c.NextFilled()
	count, ok := Count(line)
	switch {
	case !ok:
		return c.Errorf("expected the number of atoms, found %s", text.Excerpt(line))
	case count == 0:
		return errors.New("the record has no atoms")
	case count > perceive.MaxAtoms:
		return c.Errorf("%d atoms, and the limit for perceiving bonds is %d", count, perceive.MaxAtoms)
	}
	// A blank comment line is often lost.
	before := c
	comment, _ := c.NextFilled()
	if _, _, isAtom := parseAtom(comment); isAtom && filledLines(c.Rest) < count {
		c = before
	} else {
		readComment(comment, &hints, rec)
	}
	m := &rec.Molecule
	for line, ok := c.NextFilled(); ok; line, ok = c.NextFilled() {
		a, at, ok := parseAtom(line)
		if len(m.Atoms) == count {
			return c.Errorf("the frame has more lines than the %d atoms that its first line gives", count)
		} else if !ok {
			return c.Errorf("expected an element and three coordinates, found %s", text.Excerpt(line))
		}
		m.Atoms, m.Coords = append(m.Atoms, a), append(m.Coords, at)
	}
	if len(m.Atoms) < count {
		return c.Errorf("the frame ends after %d of its %d atoms", len(m.Atoms), count)
	}
	m.Geometry = mol.Model
	err := perceive.Connect(m)
	if err == nil {
		rec.Notes, err = perceive.Complete(m, hints)
	}
	return err
}

func filledLines(s string) (n int) {
	for line := range strings.Lines(s) {
		if !text.Blank(line) {
			n++
		}
	}
	return n
}

var (
	// pair matches a key and value of extended XYZ.
	pair   = lazy.Regexp(`(?:^|\s)(\w+)=("[^"]*"|\S+)`)
	charge = lazy.Regexp(`(?i)(?:^|[\s,;])(?:total_?|net_?)?(?:charge|chrg)\s*[=:]\s*"?([-+]?\d{1,2})(?:\.0*)?(?:[\s,;"]|$)`)
)

func readComment(comment string, hints *perceive.Hints, rec *record.Record) {
	if m := charge().FindStringSubmatch(comment); m != nil && hints.Charge == nil {
		net, _ := strconv.Atoi(m[1])
		hints.Charge = &net
	}
	rec.Name = strings.TrimSpace(pair().ReplaceAllString(comment, ""))
	for _, m := range pair().FindAllStringSubmatch(comment, -1) {
		switch key, value := m[1], strings.TrimSpace(strings.Trim(m[2], `"`)); {
		case strings.EqualFold(key, "name") && rec.Name == "":
			rec.Name = value
		case value != "" && key != "Properties": // that one describes the columns
			rec.Properties = append(rec.Properties, record.Property{Name: key, Value: value})
		}
	}
}
