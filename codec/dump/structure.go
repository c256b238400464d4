package dump

import (
	"errors"
	"math"
	"slices"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/mol"
)

var (
	markKinds  = []string{mol.Tetrahedral: "tetrahedral", mol.CisTrans: "cis-trans", mol.Axial: "axial"}
	groupKinds = []string{mol.Absolute: "", mol.And: "and", mol.Or: "or"}

	errRange = errors.New("malformed: an atom, bond, mark or coordinate is out of range")
)

// structure is the body of a compound.
type structure struct {
	Name          verbatim `json:"name,omitempty"`
	SMILES        verbatim `json:"smiles"`
	Keys          keys     `json:"keys"`
	Constitution  hexBytes `json:"constitution"`
	Configuration hexBytes `json:"configuration,omitempty"`
	molecule
	Drawn      *molecule `json:"drawn,omitempty"`
	MergedInto uint64    `json:"merged_into,omitempty"`
}

type molecule struct {
	Atoms   []atom     `json:"atoms"`
	Bonds   [][3]int32 `json:"bonds,omitempty"`
	Marks   []mark     `json:"marks,omitempty"`
	Drawing []point    `json:"drawing,omitempty"`
}

type keys struct {
	Configuration string `json:"configuration"`
	Constitution  string `json:"constitution"`
	Parent        string `json:"parent"`
	Tautomer      string `json:"tautomer"`
	Family        string `json:"family"`
}

type atom struct {
	Element   string `json:"element"`
	Hydrogens uint8  `json:"h,omitempty"`
	Charge    int8   `json:"charge,omitempty"`
	Isotope   uint16 `json:"isotope,omitempty"`
	Singlet   bool   `json:"singlet,omitempty"`
}

type mark struct {
	Kind        string   `json:"kind"`
	Ends        [2]int32 `json:"ends"`
	Ligands     [4]int32 `json:"ligands"`
	Group       string   `json:"group,omitempty"`
	GroupNumber uint16   `json:"group_number,omitempty"`
}

func structureOf(c *stored.Compound) *structure {
	return &structure{
		Name: verbatim(c.Name), SMILES: verbatim(c.SMILES), Keys: keys(c.Keys), Constitution: c.Constitution, Configuration: c.Configuration,
		molecule: *moleculeOf(c.Molecule), Drawn: moleculeOf(c.Drawn), MergedInto: c.MergedInto,
	}
}

func (s *structure) body() ([]byte, error) {
	if s.wild() || s.Drawn != nil && s.Drawn.wild() {
		return nil, errRange
	}
	body := (&stored.Compound{
		Name: string(s.Name), SMILES: string(s.SMILES), Keys: stored.Keys(s.Keys),
		Constitution: s.Constitution, Configuration: s.Configuration, Molecule: s.graph(), Drawn: s.Drawn.graph(),
		MergedInto: s.MergedInto,
	}).Append(nil)
	if new(stored.Compound).Decode(body) != nil {
		return nil, errRange
	}
	return body, nil
}

func moleculeOf(m *mol.Molecule) *molecule {
	if m == nil {
		return nil
	}
	return &molecule{
		Atoms: each(m.Atoms, func(a mol.Atom) atom { return atom{a.Element.String(), a.Hydrogens, a.Charge, a.Isotope, a.Singlet} }),
		Bonds: each(m.Bonds, func(b mol.Bond) [3]int32 { return [3]int32{b.A, b.B, int32(b.Order)} }),
		Marks: each(m.Marks, func(k mol.Mark) mark {
			return mark{markKinds[k.Kind], [2]int32{k.A, k.B}, k.Ligands, groupKinds[k.Group.Kind], k.Group.Number}
		}),
		Drawing: each(m.Coords, pointOf),
	}
}

// wild finds what the byte form would fold into a valid value. Decoding finds the rest.
func (m *molecule) wild() bool {
	return slices.ContainsFunc(m.Atoms, func(a atom) bool { return a.Hydrogens > 63 }) ||
		slices.ContainsFunc(m.Bonds, func(b [3]int32) bool { return b[2] < 1 || b[2] > 4 || b[0] == b[1] }) ||
		slices.ContainsFunc(m.Drawing, point.wild)
}

func (m *molecule) graph() *mol.Molecule {
	if m == nil {
		return nil
	}
	return &mol.Molecule{
		Atoms: each(m.Atoms, func(a atom) mol.Atom {
			return mol.Atom{Element: mol.ElementOf(a.Element), Hydrogens: a.Hydrogens, Charge: a.Charge, Isotope: a.Isotope, Singlet: a.Singlet}
		}),
		Bonds: each(m.Bonds, func(b [3]int32) mol.Bond { return mol.Bond{A: b[0], B: b[1], Order: uint8(b[2])} }),
		Marks: each(m.Marks, func(k mark) mol.Mark {
			group := mol.Group{Kind: mol.GroupKind(slices.Index(groupKinds, k.Group)), Number: k.GroupNumber}
			return mol.Mark{Kind: mol.MarkKind(slices.Index(markKinds, k.Kind)), Group: group, A: k.Ends[0], B: k.Ends[1], Ligands: k.Ligands}
		}),
		Geometry: mol.Drawing, Coords: each(m.Drawing, point.vec),
	}
}

// shape is the body of a conformer.
type shape struct {
	Name          verbatim   `json:"name,omitempty"`
	Code          string     `json:"code"`
	Configuration string     `json:"configuration"`
	Conformation  hexBytes   `json:"conformation"`
	Coordinates   []point    `json:"coordinates,omitempty"`
	Hydrogens     []hydrogen `json:"hydrogens,omitempty"`
}

type hydrogen struct {
	On int32 `json:"on"`
	At point `json:"at"`
}

func shapeOf(c *stored.Conformer) *shape {
	return &shape{
		Name: verbatim(c.Name), Code: c.Code, Configuration: c.Configuration, Conformation: c.Conformation,
		Coordinates: each(c.Coords, pointOf),
		Hydrogens:   each(c.Hydrogens, func(h stored.Hydrogen) hydrogen { return hydrogen{h.On, pointOf(h.At)} }),
	}
}

func (s *shape) body() ([]byte, error) {
	if slices.ContainsFunc(s.Coordinates, point.wild) ||
		slices.ContainsFunc(s.Hydrogens, func(h hydrogen) bool { return h.On < 0 || int(h.On) >= len(s.Coordinates) || h.At.wild() }) {
		return nil, errRange
	}
	return (&stored.Conformer{
		Name: string(s.Name), Code: s.Code, Configuration: s.Configuration, Conformation: s.Conformation,
		Coords:    each(s.Coordinates, point.vec),
		Hydrogens: each(s.Hydrogens, func(h hydrogen) stored.Hydrogen { return stored.Hydrogen{On: h.On, At: h.At.vec()} }),
	}).Append(nil), nil
}

type point [3]float64

func pointOf(v geom.Vec) point { return point{v.X, v.Y, v.Z} }
func (p point) vec() geom.Vec  { return geom.Vec{X: p[0], Y: p[1], Z: p[2]} }

// wild reports whether a point is too far out for four decimals to survive.
func (p point) wild() bool { return max(math.Abs(p[0]), math.Abs(p[1]), math.Abs(p[2])) > 1e10 }
