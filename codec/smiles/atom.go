package smiles

import (
	"strings"
	"unicode/utf8"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// organic gives the element of each one-letter symbol that needs no brackets.
var organic = [256]mol.Element{
	'B': mol.B, 'C': mol.C, 'N': mol.N, 'O': mol.O, 'P': mol.P, 'S': mol.S, 'F': mol.F, 'I': mol.I,
	'b': mol.B, 'c': mol.C, 'n': mol.N, 'o': mol.O, 'p': mol.P, 's': mol.S,
}

const wildcard = "* is a query atom or an attachment point, which a compound cannot have"

func (p *Parser) atom() error {
	start, c := p.at, p.text[p.at]
	if len(p.atoms) == mol.MaxAtoms {
		return p.errorAt(start, "more than %d atoms, which is the limit", mol.MaxAtoms)
	}
	p.at++
	p.m.Atoms, p.atoms = append(p.m.Atoms, mol.Atom{}), append(p.atoms, atomText{at: int32(start)})
	a, t := &p.m.Atoms[len(p.m.Atoms)-1], &p.atoms[len(p.atoms)-1]
	a.Element, a.Aromatic = organic[c], c >= 'a'
	switch pair := p.text[start:min(start+2, len(p.text))]; {
	case c == '[':
		a.Aromatic, t.bracket = false, true
		if err := p.bracketAtom(a, t); err != nil {
			return err
		}
	case pair == "Cl":
		a.Element, p.at = mol.Cl, p.at+1
	case pair == "Br":
		a.Element, p.at = mol.Br, p.at+1
	case c == '*':
		return p.errorAt(start, wildcard)
	case a.Element == 0:
		r, _ := utf8.DecodeRuneInString(p.text[start:])
		return p.errorAt(start, "%q is not an atom here; elements other than B, C, N, O, P, S and the halogens go in brackets, as in [Na+]", r)
	}
	p.aromatic = buf.Bit(p.aromatic)|buf.Bit(a.Aromatic) != 0
	return nil
}

func (p *Parser) bracketAtom(a *mol.Atom, t *atomText) error {
	for strings.HasPrefix(p.text[p.at:], "00") {
		p.at++
	}
	isotope := p.digits(4)
	if isotope > 999 {
		return p.errorAt(int(t.at)+1, "a mass number has at most three digits")
	}
	a.Isotope = uint16(max(isotope, 0))
	if err := p.symbol(a); err != nil {
		return err
	}
	if err := p.chirality(t); err != nil {
		return err
	}
	if p.accept('H') {
		a.Hydrogens = 1
		if n := p.digits(1); n >= 0 {
			a.Hydrogens = uint8(n)
		}
	}
	if err := p.charge(a); err != nil {
		return err
	}
	if p.accept(':') {
		if t.class = int32(p.digits(9)); t.class < 0 {
			return p.errorAt(p.at, "expected the number of an atom class")
		}
	}
	if !p.accept(']') {
		return p.errorAt(p.at, "expected ]; the order in brackets is isotope, element, @, H, charge")
	}
	return nil
}

func (p *Parser) symbol(a *mol.Atom) error {
	rest := p.text[p.at:]
	for n := min(2, len(rest)); n > 0; n-- {
		switch s := rest[:n]; s {
		case "b", "c", "n", "o", "p", "s", "se", "as", "te", "si", "ge", "sb":
			a.Element, a.Aromatic = mol.ElementOf(strings.ToUpper(s[:1])+s[1:]), true
		case "*":
			return p.errorAt(p.at, wildcard)
		default:
			a.Element = mol.ElementOf(s)
		}
		if a.Element != 0 {
			p.at += n
			return nil
		}
	}
	return p.errorAt(p.at, "expected an element symbol")
}

func (p *Parser) chirality(t *atomText) error {
	start := p.at
	if !p.accept('@') {
		return nil
	}
	t.chirality, p.stereo = 1, true
	if p.accept('@') {
		t.chirality = 2
		return nil
	}
	class := p.text[p.at:min(p.at+2, len(p.text))]
	switch class {
	case "TH", "AL":
		p.at += 2
		if t.chirality = int8(p.digits(1)); t.chirality != 1 && t.chirality != 2 {
			return p.errorAt(start, "@%s takes 1 or 2", class)
		}
	case "SP", "TB", "OH":
		shape := map[string]string{"SP": "square-planar", "TB": "trigonal-bipyramidal", "OH": "octahedral"}[class]
		return p.errorAt(start, "%s stereo, as at metals, cannot be represented; remove the mark to take the compound without it", shape)
	}
	return nil
}

func (p *Parser) charge(a *mol.Atom) error {
	start, sign := p.at, 1
	if p.accept('-') {
		sign = -1
	} else if !p.accept('+') {
		return nil
	}
	n := p.digits(2)
	if n < 0 {
		for n = 1; p.accept(p.text[start]); {
			n++
		}
	}
	if n > 15 {
		return p.errorAt(start, "a charge lies between -15 and +15")
	}
	a.Charge = int8(sign * n)
	return nil
}

// kekulize gives the aromatic bonds their orders. One that joins two rings, as in
// biphenyl, is single; that is looked into only if it could have come out double.
// Lower-case chains stay conjugated.
func (p *Parser) kekulize() error {
	m := p.m
	p.spareBonds, p.spareAtoms = append(p.spareBonds[:0], m.Bonds...), append(p.spareAtoms[:0], m.Atoms...)
	err := p.kekulizer.Kekulize(m)
	again := false
	for i, b := range p.spareBonds {
		if buf.Bit(b.Aromatic)&(buf.Bit(err != nil)|buf.Bit(m.Bonds[i].Order > 1))&buf.Bit(m.Degree(b.A) > 2)&buf.Bit(m.Degree(b.B) > 2) == 0 {
			continue
		}
		if err == nil && p.closedOver(b) {
			continue
		}
		p.findRings()
		again = again || p.joinsRings(i)
	}
	if !again {
		return err
	}
	copy(m.Atoms, p.spareAtoms)
	for i, b := range p.spareBonds {
		b.Aromatic = b.Aromatic && !p.joinsRings(i)
		m.Bonds[i] = b
	}
	return p.kekulizer.Kekulize(m)
}

// closedOver reports whether a bond is plainly in a ring: it is a ring closure, or lies
// on the way back from one's later atom to its earlier. That spares most a search for rings.
func (p *Parser) closedOver(b mol.Bond) bool {
	for _, c := range p.closures[:min(len(p.closures), 16)] {
		v, crossed := c[1], c == [2]int32{b.A, b.B}
		for v > c[0] && c[1]-v < 64 {
			before := p.atoms[v].before
			v, crossed = before, crossed || before == b.A && v == b.B
		}
		if crossed && v == c[0] {
			return true
		}
	}
	return false
}

func (p *Parser) joinsRings(bond int) bool {
	b := p.m.Bonds[bond]
	return !p.rings.Bond[bond] && p.rings.Atom[b.A] && p.rings.Atom[b.B]
}

func (p *Parser) impliedHydrogens() {
	m := p.m
	for i := 0; p.colons && i < len(m.Bonds); i++ {
		if b := m.Bonds[i]; b.Aromatic {
			m.Atoms[b.A].Aromatic, m.Atoms[b.B].Aromatic = true, true
		}
	}
	p.valences = m.Valences(p.valences)
	for i, valence := range p.valences {
		if a := &m.Atoms[i]; !p.atoms[i].bracket {
			// Only a dative bond charges a bare atom.
			a.Hydrogens = implied(a.Element, int(valence)-int(a.Charge), a.Aromatic)
		}
	}
}

// implied returns the hydrogens of an atom outside brackets. Aromatic bonds
// count as single in valence.
func implied(e mol.Element, valence int, aromatic bool) uint8 {
	usual := e.LeastValence()
	if valence > usual && e.ValenceElectrons() != 7 {
		usual = mol.UsualValence(e, 0, valence)
	}
	hydrogens := usual - int(buf.Bit(aromatic)) - valence
	return uint8(hydrogens &^ (hydrogens >> 31))
}
