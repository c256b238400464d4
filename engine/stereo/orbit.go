package stereo

import (
	"slices"

	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/internal/buf"
)

// maxOpen is the most unspecified units, tied to a mark by symmetry, whose
// completions are all tried to see whether that mark means anything. With more,
// a mark is dropped only if a symmetry inverts it and keeps the others.
const maxOpen = 6

// orbits normalises parity vectors under a group that moves their units.
type orbits struct {
	*Units
	order  []int32 // the stereogenic units, as compared
	item   []int32 // each unit's index in order
	whole  *group.Chain
	within *group.Chain // without the exchange of twins
	values []int32
	at     []int32
}

// named is a parity vector under a canonical numbering.
type named struct {
	at    []int32  // the atom put in each place
	full  []Parity // with the marks that only tell like ligands apart
	marks []Parity // without them
	key   []Parity // marks, or other marks that mean the same stereoisomers
}

func newOrbits(u *Units) (o *orbits, err error) {
	o = &orbits{Units: u, item: make([]int32, len(u.List))}
	if o.order, err = u.Ordered(Independent, Dependent); err != nil {
		return nil, err
	}
	for i, unit := range o.order {
		o.item[unit] = int32(i)
	}
	o.values = make([]int32, len(o.order))
	if o.whole, err = u.chain(o.order, true); err != nil {
		return nil, err
	}
	o.within = o.whole
	if len(u.group.Twins) > 0 {
		o.within, err = u.chain(o.order, false)
	}
	return o, err
}

// valuesOf gives a search the parities of a vector.
func (o *orbits) valuesOf(vector []Parity) group.Value {
	return func(item int32, at []int32) int32 { return int32(o.Under(o.order[item], at, vector)) }
}

// least renumbers a vector, and at with it, to the least of its orbit.
func (o *orbits) least(vector []Parity, at []int32) {
	o.at = buf.Identity(o.at, len(at))
	o.whole.Least(o.at, o.values, o.valuesOf(vector))
	for i, unit := range o.order {
		vector[unit] = Parity(o.values[i])
	}
	for p, q := range o.at {
		o.at[p] = at[q]
	}
	copy(at, o.at)
}

// name returns the same result for all vectors that mean the same stereoisomers.
//
// Dropping marks one by one can end at different vectors, so a vector that keeps
// a dependent mark is first completed as far as its meaning allows.
func (o *orbits) name(vector []Parity) named {
	n := named{at: buf.Identity(nil, len(o.m.Atoms)), full: slices.Clone(vector)}
	o.least(n.full, n.at)
	n.marks = o.stripped(n.full)
	var open, dependent bool
	for _, unit := range o.order {
		open = open || n.full[unit] == Unspecified
		dependent = dependent || o.roles[unit] == Dependent && n.marks[unit] != Unspecified
	}
	n.key = n.marks
	if open && dependent {
		n.full = n.marks
		o.least(n.full, n.at)
		o.complete(n.full)
		o.least(n.full, n.at)
		n.marks = o.stripped(n.full)
		n.key = o.representative(n.marks, n.full)
	}
	return n
}

// bundle returns the units that must be inverted along with a unit, and one
// allowed state of theirs: its cage, unless the marks break that already.
func (o *orbits) bundle(unit int32, vector []Parity) Cage {
	o.watch.Step(len(o.Cages))
	for _, c := range o.Cages {
		if slices.Contains(c.Units, unit) {
			if _, ok := c.sense(vector); ok {
				return c
			}
			return Cage{}
		}
	}
	return Cage{[]int32{unit}, []Parity{Plus}}
}

// ledBy reports whether a unit is the first of the bundle, so that a loop over units takes it once.
func (c Cage) ledBy(unit int32) bool { return len(c.Units) > 0 && c.Units[0] == unit }

