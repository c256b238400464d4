package molfile

import (
	"strconv"
	"strings"

	"github.com/conreg/conreg/codec/text"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/wedge"
	"github.com/conreg/conreg/internal/lazy"
)

// field returns the i-th of the numbers just parsed; a line may end early.
func (t *table) field(i int) int {
	if i < len(t.numbers) {
		return t.numbers[i]
	}
	return 0
}

func (t *table) parseV2000(c *text.Cursor, counts string) error {
	var ok bool
	if tag := strings.LastIndexAny(counts, "Vv"); tag >= 0 {
		counts = counts[:tag]
	}
	t.numbers, ok = integers(counts, t.numbers)
	atoms, bonds := t.field(0), t.field(1)
	if !ok || atoms < 0 || bonds < 0 {
		return c.Errorf("cannot read the counts line %s", text.Excerpt(counts))
	}
	t.Chiral = t.field(4) == 1
	for i := range atoms {
		line, _ := c.NextFilled()
		if !t.parseAtom(line, c.Line) {
			return c.Errorf("expected atom %d of the %d that the counts line gives, found %s", i+1, atoms, found(line))
		}
	}
	for i := range bonds {
		line, _ := c.NextFilled()
		if t.numbers, ok = integers(line, t.numbers); !ok || len(t.numbers) < 3 {
			return c.Errorf("expected bond %d of the %d that the counts line gives, found %s", i+1, bonds, found(line))
		}
		if err := t.addBond(c, t.field(0), t.field(1), t.field(2), v2000Style(t.field(3)), t.field(5)); err != nil {
			return err
		}
	}
	return t.parseProperties(c)
}

func found(line string) string {
	if line == "" {
		return "the end of the record"
	}
	return text.Excerpt(line)
}

func v2000Style(code int) wedge.Style {
	switch code {
	case 1:
		return wedge.Up
	case 3:
		return wedge.Crossed
	case 4:
		return wedge.Wavy
	case 6:
		return wedge.Down
	}
	return wedge.Plain
}

// addBond adds a bond between atoms that are numbered from 1.
func (t *table) addBond(c *text.Cursor, a, b, kind int, style wedge.Style, topology int) error {
	switch n := len(t.Atoms); {
	case a < 1 || a > n || b < 1 || b > n:
		return c.Errorf("a bond joins atoms %d and %d, but there are only atoms 1 to %d", a, b, n)
	case kind < int(singleBond) || kind > int(hydrogenBond):
		return c.Errorf("the bond between atoms %d and %d has the unknown type %d", a, b, kind)
	case topology < 0 || topology > int(chainBond):
		topology = 0
	}
	t.Bonds = append(t.Bonds, tableBond{int32(a - 1), int32(b - 1), bondType(kind), style, bondTopology(topology), c.Line})
	return nil
}

// looseAtom matches an atom line that is out of its columns. Coordinates that
// touch are parted after four decimals.
var looseAtom = lazy.Regexp(`^\s*` + looseNumber + looseNumber + looseNumber + `([A-Za-z*]\S*)(.*)$`)

const looseNumber = `([-+]?\d*[.,]\d+[eE][-+]?\d+\s|[-+]?\d*[.,]?\d+\s|[-+]?\d*[.,]\d{4})\s*`

// splitAtomLine returns an atom's place, its symbol and the numbers after it.
func splitAtomLine(line string) (at geom.Vec, symbol, rest string, ok bool) {
	if len(line) > 31 && line[5] == '.' && line[15] == '.' && line[25] == '.' && line[30] == ' ' && line[31] > '9' &&
		(len(line) <= 34 || line[34] <= '-') {
		if at, ok = text.Point(text.Column(line, 0, 10), text.Column(line, 10, 20), text.Column(line, 20, 30)); ok {
			symbol, _, _ = strings.Cut(text.Column(line, 31, 34), " ")
			return at, symbol, line[31+len(symbol):], true
		}
	}
	m := looseAtom().FindStringSubmatch(line)
	if m == nil {
		return at, "", "", false
	}
	at, ok = text.Point(strings.TrimSpace(m[1]), strings.TrimSpace(m[2]), strings.TrimSpace(m[3]))
	return at, m[4], m[5], ok
}

