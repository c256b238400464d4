package rotamers_test

import (
	"context"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/conreg/conreg/engine/rotamers"
	"github.com/conreg/conreg/internal/testkit"
)

// Counting goes component by component, and listing takes the group of the whole.
func TestMixturesAreCountedAsTheyAreListed(t *testing.T) {
	families := [][]string{
		{"CCCC"}, {"O"}, {"CCN(C)C"}, {"CCNC"}, {"CC=CC", "C/C=C/C"}, {"CC(C)CC"}, {"C1C2CC12"},
		{"CC(F)Cl", "C[C@H](F)Cl"},
		{"CCC(F)Cl", "CC[C@H](F)Cl", "CC[C@@H](F)Cl"},
		{"CC(Cl)C(Cl)C", "C[C@H](Cl)C(Cl)C", "C[C@H](Cl)[C@H](Cl)C"},
	}
	rapid.Check(t, func(t *rapid.T) {
		var parts []string
		for _, family := range rapid.SliceOfN(rapid.SampledFrom(families), 1, 2).Draw(t, "families") {
			parts = append(parts, rapid.SliceOfN(rapid.SampledFrom(family), 1, 4).Draw(t, "copies")...)
		}
		s := setOf(strings.Join(parts, "."), rotamers.Options{MergeMirror: rapid.Bool().Draw(t, "merge")})
		if testkit.Must(s.Count(context.Background())).BitLen() <= 9 {
			generate(t, s)
		}
	})
}

func TestManyIdenticalComponents(t *testing.T) {
	// One lactic acid has 6 conformations, and so has its enantiomer.
	for text, kinds := range map[string]int64{"C[C@H](O)C(=O)O": 6, "CC(O)C(=O)O": 12} {
		s := setOf(text+strings.Repeat("."+text, 399), rotamers.Options{})
		if n, err := s.Count(t.Context()); err != nil || n.Cmp(new(big.Int).Binomial(399+kinds, 400)) != 0 {
			t.Errorf("%s: %v, %v", text, n, err)
		}
		for _, err := range s.Generate(t.Context()) {
			if err == nil || !strings.Contains(err.Error(), "400 identical components") {
				t.Fatalf("listing for %s: %v", text, err)
			}
		}
	}
}
