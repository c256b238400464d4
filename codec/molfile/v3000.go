package molfile

import (
	"strconv"
	"strings"

	"github.com/conreg/conreg/codec/text"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/wedge"
)

// cutV30 returns what follows "M  V30 " in a line.
func cutV30(line string) (rest string, ok bool) {
	if rest, ok = strings.CutPrefix(line, "M  V30 "); ok {
		return rest, true
	}
	m, rest := cutWord(line)
	tag, rest := cutWord(rest)
	if m != "M" || tag != "V30" {
		return "", false
	}
	return rest[min(1, len(rest)):], true
}

func isV3000(afterCounts text.Cursor) bool {
	line, _ := afterCounts.NextFilled()
	_, ok := cutV30(line)
	return ok
}

// v3000 is the state of reading one V3000 table.
type v3000 struct {
	*table
	c            *text.Cursor
	words        []string
	index        map[int]int // an atom's index to its place from 1, once they differ
	atoms, bonds int         // as the COUNTS line has them
	counted      bool
}

func (t *table) parseV3000(c *text.Cursor) error {
	p := v3000{table: t, c: c}
	block := ""
	for {
		before := *c
		line, ok := c.NextFilled()
		rest, isEntry := cutV30(line)
		if !isEntry {
			if strings.Join(strings.Fields(line), " ") != "M END" {
				if *c = before; block != "done" {
					return c.Errorf(`the table breaks off before "M  V30 END CTAB" at %s`, found(line))
				}
				if err := t.endsEarly(c, ok); err != nil {
					return err
				}
			}
			return p.checkCounts()
		}
		p.split(p.joinContinued(rest))
		var err error
		if block, err = p.entry(block); err != nil {
			return err
		}
	}
}

// joinContinued adds the following lines to an entry for as long as it ends in
// a hyphen.
func (p *v3000) joinContinued(entry string) string {
	var joined strings.Builder
	for {
		head, continued := strings.CutSuffix(strings.TrimRight(entry, " \t"), "-")
		if !continued {
			if joined.Len() == 0 {
				return entry
			}
			return joined.String() + entry
		}
		joined.WriteString(head)
		line, _ := p.c.NextFilled()
		entry, _ = cutV30(line)
	}
}

// split parts an entry at white space outside quotes and parentheses.
func (p *v3000) split(entry string) {
	p.words = p.words[:0]
	start, quoted, listed := 0, false, false
	for i := 0; i <= len(entry); i++ {
		switch {
		case i == len(entry) || (entry[i] == ' ' || entry[i] == '\t') && !quoted && !listed:
			if i > start {
				p.words = append(p.words, entry[start:i])
			}
			start = i + 1
		case entry[i] == '"':
			quoted = !quoted
		case !quoted && entry[i] == '(' && i > 0 && entry[i-1] == '=':
			listed = true
		case !quoted && entry[i] == ')':
			listed = false
		}
	}
}

func unquote(s string) string {
	if len(s) >= 2 && s[0] == '"' && s[len(s)-1] == '"' {
		return strings.ReplaceAll(s[1:len(s)-1], `""`, `"`)
	}
	return s
}

// entry takes one entry of the named block, and returns the block of the next.
func (p *v3000) entry(block string) (string, error) {
	w := p.words
	switch {
	case len(w) < 2 || p.Beyond != nil && block == "done":
	case strings.EqualFold(w[0], "BEGIN"):
		name := strings.ToUpper(w[1])
		switch name {
		case "RGROUP":
			p.refuse(p.c.Line, "R-group definitions")
			return "done", nil
		case "TEMPLATE":
			p.refuse(p.c.Line, "biopolymer templates")
			return "done", nil
		case "OBJ3D":
			p.refuse(p.c.Line, "3D query features")
		}
		return name, nil
	case strings.EqualFold(w[0], "END"):
		if strings.EqualFold(w[1], "CTAB") {
			return "done", nil
		}
		return "", nil
	case strings.EqualFold(w[0], "COUNTS") && len(w) >= 3:
		p.atoms, _ = strconv.Atoi(w[1])
		p.bonds, _ = strconv.Atoi(w[2])
		p.counted, p.Chiral = true, len(w) > 5 && w[5] == "1"
	case strings.EqualFold(w[0], "LINKNODE"):
		p.refuse(p.c.Line, beyond["LIN"])
	case block == "ATOM":
		return block, p.atomEntry()
	case block == "BOND":
		return block, p.bondEntry()
	case block == "SGROUP":
		return block, p.sgroupEntry()
	case block == "COLLECTION":
		return block, p.collectionEntry()
	}
	return block, nil
}

