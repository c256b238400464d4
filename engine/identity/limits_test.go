package identity_test

import (
	"errors"
	"runtime"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/internal/group"
)

// cyclic returns a ring of n like units, each a stereocentre and a tail.
func cyclic(n int, tail string) string {
	return "[C@H]1(F)" + tail + strings.Repeat("[C@H](F)"+tail, n-1) + "1"
}

func TestLargeSymmetricRingsAreNamedOrRefusedCheaply(t *testing.T) {
	for _, test := range []struct {
		name, smiles string
		want         error
	}{
		{"rotations only", cyclic(500, "CO"), nil},
		{"too many cosets to store", cyclic(3000, "CO"), group.ErrTooSymmetric},
		{"mirrors that invert every centre", cyclic(60, "C"), nil},
		{"too many such centres", cyclic(1000, "C"), group.ErrTooSymmetric},
	} {
		m := smiles.MustParse(test.smiles)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := new(identity.Namer).Name(m)
		runtime.ReadMemStats(&after)
		perAtom := (after.TotalAlloc - before.TotalAlloc) / uint64(len(m.Atoms))
		if !errors.Is(err, test.want) || perAtom > 8000 {
			t.Errorf("%s: %d bytes an atom, error %v", test.name, perAtom, err)
		}
	}
}