func (t *table) parseAtom(line string, number int) bool {
	at, symbol, rest, ok := splitAtomLine(line)
	if !ok {
		return false
	}
	// The mass difference has two columns; with the symbol's last it has three.
	if pad := 2 - len(symbol); pad > 0 && len(rest) > 3 && rest[:2] == "  " {
		rest = rest[pad:]
	}
	if t.numbers, ok = integers(rest, t.numbers); !ok {
		return false
	}
	t.Atoms = append(t.Atoms, tableAtom{At: at, Line: number, Map: t.field(9)})
	a := &t.Atoms[len(t.Atoms)-1]
	a.setSymbol(symbol)
	if difference := t.field(0); difference != 0 && a.Element != 0 && a.Isotope == 0 {
		a.Isotope = int(a.Element.Weight()+0.5) + difference
		if common, _ := a.Element.CommonIsotope(); a.Isotope != common+difference {
			a.doubtfulMass = true
		}
	}
	switch code := t.field(1); {
	case code == 4:
		a.Radical = 2
	case code > 0 && code <= 7:
		a.Charge = 4 - code
	case code != 0:
		return false
	}
	a.Parity = wedge.Parity(t.field(2) & 3)
	if a.MinHydrogens = max(0, t.field(3)-1); t.field(3) == 1 {
		a.MinHydrogens = none
	}
	if a.Valence = max(0, t.field(5)); a.Valence == 15 {
		a.Valence = none
	}
	return true
}

// parseProperties reads the lines between the bonds and M  END.
func (t *table) parseProperties(c *text.Cursor) error {
	superseded := false
	for {
		before := *c
		line, ok := c.NextFilled()
		line = strings.TrimSpace(line)
		if !ok || line[0] == '>' || strings.HasPrefix(line, "$$$$") {
			*c = before
			return t.endsEarly(c, ok)
		}
		kind, rest := cutWord(line)
		var err error
		switch kind {
		case "M":
			tag, rest := cutWord(rest)
			if tag == "END" {
				return nil
			}
			if (tag == "CHG" || tag == "RAD") && !superseded {
				superseded = true
				t.supersedeAtomBlock()
			}
			err = t.parseProperty(c, tag, rest)
		case "A":
			err = t.parseAlias(c, rest)
		case "G": // the old form of an abbreviation whose atoms are all there
			c.Next()
		case "S":
			n, _ := strconv.Atoi(strings.TrimSpace(strings.TrimPrefix(rest, "SKP")))
			for range min(n, 999) {
				c.Next()
			}
		case "V": // a comment on an atom
		default:
			err = t.parseOldList(c, line)
		}
		if err != nil {
			return err
		}
	}
}

// endsEarly judges a table without M  END. Before data fields or $$$$ the line
// was left out; at the end of the text, charges and isotopes may be lost too.
func (t *table) endsEarly(c *text.Cursor, more bool) error {
	if !more {
		return c.Errorf(`the record ends without "M  END", so it may be cut short; add that line if it is whole`)
	}
	t.notef(`the line "M  END" is missing`)
	return nil
}

// supersedeAtomBlock forgets the charges and radicals of the atom lines, as the
// format demands once there is a property line for either.
func (t *table) supersedeAtomBlock() {
	for i := range t.Atoms {
		a := &t.Atoms[i]
		a.superseded, a.Charge, a.Radical = a.Charge != 0 || a.Radical != 0, 0, 0
	}
}

func cutWord(s string) (word, rest string) {
	s = strings.TrimLeft(s, " \t")
	if i := strings.IndexAny(s, " \t"); i >= 0 {
		return s[:i], s[i:]
	}
	return s, ""
}