func (p *v3000) checkCounts() error {
	if p.counted && (p.atoms != len(p.Atoms) || p.bonds != len(p.Bonds)) {
		return p.c.Errorf("COUNTS gives %d atoms and %d bonds, but the table has %d and %d", p.atoms, p.bonds, len(p.Atoms), len(p.Bonds))
	}
	return nil
}

func (p *v3000) unreadable(what string) error {
	return p.c.Errorf("cannot read the %s %s", what, text.Excerpt(strings.Join(p.words, " ")))
}

func (p *v3000) atomEntry() error {
	w := p.words
	if len(w) > 2 && strings.EqualFold(w[1], "NOT") {
		w = append([]string{w[0], "NOT " + w[2]}, w[3:]...)
	}
	if len(w) < 5 {
		return p.unreadable("atom")
	}
	if len(p.Atoms) == mol.MaxAtoms {
		return p.c.Errorf("more atoms than the limit of %d", mol.MaxAtoms)
	}
	index, err := strconv.Atoi(w[0])
	at, ok := text.Point(w[2], w[3], w[4])
	if err != nil || !ok {
		return p.unreadable("atom")
	}
	if err := p.enter(index); err != nil {
		return err
	}
	a := tableAtom{At: at, Line: p.c.Line}
	a.setSymbol(unquote(w[1]))
	if not, list, isList := strings.Cut(a.Symbol, "["); isList {
		a.Symbol = "L"
		if err := a.setList(p.c, strings.Split(strings.TrimSuffix(list, "]"), ","), not != ""); err != nil {
			return err
		}
	}
	for _, word := range w[5:] {
		if key, value, ok := strings.Cut(word, "="); !ok {
			a.Map, _ = strconv.Atoi(word)
		} else if !p.atomKeyword(&a, strings.ToUpper(key), value) {
			return p.unreadable("atom")
		}
	}
	p.Atoms = append(p.Atoms, a)
	return nil
}

// enter records the index of the next atom.
func (p *v3000) enter(index int) error {
	place := len(p.Atoms) + 1
	if p.index == nil {
		if index == place {
			return nil
		}
		p.index = make(map[int]int)
		for i := 1; i < place; i++ {
			p.index[i] = i
		}
	}
	if p.index[index] != 0 {
		return p.c.Errorf("two atoms have the index %d", index)
	}
	p.index[index] = place
	return nil
}

// place returns where the atom with an index is, from 1.
func (p *v3000) place(word string) (int, error) {
	place, err := strconv.Atoi(word)
	if p.index != nil {
		place = p.index[place]
	}
	if err != nil || place < 1 || place > len(p.Atoms) {
		return 0, p.c.Errorf("there is no atom with the index %s", text.Excerpt(word))
	}
	return place, nil
}

func (p *v3000) atomKeyword(a *tableAtom, key, value string) bool {
	n, err := strconv.Atoi(value)
	switch key {
	case "CHG", "RAD":
		atomProperties[key](a, n)
	case "MASS":
		var mass float64
		if mass, err = strconv.ParseFloat(value, 64); !(mass >= 0 && mass < 1000) {
			return false
		}
		a.Isotope = int(mass + 0.5)
	case "CFG":
		a.Parity = wedge.Parity(n & 3)
	case "VAL":
		a.Valence = max(n, none)
	case "HCOUNT":
		a.MinHydrogens = max(n, none)
	case "SUBST":
		a.Substituents = n
	case "RBCNT":
		a.RingBonds = n
	case "UNSAT":
		a.Unsaturated = n == 1
	case "ATTCHPT":
		if n != 0 {
			p.refuse(p.c.Line, beyond["APO"])
		}
	default:
		return true
	}
	return err == nil
}

