package orient_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/build"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/orient"
	"github.com/conreg/conreg/internal/testkit"
)

// The paper's structures.
const (
	structure1a = "C(F)(Cl)(Br)I"
	structure1b = "C1CCCCC1"
	structure1c = "FC(Cl)(Br)C(F)(Cl)Br"
)

var usual = orient.Selection{Centers: true, Torsions: true}

func domainOf(m *mol.Molecule, selection orient.Selection) (*identity.Identity, *orient.Domain) {
	id, err := new(identity.Namer).Name(m)
	if err != nil {
		panic(err)
	}
	d, err := orient.NewDomain(id, selection)
	if err != nil {
		panic(err)
	}
	return id, d
}

func domain(text string, selection orient.Selection) *orient.Domain {
	_, d := domainOf(smiles.MustParse(text), selection)
	return d
}

func cycloalkane(size int) string { return "C1" + strings.Repeat("C", size-1) + "1" }

func generate(t *testing.T, d *orient.Domain, tests orient.Tests) (all []orient.Function) {
	t.Helper()
	for f, err := range d.Generate(t.Context(), tests, 0) {
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, slices.Clone(f))
	}
	return all
}

func checkCount(t *testing.T, text string, selection orient.Selection, tests orient.Tests, want int) {
	t.Helper()
	d := domain(text, selection)
	if n, err := d.Count(t.Context(), tests, 0); err != nil || n.Int64() != int64(want) {
		t.Errorf("%s, tests %b: counted %v (%v), want %d", text, tests, n, err, want)
	}
	if n := len(generate(t, d, tests)); n != want {
		t.Errorf("%s, tests %b: generated %d, want %d", text, tests, n, want)
	}
}

func Example() {
	id, _ := new(identity.Namer).Name(smiles.MustParse("CCCC"))
	d, _ := orient.NewDomain(id, orient.Selection{Centers: true, Torsions: true})
	for f, err := range d.Generate(context.Background(), orient.DefaultTests, 0) {
		if err != nil {
			panic(err)
		}
		class, _ := d.Classify(f)
		fmt.Println(f, class.Chiral)
	}
	// Output:
	// + true
	// - true
	// 0 false
}

func TestCycloalkaneTable(t *testing.T) {
	all := []int{92, 198, 498, 1219, 3210, 8418, 22913, 62415, 173088}
	withoutZeros := []int{13, 18, 30, 46, 78, 126, 224, 380, 687}
	for i := range all {
		checkCount(t, cycloalkane(6+i), usual, 0, all[i])
		checkCount(t, cycloalkane(6+i), usual, orient.NoZeros, withoutZeros[i])
	}
	checkCount(t, cycloalkane(8), usual, orient.DefaultTests&^orient.SpareRings, 498)
}

func TestCountsOfStructures1aAnd1c(t *testing.T) {
	const t1, t4 = orient.Test1, orient.Test4
	checkCount(t, structure1a, usual, 0, 3)
	checkCount(t, structure1a, usual, t1, 2)
	for tests, want := range map[orient.Tests]int{
		0: 89667, t1: 40095, t1 | orient.Test2a: 11368, t1 | orient.Test2b: 956, t1 | orient.Test2c: 30,
		t1 | orient.Test2c | orient.Test3: 9, t1 | t4: 528, t1 | orient.Test2a | t4: 528, t1 | orient.Test2b | t4: 528,
		t1 | orient.Test2c | t4: 18, t1 | orient.Test2c | orient.Test3 | t4: 9, orient.DefaultTests: 9,
	} {
		checkCount(t, structure1c, usual, tests, want)
	}
}

func TestStaggeredFunctionsAreRotamers(t *testing.T) {
	for text, want := range map[string]int{
		"CC(C)C(C)C": 3, "CCC(C)C": 3, "CC(F)C(C)F": 9, "C[C@H](F)[C@H](C)F": 3, "CCC(C)(C)C": 1,
		"F[C@](Cl)(Br)C(F)(Cl)Br": 6, "C[C@H](F)[C@H](C)F |&1:1,3|": 6,
	} {
		if got := len(generate(t, domain(text, usual), orient.DefaultTests)); got != want {
			t.Errorf("%s: %d functions, want %d", text, got, want)
		}
	}
}

func passes(t *testing.T, d *orient.Domain, tests orient.Tests) func(viewed string) bool {
	canonical, view := map[string]bool{}, d.View()
	for _, f := range generate(t, d, tests) {
		class, _ := d.Classify(f)
		canonical[class.Canonical.String()] = true
	}
	viewed := map[string]bool{}
	for _, f := range generate(t, d, 0) {
		class, _ := d.Classify(f)
		viewed[view.Of(f).String()] = canonical[class.Canonical.String()]
	}
	return func(f string) bool { return viewed[f] }
}

func TestRadonPartitionsOfStructure1a(t *testing.T) {
	d := domain(structure1a, orient.Selection{All: true})
	const empty, inside, centered = "+-+-+", "+-+++", "-+-++" // {12345}|{}, {1345}|{2} and {2345}|{1}
	upTo4, with5, with6 := passes(t, d, orient.Test1|orient.Test4), passes(t, d, orient.Test5), passes(t, d, orient.Test6)
	if !upTo4(empty) || with5(empty) || !with5(inside) || with6(inside) || !with5(centered) || !with6(centered) {
		t.Error("tests 5 and 6 do not judge as the paper does")
	}
}

