package stereoisomers_test

import (
	"context"
	"fmt"
	"math/big"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/internal/draw"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/engine/stereoisomers"
	"github.com/conreg/conreg/internal/testkit"
)

func name(m *mol.Molecule) *identity.Identity { return testkit.Must(new(identity.Namer).Name(m)) }

func setOf(text string, formal bool) *stereoisomers.Set {
	return testkit.Must(stereoisomers.New(context.Background(), name(smiles.MustParse(text)), formal))
}

func key(m *mol.Molecule) string { return string(name(m).Configuration) }

// check holds generation against the equation and against the registry's keys, and
// returns the keys.
func check(t rapid.TB, s *stereoisomers.Set) map[string]int64 {
	all, achiral, err := s.Count(context.Background())
	if err != nil {
		t.Fatal(err)
	}
	keys, mirrors, ownMirrors := map[string]int64{}, map[string]int64{}, int64(0)
	for isomer, err := range s.Generate(context.Background()) {
		m := s.Molecule(testkit.Must(isomer, err).Parities)
		own, text := key(m), smiles.String(m)
		if keys[own] != 0 {
			t.Fatalf("%s comes twice", text)
		}
		m.Mirror()
		if keys[own] = isomer.Number; isomer.Chirality == stereoisomers.Chiral {
			mirrors[key(m)] = isomer.Enantiomer
		} else {
			ownMirrors++
		}
		if (key(m) != own) != (isomer.Chirality == stereoisomers.Chiral) {
			t.Fatalf("%s is not %v", text, isomer.Chirality)
		}
	}
	for k, number := range mirrors {
		if keys[k] != number {
			t.Fatalf("isomer %d is given as %d in its pair", keys[k], number)
		}
	}
	if all.Int64() != int64(len(keys)) || achiral.Int64() != ownMirrors {
		t.Fatalf("counted %v with %v achiral, but generated %d with %d", all, achiral, len(keys), ownMirrors)
	}
	return keys
}

func Example() {
	id, _ := new(identity.Namer).Name(smiles.MustParse("OC(=O)C(O)C(O)C(=O)O"))
	set, _ := stereoisomers.New(context.Background(), id, false)
	for isomer, err := range set.Generate(context.Background()) {
		if err != nil {
			panic(err)
		}
		fmt.Println(isomer.Number, isomer.Chirality, isomer.Enantiomer)
	}
	// Output:
	// 1 chiral 2
	// 2 chiral 1
	// 3 meso 0
}

func TestKnownCounts(t *testing.T) {
	for _, c := range []struct {
		name, smiles string
		formal, real int
	}{
		{"Table IV: propan-2-ol", "CC(C)O", 1, 1},
		{"Table VII: tartaric acid", "OC(=O)C(O)C(O)C(=O)O", 3, 3},
		{"Table VIII: but-2-ene", "CC=CC", 2, 2},
		{"Tables IX and XI: tetramethylcyclobutane", "CC1C(C)C(C)C1C", 4, 4},
		{"Table X: four chiral ligands on cyclobutadiene", "CC(O)C1=C(C(C)O)C(C(C)O)=C1C(C)O", 6, 6},
		{"Table XII: the tetrahedrane homologue", "C1C2CC3CC1CC(C2)C3", 3, 1},
		{"camphor", "CC1(C)C2CCC1(C)C(=O)C2", 4, 2},
		{"twistane", "C1CC2CC3CCC2CC13", 7, 2},
		{"cubane", "C12C3C4C1C5C2C3C45", 14, 1},
		{"an allene", "CC=C=CC", 2, 2},
		{"inositol", "OC1C(O)C(O)C(O)C(O)C1O", 9, 9},
		{"one mark on a chain", "OC(=O)[C@H](O)C(O)C(=O)O", 2, 2},
		{"one mark on a ring that can turn", "C[C@H]1OC(C)OC(C)OC1=O", 4, 4},
		{"one mark of three like ones", "C[C@H]1OC(=O)C(C)OC(=O)C(C)OC1=O", 3, 3},
		{"a racemate", "C[C@H](N)[C@H](O)C(F)Cl |&1:1,3|", 4, 4},
		{"three like components", "CC(N)O.CC(N)O.CC(N)O", 4, 4},
	} {
		for formal, want := range map[bool]int{true: c.formal, false: c.real} {
			if got := len(check(t, setOf(c.smiles, formal))); got != want {
				t.Errorf("%s, formal %v: %d isomers, want %d", c.name, formal, got, want)
			}
		}
	}
}

func TestSharedCounts(t *testing.T) {
	text := testkit.Must(os.ReadFile(testkit.Shared(t, "data/stereoisomer-counts.tsv")))
	for _, line := range strings.Split(strings.TrimSpace(string(text)), "\n")[1:] {
		c := strings.Split(line, "\t")
		s := setOf(c[1], true)
		all, achiral, err := s.Count(t.Context())
		if err != nil || all.String() != c[3] || achiral.String() != c[4] {
			t.Errorf("%s: %v with %v achiral (%v), want %s with %s", c[0], all, achiral, err, c[3], c[4])
		} else if all.BitLen() < 10 {
			check(t, s)
		}
	}
}