func (p *v3000) bondEntry() error {
	w := p.words
	kind, err := strconv.Atoi(w[1])
	if len(w) < 4 || err != nil {
		return p.unreadable("bond")
	}
	if len(p.Bonds) == mol.MaxBonds {
		return p.c.Errorf("more bonds than the limit of %d", mol.MaxBonds)
	}
	var ends [2]int
	for i := range ends {
		if ends[i], err = p.place(w[2+i]); err != nil {
			return err
		}
	}
	style, topology := wedge.Plain, 0
	for _, word := range w[4:] {
		key, value, _ := strings.Cut(word, "=")
		n, _ := strconv.Atoi(value)
		switch strings.ToUpper(key) {
		case "CFG":
			if style = [...]wedge.Style{wedge.Plain, wedge.Up, wedge.Wavy, wedge.Down}[n&3]; n == 2 && kind == int(doubleBond) {
				style = wedge.Crossed
			}
		case "TOPO":
			topology = n
		case "ENDPTS":
			p.refuse(p.c.Line, "bonds to several atoms at once (haptic bonds and variable attachment)")
		}
	}
	return p.addBond(p.c, ends[0], ends[1], kind, style, topology)
}

// places reads a list "(n a b …)" of atoms.
func (p *v3000) places(list string) ([]int, error) {
	words := strings.Fields(strings.Trim(list, "()"))
	if len(words) == 0 || words[0] != strconv.Itoa(len(words)-1) {
		return nil, p.c.Errorf("the list %s does not begin with its length", text.Excerpt(list))
	}
	places := make([]int, len(words)-1)
	for i, w := range words[1:] {
		var err error
		if places[i], err = p.place(w); err != nil {
			return nil, err
		}
	}
	return places, nil
}

func (p *v3000) sgroupEntry() (err error) {
	if strings.EqualFold(p.words[0], "DEFAULT") {
		return nil
	}
	g := sgroup{line: p.c.Line, kind: strings.ToUpper(p.words[1])}
	g.kind = g.kind[:min(3, len(g.kind))]
	for _, word := range p.words[2:] {
		switch key, value, _ := strings.Cut(word, "="); strings.ToUpper(key) {
		case "ATOMS":
			if g.atoms, err = p.places(value); err != nil {
				return err
			}
		case "FIELDNAME":
			g.name = unquote(value)
		case "FIELDDATA":
			g.data = unquote(value)
		}
	}
	p.sgroups = append(p.sgroups, g)
	return nil
}

func (p *v3000) collectionEntry() error {
	name, isStereo := strings.CutPrefix(strings.ToUpper(unquote(p.words[0])), "MDLV30/STE")
	if !isStereo {
		return nil
	}
	var group mol.Group
	if name != "ABS" {
		number, err := strconv.ParseUint(name[min(3, len(name)):], 10, 15)
		kind, known := map[string]mol.GroupKind{"RAC": mol.And, "REL": mol.Or}[name[:min(3, len(name))]]
		if err != nil || !known {
			return p.unreadable("stereo group")
		}
		// Some programs count from 0, and a group's number must not be 0.
		group = mol.Group{Kind: kind, Number: uint16(number) + 1}
	}
	p.Grouped = true
	for _, word := range p.words[1:] {
		key, value, _ := strings.Cut(word, "=")
		if !strings.EqualFold(key, "ATOMS") {
			p.refuse(p.c.Line, "stereo groups of bonds")
			continue
		}
		places, err := p.places(value)
		if err != nil {
			return err
		}
		for _, place := range places {
			a := &p.Atoms[place-1]
			if a.Group != (mol.Group{}) && a.Group != group {
				return p.c.Errorf("atom %d is in two stereo groups", place)
			}
			a.Group = group
		}
	}
	return nil
}
