// Package relate says how two stereochemical forms of one constitution are
// related. A form stands for a set of stereoisomers, by its unspecified units
// and its stereo groups, and the sets are compared under the constitution's
// symmetry, which is searched and never listed.
package relate

import (
	"bytes"
	"context"
	"errors"
	"slices"

	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/internal/buf"
)

// maxChoices is the most stereo groups and open units of one form that are spelled out.
const maxChoices = 6

// Comparer is a workspace for one goroutine. The zero value is ready.
type Comparer struct {
	watch        halt.Watch
	namer, other identity.Namer
	copy         mol.Molecule
	id           *identity.Identity
	units        []int32 // the stereogenic ones
	roles        []stereo.Role
	chain        *group.Chain // nil without symmetry
	at           []int32
}

// vector holds a parity for each unit.
type vector = []stereo.Parity

// SetContext makes the Comparer return ctx's error soon after ctx is cancelled.
func (c *Comparer) SetContext(ctx context.Context) {
	c.watch.SetContext(ctx)
	c.namer.SetContext(ctx)
	c.other.SetContext(ctx)
}

// Stereo returns what a is to b. Both are standard forms of one constitution.
// With more than six stereo groups in either, all but Same and Enantiomer come
// out as Overlapping.
func (c *Comparer) Stereo(a, b *mol.Molecule) (Relation, error) {
	switch {
	case !slices.EqualFunc(a.Bonds, b.Bonds, func(x, y mol.Bond) bool { return x.A == y.A && x.B == y.B }):
		return 0, errors.New("the two are not standard forms of one constitution")
	case slices.Equal(a.Marks, b.Marks):
		return Same, nil
	case len(a.Marks) == 0:
		return LessSpecified, nil
	case len(b.Marks) == 0:
		return MoreSpecified, nil
	}
	var err error
	if c.id, err = c.namer.Name(c.marked(a)); err != nil {
		return 0, err
	}
	c.marked(b)
	for _, relation := range [...]Relation{Same, Enantiomer} {
		id, err := c.other.Name(&c.copy)
		if err != nil {
			return 0, err
		}
		if bytes.Equal(id.Configuration, c.id.Configuration) {
			return relation, nil
		}
		c.copy.Mirror()
	}
	var relation Relation
	err = c.watch.Run(func() error {
		if err := c.prepare(); err != nil {
			return err
		}
		relation = c.compareSets(a, b)
		return nil
	})
	return relation, err
}

// marked returns a copy of m without coordinates, so that its marks decide.
func (c *Comparer) marked(m *mol.Molecule) *mol.Molecule {
	c.copy.Set(m)
	c.copy.Geometry, c.copy.Coords = mol.NoCoords, c.copy.Coords[:0]
	return &c.copy
}

func (c *Comparer) prepare() (err error) {
	u := c.id.Units()
	if c.roles, err = u.Roles(); err != nil {
		return err
	}
	if c.units, err = u.Ordered(stereo.Independent, stereo.Dependent); err != nil {
		return err
	}
	c.chain = nil
	if c.id.Group().Trivial() {
		return nil
	}
	items := make([][]int32, len(c.units))
	for i, unit := range c.units {
		items[i] = u.Atoms(unit)
	}
	c.chain, err = group.NewChain(&c.watch, c.id.Group(), c.id.Molecule, items)
	return err
}

func (c *Comparer) compareSets(a, b *mol.Molecule) Relation {
	as, bs := c.members(a), c.members(b)
	if as == nil || bs == nil {
		return Overlapping
	}
	aHoldsB, bHoldsA := c.includes(as, bs), c.includes(bs, as)
	mixedA, mixedB := mixed(a), mixed(b)
	switch {
	case aHoldsB && mixedA && (!bHoldsA || !mixedB) && len(a.Marks) >= len(b.Marks): // a racemate to one enantiomer
		return Mixture
	case bHoldsA && mixedB && (!aHoldsB || !mixedA) && len(b.Marks) >= len(a.Marks):
		return Component
	case aHoldsB && !bHoldsA:
		return LessSpecified
	case bHoldsA && !aHoldsB:
		return MoreSpecified
	case c.overlap(as, bs):
		return Overlapping
	}
	c.marked(b).Mirror()
	if c.overlap(as, c.members(&c.copy)) {
		return Stereoisomer
	}
	return Diastereomer
}

