package stereoisomers_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/internal/orbit"
	"github.com/conreg/conreg/engine/stereoisomers"
	"github.com/conreg/conreg/internal/testkit"
)

const (
	lactic   = "CC(O)C(=O)O"
	lLactic  = "C[C@H](O)C(=O)O"
	dLactic  = "C[C@@H](O)C(=O)O"
	tartaric = "OC(=O)C(O)C(O)C(=O)O"
)

func copies(text string, n int) string { return strings.Join(slices.Repeat([]string{text}, n), ".") }

func TestManyIdenticalComponents(t *testing.T) {
	for _, c := range []struct {
		name, smiles string
		all, achiral int64
	}{
		{"one enantiomer", copies(lLactic, 400), 1, 0},
		{"open", copies(lactic, 400), 401, 1},
		{"some of each", copies(lLactic, 150) + "." + copies(dLactic, 100) + "." + copies(lactic, 150), 151, 1},
		{"three isomers", copies(tartaric, 300), 302 * 301 / 2, 151},
		{"half marked", copies("OC(=O)[C@H](O)C(O)C(=O)O", 300), 301, 1},
		{"two kinds", copies(lactic, 100) + "." + copies("CC=CC", 100) + "." + copies("O", 1000), 101 * 101, 101},
		{"one marked in a racemate", copies(lLactic, 50) + " |&1:1,7|", 2, 0},
	} {
		all, achiral, err := setOf(c.smiles, false).Count(t.Context())
		if err != nil || all.Int64() != c.all || achiral.Int64() != c.achiral {
			t.Errorf("%s: %v with %v achiral (%v), want %d with %d", c.name, all, achiral, err, c.all, c.achiral)
		}
	}
	check(t, setOf(copies(lLactic, 400), false))
	check(t, setOf(copies(lLactic, 20)+"."+copies(lactic, 40), false))
}

// The isomers of a mixture are its components' own, taken in every combination.
func TestCopiesAgainstCombinations(t *testing.T) {
	families := [][]string{
		{lactic, lLactic, dLactic},
		{tartaric, "OC(=O)[C@H](O)C(O)C(=O)O", "OC(=O)[C@@H](O)C(O)C(=O)O", "OC(=O)[C@H](O)[C@H](O)C(=O)O"},
		{"CC=CC(C)O", "C/C=C/C(C)O", "CC=C[C@H](C)O"},
		{"CC1(C)C2CCC1(C)C(=O)C2", "CC1(C)[C@@H]2CCC1(C)C(=O)C2"},
		{"CC1CCC(C)CC1", "C[C@H]1CC[C@H](C)CC1"},
	}
	rapid.Check(t, func(t *rapid.T) {
		parts := rapid.SliceOfN(rapid.SampledFrom(rapid.SampledFrom(families).Draw(t, "family")), 2, 8).Draw(t, "copies")
		parts = append(parts, rapid.SampledFrom([]string{"O", "CC(N)O", "FC=CF.FC=CF"}).Draw(t, "other"))
		want := map[string]string{"": ""} // a SMILES by its key
		for _, part := range parts {
			longer, s := map[string]string{}, setOf(part, false)
			for isomer, err := range s.Generate(context.Background()) {
				own := smiles.String(s.Molecule(testkit.Must(isomer, err).Parities))
				for _, before := range want {
					text := strings.TrimPrefix(before+"."+own, ".")
					longer[key(smiles.MustParse(text))] = text
				}
			}
			want = longer
		}
		m := testkit.Shuffled(smiles.MustParse(strings.Join(parts, ".")), rapid.Uint64().Draw(t, "order"))
		got := check(t, testkit.Must(stereoisomers.New(context.Background(), name(m), false)))
		for k, text := range want {
			if got[k] == 0 || len(got) != len(want) {
				t.Fatalf("%d isomers, want %d with %s", len(got), len(want), text)
			}
		}
	})
}

func TestRefusals(t *testing.T) {
	const open, marked = "OCC(O)C(O)C(O)C(O)C=O", "OC[C@H](O)C(O)C(O)C(O)C=O"
	_, _, err := setOf(copies(open, 200)+"."+copies(marked, 200), false).Count(t.Context())
	if !errors.Is(err, orbit.ErrTooMany) {
		t.Errorf("copies that are marked unalike: %v", err)
	}
	_, err = stereoisomers.NewGroup(name(smiles.MustParse(copies(lactic, 400))))
	if err == nil || !strings.Contains(err.Error(), "400 identical components") {
		t.Errorf("the group of 400 copies: %v", err)
	}
}
