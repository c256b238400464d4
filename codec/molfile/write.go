package molfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/perceive"
	"github.com/conreg/conreg/engine/wedge"
)

// Writer writes SD records. The zero value is ready for use.
type Writer struct {
	// alwaysV3000 writes every record so. Otherwise only those are that V2000 cannot
	// hold: with stereo groups, or with more than 999 atoms or bonds.
	alwaysV3000 bool

	m       mol.Molecule
	strokes []wedge.Stroke
	chooser wedge.Chooser
}

// SetContext makes Append return ctx's error soon after ctx is cancelled.
func (w *Writer) SetContext(ctx context.Context) { w.chooser.SetContext(ctx) }

// Append appends rec as an SD record that reads back as the same compound. The
// molecule needs coordinates if it has marks, and a drawing must agree with
// them; otherwise dst is returned as it was, with an error.
func (w *Writer) Append(dst []byte, rec *record.Record) ([]byte, error) {
	if err := w.prepare(&rec.Molecule); err != nil {
		return dst, err
	}
	title := rec.Name
	if !plainLine(title) || strings.HasPrefix(title, "$") {
		title = ""
	}
	dst = append(append(dst, title...), "\n  conreg            "...)
	if w.m.Geometry == mol.Model {
		dst = append(dst, "3D\n\n"...)
	} else {
		dst = append(dst, "2D\n\n"...)
	}
	if w.alwaysV3000 || !w.fitsV2000() {
		dst = w.appendV3000(dst)
	} else {
		dst = w.appendV2000(dst)
	}
	dst = append(dst, "M  END\n"...)
	if title != rec.Name {
		dst = AppendField(dst, record.Property{Name: record.NameField, Value: rec.Name})
	}
	for _, p := range rec.Properties {
		dst = AppendField(dst, p)
	}
	return append(dst, "$$$$\n"...), nil
}

// prepare copies the molecule, and settles its coordinates and strokes.
func (w *Writer) prepare(src *mol.Molecule) (err error) {
	m := &w.m
	m.Set(src)
	for i, b := range m.Bonds {
		if b.Order > 3 {
			return &mol.AtomError{Atom: b.A, Cause: "a molfile cannot hold its quadruple bond"}
		}
		m.Bonds[i].Aromatic = false
	}
	switch m.Geometry {
	case mol.NoCoords:
		if len(m.Marks) > 0 {
			return errors.New("a molfile needs coordinates to show stereo")
		}
		m.Coords = append(m.Coords[:0], make([]geom.Vec, len(m.Atoms))...)
	case mol.Model:
		standUp(m)
	case mol.Drawing:
		for i, at := range m.Coords {
			m.Coords[i] = geom.Vec{X: rounded(at.X), Y: rounded(at.Y)}
		}
		wedge.ShowHydrogens(m)
		for perceive.Geometry(m, false) == mol.Model { // bond lengths that happen to be physical
			for i, at := range m.Coords {
				m.Coords[i] = at.Scale(2)
			}
		}
		w.strokes, err = w.chooser.Choose(m)
		return err
	}
	w.strokes = append(w.strokes[:0], make([]wedge.Stroke, len(m.Bonds))...)
	return nil
}

func rounded(x float64) float64 { return math.Round(x*1e4) / 1e4 }

// standUp turns a model that would be read as a drawing out of the plane z = 0.
// Cycling the axes is a rotation that changes no digit.
func standUp(m *mol.Molecule) {
	flat := func() bool {
		return !slices.ContainsFunc(m.Coords, func(at geom.Vec) bool { return math.Abs(at.Z-m.Coords[0].Z) > 0.1 })
	}
	if !flat() || perceive.Geometry(m, false) == mol.Model && !slices.ContainsFunc(m.Atoms, func(a mol.Atom) bool { return a.Hydrogens > 0 }) {
		return
	}
	for turns := 0; turns < 3 && flat(); turns++ {
		for i, at := range m.Coords {
			m.Coords[i] = geom.Vec{X: at.Y, Y: at.Z, Z: at.X}
		}
	}
	if len(m.Coords) == 1 && rounded(m.Coords[0].Z) == 0 {
		m.Coords[0].Z = 1
	}
}

