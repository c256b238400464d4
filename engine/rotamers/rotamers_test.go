package rotamers_test

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/conreg/conreg/codec/shellcode"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/internal/draw"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/rotamers"
	"github.com/conreg/conreg/internal/testkit"
)

func name(m *mol.Molecule) *identity.Identity { return testkit.Must(new(identity.Namer).Name(m)) }

func setOf(text string, options rotamers.Options) *rotamers.Set {
	return testkit.Must(rotamers.New(context.Background(), name(smiles.MustParse(text)), options))
}

// generate holds generation against the equation, and sees that no code comes twice.
func generate(t rapid.TB, s *rotamers.Set) (all []*rotamers.Rotamer) {
	seen := map[string]bool{}
	for r, err := range s.Generate(context.Background()) {
		code := fmt.Sprintf("%x %s", name(testkit.Must(r, err).Molecule).Configuration, shellcode.Encode(r.Code))
		if seen[code] {
			t.Fatalf("%s comes twice", code)
		}
		seen[code], all = true, append(all, r)
	}
	if n := testkit.Must(s.Count(context.Background())); n.Int64() != int64(len(all)) {
		t.Fatalf("counted %v, but generated %d", n, len(all))
	}
	return all
}

func Example() {
	id, _ := new(identity.Namer).Name(smiles.MustParse("CCCC"))
	set, _ := rotamers.New(context.Background(), id, rotamers.Options{})
	for r, err := range set.Generate(context.Background()) {
		if err != nil {
			panic(err)
		}
		fmt.Println(shellcode.Encode(r.Code), r.Torsions[0].Angle, r.PointGroup)
	}
	// Output:
	// I 180 C2h
	// G -60 C2
	// K 60 C2
}

func TestWeightsAndPointGroups(t *testing.T) {
	merged := rotamers.Options{MergeMirror: true}
	for _, c := range []struct {
		name, smiles string
		options      rotamers.Options
		want         string
	}{
		{"Table II", "CC(C)CC(C)C", rotamers.Options{}, "C1×2 C1×2 C2v×1 C2×1 C2×1 Cs×2"},
		{"Tables III and IV", "CC(C)CC(C)C", merged, "C1×4 C2v×1 C2×2 Cs×2"},
		{"Table V", "CCC(CC)(CC)CC", merged, "C1×24 C1×24 C2×12 Cs×12 D2d×3 S4×6"},
		{"pentane", "CCCCC", merged, "C1×4 C2v×1 C2×2 Cs×2"},
		{"meso-2,3-dichlorobutane", "C[C@H](Cl)[C@H](Cl)C", merged, "C1×2 Ci×1"},
		{"both enantiomers", "CC(Cl)C(Cl)C", merged, "C1×2 C2×2 C2×2 C2×2 Ci×1"},
		{"hexamethylethane", "CC(C)(C)C(C)(C)C", rotamers.Options{Shells: 2}, "D3d×3 D3h×3 D3×3 D3×3"},
		{"eclipsed butane", "CCCC", rotamers.Options{Shells: 1, MergeMirror: true}, "C2h×1 C2v×1 C2×2 C2×2"},
		{"butadiene", "C=CC=C", rotamers.Options{Planar: true}, "C2h×1 C2v×1"},
		{"biphenyl", "c1ccccc1-c1ccccc1", rotamers.Options{Shells: 1}, "D2d×2 D2h×2"},
		{"trans-hex-3-ene", "CC/C=C/CC", merged, "C1×4 C1×4 C1×4 C1×4 C1×4 C1×4 C2×2 C2×2 C2×2 Ci×2 Ci×2 Ci×2"},
		{"hex-3-yne", "CCC#CCC", merged, "C2h×1 C2×2"},
		{"ethyldimethylamine", "CCN(C)C", merged, "C1×4 Cs×2"},
	} {
		var got []string
		for _, r := range generate(t, setOf(c.smiles, c.options)) {
			got = append(got, fmt.Sprint(r.PointGroup, "×", r.Weight))
		}
		if slices.Sort(got); strings.Join(got, " ") != c.want {
			t.Errorf("%s: %v, want %s", c.name, got, c.want)
		}
	}
}