// atomProperties sets a value from a line of atom and value pairs.
var atomProperties = map[string]func(*tableAtom, int){
	"CHG": func(a *tableAtom, v int) { a.Charge = v },
	"RAD": func(a *tableAtom, v int) { a.Radical = v },
	"ISO": func(a *tableAtom, v int) { a.Isotope, a.doubtfulMass = v, false },
	"SUB": func(a *tableAtom, v int) { a.Substituents = v },
	"RBC": func(a *tableAtom, v int) { a.RingBonds = v },
	"UNS": func(a *tableAtom, v int) { a.Unsaturated = v == 1 },
}

// beyond names the properties that a table has no field for.
var beyond = map[string]string{
	"LIN": "link atoms (variable repeats)", "APO": "R-group attachment points", "LOG": "R-group definitions",
	"ZBO": "zero-order bonds", "ZCH": "zero-order bonds", "HYD": "zero-order bonds",
}

func (t *table) refuse(line int, what string) {
	if t.Beyond == nil {
		t.Beyond = text.Faultf(line, "%s are not supported", what)
	}
}

func (t *table) parseProperty(c *text.Cursor, tag, rest string) error {
	if what, ok := beyond[tag]; ok {
		t.refuse(c.Line, what)
		return nil
	}
	set, ok := atomProperties[tag]
	switch {
	case tag == "ALS":
		return t.parseList(c, rest)
	case !ok:
		t.parseSgroupLine(c.Line, tag, rest)
		return nil
	}
	if t.numbers, ok = integers(rest, t.numbers); !ok || len(t.numbers) != 1+2*t.field(0) {
		return c.Errorf("M  %s needs a count and then that many pairs of atom and value, found %s", tag, text.Excerpt(rest))
	}
	for i := 1; i < len(t.numbers); i += 2 {
		a, err := t.atom(c, t.numbers[i])
		if err != nil {
			return err
		}
		set(a, t.numbers[i+1])
	}
	return nil
}

func (t *table) atom(c *text.Cursor, number int) (*tableAtom, error) {
	if number < 1 || number > len(t.Atoms) {
		return nil, c.Errorf("the line names atom %d, but there are only atoms 1 to %d", number, len(t.Atoms))
	}
	return &t.Atoms[number-1], nil
}

func (t *table) parseAlias(c *text.Cursor, rest string) error {
	number, _ := strconv.Atoi(strings.TrimSpace(rest))
	a, err := t.atom(c, number)
	if err == nil {
		label, _ := c.NextFilled()
		a.Alias = strings.TrimSpace(label)
	}
	return err
}

// parseList reads "aaa nnn e symbols…" of an M  ALS line.
func (t *table) parseList(c *text.Cursor, rest string) error {
	words := strings.Fields(rest)
	if len(words) < 4 {
		return c.Errorf("cannot read the atom list %s", text.Excerpt(rest))
	}
	number, _ := strconv.Atoi(words[0])
	a, err := t.atom(c, number)
	if err != nil {
		return err
	}
	return a.setList(c, words[3:], words[2] == "T")
}

func (a *tableAtom) setList(c *text.Cursor, symbols []string, not bool) error {
	a.Element, a.List, a.NotList = 0, nil, not
	for _, s := range symbols {
		e := mol.ElementOf(strings.TrimSpace(s))
		if e == 0 {
			return c.Errorf("%s in an atom list is not an element", text.Excerpt(s))
		}
		a.List = append(a.List, e)
	}
	return nil
}

// parseOldList reads "aaa k n numbers…" of the atom list block. Any other line
// in this place shows that the counts are wrong.
func (t *table) parseOldList(c *text.Cursor, line string) error {
	words := strings.Fields(line)
	if len(words) < 4 || words[1] != "T" && words[1] != "F" {
		return c.Errorf(`expected a property line or "M  END" after the %d atoms and %d bonds that the counts line gives, found %s`,
			len(t.Atoms), len(t.Bonds), text.Excerpt(line))
	}
	for i, w := range words[3:] {
		if z, _ := strconv.Atoi(w); z > 0 && z <= int(mol.MaxElement) {
			words[3+i] = mol.Element(z).String()
		}
	}
	number, _ := strconv.Atoi(words[0])
	a, err := t.atom(c, number)
	if err != nil {
		return err
	}
	return a.setList(c, words[3:], words[1] == "T")
}
