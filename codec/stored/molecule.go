package stored

import (
	"encoding/binary"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// A molecule is four lists, each led by its length:
//
//	atom   element, hydrogens | flags, then charge and isotope if flagged
//	bond   A, B<<2 | order-1
//	mark   kind, group kind, group number, A, B, four ligands
//	point  x, y, z of a drawing: none, or one an atom
const (
	labelledFlag = 0x40
	singletFlag  = 0x80
)

// appendMolecule leaves out aromatic flags, which are derived, and a model's
// coordinates, which belong to a conformer.
func appendMolecule(dst []byte, m *mol.Molecule) []byte {
	dst = appendCount(dst, len(m.Atoms))
	for i := range m.Atoms {
		a := &m.Atoms[i]
		bits := a.Hydrogens
		if a.Singlet {
			bits |= singletFlag
		}
		if a.Charge == 0 && a.Isotope == 0 {
			dst = append(dst, byte(a.Element), bits)
			continue
		}
		dst = appendCount(append(dst, byte(a.Element), bits|labelledFlag, byte(a.Charge)), int(a.Isotope))
	}
	dst = appendCount(dst, len(m.Bonds))
	for _, b := range m.Bonds {
		dst = appendCount(appendCount(dst, int(b.A)), int(b.B)<<2|int(b.Order-1))
	}
	dst = appendList(dst, m.Marks, appendMark)
	if m.Geometry != mol.Drawing {
		return appendCount(dst, 0)
	}
	return appendList(dst, m.Coords, appendPoint)
}

func appendMark(dst []byte, k mol.Mark) []byte {
	dst = binary.AppendUvarint(append(dst, byte(k.Kind), byte(k.Group.Kind)), uint64(k.Group.Number))
	dst = appendIndex(appendIndex(dst, k.A), k.B)
	for _, l := range k.Ligands {
		dst = appendIndex(dst, l)
	}
	return dst
}

func (d *decoder) molecule(m *mol.Molecule) {
	m.Reset()
	m.Atoms = buf.Sized(m.Atoms, d.count())
	for i := range m.Atoms {
		if b := d.rest; len(b) >= 2 && b[0]-1 < byte(mol.MaxElement) && b[1] < labelledFlag { // most, without the calls
			m.Atoms[i], d.rest = mol.Atom{Element: mol.Element(b[0]), Hydrogens: b[1]}, b[2:]
		} else {
			m.Atoms[i] = d.atom()
		}
	}
	n := uint64(len(m.Atoms))
	m.Bonds = buf.Sized(m.Bonds, d.count())
	for i := range m.Bonds {
		var a, b uint64
		if r := d.rest; len(r) >= 2 && r[0]|r[1] < 0x80 {
			a, b, d.rest = uint64(r[0]), uint64(r[1]), r[2:]
		} else {
			a, b = d.unsigned(), d.unsigned()
		}
		if a >= n || b>>2 >= n {
			d.fail()
		}
		m.Bonds[i] = mol.Bond{A: int32(a), B: int32(b >> 2), Order: uint8(b&3) + 1}
	}
	m.Marks = buf.Sized(m.Marks, d.count())
	for i := range m.Marks {
		m.Marks[i] = d.mark(int32(n))
	}
	if m.Coords = buf.Sized(m.Coords, d.count()); len(m.Coords) > 0 {
		m.Geometry = mol.Drawing
		for i := range m.Coords {
			m.Coords[i] = d.point()
		}
		if len(m.Coords) != len(m.Atoms) {
			d.fail()
		}
	}
	if d.err != nil {
		m.Reset()
	}
	m.Link()
}

func (d *decoder) atom() mol.Atom {
	element, bits := mol.Element(d.byte()), d.byte()
	if element == 0 || element > mol.MaxElement {
		d.fail()
	}
	a := mol.Atom{Element: element, Hydrogens: bits &^ (labelledFlag | singletFlag), Singlet: bits&singletFlag != 0}
	if bits&labelledFlag != 0 {
		a.Charge, a.Isotope = int8(d.byte()), uint16(d.unsigned())
	}
	return a
}

func (d *decoder) mark(atoms int32) mol.Mark {
	k := mol.Mark{Kind: mol.MarkKind(d.byte())}
	k.Group = mol.Group{Kind: mol.GroupKind(d.byte()), Number: uint16(d.unsigned())}
	k.A, k.B = d.index(), d.index()
	if k.Kind > mol.Axial || k.Group.Kind > mol.Or || min(k.A, k.B) < 0 || max(k.A, k.B) >= atoms {
		d.fail()
	}
	for i := range k.Ligands {
		if k.Ligands[i] = d.index(); k.Ligands[i] < mol.LonePair || k.Ligands[i] >= atoms {
			d.fail()
		}
	}
	return k
}
