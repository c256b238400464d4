package tautomer

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestMixIsTheSameOnEveryMachine(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for n := range 40 {
		got := make([]uint64, 100) // two slices, with room that must not be touched
		for i := range got {
			got[i] = random.Uint64()
		}
		want := slices.Clone(got)
		mix(got[1:1+n], got[50:50+n], n)
		mixPortable(want[1:1+n], want[50:50+n], n)
		if !slices.Equal(got, want) {
			t.Errorf("%d numbers: got %x, want %x", n, got, want)
		}
	}
}
