package input

import (
	"strings"

	"github.com/conreg/conreg/codec/internal/mol2"
	"github.com/conreg/conreg/codec/internal/pdb"
	"github.com/conreg/conreg/codec/internal/xyz"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/text"
)

// blockCutter cuts formats whose records are known by their first line.
type blockCutter struct {
	gather
	lines  *text.Lines
	format record.Format
}

// cutFrame cuts at each line that is a bare number and no comment. It does not
// trust that number, so a wrong one spoils one frame only.
func (c *blockCutter) cutFrame(raw *record.Raw) bool {
	return c.cut(raw, func(line text.Line) bool {
		_, isCount := xyz.Count(line.Text)
		return isCount && line.Number > raw.Line+1
	})
}

// cutMOL2 cuts before each molecule, or before the comments that lead up to it.
func (c *blockCutter) cutMOL2(raw *record.Raw) bool {
	inMolecule, pastAtoms := false, false
	return c.cut(raw, func(line text.Line) bool {
		name, _ := mol2.Section(line.Text)
		begins := inMolecule && (name == "MOLECULE" || pastAtoms && strings.HasPrefix(line.Text, "##########"))
		inMolecule, pastAtoms = inMolecule || name == "MOLECULE", pastAtoms || name == "BOND"
		return begins
	})
}

// cut takes the lines from the next that is not blank up to one that begins
// another record.
func (c *blockCutter) cut(raw *record.Raw, begins func(text.Line) bool) bool {
	for {
		line, ok := c.lines.Next()
		switch {
		case !ok && (raw.Line == 0 || c.lines.Err() != nil):
			return false
		case !ok:
		case raw.Line == 0 && text.Blank(line.Text):
			continue
		case !begins(line) || raw.Line == 0:
			c.add(raw, line)
			continue
		default:
			c.lines.Unread(line)
		}
		c.text = append(c.text[:len(strings.TrimRight(string(c.text), " \t\n"))], '\n')
		c.finish(raw, c.format)
		return true
	}
}

// pdbCutter yields the ligands of each entry of a PDB file.
type pdbCutter struct {
	lines   *text.Lines
	format  record.Format
	ligands []pdb.Ligand
}

func (c *pdbCutter) cut(raw *record.Raw) bool {
	var entry pdb.Entry
	for len(c.ligands) == 0 {
		line, ok := c.lines.Next()
		if !ok && c.lines.Err() != nil {
			return false
		}
		if !ok || entry.Add(line) {
			if c.ligands = entry.Ligands(); !ok && len(c.ligands) == 0 {
				return false
			}
		}
	}
	l := c.ligands[0]
	c.ligands = c.ligands[1:]
	raw.Line, raw.Format, raw.Text, raw.Note, raw.Err = l.Line, c.format, l.Text, l.Note, l.Err
	return true
}
