package conform

import (
	"math"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/internal/buf"
)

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
	idealA, idealB := f.idealized(a), f.idealized(b)
	identity := buf.Identity(nil, len(f.m.Atoms))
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
		x, y := &bond.Ends[0], &bond.Ends[1]
		most := 0.0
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

// bondCost says how badly a bond fits under a numbering.
type bondCost func(bond *Bond, at []int32) int32

// closest searches the numberings of b that keep a's parities, the labile ones
// only if asked: a nearly flat amine inverts with little change in any torsion.
func (f *Frame) closest(a, b Shape, at []int32, bound int32, labile bool, cost bondCost) int32 {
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
