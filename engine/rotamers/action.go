package rotamers

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/internal/orbit"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/engine/stereoisomers"
)

// isomer is one stereoisomer and its CFSG. After the sites of the Set, the space of
// a single molecule has a site of one value for each atom, so that no symmetry of its
// point group goes unseen.
type isomer struct {
	*Set
	stereoisomers.Isomer
	zero     conform.Shape // every unit has a parity, and every torsion is 0
	molecule *mol.Molecule // with those parities
	space    orbit.Space   // under the rotational subgroup
	order    *big.Int
	mirror   orbit.Perm // one improper element, or nil if the isomer is chiral
}

// plainIsomer returns an isomer without its group.
func (s *Set) plainIsomer(found stereoisomers.Isomer) (*isomer, error) {
	i := &isomer{Set: s, Isomer: found, zero: s.frame.Blank(found.Parities)}
	for unit, p := range i.zero.Parities {
		if p == stereo.Unspecified {
			i.zero.Parities[unit] = stereo.Plus
		}
	}
	i.molecule = s.isomers.Molecule(i.zero.Parities)
	for n, b := range s.frame.Bonds {
		atoms := b.Atoms()
		s.frame.Set(i.zero, n, atoms[0], atoms[3], 0)
		for j, e := range b.Ends {
			if e.Like > 1 && math.IsNaN(i.offset(i.zero, n, j, e.Substituents[1])) {
				return nil, fmt.Errorf("atom %d is neither tetrahedral nor trigonal, so its bonds have no staggered positions", s.id.Source(e.Atom)+1)
			}
		}
	}
	return i, nil
}

func (s *Set) newIsomer(ctx context.Context, found stereoisomers.Isomer) (*isomer, error) {
	i, err := s.plainIsomer(found)
	if err != nil {
		return nil, err
	}
	i.space.SetContext(ctx)
	for _, t := range s.sites {
		i.space.AddSite(t.size)
	}
	if !s.mixture {
		for range i.molecule.Atoms {
			i.space.AddSite(1)
		}
	}
	var watch halt.Watch
	watch.SetContext(ctx)
	if err := watch.Run(func() error { return i.addSymmetries(&watch) }); err != nil {
		return nil, err
	}
	if err := i.space.Prepare(); err != nil {
		return nil, err
	}
	i.order = i.space.Order()
	return i, nil
}

// offset returns what a bond's torsion gains when a substituent on one end takes the
// place of the reference, in a shape that has that torsion at 0. It may be NaN.
func (i *isomer) offset(shape conform.Shape, bond, end int, substituent int32) float64 {
	atoms := i.frame.Bonds[bond].Atoms()
	atoms[3*end] = substituent
	angle, _ := i.frame.Torsion(shape, atoms)
	return angle
}

// swaps reports whether inverting an end exchanges its like substituents, as at the
// nitrogen of a dimethylamino group. The position of such a bond refers to the lone
// pair, so that what symmetry does to it does not depend on the inversion.
func (i *isomer) swaps(e *conform.End) bool {
	unit := i.frame.Units.At(e.Atom)
	return e.Like > 1 && unit >= 0 && i.roles[unit] == stereo.Labile
}

// action returns what a symmetry of the atoms does to the positions of the bonds:
// the paper's "bond and rotamer permutation".
func (i *isomer) action(g []int32, improper bool) orbit.Perm {
	bonds := i.frame.Bonds
	return i.space.Perm(func(n int, v uint8) (int, uint8) {
		if n >= len(i.sites) {
			return len(i.sites) + int(g[n-len(i.sites)]), 0
		}
		t := i.sites[n]
		if t.bond < 0 {
			unit, inverted := i.frame.Units.Image(int32(t.unit), g)
			return i.siteOf[len(bonds)+int(unit)], uint8(stereo.Parity(v).Flipped(inverted != improper))
		}
		angle, ends := t.first+t.step*float64(v), &bonds[t.bond].Ends
		if improper {
			angle = -angle
		}
		image, end := i.frame.Find(g[ends[0].Atom], g[ends[1].Atom])
		for j := range ends {
			if !i.swaps(&ends[j]) {
				angle -= i.offset(i.zero, image, j^end, g[ends[j].Substituents[0]])
			}
		}
		steps := int(math.Round((angle - t.first) / t.step))
		return i.siteOf[image], uint8((steps%t.size + t.size) % t.size)
	})
}

// shape returns the ideal shape of a vector.
func (i *isomer) shape(x orbit.Vector) conform.Shape {
	shape := conform.Shape{Parities: slices.Clone(i.zero.Parities), Azimuths: slices.Clone(i.zero.Azimuths)}
	for n, t := range i.sites {
		if t.bond < 0 {
			shape.Parities[t.unit] = stereo.Parity(x[n])
		}
	}
	for n := range i.frame.Bonds {
		b, t := &i.frame.Bonds[n], i.sites[i.siteOf[n]]
		angle, atoms := t.first+t.step*float64(x[i.siteOf[n]]), b.Atoms()
		for j := range b.Ends {
			if i.swaps(&b.Ends[j]) {
				i.frame.Set(shape, n, atoms[0], atoms[3], 0)
				angle += i.offset(shape, n, j, b.Ends[j].Substituents[1])
			}
		}
		i.frame.Set(shape, n, atoms[0], atoms[3], angle)
	}
	return shape
}
