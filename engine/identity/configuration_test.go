package identity_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/internal/testkit"
)

// marked returns the key of a skeleton with each vector of parities in turn.
type marked struct {
	t     *testing.T
	id    *identity.Identity
	namer identity.Namer
	seed  uint64
}

func (k *marked) key(vector []stereo.Parity) string {
	m := k.id.Molecule.Clone()
	for unit, p := range vector {
		if p != stereo.Unspecified {
			m.Marks = append(m.Marks, k.id.Units().Mark(int32(unit), p))
		}
	}
	k.seed++
	id, err := k.namer.Name(testkit.Shuffled(m, k.seed))
	if err != nil {
		k.t.Fatal(err)
	}
	return keyOf(id)
}

// vectors returns every vector of n parities below states.
func vectors(n int, states stereo.Parity) [][]stereo.Parity {
	all := [][]stereo.Parity{nil}
	for range n {
		var longer [][]stereo.Parity
		for _, v := range all {
			for p := range states {
				longer = append(longer, append(slices.Clone(v), p))
			}
		}
		all = longer
	}
	return all
}

// The counts are Nourse's (1979) or follow from Burnside's lemma. A partial vector
// means the set of its completions, and keys must tell exactly those sets apart.
func TestKeysAreTheSetsOfStereoisomersMeant(t *testing.T) {
	for s, isomers := range map[string]int{
		"CC(C)O": 1, "CC=CC": 2, "OC(=O)C(O)C(O)C(=O)O": 3, "CC1C(C)C(C)C1C": 4, "CC=CC(C)C=CC": 4, "OCC(O)C(O)C(O)CO": 4,
		"OC1C(O)C(O)C(O)C(O)C1O": 9, "CC1CC(C)CC(C)C1": 2, "CC1CC2(C1)CC(C)C2": 2, "CC=C1CCC(C)CC1": 2, "CC1CCC(CC1)C1CCC(C)CC1": 3,
		"CCC(C)C(C(C)CC)(C(C)CC)C(C)CC": 5, "CC1C(C)C(C)C(C)C1C": 4, "CC=C=CC": 2, "CC(N)O.CC(N)O.CC(N)O": 4, "CC1CCC(O)CC1.CC1CCC(O)CC1": 3,
		"N=CCC=N": 3, "P1C(F)PC1Cl": 8, "OC1C(F)C(O)C1F": 5, "OCC(O)C(O)C(O)C(O)C(O)CO": 16, "C1CCC2CC3CCCCC3CC2C1": 7,
	} {
		k := marked{t: t, id: name(t, smiles.MustParse(s))}
		n := len(k.id.Units().List)
		full, fullKeys, distinct := vectors(n, 2), []string(nil), map[string]bool{}
		for _, v := range full {
			fullKeys = append(fullKeys, k.key(v))
			distinct[fullKeys[len(fullKeys)-1]] = true
		}
		if len(distinct) != isomers {
			t.Errorf("%s: %d keys, want %d", s, len(distinct), isomers)
		}
		meaningOf, keyFor := map[string]string{}, map[string]string{}
		for _, v := range vectors(n, 3) {
			var set []string
			for i, w := range full {
				if slices.EqualFunc(v, w, func(p, q stereo.Parity) bool { return p == q || p == stereo.Unspecified }) {
					set = append(set, fullKeys[i])
				}
			}
			slices.Sort(set)
			meaning, key := fmt.Sprint(slices.Compact(set)), k.key(v)
			if was, ok := meaningOf[key]; ok && was != meaning {
				t.Errorf("%s: %v is merged with another set", s, v)
			}
			if was, ok := keyFor[meaning]; ok && was != key {
				t.Errorf("%s: %v is split from an equal set", s, v)
			}
			meaningOf[key], keyFor[meaning] = meaning, key
		}
	}
}

func TestManyStereoGroups(t *testing.T) {
	build := func(skeleton string, flip bool) *mol.Molecule {
		id := name(t, smiles.MustParse(skeleton))
		m := id.Molecule.Clone()
		for unit := range int32(len(id.Units().List)) {
			k := id.Units().Mark(unit, stereo.Plus.Flipped(flip))
			k.Group = mol.Group{Kind: mol.And, Number: uint16(unit + 1)}
			m.Marks = append(m.Marks, k)
		}
		return m
	}
	chain := "C(O)C(O)C(O)C(O)C(O)C(O)C(O)C(O)C(O)C(O)C(O)C(O)"
	if a, b := name(t, build("NC"+chain+"C", false)), name(t, testkit.Shuffled(build("NC"+chain+"C", true), 1)); keyOf(a) != keyOf(b) {
		t.Errorf("%s and %s differ", smilesOf(a), smilesOf(b))
	}
	if _, err := new(identity.Namer).Name(build("C"+chain+"C", false)); err == nil {
		t.Error("twelve groups on a symmetric chain are past the limit")
	}
}
