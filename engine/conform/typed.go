package conform

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/conreg/conreg/engine/stereo"
)

// Torsion is a torsion as a user gives it.
type Torsion struct {
	Atoms [4]int32
	Angle float64 // IUPAC, in degrees
	Free  bool    // the bond rotates freely, and Angle is not used
}

// Type sets one torsion of s. name gives the number that messages call an atom by.
//
// Where an end has like substituents whose parity s leaves open, as at an isopropyl
// group, the typed atom is taken to be the reference.
func (f *Frame) Type(s Shape, t Torsion, name func(atom int32) int) error {
	bond, end := f.Find(t.Atoms[1], t.Atoms[2])
	if bond < 0 {
		return fmt.Errorf("%d-%d is not a listed bond: a single bond outside flat and three-membered rings, "+
			"with another heavy atom at both ends", name(t.Atoms[1]), name(t.Atoms[2]))
	}
	b, outer := &f.Bonds[bond], [2]int32{t.Atoms[0], t.Atoms[3]}
	if end == 1 {
		outer[0], outer[1] = outer[1], outer[0]
	}
	if anySpecified(s.Azimuths[b.Ends[0].azimuth:b.Ends[1].azimuth]) {
		return fmt.Errorf("bond %d-%d has a torsion already; give one a bond", name(t.Atoms[1]), name(t.Atoms[2]))
	}
	t.Angle = math.Mod(t.Angle, 360)
	if t.Free {
		t.Angle = math.Inf(1)
	} else if math.IsNaN(t.Angle) {
		return errors.New("the angle is not a number")
	}
	for j, v := range outer {
		e := &b.Ends[j]
		if !slices.Contains(e.Substituents, v) {
			return fmt.Errorf("atom %d is not a heavy substituent of atom %d", name(v), name(e.Atom))
		}
		if !t.Free && !f.orient(s, e, j == 0, v) {
			remedy := "mark it with @"
			if e.Like == 1 {
				remedy += fmt.Sprintf(", or give the torsion of atom %d", name(e.Substituents[0]))
			}
			return fmt.Errorf("the configuration at atom %d is needed to place its substituents; %s",
				name(e.Atom), remedy)
		}
	}
	f.Set(s, bond, outer[0], outer[1], t.Angle)
	return nil
}

// orient reports whether the reference of an end can be placed from substituent
// v. It chooses the end's parity where that names no stereoisomer.
func (f *Frame) orient(s Shape, e *End, front bool, v int32) bool {
	i := slices.Index(e.Substituents, v)
	if i == 0 && e.Like == 1 || !math.IsNaN(f.offset(s, e, front, e.Substituents[0], e.Substituents[1])) {
		return true
	}
	unit := f.center(e.Atom)
	if unit < 0 {
		return i < e.Like
	}
	if role := f.roles[unit]; role != stereo.Formal && (role != stereo.Labile || e.Like == 1) {
		return false
	}
	if i < e.Like {
		// Minus becomes Plus by exchanging the two, which makes v the reference.
		s.Parities[unit] = stereo.Plus.Flipped(i == 1 && e.Like == 2)
	} else {
		s.Parities[unit] = stereo.Plus
		s.Parities[unit] = stereo.Plus.Flipped((f.offset(s, e, front, v, e.Substituents[0]) > 0) != front)
	}
	return true
}

// Decode returns a shape that has the code, each torsion in the middle of its
// range. c is the configuration of the compound that the code belongs to.
func (f *Frame) Decode(code Code, c *stereo.Configuration) (Shape, error) {
	s, centers := f.Blank(c.Pattern), f.Centers(c.Grouped)
	if !c.Grouped {
		if err := f.Units.Complete(s.Parities); err != nil {
			return s, err
		}
	}
	if len(code.Entries) != len(f.Bonds) || len(code.Centers) != len(centers) {
		return s, fmt.Errorf("the code does not fit this compound, "+
			"whose first shell has %d bond letters and %d for centres", len(f.Bonds), len(centers))
	}
	for i, unit := range centers {
		s.Parities[unit] = code.Centers[i]
	}
	for unit, p := range s.Parities {
		if f.roles[unit] == stereo.Formal && p == stereo.Unspecified {
			s.Parities[unit] = stereo.Plus
		}
		s.Parities[unit] = min(s.Parities[unit], stereo.Unspecified)
	}
	for i, e := range code.Entries {
		atoms, angle := f.Bonds[i].Atoms(), math.NaN()
		switch {
		case e.Positions[0] == Free:
			angle = math.Inf(1)
		case e.Specified() && e.Grid != f.Bonds[i].Grid:
			return s, fmt.Errorf("letter %d of the code is for a grid of %d, but that bond has a grid of %d",
				i+1, e.Grid, f.Bonds[i].Grid)
		case e.Specified():
			angle, _ = e.Range(Shells)
		}
		f.Set(s, i, atoms[0], atoms[3], angle)
	}
	return s, nil
}