// sense returns Plus or Minus if the cage's marks are Parities or their opposite,
// Unspecified if it has none, and false if no geometry fits them.
func (c Cage) sense(vector []Parity) (sense Parity, ok bool) {
	sense = Unspecified
	for i, unit := range c.Units {
		p := vector[unit].Flipped(c.Parities[i] == Minus)
		if p != Unspecified && sense != Unspecified && p != sense {
			return Unspecified, false
		}
		sense = min(sense, p)
	}
	return sense, true
}

func (c Cage) set(vector []Parity, sense Parity) {
	for i, unit := range c.Units {
		vector[unit] = sense.Flipped(c.Parities[i] == Minus)
	}
}

// stripped returns the vector without the marks that change nothing.
func (o *orbits) stripped(vector []Parity) []Parity {
	vector = slices.Clone(vector)
	for changed := true; changed; {
		changed = false
		for _, unit := range slices.Backward(o.order) {
			if o.roles[unit] != Dependent || vector[unit] == Unspecified {
				continue
			}
			if b := o.bundle(unit, vector); b.ledBy(unit) && o.idle(b, vector) {
				b.set(vector, Unspecified)
				changed = true
			}
		}
	}
	return vector
}

// Complete turns a canonical Pattern into the parities that a model of the same
// compound has in its canonical numbering, as far as the compound decides them.
func (u *Units) Complete(pattern []Parity) error {
	return u.watch.Run(func() error {
		o, err := newOrbits(u)
		if err == nil {
			o.complete(pattern)
			o.least(pattern, buf.Identity(nil, len(u.m.Atoms)))
		}
		return err
	})
}

// complete gives the vector every mark that changes nothing.
func (o *orbits) complete(vector []Parity) {
	for changed := true; changed; {
		changed = false
		for _, unit := range o.order {
			if o.roles[unit] != Dependent || vector[unit] != Unspecified {
				continue
			}
			b := o.bundle(unit, vector)
			if !b.ledBy(unit) {
				continue
			}
			for _, sense := range [3]Parity{Plus, Minus, Unspecified} {
				b.set(vector, sense)
				if sense != Unspecified && o.idle(b, vector) {
					changed = true
					break
				}
			}
		}
	}
}

// idle reports whether every stereoisomer with a bundle inverted is among those
// that the vector means as it stands.
func (o *orbits) idle(b Cage, vector []Parity) bool {
	if !slices.ContainsFunc(b.Units, o.touched) {
		return false
	}
	other := slices.Clone(vector)
	for _, unit := range b.Units {
		other[unit] = other[unit].Flipped(true)
	}
	if o.among(other, vector) {
		return true
	}
	open := o.openBundles(b, vector)
	if len(open) == 0 || len(open) > maxOpen {
		return false
	}
	for senses := range 1 << len(open) { // a bit for each
		for i, c := range open {
			c.set(other, Parity(senses>>i&1))
		}
		if !o.among(other, vector) {
			return false
		}
	}
	return true
}

// openBundles returns the unspecified bundles that symmetry ties to b, or more than
// maxOpen of them.
func (o *orbits) openBundles(b Cage, vector []Parity) (open []Cage) {
	for _, member := range b.Units {
		for _, item := range o.within.Factor(o.item[member]) {
			unit := o.order[item]
			holdsUnit := func(c Cage) bool { return slices.Contains(c.Units, unit) }
			if vector[unit] == Unspecified && !slices.ContainsFunc(open, holdsUnit) {
				open = append(open, o.bundle(unit, vector))
			}
			if len(open) > maxOpen {
				return open
			}
		}
	}
	return open
}

// among reports whether some symmetry gives a all the marks that b has.
func (o *orbits) among(a, b []Parity) bool {
	o.at = buf.Identity(o.at, len(o.m.Atoms))
	return o.within.Exists(o.at, func(item int32, at []int32) bool {
		unit := o.order[item]
		return b[unit] == Unspecified || o.Under(unit, at, a) == b[unit]
	})
}