func TestMesoForms(t *testing.T) {
	for text, want := range map[string]string{
		"OC(=O)C(O)C(O)C(O)C(=O)O": "chiral chiral meso meso",
		"CC1CCC(C)CC1":             "achiral achiral",
		"CC=CC(C)C=CC":             "achiral achiral chiral chiral",
		"C[C@H](O)[C@H](O)C":       "meso",
		"C[C@H](O)[C@@H](O)C":      "chiral",
	} {
		var got []string
		for isomer, err := range setOf(text, false).Generate(t.Context()) {
			got = append(got, testkit.Must(isomer, err).Chirality.String())
		}
		if slices.Sort(got); strings.Join(got, " ") != want {
			t.Errorf("%s: %v, want %s", text, got, want)
		}
	}
}

// Every way to complete the marks, named by the registry, gives just these keys.
func TestAgainstAllMarkings(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := name(draw.Molecule(t, 12)).Molecule
		units := name(m).Units()
		var open []mol.Mark
		for unit, role := range testkit.Must(units.Roles()) {
			k := units.List[unit]
			switch {
			case role == stereo.Labile:
			case len(units.Cages) == 0 && rapid.IntRange(0, 3).Draw(t, "marked") == 3:
				m.Marks = append(m.Marks, k)
			default:
				open = append(open, k)
			}
		}
		t.Log(smiles.String(m))
		if len(open) > 7 {
			return
		}
		formal := rapid.Bool().Draw(t, "formal")
		got, want := check(t, testkit.Must(stereoisomers.New(context.Background(), name(m), formal))), map[string]bool{}
		for bits := range 1 << len(open) {
			marked := m.Clone()
			for i, k := range open {
				if bits>>i&1 == 1 {
					k = k.Inverted()
				}
				marked.Marks = append(marked.Marks, k)
			}
			if id := name(marked); formal || len(id.Stereo.Impossible) == 0 {
				if want[string(id.Configuration)] = true; got[string(id.Configuration)] == 0 {
					t.Fatalf("%s is missing", smiles.String(marked))
				}
			}
		}
		if len(got) != len(want) {
			t.Fatalf("%d isomers, want %d", len(got), len(want))
		}
	})
}

func TestDendrimer(t *testing.T) {
	// A branch bears three smaller ones: any multiset of them, and two ways if all differ.
	branch, kinds := "C(F)Cl", big.NewInt(2)
	for range 4 {
		branch = fmt.Sprintf("C(%s)(%[1]s)%[1]s", branch)
		n := kinds.Int64()
		kinds = new(big.Int).Add(new(big.Int).Binomial(n+2, 3), new(big.Int).Binomial(n, 3))
	}
	s := setOf("O"+branch, false)
	if all, _, err := s.Count(t.Context()); err != nil || all.Cmp(kinds) != 0 {
		t.Errorf("%v isomers (%v), want %v", all, err, kinds)
	}
	check(t, setOf("OC(C(C(F)Cl)(C(F)Cl)C(F)Cl)(C(C(F)Cl)(C(F)Cl)C(F)Cl)C(C(F)Cl)(C(F)Cl)C(F)Cl.CC(N)O.CC(N)O", false))
}

func TestGroupTables(t *testing.T) {
	for _, c := range []struct{ name, smiles, want string }{
		{"Table IV", "C(C)(C)O", "(1') (1)"},
		{"Table V", "C15C6C7C18.C5.C6.C7.C8",
			"(1'3')(2'4') (1'4')(2'3') (1'43'2) (1')(24)(3') (1)(2)(3)(4) (12'34') (12)(34) (13)(2')(4')"},
		{"Table VI", "CC=CC1C=CC.C1", "(2')(3')(4)(5')(6') (2')(3')(4)(5)(6) (2'6')(3'5')(4') (2'6)(3'5)(4') " +
			"(2)(3)(4)(5')(6') (2)(3)(4)(5)(6) (26')(35')(4') (26)(35)(4')"},
		{"no centres", "CCO", "()"},
		{"long numbers", "CCCCCCCCC(O)C(O)CCCCCCCC", ""},
	} {
		g := testkit.Must(stereoisomers.NewGroup(name(smiles.MustParse(c.smiles))))
		want := strings.Fields(c.want)
		if c.want == "" {
			want = []string{"(9)(11)", "(9' 11')"}
		}
		slices.Sort(g.Elements)
		if slices.Sort(want); !slices.Equal(g.Elements, want) || g.Order.Int64() != int64(len(want)) {
			t.Errorf("%s: order %v, %v; want %v", c.name, g.Order, g.Elements, want)
		}
	}
}
