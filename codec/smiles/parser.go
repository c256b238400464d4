// Package smiles reads OpenSMILES with the CXSMILES extensions that bear on
// identity, and writes isomeric SMILES.
package smiles

import (
	"errors"
	"fmt"
	"strings"

	"github.com/conreg/conreg/codec/caret"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/engine/lewis"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/internal/buf"
)

// Parser is a workspace that reads one line at a time.
type Parser struct {
	text string
	at   int
	rec  *record.Record
	m    *mol.Molecule

	atoms      []atomText
	bonds      []bondText
	branches   []int32
	open       []closure
	closures   [][2]int32  // the atoms of each ring bond that has been closed
	slot       map[int]int // ring number → index in open, once there are many
	aromatic   bool        // any aromatic bond
	stereo     bool        // any chirality or direction
	colons     bool        // any bond written as aromatic
	dative     bool
	ringsFound bool

	valences   []int32
	spareAtoms []mol.Atom
	spareBonds []mol.Bond
	rings      ring.Finder
	kekulizer  lewis.Kekulizer
}

// atomText is what the text says of an atom beyond what the molecule keeps.
type atomText struct {
	at        int32
	before    int32 // the atom that it follows, or -1
	class     int32
	bracket   bool
	chirality int8 // 1 for @, 2 for @@
}

type bondText struct {
	atA, atB  int32 // where the text names the bond, for the order round each atom
	direction int8  // +1 if B is above A, -1 if below
}

// bondSymbol is a bond as written, read from left to right.
type bondSymbol struct {
	order     uint8 // 0 if none is written
	aromatic  bool
	direction int8
	donates   int8 // +1 for ->, -1 for <-
}

type closure struct {
	number int
	atom   int32
	at     int32
	symbol bondSymbol
}

// Parse returns the molecule of a line of SMILES.
func Parse(text string) (*mol.Molecule, error) {
	var rec record.Record
	if err := new(Parser).Parse(text, &rec); err != nil {
		return nil, err
	}
	return &rec.Molecule, nil
}

// MustParse is Parse for text that is known to be right. It panics on an error.
func MustParse(text string) *mol.Molecule {
	m, err := Parse(text)
	if err != nil {
		panic(err)
	}
	return m
}

// Parse reads a line into rec: SMILES, then optionally a CXSMILES block and a
// name, each after white space. A fault in the text is a *caret.Error.
func (p *Parser) Parse(text string, rec *record.Record) error {
	rec.Reset()
	p.text, p.at, p.rec, p.m = strings.TrimSpace(text), 0, rec, &rec.Molecule
	p.atoms, p.bonds, p.branches, p.open = p.atoms[:0], p.bonds[:0], p.branches[:0], p.open[:0]
	p.closures = p.closures[:0]
	p.aromatic, p.colons, p.stereo, p.dative, p.ringsFound, p.slot = false, false, false, false, false, nil
	if err := p.chain(); err != nil {
		return err
	}
	err := p.finish()
	if fault, ok := errors.AsType[*mol.AtomError](err); ok {
		return p.errorAt(int(p.atoms[fault.Atom].at), "%v", fault)
	}
	return err
}

// Classes returns the class, or map number, of each atom of the last line; 0 is none.
func (p *Parser) Classes() []int {
	classes := make([]int, len(p.atoms))
	for i, t := range p.atoms {
		classes[i] = int(t.class)
	}
	return classes
}

func (p *Parser) finish() error {
	p.m.Link()
	p.impliedHydrogens()
	if p.aromatic {
		if err := p.kekulize(); err != nil {
			return err
		}
	}
	if err := p.m.Validate(); err != nil {
		return err
	}
	if p.stereo {
		if err := p.marks(); err != nil {
			return err
		}
	}
	if p.dative {
		p.rec.Notes = append(p.rec.Notes, "dative bonds are read as single bonds with separated charges")
	}
	return p.tail()
}

func (p *Parser) errorAt(at int, format string, args ...any) error {
	return &caret.Error{Text: p.text, Offset: at, Cause: fmt.Sprintf(format, args...)}
}

// chain reads atoms, bonds, branches and ring numbers up to white space.
func (p *Parser) chain() error {
	var symbol bondSymbol
	previous, pending := int32(-1), byte('.') // pending is what an atom must follow
	for p.at < len(p.text) && p.text[p.at] != ' ' && p.text[p.at] != '\t' {
		start, c := p.at, p.text[p.at]
		var err error
		switch {
		case c >= 'A' && c != '\\' || c == '*':
			if err = p.atom(); err == nil {
				atom := int32(len(p.atoms) - 1)
				if p.atoms[atom].before = previous; previous >= 0 {
					p.bond(previous, atom, int32(start), int32(start), symbol)
				}
				previous, pending, symbol = atom, 0, bondSymbol{}
			}
		case c >= '0' && c <= '9' || c == '%':
			if previous < 0 || pending == '(' {
				return p.errorAt(start, "a ring number must follow an atom")
			}
			err = p.ringBond(previous, symbol)
			pending, symbol = 0, bondSymbol{}
		case pending != 0 && (pending != '(' || c == '(' || c == ')') || symbol.order != 0:
			return p.errorAt(start, "expected an atom, not %q", c)
		case c == '(':
			p.branches, pending = append(p.branches, previous), '('
			p.at++
		case c == ')':
			if len(p.branches) == 0 {
				return p.errorAt(start, "this ) closes no branch")
			}
			previous, p.branches = p.branches[len(p.branches)-1], p.branches[:len(p.branches)-1]
			p.at++
		case c == '.':
			previous, pending = -1, '.'
			p.at++
		default:
			symbol, err = p.bondSymbol()
		}
		if err != nil {
			return err
		}
	}
	switch {
	case pending != 0 || symbol.order != 0:
		return p.errorAt(p.at, "expected an atom")
	case len(p.branches) > 0:
		return p.errorAt(p.at, "a branch is not closed; add a )")
	case len(p.open) > 0:
		return p.errorAt(int(p.open[0].at), "ring %d is not closed; write its number again at the other atom", p.open[0].number)
	}
	return nil
}

