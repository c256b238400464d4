// Package pdb reads ligands from Protein Data Bank files.
//
// An Entry picks the ligands out of a file and gives each, in each model, a
// text of its own; Parse reads one such text. Bonds come from CONECT records if
// they reach every atom, and otherwise from the distances.
package pdb

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/conreg/conreg/codec/internal/xyz"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/text"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/perceive"
)

// IsAtom reports whether line is an ATOM or HETATM record.
func IsAtom(line string) bool {
	return strings.HasPrefix(line, "HETATM") || strings.HasPrefix(line, "ATOM ")
}

// Begins reports whether s is the head of a PDB file.
func Begins(s string) bool {
	for line := range strings.Lines(s) {
		if IsAtom(line) && len(line) > 50 || strings.HasPrefix(line, "HEADER    ") || strings.HasPrefix(line, "REMARK   ") {
			return true
		}
	}
	return false
}

func parseAtom(line string) (a mol.Atom, at geom.Vec, err error) {
	at, ok := text.Point(text.Column(line, 30, 38), text.Column(line, 38, 46), text.Column(line, 46, 54))
	if !ok || len(line) < 54 || line[34] != '.' && line[34] != ',' {
		return a, at, errors.New("the coordinates are not in columns 31 to 54, where the PDB format has them")
	}
	if a = xyz.Element(text.Column(line, 76, 78)); a.Element == 0 {
		a = elementOfName(line[12:16], text.Column(line, 17, 20))
	}
	if a.Element == 0 {
		return a, at, errors.New("the atom has no element in columns 77 and 78, and its name gives none")
	}
	if charge := text.Column(line, 78, 80); len(charge) == 2 {
		if charge[1] == '+' || charge[1] == '-' {
			charge = charge[1:] + charge[:1]
		}
		if n, err := strconv.Atoi(charge); err == nil && charge[0] < '0' {
			a.Charge = int8(n)
		}
	}
	return a, at, nil
}

// elementOfName reads the element from an atom's name. Two letters should fill
// its first two columns, but many programs start every name in one column.
func elementOfName(name, residue string) mol.Atom {
	letters := strings.TrimLeft(name, " 0123456789") + "  "
	two := xyz.Element(letters[:2])
	if two.Element == mol.Cl || two.Element == mol.Br || two.Element != 0 &&
		(letters[1] >= 'a' || strings.TrimSpace(name) == residue || name[0] == letters[0] && !strings.ContainsRune("HCNOP", rune(letters[0]))) {
		return two
	}
	return xyz.Element(letters[:1])
}

// Parse reads all the atoms of s, as one structure, into rec.
func Parse(s string, hints perceive.Hints, rec *record.Record) error {
	rec.Reset()
	m, c := &rec.Molecule, text.NewCursor(s)
	index := map[string]int32{}
	var connections []string
	for line, ok := c.NextFilled(); ok; line, ok = c.NextFilled() {
		switch {
		case IsAtom(line):
			a, at, err := parseAtom(line)
			if err != nil {
				return c.Errorf("%w", err)
			}
			if len(m.Atoms) == perceive.MaxAtoms {
				return c.Errorf("more atoms than %d, the limit for perceiving bonds", perceive.MaxAtoms)
			}
			index[serial(line, 0)] = int32(len(m.Atoms))
			m.Atoms, m.Coords = append(m.Atoms, a), append(m.Coords, at)
		case strings.HasPrefix(line, "CONECT"):
			connections = append(connections, line)
		case strings.HasPrefix(line, "COMPND"):
			rec.Name = text.Column(line, 6, len(line))
		}
	}
	if len(m.Atoms) == 0 {
		return errors.New("the record has no atoms")
	}
	m.Geometry, hints.Bare = mol.Model, true
	err := connect(m, index, connections, &hints)
	if err == nil {
		rec.Notes, err = perceive.Complete(m, hints)
	}
	if err == nil && hints.Ordered && perceive.Geometry(m, false) != mol.Model {
		return errors.New("the coordinates are a flat drawing, not a 3D model; give the structure as a molfile")
	}
	return err
}

// serial returns the i-th atom number of an atom's or a CONECT line.
func serial(line string, i int) string { return text.Column(line, 6+5*i, 11+5*i) }

// connect gives m its bonds. Some programs repeat a CONECT entry to give its
// order, which matters only where hydrogens are left out.
func connect(m *mol.Molecule, index map[string]int32, connections []string, hints *perceive.Hints) error {
	listed := map[[2]int32]uint8{}
	for _, line := range connections {
		a, known := index[serial(line, 0)]
		for i := 1; known && i <= 4; i++ {
			if b, ok := index[serial(line, i)]; ok && a != b && serial(line, i) != "" {
				listed[[2]int32{a, b}] = min(3, listed[[2]int32{a, b}]+1)
			}
		}
	}
	if err := perceive.Connect(m); err != nil {
		return err
	}
	order := func(b mol.Bond) uint8 { return max(listed[[2]int32{b.A, b.B}], listed[[2]int32{b.B, b.A}]) }
	reached, ordered := make([]bool, len(m.Atoms)), false
	var bonds []mol.Bond
	for pair := range listed {
		b := mol.Bond{A: min(pair[0], pair[1]), B: max(pair[0], pair[1]), Order: 1}
		reached[b.A], reached[b.B], ordered = true, true, ordered || order(b) > 1
		bonds = append(bonds, b)
	}
	for _, b := range m.Bonds {
		if !reached[b.A] || !reached[b.B] || m.Atoms[b.A].Element != mol.H && m.Atoms[b.B].Element != mol.H && perceive.Bonded(m, b) {
			bonds = append(bonds, b)
		}
	}
	slices.SortFunc(bonds, func(x, y mol.Bond) int { return int(x.A-y.A)*perceive.MaxAtoms + int(x.B-y.B) })
	m.Bonds = slices.Compact(bonds)
	if m.Link(); ordered && hints.Template == nil && hints.Stripped(m) {
		for i, b := range m.Bonds {
			m.Bonds[i].Order = max(1, order(b))
		}
		hints.Ordered = true
	}
	return nil
}