func TestLargeCounts(t *testing.T) {
	power := func(n int64) *big.Int { return new(big.Int).Exp(big.NewInt(3), big.NewInt(n), nil) }
	chain := new(big.Int).Add(power(40), power(20))
	tertButyl := "C(C)(C)C"
	branch := func(s string) string { return fmt.Sprintf("[Si](%s)(%[1]s)%[1]s", s) }
	for text, want := range map[string]*big.Int{
		strings.Repeat("C", 43):                 chain.Rsh(chain, 1),
		"F" + branch(branch(branch(tertButyl))): big.NewInt(1),
		"N" + strings.Repeat("C(F)", 40) + "O":  new(big.Int).Lsh(power(39), 40),
		"CCCC" + strings.Repeat(".O", 30):       big.NewInt(3),
	} {
		s := setOf(text, rotamers.Options{})
		if n := testkit.Must(s.Count(t.Context())); n.Cmp(want) != 0 {
			t.Errorf("%s: %v, want %v", text, n, want)
		} else if n.BitLen() < 8 {
			generate(t, s)
		}
	}
}

// Distinct codes show that none comes twice, and the weights that none is missing.
func TestRandomMolecules(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := draw.Molecule(t, 9)
		t.Log(smiles.String(m))
		options := rotamers.Options{Planar: rapid.Bool().Draw(t, "planar"), Shells: rapid.SampledFrom([]int{0, 0, 0, 1, 2}).Draw(t, "shells")}
		id := name(m)
		s := testkit.Must(rotamers.New(context.Background(), id, options))
		if n := testkit.Must(s.Count(context.Background())); n.BitLen() > 10 {
			return
		}
		frame := testkit.Must(id.Frame())
		want := testkit.Must(s.Stereoisomers(context.Background())).Int64() << len(frame.Centers(false))
		for _, b := range frame.Bonds {
			want *= int64(b.Grid << options.Shells / 2)
		}
		for _, options.MergeMirror = range []bool{false, true} {
			var total int64
			for _, r := range generate(t, testkit.Must(rotamers.New(context.Background(), id, options))) {
				total += r.Weight.Int64()
				typed := name(r.Molecule)
				if c, err := typed.Conformation(r.Torsions); len(r.Torsions) > 0 && len(typed.Warnings) == 0 && (err != nil || shellcode.Encode(c.Code) != shellcode.Encode(r.Code)) {
					t.Fatalf("%s: typing the torsions of %s gives %v, %v", smiles.String(r.Molecule), shellcode.Encode(r.Code), c, err)
				}
			}
			if total != want {
				t.Fatalf("the weights sum to %d, want %d", total, want)
			}
		}
	})
}

func TestModelsHaveTheirCodes(t *testing.T) {
	var modeler rotamers.Modeler
	for text, built := range map[string]int{"CCCCC": 6, "CCC(C)O": 6, "CCN(C)CC": 9, "CCC(=O)C": 6, "C1CCCCC1": 3, "CC1CCCCC1": 8, "CCCCCC": 16} {
		n := 0
		for _, r := range generate(t, setOf(text, rotamers.Options{})) {
			model, code, err := modeler.Build(t.Context(), r, 0)
			if err != nil {
				t.Fatal(err)
			}
			if model == nil {
				continue
			}
			if n++; !strings.Contains(text, "1") && text != "CCCCCC" && shellcode.Encode(code) != shellcode.Encode(r.Code) {
				t.Errorf("%s: the model of %s has the code %s", text, shellcode.Encode(r.Code), shellcode.Encode(code))
			}
		}
		if n != built {
			t.Errorf("%s: %d models, want %d", text, n, built)
		}
	}
}
