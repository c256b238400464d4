// Package fragment gives a substructure a conformation of its own, as Fella,
// Nourse and Smith (1983) do: it cuts a fragment out of a molecule, and compares
// a fragment's model with the place where it matches in another compound.
//
// The matched atoms are measured as though they were the fragment, on the
// fragment's own listed bonds and grids. So shells can be shared across compounds,
// whatever the rest of each does to its numbering and symmetry.
package fragment

import (
	"context"
	"errors"
	"math"
	"math/big"
	"sync"

	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/internal/buf"
)

// Example is the shape of a fragment. Once its bonds to ignore have been named,
// goroutines may share it.
type Example struct {
	Constitution []byte // the fragment's canonical bytes

	frame   *conform.Frame
	order   []int32 // each fragment atom's index in the standard form
	roles   []stereo.Role
	shape   conform.Shape
	entries []conform.Entry // by listed bond

	symmetric bool
	orbits    []int32    // by atom of the standard form
	bonds     []mol.Bond // of the standard form
	searching sync.Mutex // the frame searches its group for one goroutine at a time
}

// NewExample takes the shape of a model whose hydrogens are counts.
func NewExample(model *mol.Molecule) (*Example, error) {
	return NewExampleContext(context.Background(), model)
}

// NewExampleContext is NewExample. It and the Example's searches stop when ctx is cancelled.
func NewExampleContext(ctx context.Context, model *mol.Molecule) (*Example, error) {
	if model.Geometry != mol.Model {
		return nil, errors.New("the example has no 3D coordinates")
	}
	var namer identity.Namer
	namer.SetContext(ctx)
	id, err := namer.Name(model)
	if err != nil {
		return nil, err
	}
	x := &Example{
		Constitution: id.Constitution, order: id.Order, orbits: id.Group().Orbits(nil), bonds: id.Molecule.Bonds,
		symmetric: id.Group().Order().Cmp(big.NewInt(fewSymmetries)) > 0,
	}
	if x.frame, err = id.Frame(); err != nil {
		return nil, err
	}
	if len(x.frame.Bonds) == 0 {
		return nil, errors.New("the example has no torsion to compare: it needs a single bond with another heavy atom at both ends")
	}
	x.shape = x.frame.Measure(id.Molecule.Coords)
	for i, angle := range x.frame.Angles(x.shape) {
		x.entries = append(x.entries, conform.Place(x.frame.Bonds[i].Grid, angle))
	}
	x.roles, err = x.frame.Units.Roles()
	return x, err
}

// Ignore leaves the torsion between two of the fragment's atoms unspecified.
func (x *Example) Ignore(a, b int32) error {
	bond, _ := x.frame.Find(x.order[a], x.order[b])
	if bond < 0 {
		return errors.New("it is not a bond whose torsion is compared")
	}
	atoms := x.frame.Bonds[bond].Atoms()
	x.frame.Set(x.shape, bond, atoms[0], atoms[3], math.NaN())
	x.entries[bond] = conform.Place(x.entries[bond].Grid, math.NaN())
	return nil
}

// Conformer is a conformation of a whole compound: its coordinates or, if its
// torsions were typed, its frame and shape.
type Conformer struct {
	Coords []geom.Vec
	Frame  *conform.Frame
	Shape  conform.Shape
}

// Fit says how like the example one match is.
type Fit struct {
	conform.Likeness
	// Unspecified counts the example's torsions that the conformer does not give.
	// They match anything.
	Unspecified int
}

// Comparer compares matches with an example. It serves one goroutine.
type Comparer struct {
	*Example
	at     []int32 // the conformer's atom for each atom of the standard form
	coords []geom.Vec
	keys   []uint64
}

// Compare measures a conformer's atoms match[i] as the fragment's atoms i, in a
// mirror if asked. It reports false if a stereo unit of the fragment is the other
// way round, or a prochiral one has its like ligands exchanged. To compare under
// the fragment's symmetry, try each match that the symmetry gives, or see Align.
func (c *Comparer) Compare(conformer Conformer, match []int32, mirror bool) (fit Fit, ok bool) {
	s := c.shapeOf(conformer, match, mirror)
	fit.Shells = conform.Shells
	for unit, p := range c.shape.Parities {
		switch q := s.Parities[unit]; {
		case q == stereo.Unspecified:
			s.Parities[unit] = p
		case p == q || p == stereo.Unspecified:
		case c.roles[unit] == stereo.Labile: // a nearly flat amine inverts with little change in any torsion
			if c.turns(c.frame.Units.List[unit].A) {
				fit.Shells = 0
			}
		default:
			return Fit{}, false
		}
	}
	for i, angle := range c.frame.Angles(s) {
		mine, theirs := c.entries[i], conform.Place(c.entries[i].Grid, angle)
		fit.Shells = min(fit.Shells, mine.Shared(theirs))
		if mine.Specified() && !theirs.Specified() {
			fit.Unspecified++
		}
	}
	fit.Deviation = c.deviation(s)
	return fit, true
}

// turns reports whether a bond that is compared ends at an atom.
func (x *Example) turns(atom int32) bool {
	for i, b := range x.frame.Bonds {
		if x.entries[i].Specified() && (b.Ends[0].Atom == atom || b.Ends[1].Atom == atom) {
			return true
		}
	}
	return false
}

// lay sets c.at from a match.
func (c *Comparer) lay(match []int32) {
	c.at = buf.Sized(c.at, len(match))
	for i, atom := range match {
		c.at[c.order[i]] = atom
	}
}

func (c *Comparer) shapeOf(conformer Conformer, match []int32, mirror bool) conform.Shape {
	c.lay(match)
	s := c.measure(conformer)
	if mirror {
		c.reflect(s)
	}
	return s
}

func (c *Comparer) measure(conformer Conformer) conform.Shape {
	if conformer.Frame != nil {
		return c.transfer(conformer.Frame, conformer.Shape)
	}
	c.coords = buf.Sized(c.coords, len(c.at))
	for i, atom := range c.at {
		c.coords[i] = conformer.Coords[atom]
	}
	return c.frame.Measure(c.coords)
}

func (x *Example) reflect(s conform.Shape) {
	for i := range s.Azimuths {
		s.Azimuths[i] = -s.Azimuths[i]
	}
	for unit, k := range x.frame.Units.List {
		s.Parities[unit] = s.Parities[unit].Flipped(k.Kind != mol.CisTrans)
	}
}

// deviation returns the largest difference from the example in any torsion of
// heavy atoms about a listed bond that both specify.
func (x *Example) deviation(s conform.Shape) (most float64) {
	mine, theirs := x.shape.Azimuths, s.Azimuths
	for _, b := range x.frame.Bonds {
		front := len(b.Ends[0].Substituents)
		all := front + len(b.Ends[1].Substituents)
		for i := range front {
			for j := front; j < all; j++ {
				if d := math.Abs(geom.Wrap(mine[j] - mine[i] - theirs[j] + theirs[i])); d > most {
					most = d
				}
			}
		}
		mine, theirs = mine[all:], theirs[all:]
	}
	return most
}
