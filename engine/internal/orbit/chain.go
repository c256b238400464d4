package orbit

import (
	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/engine/internal/halt"
)

// chain is a stabiliser chain whose base ascends: the subgroup at each level
// fixes every point before its base, as comparing vectors in order requires.
type chain struct{ levels []level }

// level splits a subgroup into the cosets of one point's stabiliser.
type level struct {
	orbit []int32 // the base point first
	out   []Perm  // from the base to each point of its orbit
	back  []Perm  // their inverses
}

func (c *chain) build(watch *halt.Watch, points int, generators []Perm) {
	c.levels = c.levels[:0]
	for base := int32(0); int(base) < points && len(generators) > 0; base++ {
		moved := false
		for _, g := range generators {
			moved = moved || g[base] != base
		}
		if !moved {
			continue
		}
		var l level
		l.out, generators = group.Stabilize(watch, generators, base)
		for _, u := range l.out {
			l.orbit, l.back = append(l.orbit, u[base]), append(l.back, group.Inverse(u))
		}
		c.levels = append(c.levels, l)
	}
}
