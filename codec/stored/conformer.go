package stored

import (
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/mol"
)

// Conformer is one conformation of a compound, with the first model that had it.
type Conformer struct {
	Code          string // the shell code: the identity within its compound
	Conformation  []byte // the binary form of the code and its angles
	Configuration string // the compound's key
	Name          string // of the first submission
	// Coords has one point for each atom of the compound's standard form, or
	// none if the torsions were typed.
	Coords    []geom.Vec
	Hydrogens []Hydrogen // those that the model placed
}

// Hydrogen is the place of one counted hydrogen of the standard form.
type Hydrogen struct {
	On int32
	At geom.Vec
}

// Append appends the body of c.
func (c *Conformer) Append(dst []byte) []byte {
	dst = appendText(appendText(append(dst, conformerVersion), c.Code), c.Conformation)
	dst = appendText(appendText(dst, c.Configuration), c.Name)
	dst = appendList(dst, c.Coords, appendPoint)
	return appendList(dst, c.Hydrogens, func(dst []byte, h Hydrogen) []byte {
		return appendPoint(appendIndex(dst, h.On), h.At)
	})
}

// Decode reads a body into c. Conformation shares the body's storage.
func (c *Conformer) Decode(body []byte) error {
	d := open(body, conformerVersion)
	c.Code, c.Conformation, c.Configuration, c.Name = d.text(), d.bytes(), d.text(), d.text()
	c.Coords = readList(&d, d.point)
	c.Hydrogens = readList(&d, func() Hydrogen {
		h := Hydrogen{On: d.index(), At: d.point()}
		if h.On < 0 || int(h.On) >= len(c.Coords) {
			d.fail()
		}
		return h
	})
	return d.close()
}

// ConformerHead is a Conformer without its model, which is most of the work of decoding.
type ConformerHead struct {
	Code         string
	Conformation []byte // in the body's storage
	Name         string
	Atoms        int // that have coordinates
}

// Decode reads the start of a Conformer's body into h.
func (h *ConformerHead) Decode(body []byte) error {
	d := open(body, conformerVersion)
	h.Code, h.Conformation, _, h.Name, h.Atoms = d.text(), d.bytes(), d.bytes(), d.text(), d.count()
	return d.err
}

// SameConformer reports whether two conformer bodies hold the same code.
func SameConformer(a, b []byte) bool {
	x, y := open(a, conformerVersion), open(b, conformerVersion)
	return string(x.bytes()) == string(y.bytes()) && x.err == nil && y.err == nil
}

// Model makes dst the conformer's 3D model: the compound's standard form, then
// as atoms the hydrogens that were placed. It reports false if the conformer
// has no coordinates for that form.
func (c *Conformer) Model(dst, standard *mol.Molecule) bool {
	if len(c.Coords) != len(standard.Atoms) {
		return false
	}
	dst.Set(standard)
	dst.Geometry, dst.Coords = mol.Model, append(dst.Coords[:0], c.Coords...)
	placed := make(map[int32]int32, len(c.Hydrogens))
	for _, h := range c.Hydrogens {
		if dst.Atoms[h.On].Hydrogens == 0 {
			return false
		}
		placed[h.On] = int32(len(dst.Atoms))
		dst.Atoms[h.On].Hydrogens--
		dst.Bonds = append(dst.Bonds, mol.Bond{A: h.On, B: placed[h.On], Order: 1})
		dst.Atoms, dst.Coords = append(dst.Atoms, mol.Atom{Element: mol.H}), append(dst.Coords, h.At)
	}
	for i := range dst.Marks {
		k := &dst.Marks[i]
		for j, l := range k.Ligands {
			if h, ok := placed[[2]int32{k.A, k.B}[j/2]]; ok && l == mol.Hydrogen {
				k.Ligands[j] = h
			}
		}
	}
	dst.Link()
	return true
}