func (p *Parser) bondSymbol() (bondSymbol, error) {
	s := bondSymbol{order: 1}
	switch c := p.text[p.at]; {
	case strings.HasPrefix(p.text[p.at:], "->"):
		s.donates = 1
		p.at++
	case strings.HasPrefix(p.text[p.at:], "<-"):
		s.donates = -1
		p.at++
	case c == '-':
	case c == '=':
		s.order = 2
	case c == '#':
		s.order = 3
	case c == '$':
		s.order = 4
	case c == ':':
		s.aromatic, p.aromatic, p.colons = true, true, true
	case c == '/':
		s.direction, p.stereo = 1, true
	case c == '\\':
		s.direction, p.stereo = -1, true
	case c == '>':
		return s, p.errorAt(p.at, "this is a reaction; give its compounds one by one")
	default:
		return s, p.errorAt(p.at, "%q has no meaning in SMILES", c)
	}
	p.at++
	return s, nil
}

func (p *Parser) bond(a, b, atA, atB int32, s bondSymbol) {
	atoms := p.m.Atoms
	open := buf.Bit(s.order == 0) | buf.Bit(s.direction != 0)
	aromatic := buf.Bit(s.aromatic)|open&buf.Bit(atoms[a].Aromatic)&buf.Bit(atoms[b].Aromatic) != 0
	p.m.Bonds = append(p.m.Bonds, mol.Bond{A: a, B: b, Order: s.order + uint8(buf.Bit(s.order == 0)), Aromatic: aromatic})
	p.bonds = append(p.bonds, bondText{atA, atB, s.direction})
	if s.donates != 0 {
		atoms[a].Charge += s.donates
		atoms[b].Charge -= s.donates
		p.dative = true
	}
}

// ringBond reads a ring number, which opens a bond at atom or closes one there.
func (p *Parser) ringBond(atom int32, s bondSymbol) error {
	start := p.at
	number, err := p.ringNumber()
	if err != nil {
		return err
	}
	first, ok := p.takeOpen(number)
	if !ok {
		if len(p.open) >= mol.MaxBonds {
			return p.errorAt(start, "more than %d bonds, which is the limit", mol.MaxBonds)
		}
		if p.slot != nil {
			p.slot[number] = len(p.open)
		}
		p.open = append(p.open, closure{number, atom, int32(start), s})
		return nil
	}
	s.direction, s.donates = -s.direction, -s.donates
	switch o := first.symbol; {
	case len(p.bonds) >= mol.MaxBonds:
		return p.errorAt(start, "more than %d bonds, which is the limit", mol.MaxBonds)
	case s.order == 0:
		s = o
	case o.order != 0 && (o.order != s.order || o.direction*s.direction < 0 || o.donates != s.donates):
		return p.errorAt(start, "the two ends of ring bond %d disagree; write its symbol at one end only", number)
	case s.direction == 0:
		s.direction = o.direction
	}
	p.closures = append(p.closures, [2]int32{first.atom, atom})
	p.bond(first.atom, atom, first.at, int32(start), s)
	return nil
}

// takeOpen removes and returns the open ring bond of that number.
func (p *Parser) takeOpen(number int) (closure, bool) {
	if p.slot == nil && len(p.open) > 32 {
		p.slot = map[int]int{}
		for i, c := range p.open {
			p.slot[c.number] = i
		}
	}
	i, ok := len(p.open), false
	if p.slot != nil {
		i, ok = p.slot[number]
	}
	for p.slot == nil && !ok && i > 0 {
		i--
		ok = p.open[i].number == number
	}
	if !ok {
		return closure{}, false
	}
	found, last := p.open[i], p.open[len(p.open)-1]
	p.open[i], p.open = last, p.open[:len(p.open)-1]
	if p.slot != nil {
		p.slot[last.number] = i
		delete(p.slot, number)
	}
	return found, true
}

// ringNumber reads 1, %12 or, as other toolkits write past 99, %(123).
func (p *Parser) ringNumber() (int, error) {
	start := p.at
	if !p.accept('%') {
		return p.digits(1), nil
	}
	if p.accept('(') {
		if n := p.digits(5); n >= 0 && p.accept(')') {
			return n, nil
		}
	} else if n := p.digits(2); p.at == start+3 {
		return n, nil
	}
	return 0, p.errorAt(start, "%% needs two digits, as in %%10")
}

func (p *Parser) accept(c byte) bool {
	if p.at < len(p.text) && p.text[p.at] == c {
		p.at++
		return true
	}
	return false
}

// digits reads a number of at most that many digits, or returns -1.
func (p *Parser) digits(most int) int {
	n, start := 0, p.at
	for p.at < len(p.text) && p.at-start < most && p.text[p.at]-'0' < 10 {
		n = n*10 + int(p.text[p.at]-'0')
		p.at++
	}
	if p.at == start {
		return -1
	}
	return n
}
