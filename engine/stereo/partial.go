package stereo

import (
	"slices"

	"github.com/conreg/conreg/internal/buf"
)

// maxTied is the most units (a cage counts as one), tied together by symmetry,
// whose partial vectors are all compared.
const maxTied = 8

// isomerSet has a bit for each stereoisomer of at most maxTied units.
type isomerSet [1 << maxTied / 64]uint64

// representative returns one vector for all that mean the same stereoisomers as
// marks. On a symmetric ring, marks at different places can do that, with none of
// them idle. full is marks, completed.
func (o *orbits) representative(marks, full []Parity) []Parity {
	key, done, changed := slices.Clone(marks), make([]bool, len(o.order)), false
	for item := range o.order {
		if done[item] {
			continue
		}
		var units []int32
		for _, tied := range o.within.Factor(int32(item)) {
			units, done[tied] = append(units, o.order[tied]), true
		}
		open := slices.ContainsFunc(units, func(unit int32) bool { return full[unit] == Unspecified })
		marked := slices.ContainsFunc(units, func(unit int32) bool { return marks[unit] != Unspecified })
		if bundles, ok := o.bundles(units, marks); open && marked && ok {
			o.simplest(key, units, bundles)
			changed = true
		}
	}
	if changed {
		o.least(key, buf.Identity(nil, len(o.m.Atoms)))
	}
	return key
}

// bundles returns the bundles that make up some units, and false if they are too
// many, broken, or reach beyond those units.
func (o *orbits) bundles(units []int32, vector []Parity) (bundles []Cage, ok bool) {
	covered := 0
	for _, unit := range units {
		if b := o.bundle(unit, vector); len(b.Units) > 0 && b.Units[0] == unit {
			if slices.ContainsFunc(b.Units, func(u int32) bool { return !slices.Contains(units, u) }) {
				return nil, false
			}
			bundles, covered = append(bundles, b), covered+len(b.Units)
		}
	}
	return bundles, covered == len(units) && len(bundles) <= maxTied
}

// simplest gives the bundles, in vector, the fewest and then least marks that mean
// the same stereoisomers.
func (o *orbits) simplest(vector []Parity, units []int32, bundles []Cage) {
	size, given := 1, 0
	for _, b := range bundles {
		sense, _ := b.sense(vector)
		size, given = 3*size, 3*given+int(sense)
	}
	// A vector is a number in base 3. With an open digit, it means the union of two
	// smaller numbers.
	sets, opens, isomers := make([]isomerSet, size), make([]int, size), map[string]int{}
	write := func(number int, dst []Parity) {
		for _, b := range slices.Backward(bundles) {
			b.set(dst, Parity(number%3))
			number /= 3
		}
	}
	trial := slices.Clone(vector)
	for number := range size {
		place := 1
		for place < size && number/place%3 != int(Unspecified) {
			place *= 3
		}
		if place < size {
			for i := range sets[number] {
				sets[number][i] = sets[number-place][i] | sets[number-2*place][i]
			}
			opens[number] = opens[number-place] + 1
			continue
		}
		write(number, trial)
		o.at = buf.Identity(o.at, len(o.m.Atoms))
		o.within.Least(o.at, o.values, func(item int32, at []int32) int32 { return int32(o.Under(o.order[item], at, trial)) })
		var name []byte
		for _, unit := range units {
			name = append(name, byte(o.values[o.item[unit]]))
		}
		isomer, seen := isomers[string(name)]
		if !seen {
			isomer = len(isomers)
			isomers[string(name)] = isomer
		}
		sets[number][isomer/64] = 1 << (isomer % 64)
	}
	best := given
	for number, set := range slices.Backward(sets) {
		if set == sets[given] && opens[number] >= opens[best] {
			best = number
		}
	}
	write(best, vector)
}
