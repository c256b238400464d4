package stereo

import (
	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/internal/buf"
)

// state is a unit with a specified parity.
type state int32

func stateOf(unit int32, p Parity) state { return state(2*unit + int32(p)) }

func (s state) unit() int32 { return int32(s / 2) }

func (s state) parity() Parity { return Parity(s % 2) }

func (s state) opposite() state { return stateOf(s.unit(), s.parity().Flipped(true)) }

// stateSets is a partition of states that treats Plus and Minus alike.
type stateSets struct{ sets group.Sets }

func newStateSets(units int) stateSets { return stateSets{buf.Identity(nil, 2*units)} }

// tie puts two states in one set, and likewise their opposites.
func (s stateSets) tie(a, b state) {
	s.sets.Join(int32(a), int32(b))
	s.sets.Join(int32(a.opposite()), int32(b.opposite()))
}

// find returns the least state in the set of a.
func (s stateSets) find(a state) state { return state(s.sets.Find(int32(a))) }
