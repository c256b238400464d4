// Package rotamers counts and generates the conformations of a stereoisomer as the
// orbits of its conformation symmetry group, the CFSG, on the torsional positions
// of its bonds (J. G. Nourse, "Specification and Unconstrained Enumeration of
// Conformations of Chemical Structures", 1981).
//
// As in the paper, each bond takes its positions whatever the others do: rings need
// not close and atoms may clash. A Modeler finds out which can be built.
package rotamers

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"math/big"
	"slices"

	"github.com/conreg/conreg/engine/build"
	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/internal/orbit"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/engine/stereoisomers"
)

// maxCopies is the most identical components whose conformations are listed: 21! is too
// large for a symmetry number.
const maxCopies = 20

// Options say which conformations are wanted. The zero value gives the staggered
// ones: 3 positions for an sp3-sp3 bond, 6 for sp3-sp2 and 2 for sp2-sp2.
type Options struct {
	// Planar gives bonds to sp2 atoms their eclipsed positions in place of the
	// staggered ones, which is where amides, esters and dienes are found.
	Planar bool
	// Shells, if not 0, gives every position on the grid of that shell. The first
	// has both the staggered and the eclipsed ones.
	Shells int
	// MergeMirror takes two mirror images as one.
	MergeMirror bool
}

// Rotamer is one conformation.
type Rotamer struct {
	// Molecule has the atoms of the standard form, and marks on all units, even those
	// that give no isomers. Rotamers may share it, and it must not be changed.
	Molecule *mol.Molecule
	Torsions []conform.Torsion
	Code     conform.Code // that of a model with exactly these torsions
	// Weight is the statistical weight: how many combinations of positions give this
	// conformation, or when merging, this one or its mirror image.
	Weight     *big.Int
	Symmetry   uint64 // the number of proper rotations that it has
	PointGroup string // of its heavy atoms; empty for a mixture, or with no listed bond
	Chiral     bool

	windows []build.Torsion // that a model must keep to
	shells  int             // that its code must share
}

// Set is the conformations of every stereoisomer that keeps a structure's marks. It
// serves one goroutine, for as long as its Identity is valid.
type Set struct {
	id      *identity.Identity
	frame   *conform.Frame
	isomers *stereoisomers.Set
	options Options
	roles   []stereo.Role
	mixture bool // it has several components
	sites   []site
	siteOf  []int // by listed bond, and then by unit
}

// site is a listed bond, or a centre that inverts freely, such as an amine.
type site struct {
	bond, unit  int // one is -1
	first, step float64
	size        int
}

// New prepares the conformations of a named structure.
func New(ctx context.Context, id *identity.Identity, options Options) (s *Set, err error) {
	s = &Set{id: id, options: options}
	if options.Shells < 0 || options.Shells > conform.Shells {
		return nil, fmt.Errorf("a code has shells 1 to %d, not %d", conform.Shells, options.Shells)
	}
	_, parts := id.Molecule.Components(nil)
	s.mixture = parts > 1
	if s.frame, err = id.Frame(); err != nil {
		return nil, err
	}
	if s.roles, err = id.Units().Roles(); err != nil {
		return nil, err
	}
	if s.isomers, err = stereoisomers.New(ctx, id, false); err != nil {
		return nil, err
	}
	for i, b := range s.frame.Bonds {
		s.sites = append(s.sites, options.positions(i, b.Grid))
	}
	for _, unit := range s.frame.Centers(false) {
		s.sites = append(s.sites, site{bond: -1, unit: int(unit), size: 2})
	}
	rank := orbit.DepthFirst(id.Molecule)
	place := func(t site) int32 {
		if t.bond < 0 {
			return rank[s.frame.Units.List[t.unit].A]
		}
		ends := &s.frame.Bonds[t.bond].Ends
		return max(rank[ends[0].Atom], rank[ends[1].Atom])
	}
	slices.SortStableFunc(s.sites, func(a, b site) int { return int(place(a) - place(b)) })
	s.siteOf = make([]int, len(s.frame.Bonds)+len(s.roles))
	for i, t := range s.sites {
		if t.bond < 0 {
			s.siteOf[len(s.frame.Bonds)+t.unit] = i
		} else {
			s.siteOf[t.bond] = i
		}
	}
	return s, nil
}

// positions returns the angles that a bond takes. Anti comes first if it is one.
func (o Options) positions(bond, grid int) site {
	t := site{bond: bond, unit: -1, first: 180, size: grid / 2}
	switch {
	case o.Shells > 0:
		t.size = grid << (o.Shells - 1)
	case grid != 6 && !o.Planar:
		t.first += 360 / float64(grid)
	}
	t.step = 360 / float64(t.size)
	return t
}

