package stereoisomers

import (
	"context"
	"slices"
	"sort"

	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/engine/internal/orbit"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/internal/buf"
)

// soundCages leaves out the cages that the marks turn inside out, and their like.
func (s *Set) soundCages(g *group.Group) []stereo.Cage {
	drawn := buf.Filled(nil, len(s.units.List), stereo.Unspecified)
	for _, k := range s.m.Marks {
		unit, p := s.units.Find(k)
		drawn[unit] = p
	}
	orbits := g.Orbits(nil)
	orbitOf := func(bridgehead int32) int32 { return orbits[s.units.List[bridgehead].A] }
	broken := make([]bool, len(orbits))
	for _, c := range s.units.Cages {
		var senses [3]bool
		for i, unit := range c.Units {
			senses[drawn[unit].Flipped(c.Parities[i] == stereo.Minus)] = true
		}
		if senses[stereo.Plus] && senses[stereo.Minus] {
			for _, unit := range c.Units {
				broken[orbitOf(unit)] = true
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(s.units.Cages), func(c stereo.Cage) bool { return broken[orbitOf(c.Units[0])] })
}

func (s *Set) findSites(cages []stereo.Cage) error {
	units, err := s.units.Ordered(stereo.Independent, stereo.Dependent)
	if err != nil {
		return err
	}
	cageOf := map[int32]stereo.Cage{}
	for _, c := range cages {
		for _, unit := range c.Units {
			cageOf[unit] = c
		}
	}
	rank := orbit.DepthFirst(s.m)
	slices.SortFunc(units, func(a, b int32) int { return int(rank[s.units.List[a].A] - rank[s.units.List[b].A]) })
	s.siteOf = buf.Filled[int32](nil, len(s.units.List), -1)
	for _, unit := range units {
		if s.siteOf[unit] >= 0 {
			continue
		}
		site, caged := cageOf[unit]
		if !caged {
			site = stereo.Cage{Units: []int32{unit}, Parities: []stereo.Parity{stereo.Plus}}
		}
		s.sites = append(s.sites, site)
		s.number(len(s.sites) - 1)
	}
	return nil
}

func (s *Set) number(site int) {
	for _, unit := range s.sites[site].Units {
		s.siteOf[unit] = int32(site)
	}
}

// place returns the site and value that give a unit a parity.
func (s *Set) place(unit int32, p stereo.Parity) (site int, value uint8) {
	c := s.sites[s.siteOf[unit]]
	return int(s.siteOf[unit]), uint8(p ^ c.Parities[slices.Index(c.Units, unit)])
}

// firstSite returns the first site of the component that begins at an atom, or of a later one.
func (s *Set) firstSite(atom int32) int {
	return sort.Search(len(s.sites), func(site int) bool { return s.units.List[s.sites[site].Units[0]].A >= atom })
}

// factors divides the sites among the runs of identical components, and the stretches
// of other components between those.
func (s *Set) factors(ctx context.Context, g *group.Group) ([]orbit.Copies, error) {
	var runs []group.Twins
	end := int32(0)
	for _, t := range g.Twins {
		runs = append(runs, group.Twins{Start: end, Size: t.Start - end, Count: 1}, t)
		end = t.Start + t.Size*t.Count
	}
	runs = append(runs, group.Twins{Start: end, Size: int32(g.Degree) - end, Count: 1})

	var factors []orbit.Copies
	at := buf.Identity(nil, g.Degree)
	for _, t := range runs {
		first, end := s.firstSite(t.Start), s.firstSite(t.Start+t.Size)
		if first == end {
			continue
		}
		s.align(t, first, end)
		space := new(orbit.Space)
		for range end - first {
			space.AddSite(2)
		}
		for _, p := range g.Within {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if slices.ContainsFunc(p, func(m group.Move) bool { return t.Start <= m.From && m.From < t.Start+t.Size }) {
				space.Add(s.action(space, first, p, at))
			}
		}
		factors = append(factors, orbit.Copies{Space: space, Count: int(t.Count)})
	}
	return factors, nil
}

// align gives each twin the sites of the first, so that a value means the same in all.
func (s *Set) align(t group.Twins, first, end int) {
	for site := end; site < first+int(t.Count)*(end-first); site++ {
		before := s.sites[site-(end-first)]
		s.sites[site] = stereo.Cage{Parities: before.Parities}
		for _, unit := range before.Units {
			s.sites[site].Units = append(s.sites[site].Units, s.units.At(s.units.List[unit].A+t.Size))
		}
		s.number(site)
	}
}

// action returns what a symmetry does to a space whose sites begin at first. At is
// scratch that holds the identity.
func (s *Set) action(space *orbit.Space, first int, p group.Perm, at []int32) orbit.Perm {
	for _, m := range p {
		at[m.From] = m.To
	}
	action := space.Perm(func(site int, v uint8) (int, uint8) {
		c := s.sites[first+site]
		unit, inverted := s.units.Image(c.Units[0], at)
		image, value := s.place(unit, c.Parities[0].Flipped(inverted != (v == 1)))
		return image - first, value
	})
	for _, m := range p {
		at[m.From] = m.From
	}
	return action
}
