package registry

import (
	"slices"

	"github.com/conreg/conreg/codec/shellcode"
	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/registry/internal/round"
)

// Explanation is the working behind a name. Atoms have the input's numbers.
type Explanation struct {
	// GroupOrder is the number of symmetries of the constitution, in decimal.
	GroupOrder string `json:"group_order"`
	// Numbering lists the atoms in canonical order, without plain hydrogens.
	Numbering []int `json:"numbering"`
	// Equivalent lists the sets of atoms that those symmetries exchange.
	Equivalent [][]int      `json:"equivalent,omitempty"`
	Units      []StereoUnit `json:"units,omitempty"`
	Bonds      []ListedBond `json:"bonds,omitempty"` // in the order of the code
}

// StereoUnit is a place that has a parity.
type StereoUnit struct {
	Kind  string `json:"kind"`  // centre, double bond or axis
	Atoms []int  `json:"atoms"` // the centre, or the two ends
	// Role is independent, dependent (on other units), formal (never
	// stereogenic) or labile (part of the conformation).
	Role string `json:"role"`
	// Parity is +, - or ?, relative to the ligands in canonical order.
	Parity string `json:"parity"`
	// Kept says that the unit is specified in the configuration.
	Kept  bool   `json:"kept"`
	Group string `json:"group,omitempty"` // and or or
}

// ListedBond is a bond whose torsion is part of a conformation's code.
type ListedBond struct {
	Atoms [4]int `json:"atoms"`
	Grid  int    `json:"grid"` // positions in the first shell
	// Angle is the IUPAC torsion, averaged over equivalent substituents; nil if
	// it is unspecified or free.
	Angle     *float64 `json:"angle,omitempty"`
	Letter    string   `json:"letter,omitempty"`
	Positions []int    `json:"positions,omitempty"` // on the grid of each shell
}

func explain(id *identity.Identity, c *conform.Conformation, source func(atom int32) int32) (*Explanation, error) {
	number := func(atom int32) int { return int(source(atom)) + 1 }
	x := &Explanation{GroupOrder: id.Group().Order().String()}
	orbits := make([][]int, len(id.Molecule.Atoms))
	for atom, orbit := range id.Group().Orbits(nil) {
		x.Numbering = append(x.Numbering, number(int32(atom)))
		orbits[orbit] = append(orbits[orbit], number(int32(atom)))
	}
	for _, orbit := range orbits {
		if len(orbit) > 1 {
			slices.Sort(orbit)
			x.Equivalent = append(x.Equivalent, orbit)
		}
	}
	slices.SortFunc(x.Equivalent, slices.Compare)
	frame, err := id.Frame()
	if err != nil {
		return nil, err
	}
	x.Bonds = listedBonds(frame, c, number)
	x.Units, err = stereoUnits(id, number)
	return x, err
}

// stereoUnits leaves out the formal and labile units that have no parity.
func stereoUnits(id *identity.Identity, number func(int32) int) (list []StereoUnit, err error) {
	units := id.Units()
	roles, err := units.Roles()
	if err != nil {
		return nil, err
	}
	kept := make(map[int32]mol.Mark)
	for _, k := range id.Molecule.Marks {
		unit, _ := units.Find(k)
		kept[unit] = k
	}
	for i, k := range units.List {
		parity := stereo.Unspecified
		if i < len(id.Stereo.Drawn) {
			parity = id.Stereo.Drawn[i]
		}
		if parity == stereo.Unspecified && roles[i] > stereo.Dependent {
			continue
		}
		mark, isKept := kept[int32(i)]
		u := StereoUnit{
			Kind:   [...]string{"centre", "double bond", "axis"}[k.Kind],
			Atoms:  slices.Compact([]int{number(k.A), number(k.B)}),
			Role:   roles[i].String(),
			Parity: parity.String(),
			Kept:   isKept,
			Group:  [...]string{"", "and", "or"}[mark.Group.Kind],
		}
		slices.Sort(u.Atoms)
		list = append(list, u)
	}
	slices.SortFunc(list, func(a, b StereoUnit) int { return slices.Compare(a.Atoms, b.Atoms) })
	return list, nil
}

func listedBonds(frame *conform.Frame, c *conform.Conformation, number func(int32) int) []ListedBond {
	var angles []float64
	if c != nil {
		angles = frame.Angles(c.Shape)
	}
	bonds := make([]ListedBond, len(frame.Bonds))
	for i := range bonds {
		b := &bonds[i]
		b.Grid = frame.Bonds[i].Grid
		for j, atom := range frame.Bonds[i].Atoms() {
			b.Atoms[j] = number(atom)
		}
		if c == nil {
			continue
		}
		entry := c.Code.Entries[i]
		b.Letter = string(shellcode.Letter(entry))
		if entry.Specified() {
			b.Angle = new(round.Decimals(angles[i], 1))
			for _, position := range entry.Positions {
				b.Positions = append(b.Positions, int(position))
			}
		}
	}
	return bonds
}