func (w *Writer) fitsV2000() bool {
	m := &w.m
	if len(m.Atoms) > 999 || len(m.Bonds) > 999 || slices.ContainsFunc(m.Marks, func(k mol.Mark) bool { return k.Group.Kind != mol.Absolute }) {
		return false
	}
	for i, at := range m.Coords {
		for _, x := range [3]float64{at.X, at.Y, at.Z} {
			if math.Abs(x) > 9999 {
				return false
			}
		}
		if m.Atoms[i].Hydrogens > 0 && m.Valence(int32(i)) > 14 {
			return false
		}
	}
	return true
}

// chiral returns the chiral flag: 1 if there are centres and all are absolute.
func (w *Writer) chiral() int {
	flag := 0
	for _, k := range w.m.Marks {
		if k.Group.Kind != mol.Absolute {
			return 0
		} else if k.Kind != mol.CisTrans {
			flag = 1
		}
	}
	return flag
}

// electrons returns an atom's radical code, and its valence field: 0 if every
// reader would count the right hydrogens without it.
func (w *Writer) electrons(atom int32) (radical, valence int) {
	m, a := &w.m, w.m.Atoms[atom]
	total := m.Valence(atom)
	drawn := total - int(a.Hydrogens)
	if missing := mol.UsualValence(a.Element, int(a.Charge), total) - total; missing == 2 && a.Singlet {
		radical = 1
	} else if n := m.Unpaired(atom); n == 1 || n == 2 {
		radical = n + 1
	}
	usual := a.Element <= mol.F || total == mol.UsualValence(a.Element, int(a.Charge), 0) || a.Hydrogens == 0
	if usual && !a.Element.Metal() && radical == 0 && (a.Element != mol.N || drawn != 4) && impliedHydrogens(m, atom, drawn) == int(a.Hydrogens) {
		return 0, 0
	}
	return radical, cmp.Or(total, none)
}

// ends returns a bond's atoms, from 1, with the narrow end of a wedge first.
func (w *Writer) ends(bond int) (a, b int) {
	first := w.m.Bonds[bond].A
	if s := w.strokes[bond]; s.Style != wedge.Plain {
		first = s.From
	}
	return int(first) + 1, int(w.m.Bonds[bond].Other(first)) + 1
}

func appendPadded(dst, digits []byte, width int) []byte {
	return append(append(dst, "          "[:max(0, width-len(digits))]...), digits...)
}

func appendIntegers(dst []byte, width int, numbers ...int) []byte {
	var digits [20]byte
	for _, n := range numbers {
		dst = appendPadded(dst, strconv.AppendInt(digits[:0], int64(n), 10), width)
	}
	return dst
}

// appendFixed appends x with four decimals in ten columns.
func appendFixed(dst []byte, x float64) []byte {
	n := int64(math.Round(math.Abs(x) * 1e4))
	digits := make([]byte, 0, 24)
	if x < 0 && n > 0 {
		digits = append(digits, '-')
	}
	digits = strconv.AppendInt(digits, n/1e4, 10)
	point := len(digits)
	digits = strconv.AppendInt(digits, 1e4+n%1e4, 10)
	digits[point] = '.'
	return appendPadded(dst, digits, 10)
}

func (w *Writer) appendV2000(dst []byte) []byte {
	m := &w.m
	dst = append(appendIntegers(dst, 3, len(m.Atoms), len(m.Bonds), 0, 0, w.chiral()), "  0  0  0  0  0999 V2000\n"...)
	var charges, radicals, isotopes []int
	note := func(list *[]int, atom, value int) {
		if value != 0 {
			*list = append(*list, atom+1, value)
		}
	}
	for i, a := range m.Atoms {
		radical, valence := w.electrons(int32(i))
		if valence == none || valence > 14 {
			valence = 15
		}
		note(&charges, i, int(a.Charge))
		note(&radicals, i, radical)
		note(&isotopes, i, int(a.Isotope))
		at, symbol := m.Coords[i], a.Element.String()
		dst = append(appendFixed(appendFixed(appendFixed(dst, at.X), at.Y), at.Z), ' ')
		dst = append(append(dst, symbol...), "    0  0  0  0  0"[len(symbol):]...)
		dst = append(appendIntegers(dst, 3, valence), "  0  0  0  0  0  0\n"...)
	}
	for i, bond := range m.Bonds {
		a, b := w.ends(i)
		style := [...]int{wedge.Up: 1, wedge.Down: 6, wedge.Wavy: 4, wedge.Crossed: 3}[w.strokes[i].Style]
		dst = append(appendIntegers(dst, 3, a, b, int(bond.Order), style), '\n')
	}
	for i, pairs := range [...][]int{charges, radicals, isotopes} {
		for line := range slices.Chunk(pairs, 16) {
			dst = appendIntegers(append(dst, [...]string{"M  CHG", "M  RAD", "M  ISO"}[i]...), 3, len(line)/2)
			dst = append(appendIntegers(dst, 4, line...), '\n')
		}
	}
	return dst
}

