package stereo

import (
	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/internal/buf"
)

// Roles returns the role of each unit.
func (u *Units) Roles() ([]Role, error) {
	if !u.sorted {
		if err := u.watch.Run(u.findRoles); err != nil {
			return nil, err
		}
	}
	return u.roles, nil
}

func (u *Units) findRoles() error {
	states := group.Sets(buf.Identity(nil, 2*len(u.List)))
	u.eachMove(u.group.Within, func(unit int32) {
		image, inverted := u.Image(unit, u.image)
		state := 2*image + int32(Plus.Flipped(inverted))
		states.Join(2*unit, state)
		states.Join(2*unit+1, state^1)
	})
	var invertible []int32
	for unit := range int32(len(u.List)) {
		if u.roles[unit] != Labile && states.Find(2*unit) == states.Find(2*unit+1) {
			u.roles[unit], invertible = Dependent, append(invertible, unit)
		}
	}
	if err := u.findFormal(invertible); err != nil {
		return err
	}
	for _, c := range u.Cages {
		for _, unit := range c.Units {
			u.roles[unit] = Dependent
		}
	}
	u.sorted = true
	return nil
}

// findFormal finds the units that a symmetry inverts while it leaves every other
// unit as it is, apart from those already found.
func (u *Units) findFormal(candidates []int32) error {
	if len(candidates) == 0 {
		return nil
	}
	var units []int32
	for unit := range int32(len(u.List)) {
		if u.roles[unit] != Labile && u.touched(unit) {
			units = append(units, unit)
		}
	}
	chain, err := u.chain(units, false)
	if err != nil {
		return err
	}
	var at []int32
	for changed := true; changed; {
		changed = false
		for _, candidate := range candidates {
			if u.roles[candidate] == Formal {
				continue
			}
			at = buf.Identity(at, len(u.m.Atoms))
			if chain.Closest(at, 1, func(item int32, at []int32) int32 {
				unit := units[item]
				if u.roles[unit] == Formal {
					return 0
				}
				image, inverted := u.Image(unit, at)
				return cost(image == unit && inverted == (unit == candidate))
			}) == 0 {
				u.roles[candidate], changed = Formal, true
			}
		}
	}
	return nil
}

func cost(fits bool) int32 {
	if fits {
		return 0
	}
	return 1
}

// chain prepares a search whose items are these units, with or without the
// exchange of twin components.
func (u *Units) chain(units []int32, twins bool) (*group.Chain, error) {
	items := make([][]int32, len(units))
	for i, unit := range units {
		items[i] = u.Atoms(unit)
	}
	g := *u.group
	if !twins {
		g.Twins = nil
	}
	return group.NewChain(u.watch, &g, u.m, items)
}

// Ordered returns the units of these roles, role by role. Parity vectors are
// compared in the order Independent, Dependent.
func (u *Units) Ordered(roles ...Role) ([]int32, error) {
	of, err := u.Roles()
	var units []int32
	for _, role := range roles {
		for unit, r := range of {
			if r == role {
				units = append(units, int32(unit))
			}
		}
	}
	return units, err
}
