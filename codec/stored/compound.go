package stored

import (
	"bytes"
	"encoding/binary"

	"github.com/conreg/conreg/engine/mol"
)

// Compound is one configuration of one constitution.
type Compound struct {
	Constitution, Configuration []byte // canonical bytes: the identity itself
	// Molecule is the standard form, with a drawing if the first submission had one.
	Molecule *mol.Molecule
	Name     string // of the first submission
	SMILES   string
	Keys     Keys
	// Drawn is the first submission's Lewis structure, if substructure search
	// tells it from Molecule, whose atoms it has. It is optional.
	Drawn *mol.Molecule
	// MergedInto, which is optional, is the compound that this one has turned out to
	// be. Its keys then no longer lead to it.
	MergedInto uint64
}

// The tags of a compound's optional fields.
const (
	drawnTag      = 1
	mergedIntoTag = 2
)

// Keys are a compound's printable keys.
type Keys struct {
	Configuration, Constitution, Parent, Tautomer string
	// Family is the tautomer key of the parent, which all relatives share.
	Family string
}

// Append appends the body of c.
func (c *Compound) Append(dst []byte) []byte {
	dst = appendText(appendText(append(dst, compoundVersion), c.Constitution), c.Configuration)
	dst = appendMolecule(dst, c.Molecule)
	dst = appendText(appendText(dst, c.Name), c.SMILES)
	dst = appendText(dst, c.Keys.Configuration)
	for _, key := range [...]string{c.Keys.Constitution, c.Keys.Parent, c.Keys.Tautomer} {
		dst = appendKey(dst, key, c.Keys.Configuration)
	}
	dst = appendKey(dst, c.Keys.Family, c.Keys.Tautomer)
	if c.Drawn != nil {
		dst = appendOptional(dst, drawnTag, appendMolecule(nil, c.Drawn))
	}
	if c.MergedInto != 0 {
		dst = appendOptional(dst, mergedIntoTag, binary.AppendUvarint(nil, c.MergedInto))
	}
	return dst
}

// appendKey writes the length of the prefix that key shares with base, then
// the rest: most compounds are their own parent.
func appendKey(dst []byte, key, base string) []byte {
	n := 0
	for n < len(key) && n < len(base) && key[n] == base[n] {
		n++
	}
	return appendText(appendCount(dst, n), key[n:])
}

func (d *decoder) key(base string) string {
	n := d.unsigned()
	if n > uint64(len(base)) {
		d.fail()
		return ""
	}
	return base[:n] + d.text()
}

// Decode reads a body into c, reusing its Molecule if it has one. The
// canonical bytes share the body's storage.
func (c *Compound) Decode(body []byte) error {
	if c.Molecule == nil {
		c.Molecule = new(mol.Molecule)
	}
	d := open(body, compoundVersion)
	c.Constitution, c.Configuration = d.bytes(), d.bytes()
	d.molecule(c.Molecule)
	c.Name, c.SMILES = d.text(), d.text()
	base := d.text()
	c.Keys = Keys{Configuration: base, Constitution: d.key(base), Parent: d.key(base), Tautomer: d.key(base)}
	c.Keys.Family = d.key(c.Keys.Tautomer)
	c.Drawn, c.MergedInto = d.compoundOptions(c.Molecule)
	return d.close()
}

func (d *decoder) compoundOptions(standard *mol.Molecule) (drawn *mol.Molecule, mergedInto uint64) {
	switch {
	case len(d.rest) == 0:
	case d.version == 1: // which had one optional field, without a tag
		drawn = d.drawn(standard)
	default:
		d.optional(drawnTag, func(d *decoder) { drawn = d.drawn(standard) })
		d.optional(mergedIntoTag, func(d *decoder) { mergedInto = d.unsigned() })
	}
	return drawn, mergedInto
}

func (d *decoder) drawn(standard *mol.Molecule) *mol.Molecule {
	m := new(mol.Molecule)
	if d.molecule(m); len(m.Atoms) != len(standard.Atoms) {
		d.fail()
	}
	return m
}

// DecodeForms is DecodeMolecule, and also returns the compound's Drawn form.
func DecodeForms(body []byte, m *mol.Molecule) (drawn *mol.Molecule, err error) {
	d := open(body, compoundVersion)
	d.bytes()
	d.bytes()
	d.molecule(m)
	for range 3 { // the name, the SMILES and the first key
		d.bytes()
	}
	for range 4 { // the other keys
		d.unsigned()
		d.bytes()
	}
	drawn, _ = d.compoundOptions(m)
	return drawn, d.close()
}

// DecodeMolecule reads only the standard form out of a compound's body, into
// m's storage.
func DecodeMolecule(body []byte, m *mol.Molecule) error {
	d := open(body, compoundVersion)
	d.bytes()
	d.bytes()
	d.molecule(m)
	return d.err
}

// SameCompound reports whether two compound bodies hold the same canonical bytes.
func SameCompound(a, b []byte) bool {
	x, y := open(a, compoundVersion), open(b, compoundVersion)
	constitution := bytes.Equal(x.bytes(), y.bytes())
	configuration := bytes.Equal(x.bytes(), y.bytes())
	return constitution && configuration && x.err == nil && y.err == nil
}
