package fingerprint_test

import (
	"fmt"
	"testing"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/fingerprint"
	"github.com/conreg/conreg/internal/testkit"
)

func Example() {
	var maker fingerprint.Maker
	benzene := maker.Make(smiles.MustParse("c1ccccc1"))
	fmt.Println(benzene.Count(), "bits: one for each radius")
	// Output: 3 bits: one for each radius
}

// The counts are those of RDKit's unfolded Morgan fingerprint of radius 2.
func TestFeatures(t *testing.T) {
	var maker fingerprint.Maker
	for text, want := range map[string]int{
		"C":                     1,
		"CO":                    3,
		"CCO":                   6,
		"CC1CO1":                9,
		"CCCC(N)=O":             14,
		"CC(=O)[O-].[Na+]":      9,
		"CC(=O)Oc1ccccc1C(=O)O": 25,
		"C12C3C4C1C5C2C3C45":    3,
	} {
		m := smiles.MustParse(text)
		f := maker.Make(m)
		if f.Count() != want {
			t.Errorf("%s has %d bits, want %d", text, f.Count(), want)
		}
		for seed := range uint64(20) {
			if maker.Make(testkit.Shuffled(m, seed)) != f {
				t.Errorf("%s depends on its atom order", text)
			}
		}
	}
}

func TestKekuleFormAndConfigurationTakeNoPart(t *testing.T) {
	var maker fingerprint.Maker
	if maker.Make(smiles.MustParse("C[C@H](N)C1=C(O)C=CC=C1")) != maker.Make(smiles.MustParse("CC(N)C1=CC=CC=C1O")) {
		t.Error("the fingerprints differ")
	}
}
