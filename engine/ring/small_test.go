package ring

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/conreg/conreg/engine/mol"
)

func bondSets(t *testing.T, m *mol.Molecule, rings []Ring) (sets []string) {
	for i, r := range rings {
		for j, bond := range r.Bonds {
			if m.BondBetween(r.Atoms[j], r.Atoms[(j+1)%len(r.Atoms)]) != bond || i > 0 && len(rings[i-1].Bonds) > len(r.Bonds) {
				t.Fatalf("%v: rings %v", m.Bonds, rings)
			}
		}
		sets = append(sets, fmt.Sprint(slices.Sorted(slices.Values(r.Bonds))))
	}
	return slices.Sorted(slices.Values(sets))
}

// Unbonded atoms send a molecule down the general path.
func TestSmallMoleculesHaveTheRingsOfLargeOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var quick, general Finder
	for range 5000 {
		n := 3 + random.Int32N(56)
		m := &mol.Molecule{Atoms: make([]mol.Atom, n)}
		join := func(a, b int32) {
			if m.Link(); a != b && m.BondBetween(a, b) < 0 && len(m.Bonds) < 64 {
				m.Bonds = append(m.Bonds, mol.Bond{A: a, B: b})
			}
		}
		for v := int32(1); v < n; v++ {
			join(v, max(0, v-[...]int32{0, 2, 3, 3, 1}[min(random.IntN(16), 4)]))
		}
		for range random.IntN(9) {
			v := random.Int32N(n)
			join(v, max(0, v-2-random.Int32N(8)))
		}
		m.Link()
		padded := &mol.Molecule{Atoms: make([]mol.Atom, 65), Bonds: m.Bonds}
		padded.Link()
		if quick.Find(m) != general.Find(padded) || !slices.Equal(quick.Bond, general.Bond) || !slices.Equal(quick.Atom, general.Atom[:n]) {
			t.Fatalf("%v: ring bonds %v and %v", m.Bonds, quick.Bond, general.Bond)
		}
		if a, b := bondSets(t, m, quick.Rings(m)), bondSets(t, padded, general.Rings(padded)); !slices.Equal(a, b) {
			t.Fatalf("%v: rings %v and %v", m.Bonds, a, b)
		}
	}
}