// appendEntry appends a V3000 entry, in lines of at most 80 characters.
func appendEntry(dst []byte, entry string) []byte {
	const room = 80 - len("M  V30 ")
	for len(entry) > room {
		dst = append(append(append(dst, "M  V30 "...), entry[:room-1]...), "-\n"...)
		entry = entry[room-1:]
	}
	return append(append(append(dst, "M  V30 "...), entry...), '\n')
}

func keyword(name string, value int) string {
	if value == 0 {
		return ""
	}
	return " " + name + "=" + strconv.Itoa(value)
}

func (w *Writer) appendV3000(dst []byte) []byte {
	m := &w.m
	dst = append(dst, "  0  0  0  0  0  0  0  0  0  0999 V3000\nM  V30 BEGIN CTAB\n"...)
	dst = fmt.Appendf(dst, "M  V30 COUNTS %d %d 0 0 %d\nM  V30 BEGIN ATOM\n", len(m.Atoms), len(m.Bonds), w.chiral())
	number := func(x float64) string { return strconv.FormatFloat(rounded(x)+0, 'f', -1, 64) }
	for i, a := range m.Atoms {
		radical, valence := w.electrons(int32(i))
		at := m.Coords[i]
		dst = appendEntry(dst, fmt.Sprintf("%d %v %s %s %s 0", i+1, a.Element, number(at.X), number(at.Y), number(at.Z))+
			keyword("CHG", int(a.Charge))+keyword("RAD", radical)+keyword("MASS", int(a.Isotope))+keyword("VAL", valence))
	}
	dst = append(dst, "M  V30 END ATOM\n"...)
	if len(m.Bonds) > 0 {
		dst = append(dst, "M  V30 BEGIN BOND\n"...)
		for i, bond := range m.Bonds {
			a, b := w.ends(i)
			style := [...]int{wedge.Up: 1, wedge.Down: 3, wedge.Wavy: 2, wedge.Crossed: 2}[w.strokes[i].Style]
			dst = appendEntry(dst, fmt.Sprintf("%d %d %d %d", i+1, bond.Order, a, b)+keyword("CFG", style))
		}
		dst = append(dst, "M  V30 END BOND\n"...)
	}
	return append(w.appendGroups(dst), "M  V30 END CTAB\n"...)
}

// appendGroups appends the stereo groups, numbered from 1 within each kind. An
// allene is listed by one of its ends.
func (w *Writer) appendGroups(dst []byte) []byte {
	members := map[mol.Group][]string{}
	for _, k := range w.m.Marks {
		if k.Kind != mol.CisTrans {
			members[k.Group] = append(members[k.Group], strconv.Itoa(int(k.A)+1))
		}
	}
	if len(members) == 0 {
		return dst
	}
	dst = append(dst, "M  V30 BEGIN COLLECTION\n"...)
	var count [3]int
	for _, g := range slices.SortedFunc(maps.Keys(members), func(a, b mol.Group) int {
		return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Number, b.Number))
	}) {
		name := [...]string{mol.Absolute: "ABS", mol.And: "RAC", mol.Or: "REL"}[g.Kind]
		if count[g.Kind]++; g.Kind != mol.Absolute {
			name += strconv.Itoa(count[g.Kind])
		}
		dst = appendEntry(dst, fmt.Sprintf("MDLV30/STE%s ATOMS=(%d %s)", name, len(members[g]), strings.Join(members[g], " ")))
	}
	return append(dst, "M  V30 END COLLECTION\n"...)
}
