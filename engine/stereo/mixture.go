package stereo

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// maxGroups is the most stereo groups whose stereoisomers are spelled out.
const maxGroups = 10

// The bytes of a mixture that lead an alternative and a stereoisomer. No vector holds them.
const (
	alternativeLead = 0
	isomerLead      = 1
)

// mixture is a parity vector with stereo groups.
//
// Its meaning is a set of alternatives (from the OR groups), each a set of
// stereoisomers (from the AND groups). The key is made of those sets, so every
// way of writing one mixture shares it.
type mixture struct {
	vector []Parity
	groups []mol.Group // of each unit
}

func (x mixture) clone() mixture { return mixture{slices.Clone(x.vector), slices.Clone(x.groups)} }

// list returns the groups in the order of their first units.
func (x mixture) list(kinds ...mol.GroupKind) (groups []mol.Group) {
	for _, g := range x.groups {
		if slices.Contains(kinds, g.Kind) && !slices.Contains(groups, g) {
			groups = append(groups, g)
		}
	}
	return groups
}

// flipped returns the vector with the groups picked by the bits of mask inverted.
func (x mixture) flipped(groups []mol.Group, mask int) []Parity {
	vector := slices.Clone(x.vector)
	for unit, g := range x.groups {
		i := slices.Index(groups, g)
		vector[unit] = vector[unit].Flipped(i >= 0 && mask>>i&1 == 1)
	}
	return vector
}

// normalize numbers the groups in order, and makes each one's first unit Plus.
func (x mixture) normalize() {
	type change struct {
		number uint16
		flip   bool
	}
	changes, counts := map[mol.Group]change{}, [3]uint16{}
	for unit, g := range x.groups {
		if g.Kind == mol.Absolute {
			continue
		}
		c, ok := changes[g]
		if !ok {
			counts[g.Kind]++
			c = change{counts[g.Kind], x.vector[unit] == Minus}
			changes[g] = c
		}
		x.vector[unit] = x.vector[unit].Flipped(c.flip)
		x.groups[unit].Number = c.number
	}
}

// meaning returns the bytes of a mixture: for each alternative a 0, and for each
// of its stereoisomers a 1 and its vector. A lone stereoisomer is just its vector.
func (s *Solver) meaning(x mixture, symmetric bool) (bytes string, lone bool) {
	groups := x.list(mol.And)
	ands := len(groups)
	groups = append(groups, x.list(mol.Or)...)
	var alternatives, members []string
	for mask := range 1 << len(groups) {
		s.units.watch.Step(len(x.vector))
		isomer := s.name(x.flipped(groups, mask), symmetric).key
		members = append(members, string(s.appendVector([]byte{isomerLead}, isomer)))
		if len(members) == 1<<ands { // the AND groups have the low bits of mask
			slices.Sort(members)
			members = slices.Compact(members)
			alternatives = append(alternatives, string(rune(alternativeLead))+strings.Join(members, ""))
			lone = len(members) == 1
			members = members[:0]
		}
	}
	slices.Sort(alternatives)
	alternatives = slices.Compact(alternatives)
	if lone && len(alternatives) == 1 {
		return alternatives[0][2:], true // without the two leads
	}
	return strings.Join(alternatives, ""), false
}

func (s *Solver) configureMixture(symmetric bool) error {
	c := &s.result
	x := mixture{c.Pattern, s.groups}.clone()
	if symmetric {
		// The formal units have gone since that was decided.
		symmetric = slices.ContainsFunc(s.orbits.order, func(unit int32) bool {
			return x.vector[unit] != Unspecified && s.units.touched(unit)
		})
	}
	if n := len(x.list(mol.And, mol.Or)); n > maxGroups {
		if symmetric {
			return fmt.Errorf("%d stereo groups, and the limit is %d when symmetry moves the stereo units",
				n, maxGroups)
		}
		// Without symmetry the normal form is unique, and stands for the long list.
		x.normalize()
		c.Bytes = append(c.Bytes, isomerLead)
		c.Bytes = s.appendVector(c.Bytes, x.vector)
		c.Bytes = append(c.Bytes, isomerLead)
		for unit, g := range x.groups {
			if x.vector[unit] != Unspecified {
				c.Bytes = binary.AppendUvarint(c.Bytes, 4*uint64(g.Number)+uint64(g.Kind))
			}
		}
		s.finishMixture(x)
		return nil
	}
	bytes, lone := s.meaning(x, symmetric)
	if lone {
		s.finish(s.name(c.Pattern, symmetric))
		return nil
	}
	c.Bytes = append(c.Bytes, bytes...)
	if symmetric {
		var at []int32
		x, at = s.leastMixture(s.simplified(x, bytes))
		s.renumber(at)
	}
	x.normalize()
	s.finishMixture(x)
	return nil
}