// The theorems hold for any points, and all the rest for any sound model.
func TestNoRealShapeIsExcluded(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	_, d := domainOf(smiles.MustParse("C1CCCCC1"), orient.Selection{All: true})
	theorems := map[string]bool{}
	for _, f := range generate(t, d, orient.Test4|orient.Test5) {
		theorems[f.String()] = true
	}
	for range 2000 {
		coords := make([]geom.Vec, 6)
		for i := range coords {
			coords[i] = geom.Vec{X: float64(rng.IntN(4)), Y: float64(rng.IntN(4)), Z: float64(rng.IntN(4))}
		}
		if class, _ := d.Classify(d.Measure(coords, 0)); !theorems[class.Canonical.String()] {
			t.Fatalf("the function of %v is excluded", coords)
		}
	}
	for _, text := range []string{"CC(N)C(C)O", "CC1CCCCC1", "CC=C=CC", "CCN(C)C", "CC(F)=C=C(C)F", "CS(=O)CC"} {
		models, err := new(build.Builder).Build(t.Context(), smiles.MustParse(text), build.Options{Conformers: 3})
		if err != nil {
			t.Fatal(err)
		}
		for _, model := range models {
			id, d := domainOf(model.Molecule, usual)
			own, _ := d.Classify(d.Measure(id.Molecule.Coords, orient.Tolerance))
			tests := orient.Test1 | orient.Test2b | orient.Test4 | orient.Test5 | orient.Test6
			if !slices.ContainsFunc(generate(t, d, tests), func(f orient.Function) bool {
				class, _ := d.Classify(f)
				return slices.Equal(class.Canonical, own.Canonical)
			}) {
				t.Errorf("%s: a model's function %v is not generated", text, own.Canonical)
			}
		}
	}
}

func TestCanonicalFormIgnoresAtomOrder(t *testing.T) {
	models, err := new(build.Builder).Build(t.Context(), smiles.MustParse("CC(C)CC1CCC(C)CC1"), build.Options{})
	if err != nil {
		t.Fatal(err)
	}
	seen := map[string]bool{}
	for seed := range uint64(10) {
		id, d := domainOf(testkit.Shuffled(models[0].Molecule, seed), orient.Selection{All: true})
		class, _ := d.Classify(d.Measure(id.Molecule.Coords, orient.Tolerance))
		seen[class.Canonical.String()] = true
	}
	if len(seen) != 1 {
		t.Errorf("%d canonical forms", len(seen))
	}
}

func TestRealize(t *testing.T) {
	only := func(q orient.Quadruple) orient.Selection { return orient.Selection{Extra: []orient.Quadruple{q}} }
	for _, c := range []struct {
		name, smiles    string
		selection       orient.Selection
		chiral, achiral int
	}{
		{"chair and two twists", structure1b, usual, 2, 1},
		{"structure 1c", structure1c, usual, 8, 1},
		{"(E)-cyclooctene", "C1/C=C/CCCCC1", only(orient.Quadruple{0, 1, 2, 3}), 2, 0},
		{"1,12-dimethylbenzo[c]phenanthrene", "Cc1cccc2ccc3ccc4cccc(C)c4c3c12", only(orient.Quadruple{0, 1, 15, 16}), 2, 0},
		{"hexahelicene", "c1ccc2c(c1)ccc1ccc3ccc4ccc5ccccc5c4c3c12", only(orient.Quadruple{2, 3, 22, 21}), 2, 0},
		{"[2.2]paracyclophanecarboxylic acid", "OC(=O)c1cc2ccc1CCc1ccc(cc1)CC2", only(orient.Quadruple{3, 4, 8, 11}), 2, 0},
	} {
		d := domain(c.smiles, c.selection)
		blueprint, found := d.Blueprint(orient.Tolerance), map[bool]int{}
		for _, f := range generate(t, d, orient.DefaultTests) {
			model, err := blueprint.Realize(t.Context(), new(build.Builder), f, 0)
			if err != nil {
				t.Fatal(err)
			}
			if class, _ := d.Classify(f); model != nil {
				found[class.Chiral]++
			}
		}
		if found[true] != c.chiral || found[false] != c.achiral {
			t.Errorf("%s: %d chiral and %d achiral, want %d and %d", c.name, found[true], found[false], c.chiral, c.achiral)
		}
	}
}

func TestEffortIsBounded(t *testing.T) {
	d := domain(cycloalkane(12), orient.Selection{All: true})
	if _, err := d.Count(t.Context(), orient.Test5, 10000); !errors.Is(err, orient.ErrEffort) {
		t.Errorf("Count returned %v", err)
	}
}

func BenchmarkCyclotetradecane(b *testing.B) {
	d := domain(cycloalkane(14), usual)
	for b.Loop() {
		for _, err := range d.Generate(b.Context(), 0, 0) {
			if err != nil {
				b.Fatal(err)
			}
		}
	}
}
