package conform

import (
	"math"
	"slices"

	"github.com/conreg/conreg/engine/geom"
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
	pattern, ideal, n := f.Blank(c.Pattern).Parities, f.idealized(s), len(f.Bonds)
	at, values := buf.Identity(nil, len(f.m.Atoms)), make([]int32, len(units)+Shells*n)
	f.chain.Least(at, values, func(item int32, at []int32) int32 {
		i := int(item) - len(units)
		switch {
		case int(item) < f.named:
			return int32(f.Units.Under(units[item], at, pattern))
		case i < 0:
			return int32(f.Units.Under(units[item], at, s.Parities))
		}
		b := &f.Bonds[i%n]
		p := position(b.Grid<<(i/n), f.angle(b, at, ideal))
		if p == Unspecified && f.irregular(b, at, ideal) {
			return Free + 1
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
	return between(front.of(azimuths, at[b.Ends[0].Substituents[0]]), rear.of(azimuths, at[b.Ends[1].Substituents[0]]), reversed)
}

// irregular reports whether another choice of reference would give a bond an
// angle, as when a numbering makes the axial fluorine of SF5 the reference.
func (f *Frame) irregular(b *Bond, at []int32, azimuths []float64) bool {
	front, rear, _ := f.image(b, at)
	known := func(e *End) bool {
		return slices.ContainsFunc(azimuths[e.azimuth:e.azimuth+e.Like], func(a float64) bool { return !math.IsNaN(a) })
	}
	return known(front) && known(rear)
}

// Likeness says how close two conformations of one compound are.
type Likeness struct {
	Shells int // shared under the best symmetry
	// Deviation is the largest difference, in degrees, between any two matching
	// torsions of heavy atoms about listed bonds, under the symmetry that makes it
	// least. It is 180 if the two are different stereoisomers of a mixture.
	Deviation float64
}

// Compare tries every symmetry between two shapes that Fit. What is unspecified
// in either matches anything; a free bond shares shells only with a free one.
func (f *Frame) Compare(a, b Shape) (Likeness, error) {
	like, _, err := f.Align(a, b)
	return like, err
}

// Align is Compare, and also returns the numberings of b that give the shells
// and the deviation.
func (f *Frame) Align(a, b Shape) (like Likeness, at [2][]int32, err error) {
	err = f.watch.Run(func() error {
		like, at, err = f.align(a, b)
		return err
	})
	return like, at, err
}

func (f *Frame) align(a, b Shape) (like Likeness, at [2][]int32, err error) {
	at = [2][]int32{buf.Identity(nil, len(f.m.Atoms)), buf.Identity(nil, len(f.m.Atoms))}
	deviation, err := f.deviation(a, b, 180, at[1])
	if err != nil {
		return like, at, err
	}
	idealA, idealB, identity := f.idealized(a), f.idealized(b), buf.Identity(nil, len(f.m.Atoms))
	lost := f.closest(a, b, at[0], Shells, len(f.Bonds) > 0, func(bond *Bond, at []int32) int32 {
		x, y := Place(bond.Grid, f.angle(bond, identity, idealA)), Place(bond.Grid, f.angle(bond, at, idealB))
		return int32(Shells - x.Shared(y))
	})
	return Likeness{Shells - int(lost), deviation}, at, nil
}

// Deviation returns Likeness.Deviation, or some larger angle if that is over limit.
func (f *Frame) Deviation(a, b Shape, limit float64) (deviation float64, err error) {
	err = f.watch.Run(func() error {
		deviation, err = f.deviation(a, b, limit, buf.Identity(nil, len(f.m.Atoms)))
		return err
	})
	return deviation, err
}

func (f *Frame) deviation(a, b Shape, limit float64, at []int32) (deviation float64, err error) {
	if f.pairs == nil {
		if f.pairs, err = group.NewChain(f.watch, f.group, f.m, f.items(f.ordered, 1)); err != nil {
			return 0, err
		}
	}
	const perDegree = 1000
	worst := f.closest(a, b, at, int32(min(limit, 180)*perDegree)+2, false, func(bond *Bond, at []int32) int32 {
		front, rear, reversed := f.image(bond, at)
		x, y, most := &bond.Ends[0], &bond.Ends[1], 0.0
		for i, v := range x.Substituents {
			for j, w := range y.Substituents {
				there := between(front.of(b.Azimuths, at[v]), rear.of(b.Azimuths, at[w]), reversed)
				if d := math.Abs(geom.Wrap(a.Azimuths[y.azimuth+j] - a.Azimuths[x.azimuth+i] - there)); d > most {
					most = d
				}
			}
		}
		return int32(math.Round(most * perDegree))
	})
	return min(float64(worst)/perDegree, 180), nil
}

// closest searches the numberings of b that keep a's parities, the labile ones
// only if asked: a nearly flat amine inverts with little change in any torsion.
func (f *Frame) closest(a, b Shape, at []int32, bound int32, labile bool, cost func(bond *Bond, at []int32) int32) int32 {
	return f.pairs.Closest(at, bound, func(item int32, at []int32) int32 {
		if i := int(item) - len(f.ordered); i >= 0 {
			return cost(&f.Bonds[i], at)
		}
		unit := f.ordered[item]
		if (labile || f.roles[unit] != stereo.Labile) && clash(a.Parities[unit], f.Units.Under(unit, at, b.Parities)) {
			return bound
		}
		return 0
	})
}
