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
	orbits := newStateSets(len(u.List))
	u.eachMove(u.group.Within, func(unit int32) {
		image, inverted := u.Image(unit, u.image)
		orbits.tie(stateOf(unit, Plus), stateOf(image, Plus.Flipped(inverted)))
	})
	var invertible []int32
	for unit := range int32(len(u.List)) {
		if u.roles[unit] != Labile && orbits.find(stateOf(unit, Plus)) == orbits.find(stateOf(unit, Minus)) {
			u.roles[unit] = Dependent
			invertible = append(invertible, unit)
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
	var units, candidateItems []int32
	for unit := range int32(len(u.List)) {
		if u.roles[unit] == Labile || !u.touched(unit) {
			continue
		}
		if u.roles[unit] != Independent {
			candidateItems = append(candidateItems, int32(len(units)))
		}
		units = append(units, unit)
	}
	chain, err := u.chain(units, false)
	if err != nil {
		return err
	}
	if err := chain.CheckRepeats(candidateItems); err != nil {
		return err
	}
	var at []int32
	invertsAlone := func(candidate int32) bool {
		at = buf.Identity(at, len(u.m.Atoms))
		return chain.Exists(at, func(item int32, at []int32) bool {
			unit := units[item]
			if u.roles[unit] == Formal {
				return true
			}
			image, inverted := u.Image(unit, at)
			return image == unit && inverted == (unit == candidate)
		})
	}
	for changed := true; changed; {
		changed = false
		for _, candidate := range candidates {
			if u.roles[candidate] != Formal && invertsAlone(candidate) {
				u.roles[candidate] = Formal
				changed = true
			}
		}
	}
	return nil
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
