// Package bitset holds a set of the atoms or bonds of a small molecule in one word.
//
// A walk along adjacency lists mispredicts a branch at nearly every atom, and
// operations on whole sets have none. Every method here is inlined.
package bitset

import (
	"iter"
	"math/bits"
)

// Size is one more than the largest member of a Set.
const Size = 64

// Set is a set of numbers below Size. The operators |, &, &^ and ^ are its algebra.
type Set uint64

// Index returns i, which must be below Size, in a form that the compiler knows to be
// so. That spares an array of Size its bounds check, and a shift its test for overflow.
func Index[T int | int32 | uint8](i T) int { return int(i) & (Size - 1) }

// Of returns the set that holds only i.
func Of[T int | int32 | uint8](i T) Set { return 1 << Index(i) }

// Below returns the set of the numbers from 0 to n-1.
func Below(n int) Set { return 1<<n - 1 }

// If returns s if the condition holds, and otherwise the empty set. It does not branch.
func (s Set) If(condition bool) Set {
	if !condition {
		s = 0
	}
	return s
}

// Has reports whether i is a member.
func (s Set) Has(i int) bool { return s&Of(i) != 0 }

// Len returns the number of members.
func (s Set) Len() int { return bits.OnesCount64(uint64(s)) }

// First returns the least member of a set that is not empty.
func (s Set) First() int { return Index(bits.TrailingZeros64(uint64(s))) }

// Last returns the greatest member of a set that is not empty.
func (s Set) Last() int { return Index(bits.Len64(uint64(s)) - 1) }

// Rest returns the set without its least member.
func (s Set) Rest() Set { return s & (s - 1) }

// Several reports whether there is more than one member.
func (s Set) Several() bool { return s.Rest() != 0 }

// All yields the members in ascending order.
func (s Set) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := s; rest != 0; rest = rest.Rest() {
			if !yield(rest.First()) {
				return
			}
		}
	}
}