func (s *Solver) finishMixture(x mixture) {
	c := &s.result
	for unit, p := range x.vector {
		c.Pattern[unit] = x.pattern(int32(unit))
		if p != Unspecified {
			k := s.units.Mark(int32(unit), p)
			k.Group = x.groups[unit]
			c.Marks = append(c.Marks, k)
		}
	}
}

// pattern is what can be said of a unit without naming its group or its sense: past
// Unspecified, the kind of its group and the size, as far as a Parity has room.
func (x mixture) pattern(unit int32) Parity {
	g := x.groups[unit]
	if g.Kind == mol.Absolute {
		return x.vector[unit]
	}
	size := 0
	for _, other := range x.groups {
		if other == g {
			size++
		}
	}
	return Unspecified + Parity(g.Kind) + 2*Parity(min(size, 100))
}

// simplified drops the groups, memberships and marks that leave the meaning as it
// is. That only tidies the written form; the key does not depend on it.
func (s *Solver) simplified(x mixture, meaning string) mixture {
	budget := 1 << (maxGroups + 2) // stereoisomers to name
	dropIfIdle := func(units []int32, unmark bool) {
		s.units.watch.Step(len(x.vector))
		y := x.clone()
		for _, unit := range units {
			y.groups[unit] = mol.Group{}
			if unmark {
				y.vector[unit] = Unspecified
			}
		}
		budget -= 1 << len(y.list(mol.And, mol.Or))
		if budget >= 0 {
			if bytes, _ := s.meaning(y, true); bytes == meaning {
				x = y
			}
		}
	}
	for _, g := range x.list(mol.And, mol.Or) {
		members := slices.DeleteFunc(slices.Clone(s.orbits.order), func(unit int32) bool { return x.groups[unit] != g })
		dropIfIdle(members, false)
		for _, unit := range members {
			if factor := s.orbits.within.Factor(s.orbits.item[unit]); x.groups[unit] == g && s.units.touched(unit) {
				untied := func(other int32) bool { return !slices.Contains(factor, s.orbits.item[other]) }
				dropIfIdle(slices.DeleteFunc(slices.Clone(members), untied), false)
			}
		}
	}
	for _, unit := range slices.Backward(s.orbits.order) {
		if s.units.roles[unit] == Dependent && x.vector[unit] != Unspecified {
			if b := s.orbits.bundle(unit, x.vector); b.ledBy(unit) {
				dropIfIdle(b.Units, true)
			}
		}
	}
	return x
}

// leastMixture chooses the numbering, and the sense of each group, that give the
// least patterns and parities.
func (s *Solver) leastMixture(x mixture) (best mixture, bestAt []int32) {
	o, groups := s.orbits, x.list(mol.And, mol.Or)
	var bestValues []int32
	for mask := range 1 << len(groups) {
		vector, at := x.flipped(groups, mask), buf.Identity(nil, len(s.m.Atoms))
		o.whole.Least(at, o.values, func(item int32, at []int32) int32 {
			image, inverted := o.Image(o.order[item], at)
			value := 4 * int32(x.pattern(image))
			if x.groups[image].Kind == mol.Absolute {
				value = 0
			}
			return value + int32(vector[image].Flipped(inverted))
		})
		if bestValues != nil && slices.Compare(o.values, bestValues) >= 0 {
			continue
		}
		best, bestAt = x.clone(), at
		bestValues = slices.Clone(o.values)
		for _, unit := range o.order {
			image, inverted := o.Image(unit, at)
			best.vector[unit] = vector[image].Flipped(inverted)
			best.groups[unit] = x.groups[image]
		}
	}
	return best, bestAt
}
