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
	key := slices.Clone(marks)
	done := make([]bool, len(o.order))
	changed := false
	for item := range o.order {
		if done[item] {
			continue
		}
		var units []int32
		for _, tied := range o.within.Factor(int32(item)) {
			units = append(units, o.order[tied])
			done[tied] = true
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
		if b := o.bundle(unit, vector); b.ledBy(unit) {
			if slices.ContainsFunc(b.Units, func(u int32) bool { return !slices.Contains(units, u) }) {
				return nil, false
			}
			bundles = append(bundles, b)
			covered += len(b.Units)
		}
	}
	return bundles, covered == len(units) && len(bundles) <= maxTied
}

// partial is a way to mark some bundles: a number in base 3, with their senses as digits.
type partial int

func partialOf(bundles []Cage, vector []Parity) (number partial) {
	for _, b := range bundles {
		sense, _ := b.sense(vector)
		number = 3*number + partial(sense)
	}
	return number
}

func (p partial) write(bundles []Cage, vector []Parity) {
	for _, b := range slices.Backward(bundles) {
		b.set(vector, Parity(p%3))
		p /= 3
	}
}

// completions returns the two smaller numbers that specify the last open digit, or false if none is open.
func (p partial) completions() (plus, minus partial, ok bool) {
	for place := partial(1); place <= p; place *= 3 {
		if Parity(p/place%3) == Unspecified {
			return p - 2*place, p - place, true
		}
	}
	return 0, 0, false
}

// partialMeaning is the stereoisomers of a partial, and how many of its digits are open.
type partialMeaning struct {
	isomers isomerSet
	open    int
}

// simplest gives the bundles, in vector, the fewest and then least marks that mean
// the same stereoisomers.
func (o *orbits) simplest(vector []Parity, units []int32, bundles []Cage) {
	meanings := o.meanings(slices.Clone(vector), units, bundles)
	best := partialOf(bundles, vector)
	for number, meaning := range slices.Backward(meanings) {
		if meaning.isomers == meanings[best].isomers && meaning.open >= meanings[best].open {
			best = partial(number)
		}
	}
	best.write(bundles, vector)
}

// meanings returns that of every partial of the bundles. It changes vector.
func (o *orbits) meanings(vector []Parity, units []int32, bundles []Cage) []partialMeaning {
	count := 1
	for range bundles {
		count *= 3
	}
	meanings := make([]partialMeaning, count)
	isomerNamed := map[string]int{}
	for number := range partial(count) {
		meaning := &meanings[number]
		if plus, minus, ok := number.completions(); ok {
			for i := range meaning.isomers {
				meaning.isomers[i] = meanings[plus].isomers[i] | meanings[minus].isomers[i]
			}
			meaning.open = meanings[plus].open + 1
			continue
		}
		number.write(bundles, vector)
		name := o.leastOn(units, vector)
		isomer, seen := isomerNamed[name]
		if !seen {
			isomer = len(isomerNamed)
			isomerNamed[name] = isomer
		}
		meaning.isomers[isomer/64] = 1 << (isomer % 64)
	}
	return meanings
}

// leastOn returns the parities of some units in the least vector of an orbit, twins staying in place.
func (o *orbits) leastOn(units []int32, vector []Parity) string {
	o.at = buf.Identity(o.at, len(o.m.Atoms))
	o.within.Least(o.at, o.values, o.valuesOf(vector))
	parities := make([]byte, len(units))
	for i, unit := range units {
		parities[i] = byte(o.values[o.item[unit]])
	}
	return string(parities)
}