func (s *Set) inRing(b conform.Bond) bool {
	return s.id.Lewis.Rings.Bond[s.id.Molecule.BondBetween(b.Ends[0].Atom, b.Ends[0].Inner)]
}

// Bonds returns the numbers of listed bonds in all, in rings, and at sp2 atoms.
func (s *Set) Bonds() (all, inRings, atTrigonal int) {
	for _, b := range s.frame.Bonds {
		if s.inRing(b) {
			inRings++
		}
		if b.Grid != 6 {
			atTrigonal++
		}
	}
	return len(s.frame.Bonds), inRings, atTrigonal
}

// Stereoisomers returns the number of stereoisomers that the set covers.
func (s *Set) Stereoisomers(ctx context.Context) (*big.Int, error) {
	n, _, err := s.isomers.Count(ctx)
	return n, err
}

// each yields the stereoisomers, and when merging, only the first of two enantiomers.
func (s *Set) each(ctx context.Context) iter.Seq2[stereoisomers.Isomer, error] {
	return func(yield func(stereoisomers.Isomer, error) bool) {
		for found, err := range s.isomers.Generate(ctx) {
			if s.pairs(found) && found.Enantiomer < found.Number {
				continue
			}
			if !yield(found, err) || err != nil {
				return
			}
		}
	}
}

// pairs reports whether an isomer also stands for its enantiomer.
func (s *Set) pairs(i stereoisomers.Isomer) bool { return s.options.MergeMirror && i.Enantiomer != 0 }

// checkCopies refuses to list for more identical components than can be weighed.
func (s *Set) checkCopies() error {
	var used []int32
	for _, t := range s.sites {
		if t.bond < 0 {
			used = append(used, s.frame.Units.List[t.unit].A)
		} else {
			used = append(used, s.frame.Bonds[t.bond].Ends[0].Atom)
		}
	}
	_, err := orbit.Acting(s.id.Group(), used, maxCopies)
	return err
}

// Generate yields each conformation once, stereoisomer by stereoisomer.
func (s *Set) Generate(ctx context.Context) iter.Seq2[*Rotamer, error] {
	return func(yield func(*Rotamer, error) bool) {
		if err := s.checkCopies(); err != nil {
			yield(nil, err)
			return
		}
		for found, err := range s.each(ctx) {
			var i *isomer
			if err == nil {
				i, err = s.newIsomer(ctx, found)
			}
			goOn := true
			if err == nil {
				err = i.space.Each(ctx, nil, func(x orbit.Vector) bool {
					if r, err := i.rotamer(x); r != nil || err != nil {
						goOn = yield(r, err) && err == nil
					}
					return goOn
				})
			}
			if err != nil {
				yield(nil, err)
			}
			if err != nil || !goOn {
				return
			}
		}
	}
}

// rotamer describes the least vector of an orbit. It returns nil for one that is
// merged with its mirror image.
func (i *isomer) rotamer(x orbit.Vector) (r *Rotamer, err error) {
	r = &Rotamer{Chiral: true}
	twice := i.pairs(i.Isomer)
	if i.mirror != nil {
		image, _, err := i.space.Least(i.space.Apply(nil, i.mirror, x))
		order := bytes.Compare(x, image)
		if err != nil || order > 0 && i.options.MergeMirror {
			return nil, err
		}
		r.Chiral, twice = order != 0, order != 0 && i.options.MergeMirror
	}
	if _, r.Symmetry, err = i.space.Least(x); err != nil {
		return nil, err
	}
	if r.Symmetry == math.MaxUint64 {
		return nil, errors.New("its like components can be exchanged in too many ways to weigh: take them one at a time")
	}
	if r.Weight = new(big.Int).Quo(i.order, new(big.Int).SetUint64(r.Symmetry)); twice {
		r.Weight.Lsh(r.Weight, 1)
	}
	shape := i.shape(x)
	r.windows, r.shells = i.windows(shape), max(1, i.options.Shells)
	for _, b := range i.frame.Bonds {
		angle, _ := i.frame.Torsion(shape, b.Atoms())
		r.Torsions = append(r.Torsions, conform.Torsion{Atoms: b.Atoms(), Angle: angle})
	}
	if r.Molecule = i.molecule; !slices.Equal(shape.Parities, i.zero.Parities) {
		r.Molecule = i.isomers.Molecule(shape.Parities)
	}
	named, _, err := i.frame.Name(shape, &stereo.Configuration{Pattern: i.Parities})
	if err != nil {
		return nil, err
	}
	r.Code = named.Code
	r.PointGroup, err = i.pointGroup(x, shape, r)
	return r, err
}
