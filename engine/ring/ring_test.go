package ring_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/internal/testkit"
)

func TestRingSizesInAnyOrder(t *testing.T) {
	for s, want := range map[string]string{
		"CCO": "[]", "C1CC1CC1CC1.C1CCC1": "[3 3 4]", "c1ccccc1C1CC1": "[3 6]", "C1CCC2(C1)CCC2": "[4 5]", "C1CC2CCC1C2": "[5 5]", "C1CC2CCC1CC2": "[6 6 6]",
		"C12C3C4C1C5C2C3C45": "[4 4 4 4 4 4]", "C1C2CC3CC1CC(C2)C3": "[6 6 6 6]", "C1Cc2ccc(cc2)CCc2ccc1cc2": "[6 6 12 12 12 12]",
		"CN1CCc2cc3c4cc2C1Cc1ccc(cc1)Oc1cc(ccc1O)CC1c2c(cc(O)c(c2O4)O3)CCN1C": "[6 6 6 6 6 6 6 18 18]",
	} {
		for seed := range uint64(50) {
			m := testkit.Shuffled(smiles.MustParse(s), seed)
			var f ring.Finder
			var sizes []int
			f.Find(m)
			for _, r := range f.Rings(m) {
				sizes = append(sizes, len(slices.Compact(slices.Sorted(slices.Values(r.Atoms)))))
				for i, bond := range r.Bonds {
					if m.BondBetween(r.Atoms[i], r.Atoms[(i+1)%len(r.Atoms)]) != bond || !f.Bond[bond] || f.Smallest(m, bond, len(r.Atoms)) == 0 {
						t.Fatalf("%s: %v is no ring", s, r)
					}
				}
			}
			if fmt.Sprint(sizes) != want {
				t.Fatalf("%s: %v, want %s", s, sizes, want)
			}
		}
	}
}