// mixed reports whether m has an AND group.
func mixed(m *mol.Molecule) bool {
	return slices.ContainsFunc(m.Marks, func(k mol.Mark) bool { return k.Group.Kind == mol.And })
}

// members returns m's vector with its stereo groups inverted in every way, or
// nil if they are too many.
func (c *Comparer) members(m *mol.Molecule) []vector {
	u := c.id.Units()
	var groups []mol.Group
	for _, k := range m.Marks {
		if k.Group.Kind != mol.Absolute && !slices.Contains(groups, k.Group) {
			groups = append(groups, k.Group)
			if len(groups) > maxChoices {
				return nil
			}
		}
	}
	members := make([]vector, 1<<len(groups))
	for mask := range members {
		members[mask] = buf.Filled(nil, len(u.List), stereo.Unspecified)
		for _, k := range m.Marks {
			if unit, p := u.Find(k); unit >= 0 {
				i := slices.Index(groups, k.Group)
				members[mask][unit] = p.Flipped(i >= 0 && mask>>i&1 == 1)
			}
		}
	}
	return members
}

// includes reports whether all that inner may be is something that outer may be.
func (c *Comparer) includes(outer, inner []vector) bool {
	for _, v := range inner {
		if !c.covered(slices.Clone(v), outer, 0, maxChoices) {
			return false
		}
	}
	return true
}

// covered reports whether some vector of outer asks for nothing that v lacks.
// A dependent unit may be open in v only because its mark would mean nothing,
// as in the middle of arabinitol, so up to depth of them are tried both ways.
func (c *Comparer) covered(v vector, outer []vector, from, depth int) bool {
	lacks := func(want, have stereo.Parity) bool { return want != stereo.Unspecified && want != have }
	if slices.ContainsFunc(outer, func(o vector) bool { return c.fit(o, v, lacks) }) {
		return true
	}
	i := slices.IndexFunc(c.units[from:], func(unit int32) bool {
		return v[unit] == stereo.Unspecified && c.roles[unit] == stereo.Dependent
	})
	if i < 0 || depth == 0 {
		return false
	}
	unit := c.units[from+i]
	defer func() { v[unit] = stereo.Unspecified }()
	for _, v[unit] = range [...]stereo.Parity{stereo.Plus, stereo.Minus} {
		if !c.covered(v, outer, from+i+1, depth-1) {
			return false
		}
	}
	return true
}

// overlap reports whether some stereoisomer fits a vector of each list.
func (c *Comparer) overlap(as, bs []vector) bool {
	clash := func(p, q stereo.Parity) bool { return p != q && p != stereo.Unspecified && q != stereo.Unspecified }
	return slices.ContainsFunc(as, func(a vector) bool {
		return slices.ContainsFunc(bs, func(b vector) bool { return c.fit(a, b, clash) })
	})
}

// fit reports whether some symmetry lays b on a with no unit at fault.
func (c *Comparer) fit(a, b vector, fault func(p, q stereo.Parity) bool) bool {
	c.watch.Step(len(c.units))
	if c.chain == nil {
		return !slices.ContainsFunc(c.units, func(unit int32) bool { return fault(a[unit], b[unit]) })
	}
	c.at = buf.Identity(c.at, len(c.id.Molecule.Atoms))
	return c.chain.Exists(c.at, func(item int32, at []int32) bool {
		unit := c.units[item]
		return !fault(a[unit], c.id.Units().Under(unit, at, b))
	})
}
