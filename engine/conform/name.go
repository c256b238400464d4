package conform

import (
	"math"
	"slices"

	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/internal/buf"
)

// Conformation is a shape in its canonical numbering, and its code.
type Conformation struct {
	Shape Shape
	Code  Code
}

// Centers returns the units whose parities a code carries: the labile ones, which
// tell the invertomers of an amine apart, and before them, if the compound has
// stereo groups, the stereogenic ones, which tell which isomer the model is.
func (f *Frame) Centers(grouped bool) []int32 {
	labile := f.ordered[len(f.ordered)-f.labile:]
	switch {
	case grouped:
		return slices.Concat(f.ordered[:f.named], labile)
	case len(f.Bonds) == 0:
		return nil
	}
	return labile
}

// Name finds the numbering that gives a shape its least code, as the paper's
// CANCON does, and returns the conformation and that numbering.
//
// One search of the whole group takes, in turn, the least configuration, the least
// parities of the other units, and the least of each shell. The first two leave
// just the rotational subgroup, and shell by shell makes every prefix canonical.
func (f *Frame) Name(s Shape, c *stereo.Configuration) (conformation *Conformation, at []int32, err error) {
	err = f.watch.Run(func() error {
		conformation, at, err = f.name(s, c)
		return err
	})
	return conformation, at, err
}

func (f *Frame) name(s Shape, c *stereo.Configuration) (conformation *Conformation, at []int32, err error) {
	units := slices.Concat(f.ordered[:f.named], f.ordered)
	if f.chain == nil {
		if f.chain, err = group.NewChain(f.watch, f.group, f.m, f.items(units, Shells)); err != nil {
			return nil, nil, err
		}
	}
	pattern, ideal := f.Blank(c.Pattern).Parities, f.idealized(s)
	at = buf.Identity(nil, len(f.m.Atoms))
	// The items are the stereogenic units, then all units, then the bonds once for each shell.
	values := make([]int32, len(units)+Shells*len(f.Bonds))
	f.chain.Least(at, values, func(item int32, at []int32) int32 {
		i := int(item) - len(units)
		switch {
		case int(item) < f.named:
			return int32(f.Units.Under(units[item], at, pattern))
		case i < 0:
			return int32(f.Units.Under(units[item], at, s.Parities))
		}
		b, shell := &f.Bonds[i%len(f.Bonds)], i/len(f.Bonds)
		p := position(b.Grid<<shell, f.angle(b, at, ideal))
		if p == Unspecified && f.irregular(b, at, ideal) {
			return Free + 1 // after every numbering that gives an angle
		}
		return int32(p)
	})
	conformation = &Conformation{Shape: f.renumbered(s, at)}
	code := &conformation.Code
	for i := range f.Bonds {
		code.Entries = append(code.Entries, Place(f.Bonds[i].Grid, f.angle(&f.Bonds[i], at, ideal)))
	}
	for _, unit := range f.Centers(c.Grouped) {
		code.Centers = append(code.Centers, conformation.Shape.Parities[unit])
	}
	return conformation, at, nil
}

// angle returns the torsion of a bond's reference atoms under a numbering.
func (f *Frame) angle(b *Bond, at []int32, azimuths []float64) float64 {
	front, rear, reversed := f.image(b, at)
	from := front.of(azimuths, at[b.Ends[0].Substituents[0]])
	to := rear.of(azimuths, at[b.Ends[1].Substituents[0]])
	return between(from, to, reversed)
}

// irregular reports whether another choice of reference would give a bond an
// angle, as when a numbering makes the axial fluorine of SF5 the reference.
func (f *Frame) irregular(b *Bond, at []int32, azimuths []float64) bool {
	front, rear, _ := f.image(b, at)
	return anySpecified(azimuths[front.azimuth:][:front.Like]) && anySpecified(azimuths[rear.azimuth:][:rear.Like])
}

func anySpecified(azimuths []float64) bool {
	return slices.ContainsFunc(azimuths, func(a float64) bool { return !math.IsNaN(a) })
}
