// Package stereoisomers counts and generates the stereoisomers of a structure as
// the orbits of its configuration symmetry group, the CSG (J. G. Nourse, J. Am.
// Chem. Soc. 1979, 101, 1210).
//
// Where the paper strikes out whole orbits from a list of all 2^n parity vectors,
// this builds only the least vector of each.
package stereoisomers

import (
	"bytes"
	"context"
	"iter"
	"math/big"

	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/internal/orbit"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/internal/buf"
)

// Chirality says how an isomer is related to its mirror image.
type Chirality uint8

// The kinds of isomer.
const (
	Chiral  Chirality = iota
	Meso              // achiral, with two or more stereocentres and a chiral diastereomer
	Achiral           // otherwise achiral, as are but-2-ene and 1,4-dimethylcyclohexane
)

// String names the kind in lower case.
func (c Chirality) String() string { return [...]string{"chiral", "meso", "achiral"}[c] }

// Isomer is one stereoisomer.
type Isomer struct {
	Number    int64           // from 1
	Parities  []stereo.Parity // of each unit; Unspecified for those that are not stereogenic
	Chirality Chirality
	// Enantiomer is the Number of its mirror image, which comes next to it. It is 0
	// if the isomer is achiral, or if the given marks rule its mirror image out.
	Enantiomer int64
}

// Set is the stereoisomers of one structure. It serves one goroutine, for as long
// as its Identity is valid.
type Set struct {
	m     *mol.Molecule
	units *stereo.Units
	// A site is what can be inverted alone: one unit, or the bridgeheads of a cage.
	sites  []stereo.Cage
	siteOf []int32 // by unit
	space  orbit.Orbits
	mirror orbit.Perm
	meso   bool // whether its achiral isomers are called meso
}

// New prepares the isomers that keep a structure's marks. A group of marks that
// gives only relative configuration stands for both of its forms. If formal is
// set, cages may turn inside out, as they do in the paper.
func New(ctx context.Context, id *identity.Identity, formal bool) (*Set, error) {
	s := &Set{m: id.Molecule, units: id.Units()}
	var cages []stereo.Cage
	if !formal {
		cages = s.soundCages(id.Group())
	}
	if err := s.findSites(cages); err != nil {
		return nil, err
	}
	factors, err := s.factors(ctx, id.Group())
	if err != nil {
		return nil, err
	}
	if s.space, err = orbit.Product(ctx, factors); err != nil {
		return nil, err
	}
	centers := 0
	s.mirror = s.space.Perm(func(site int, v uint8) (int, uint8) {
		if c := s.sites[site]; s.units.List[c.Units[0]].Kind != mol.CisTrans {
			centers += int(v) * len(c.Units)
			v ^= 1
		}
		return site, v
	})
	if centers > 1 {
		all, achiral, err := s.Count(ctx)
		if err != nil {
			return nil, err
		}
		s.meso = all.Cmp(achiral) > 0
	}
	var given []orbit.Given
	for _, k := range s.m.Marks {
		site, v := s.place(s.units.Find(k))
		given = append(given, orbit.Given{Site: site, Value: v, Group: k.Group})
	}
	return s, s.space.Keep(given)
}

// Count returns the number of isomers, and of the achiral ones among them, by the
// paper's equation 1.
func (s *Set) Count(ctx context.Context) (all, achiral *big.Int, err error) {
	if all, err = s.space.Count(ctx, nil); err == nil {
		achiral, err = s.space.Count(ctx, s.mirror)
	}
	return all, achiral, err
}

// Generate yields each isomer once.
func (s *Set) Generate(ctx context.Context) iter.Seq2[Isomer, error] {
	return func(yield func(Isomer, error) bool) {
		var n int64
		emit := func(x orbit.Vector, chirality Chirality, enantiomer int64) bool {
			n++
			return yield(Isomer{n, s.parities(x), chirality, enantiomer}, nil)
		}
		var failure error
		err := s.space.Each(ctx, nil, func(x orbit.Vector) bool {
			if failure = ctx.Err(); failure != nil {
				return false
			}
			var image orbit.Vector
			if image, _, failure = s.space.Least(s.space.Apply(nil, s.mirror, x)); failure != nil {
				return false
			}
			_, allowed := s.space.AsGiven(nil, image)
			switch order := bytes.Compare(x, image); {
			case order == 0 && s.meso:
				return emit(x, Meso, 0)
			case order == 0:
				return emit(x, Achiral, 0)
			case !allowed:
				return emit(x, Chiral, 0)
			case order < 0:
				return emit(x, Chiral, n+2) && emit(image, Chiral, n)
			}
			return true // it came with its enantiomer
		})
		if err == nil {
			err = failure
		}
		if err != nil {
			yield(Isomer{}, err)
		}
	}
}

func (s *Set) parities(x orbit.Vector) []stereo.Parity {
	x, _ = s.space.AsGiven(nil, x)
	parities := buf.Filled(nil, len(s.units.List), stereo.Unspecified)
	for site, c := range s.sites {
		for i, unit := range c.Units {
			parities[unit] = c.Parities[i].Flipped(x[site] == 1)
		}
	}
	return parities
}

// Molecule returns the standard form's atoms and bonds with marks for the parities.
func (s *Set) Molecule(parities []stereo.Parity) *mol.Molecule {
	m := s.m.Clone()
	m.Marks, m.Coords, m.Geometry = m.Marks[:0], nil, mol.NoCoords
	for unit, p := range parities {
		if p != stereo.Unspecified {
			m.Marks = append(m.Marks, s.units.Mark(int32(unit), p))
		}
	}
	return m
}
