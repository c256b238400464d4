package rotamers

import (
	"context"
	"math/big"

	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/internal/orbit"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/engine/stereoisomers"
)

// mixture counts the conformations of a structure from those of its components: m
// copies of one compound take any multiset of m of its conformations.
type mixture struct {
	*Set
	components []component
	local      []int32 // each atom's index in its component
	checked    bool
	byParities map[marking]*tally
	byKey      map[[2]string]*tally // constitution and configuration
}

type component struct {
	molecule mol.Molecule // with no marks
	units    []int32
	like     int // the first of the components that are identical to it
}

// marking is a component with parities.
type marking struct {
	like     int
	parities string
}

func newMixture(s *Set) *mixture {
	m := s.id.Molecule
	of, count := m.Components(nil)
	x := &mixture{
		Set: s, components: make([]component, count), local: make([]int32, len(m.Atoms)),
		byParities: map[marking]*tally{}, byKey: map[[2]string]*tally{},
	}
	orbits := s.id.Group().Orbits(nil)
	for atom, a := range m.Atoms {
		c := &x.components[of[atom]]
		x.local[atom], c.like = int32(len(c.molecule.Atoms)), int(of[orbits[atom]])
		c.molecule.Atoms = append(c.molecule.Atoms, a)
	}
	for _, b := range m.Bonds {
		c := &x.components[of[b.A]]
		b.A, b.B = x.local[b.A], x.local[b.B]
		c.molecule.Bonds = append(c.molecule.Bonds, b)
	}
	for unit, k := range s.frame.Units.List {
		c := &x.components[of[k.A]]
		c.units = append(c.units, int32(unit))
	}
	return x
}

func (x *mixture) tally(ctx context.Context, found stereoisomers.Isomer) (tally, error) {
	// A fault of the constitution is told in the numbers of the whole input.
	if !x.checked {
		if _, err := x.plainIsomer(found); err != nil {
			return tally{}, err
		}
		x.checked = true
	}
	copies := map[*tally]int{}
	for i := range x.components {
		c, err := x.compound(ctx, &x.components[i], found)
		if err != nil {
			return tally{}, err
		}
		copies[c]++
	}
	all, ofChiral, mirrored := big.NewInt(1), big.NewInt(1), big.NewInt(1)
	for c, count := range copies {
		ways := orbit.Multisets(c.all, count)
		if all.Mul(all, ways); c.achiral == nil {
			ofChiral.Mul(ofChiral, ways)
		} else {
			mirrored.Mul(mirrored, orbit.MirroredMultisets(c.all, c.achiral, count))
		}
	}
	if !x.options.MergeMirror || found.Chirality == stereoisomers.Chiral {
		return tally{all: all}, nil
	}
	// Chiral components come with as many enantiomers, whose conformations theirs then settle.
	return tally{all, mirrored.Mul(mirrored, ofChiral.Sqrt(ofChiral))}, nil
}

// compound returns the tally of what a component is in one stereoisomer of the mixture.
// Components that are one compound get the same pointer.
func (x *mixture) compound(ctx context.Context, c *component, found stereoisomers.Isomer) (*tally, error) {
	parities := make([]byte, len(c.units))
	for i, unit := range c.units {
		parities[i] = byte(found.Parities[unit])
	}
	own := marking{c.like, string(parities)}
	if known := x.byParities[own]; known != nil {
		return known, nil
	}
	m := c.molecule.Clone()
	m.Link()
	for _, unit := range c.units {
		if p := found.Parities[unit]; p != stereo.Unspecified {
			m.Marks = append(m.Marks, x.frame.Units.Mark(unit, p).Renumbered(x.local))
		}
	}
	var namer identity.Namer
	namer.SetContext(ctx)
	id, err := namer.Name(m)
	if err != nil {
		return nil, err
	}
	key := [2]string{string(id.Constitution), string(id.Configuration)}
	if x.byKey[key] == nil {
		t, err := x.tallyAlone(ctx, id)
		if err != nil {
			return nil, err
		}
		x.byKey[key] = &t
	}
	x.byParities[own] = x.byKey[key]
	return x.byKey[key], nil
}

// tallyAlone counts for a component whose marks leave it one stereoisomer.
func (x *mixture) tallyAlone(ctx context.Context, id *identity.Identity) (t tally, err error) {
	alone, err := New(ctx, id, x.options)
	if err != nil {
		return t, err
	}
	var only stereoisomers.Isomer
	for only, err = range alone.isomers.Generate(ctx) {
		break
	}
	if err != nil {
		return t, err
	}
	return alone.tally(ctx, only)
}
