// Package mol2 reads the molecules of Tripos MOL2 files.
//
// The format has no formal charges, and programs write delocalised groups each
// in their own way. So single, double and triple bonds are kept, and the orders
// of the rest and the charges are perceived.
package mol2

import (
	"errors"
	"strconv"
	"strings"

	"github.com/conreg/conreg/codec/internal/xyz"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/text"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/perceive"
)

// Section returns the name, in upper case, of the section that a line opens.
func Section(line string) (name string, ok bool) {
	const mark = "@<TRIPOS>"
	if line = strings.TrimSpace(line); len(line) < len(mark) || !strings.EqualFold(line[:len(mark)], mark) {
		return "", false
	}
	return strings.ToUpper(line[len(mark):]), true
}

// parser is the state of reading one molecule.
type parser struct {
	c            text.Cursor
	rec          *record.Record
	m            *mol.Molecule
	types        []string
	index        map[string]int32 // of each atom's id; -1 for a lone pair
	atoms, bonds int              // still to come, by the counts line
	partial      float64          // the sum of the partial charges
	attributed   string           // the atom whose attributes are being read
}

// Parse reads one molecule into rec.
func Parse(s string, hints perceive.Hints, rec *record.Record) error {
	rec.Reset()
	p := parser{c: text.NewCursor(s), rec: rec, m: &rec.Molecule, index: map[string]int32{}}
	if err := p.read(); err != nil {
		return err
	}
	switch {
	case p.atoms != 0 || p.bonds != 0:
		return p.c.Errorf("the record does not have the atoms and bonds that its counts line gives; it may be cut short")
	case len(p.m.Atoms) == 0:
		return errors.New("the record has no atoms")
	}
	return p.complete(hints)
}

func (p *parser) read() (err error) {
	section := ""
	for line, ok := p.c.NextFilled(); ok && err == nil; line, ok = p.c.NextFilled() {
		words := strings.Fields(line)
		if name, opens := Section(line); opens {
			if section = name; name == "MOLECULE" {
				err = p.readHeader()
			}
			continue
		}
		switch {
		case words[0][0] == '#':
			p.readComment(line)
		case section == "ATOM":
			err = p.readAtom(words)
		case section == "BOND":
			err = p.readBond(words)
		case section == "UNITY_ATOM_ATTR" && len(words) == 2:
			p.readAttribute(words[0], words[1])
		}
	}
	return err
}

func (p *parser) readHeader() error {
	name, _ := p.c.NextFilled()
	before := p.c
	counts, _ := p.c.NextFilled()
	if !p.readCounts(counts) {
		if p.c = before; !p.readCounts(name) { // a blank name
			return p.c.Errorf("expected the numbers of atoms and bonds below the name, found %s", text.Excerpt(counts))
		}
	} else if strings.Trim(name, "* \t") != "" {
		p.rec.Name = strings.TrimSpace(name)
	}
	if p.atoms > perceive.MaxAtoms {
		return p.c.Errorf("%d atoms, and the limit for MOL2 is %d", p.atoms, perceive.MaxAtoms)
	}
	return nil
}

func (p *parser) readCounts(line string) bool {
	words := append(strings.Fields(line), "0", "0")
	var errs [2]error
	p.atoms, errs[0] = strconv.Atoi(words[0])
	p.bonds, errs[1] = strconv.Atoi(words[1])
	return errs == [2]error{}
}

// readComment keeps the scores that DOCK writes as "########## Name: value".
func (p *parser) readComment(line string) {
	name, value, _ := strings.Cut(strings.TrimLeft(line, "#"), ":")
	if name, value = strings.TrimSpace(name), strings.TrimSpace(value); strings.HasPrefix(line, "##########") && name != "" && value != "" {
		p.rec.Properties = append(p.rec.Properties, record.Property{Name: name, Value: value})
	}
}

func (p *parser) readAtom(words []string) error {
	if len(words) < 6 {
		return p.c.Errorf("an atom needs an id, a name, three coordinates and a type, found %s", text.Excerpt(strings.Join(words, " ")))
	}
	if p.atoms--; p.atoms < 0 {
		return p.c.Errorf("there are more atoms than the counts line gives")
	}
	if _, taken := p.index[words[0]]; taken {
		return p.c.Errorf("two atoms have the id %s", text.Excerpt(words[0]))
	}
	if len(words) > 8 {
		charge, _ := strconv.ParseFloat(words[8], 64)
		p.partial += charge
	}
	if strings.EqualFold(words[5], "LP") {
		p.index[words[0]] = -1
		return nil
	}
	at, ok := text.Point(words[2], words[3], words[4])
	a := element(words[5], words[1])
	if !ok {
		return p.c.Errorf("cannot read the coordinates %s", text.Excerpt(strings.Join(words[2:5], " ")))
	} else if a.Element == 0 {
		return p.c.Errorf("the atom type %s is no element; dummy and query atoms cannot be registered", text.Excerpt(words[5]))
	}
	p.index[words[0]] = int32(len(p.m.Atoms))
	p.m.Atoms, p.m.Coords, p.types = append(p.m.Atoms, a), append(p.m.Coords, at), append(p.types, strings.ToLower(words[5]))
	return nil
}

// element returns the atom of a SYBYL type. Amber's force fields write their own
// types in lower case, where "ca" is a carbon and "os" an oxygen.
func element(kind, name string) mol.Atom {
	symbol, _, _ := strings.Cut(kind, ".")
	if kind[0] >= 'a' && symbol == kind && kind != "cl" && kind != "br" {
		if strings.EqualFold(kind[:1], name[:1]) {
			symbol = kind[:1]
		}
	}
	return xyz.Element(symbol)
}

func (p *parser) readBond(words []string) error {
	if p.bonds--; len(words) < 4 || p.bonds < 0 || len(p.m.Bonds) == mol.MaxBonds {
		return p.c.Errorf("expected no more bonds than the counts line gives, each with an id, two atoms and a type")
	}
	a, knownA := p.index[words[1]]
	b, knownB := p.index[words[2]]
	if !knownA || !knownB {
		return p.c.Errorf("a bond joins the atoms %s and %s, which are not both there", text.Excerpt(words[1]), text.Excerpt(words[2]))
	}
	bond := mol.Bond{A: a, B: b, Order: 1}
	switch kind := strings.ToLower(words[3]); kind {
	case "1", "2", "3":
		bond.Order = kind[0] - '0'
	case "am":
	case "ar", "un", "4":
		bond.Aromatic = true
	case "nc":
		return nil
	default:
		return p.c.Errorf("bonds of type %s cannot be registered", text.Excerpt(kind))
	}
	if a >= 0 && b >= 0 {
		p.m.Bonds = append(p.m.Bonds, bond)
	}
	return nil
}

// readAttribute reads the formal charges that Open Babel writes.
func (p *parser) readAttribute(key, value string) {
	if _, err := strconv.Atoi(key); err == nil {
		p.attributed = key
	} else if atom, ok := p.index[p.attributed]; ok && atom >= 0 && key == "charge" {
		charge, _ := strconv.ParseInt(value, 10, 5)
		p.m.Atoms[atom].Charge = int8(charge)
	}
}
