package build_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/build"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
)

func Example() {
	var b build.Builder
	models, err := b.Build(context.Background(), smiles.MustParse("CCCC"), build.Options{Conformers: 10})
	if err != nil {
		panic(err)
	}
	for _, m := range models {
		at := m.Molecule.Coords
		fmt.Printf("%.1f kcal/mol at about %.0f°\n", m.Energy-models[0].Energy, 60*math.Round(math.Abs(geom.Torsion(at[0], at[1], at[2], at[3]))/60))
	}
	// Output:
	// 0.0 kcal/mol at about 180°
	// 0.7 kcal/mol at about 60°
	// 0.7 kcal/mol at about 60°
}

func models(t testing.TB, text string, options build.Options) []build.Model {
	t.Helper()
	list, err := new(build.Builder).Build(t.Context(), smiles.MustParse(text), options)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return list
}

// measure returns the distance, angle or torsion of atoms counted from 1.
func measure(m build.Model, atoms ...int) float64 {
	at := func(i int) geom.Vec { return m.Molecule.Coords[atoms[i]-1] }
	switch len(atoms) {
	case 2:
		return geom.Distance(at(0), at(1))
	case 3:
		return geom.Angle(at(0), at(1), at(2))
	}
	return geom.Torsion(at(0), at(1), at(2), at(3))
}

func sameCompound(t testing.TB, a, b *mol.Molecule) bool {
	t.Helper()
	x, errA := new(identity.Namer).Name(a)
	y, errB := new(identity.Namer).Name(b)
	if errA != nil || errB != nil {
		t.Fatal(errA, errB)
	}
	return bytes.Equal(x.Constitution, y.Constitution) && bytes.Equal(x.Configuration, y.Configuration)
}

const erythronolide = "CC[C@@H]1[C@@H]([C@@H]([C@H](C(=O)[C@@H](C[C@@]([C@@H]([C@H]([C@@H]([C@H](C(=O)O1)C)O)C)O)(C)O)C)C)O)C"

func TestModelsKeepTheirConfiguration(t *testing.T) {
	for name, text := range map[string]string{
		"the paper's decalin":  "C1=C[C@@H](O)C[C@H]2CC[C@@H](N)C[C@H]12",
		"the paper's pregnane": "CC(=O)[C@H]1CC[C@@H]2[C@@]1(CC[C@H]3[C@H]2CC[C@H]4[C@@]3(CC[C@H](C4)O)C)C",
		"erythronolide":        erythronolide,
		"adamantane":           "C1C2CC3CC1CC(C2)C3",
		"cubane":               "C12C3C4C1C5C2C3C45",
		"morphine":             "CN1CC[C@]23[C@@H]4[C@H]1CC5=C2C(=C(C=C5)O)O[C@H]3[C@H](C=C4)O",
		"(E)-cyclooctene":      "C1CCC/C=C/CC1",
		"allene":               "CC=[C@]=CC",
		"the other allene":     "CC=[C@@]=CC",
		"butatriene":           `C/C=C=C=C\C`,
		"sulfoxide":            "C[S@](=O)CC",
		"imine":                "[H]/N=C(/C)CC",
		"deuterated":           "C[C@H]([2H])O",
		"racemate":             "C[C@H](O)[C@@H](N)CC |&1:1,3|",
		"trans-norcarane":      "C1CC[C@H]2C[C@@H]2C1",
	} {
		for seed := range uint64(4) {
			if m := models(t, text, build.Options{Seed: seed})[0]; !sameCompound(t, m.Molecule, smiles.MustParse(text)) {
				t.Errorf("%s, seed %d: the model is another compound", name, seed)
			}
		}
	}
}

func TestShapes(t *testing.T) {
	for _, c := range []struct {
		name, smiles string
		atoms        []int
		want, within float64
	}{
		{"a chain is extended", "CCCCCC", []int{2, 3, 4, 5}, 180, 2},
		{"a chair", "C1CCCCC1", []int{1, 2, 3, 4}, 55, 3},
		{"a chair all round", "C1CCCCC1", []int{2, 3, 4, 5}, 55, 3},
		{"methyl is equatorial", "CC1CCCCC1", []int{1, 2, 3, 4}, 180, 5},
		{"also on nitrogen", "CN1CCCCC1", []int{1, 2, 3, 4}, 180, 8},
		{"an amide is trans", "CC(=O)NC", []int{1, 2, 4, 5}, 180, 3},
		{"an ester is Z", "CC(=O)OC", []int{3, 2, 4, 5}, 0, 3},
		{"an open double bond is trans", "CCC=CCC", []int{2, 3, 4, 5}, 180, 3},
		{"an open allene is crossed", "FC=C=CF", []int{1, 2, 4, 5}, 90, 3},
		{"biphenyl is twisted", "c1ccccc1-c1ccccc1", []int{1, 6, 7, 8}, 90, 50},
		{"a disulfide is skew", "CSSC", []int{1, 2, 3, 4}, 85, 10},
		{"benzene", "c1ccccc1", []int{1, 2}, 1.39, 0.01},
		{"sulfonate", "CS(=O)(=O)[O-]", []int{2, 5}, 1.46, 0.02},
		{"nitrile", "CC#N", []int{1, 2, 3}, 180, 1},
		{"water", "[H]O[H]", []int{1, 2, 3}, 104, 1},
		{"hypervalent iodine", "ClI(Cl)c1ccccc1", []int{1, 2, 3}, 180, 12},
		{"a chelate is cis", "N1CCN[Pt]1(Cl)Cl", []int{1, 5, 4}, 88, 6},
		{"selenide", "C[Se]C", []int{1, 2}, 1.95, 0.04},
	} {
		for seed := range uint64(3) {
			if got := measure(models(t, c.smiles, build.Options{Seed: seed})[0], c.atoms...); math.Abs(math.Abs(got)-c.want) > c.within {
				t.Errorf("%s, seed %d: %v is %.2f, want %g", c.name, seed, c.atoms, got, c.want)
			}
		}
	}
}

func TestAmideNitrogenIsFlat(t *testing.T) {
	m := models(t, "CC(=O)N(C)C", build.Options{})[0]
	if sum := measure(m, 2, 4, 5) + measure(m, 2, 4, 6) + measure(m, 5, 4, 6); sum < 358 {
		t.Errorf("its angles add up to %.1f°", sum)
	}
}

func TestComponentsLieApart(t *testing.T) {
	for _, text := range []string{"[Na+].[Cl-]", "CC(=O)[O-].C[NH3+]", "[Ca+2]" + strings.Repeat(".O", 30)} {
		m := models(t, text, build.Options{})[0].Molecule
		of, _ := m.Components(nil)
		for a := range of {
			for b := range a {
				if d := geom.Distance(m.Coords[a], m.Coords[b]); of[a] != of[b] && d < 4 {
					t.Errorf("%s: atoms %d and %d are %.1f Å apart", text, a+1, b+1, d)
				}
			}
		}
	}
}

func TestEveryElementBuilds(t *testing.T) {
	for z := mol.H; z <= mol.MaxElement; z++ {
		texts := []string{"[%v]", "C[%v]"}
		if z.Metal() {
			texts = append(texts, "C[%v](Cl)(Cl)C", "F[%v](F)(F)(F)(F)F")
		} else if z.ValenceElectrons() == 8 {
			texts = texts[:1]
		}
		for _, text := range texts {
			if m := models(t, fmt.Sprintf(text, z), build.Options{})[0]; math.IsNaN(m.Energy + m.Molecule.Coords[0].X) {
				t.Errorf("%s of %v is not a number", text, z)
			}
		}
	}
}

func TestImpossibleRequests(t *testing.T) {
	torsion := func(angle float64, atoms ...int32) build.Torsion {
		return build.Torsion{Atoms: [4]int32(atoms), Min: angle, Max: angle}
	}
	apart := func(a, b int32, d float64) build.Distance {
		return build.Distance{Atoms: [2]int32{a, b}, Min: d, Max: d}
	}
	for _, c := range []struct {
		smiles  string
		options build.Options
		outcome build.Outcome
		says    string
	}{
		{"C[C@]12CC[C@@](C)(C1)C(C)C2", build.Options{}, build.Failure, "inside out"},
		{"C[C@@H]1[C@@H]2Cc3ccccc3[C@]1(C)CCN2", build.Options{}, build.Failure, "stereo marks"},
		{"CCCC", build.Options{Distances: []build.Distance{apart(0, 3, 6)}}, build.Failure, "at most 3.9 Å"},
		{"CCCC", build.Options{Distances: []build.Distance{apart(0, 2, 1)}}, build.Failure, "at least 2.5 Å"},
		{"C.C.C", build.Options{Distances: []build.Distance{apart(0, 1, 4), apart(1, 2, 4), apart(0, 2, 12)}}, build.Failure, "triangle"},
		{"C1CCCCC1", build.Options{Torsions: []build.Torsion{torsion(180, 0, 1, 2, 3)}}, build.Failure, "torsion 1-2-3-4=180"},
		{"C/C=C/C", build.Options{Torsions: []build.Torsion{torsion(0, 0, 1, 2, 3)}}, build.Failure, "double bonds"},
		{"CCCC", build.Options{Torsions: []build.Torsion{torsion(60, 0, 1, 2, 3), torsion(-60, 3, 2, 1, 0)}}, build.Indeterminate, "cannot be met"},
		{"CCCCCCC", build.Options{Distances: []build.Distance{apart(0, 6, 1.2)}}, build.Indeterminate, ""},
		{"C123C45C16C24C356", build.Options{}, build.Indeterminate, "bond"},
	} {
		_, err := new(build.Builder).Build(t.Context(), smiles.MustParse(c.smiles), c.options)
		if e, ok := errors.AsType[*build.Error](err); !ok || e.Outcome != c.outcome || !strings.Contains(e.Error(), c.says) {
			t.Errorf("%s %v: %v; want %v with %q", c.smiles, c.options, err, c.outcome, c.says)
		}
	}
}

func TestWrongRequests(t *testing.T) {
	for says, c := range map[string]struct {
		smiles  string
		options build.Options
	}{
		"no atom 15":      {"CCCC", build.Options{Torsions: []build.Torsion{{Atoms: [4]int32{0, 1, 2, 14}}}}},
		"named twice":     {"CCCC", build.Options{Volumes: []build.Volume{{Atoms: [4]int32{0, 1, 2, 1}}}}},
		"not a range":     {"CCCC", build.Options{Distances: []build.Distance{{Atoms: [2]int32{0, 1}, Min: math.NaN(), Max: 2}}}},
		"lie in a line":   {"CCC#CCC", build.Options{Torsions: []build.Torsion{{Atoms: [4]int32{0, 1, 2, 3}}}}},
		"the limit is":    {"C", build.Options{Conformers: build.MaxConformers + 1}},
		"limits for buil": {strings.Repeat("O", 1001), build.Options{}},
	} {
		if _, err := new(build.Builder).Build(t.Context(), smiles.MustParse(c.smiles), c.options); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%v, want %q", err, says)
		}
	}
}

func TestSeedAloneDecides(t *testing.T) {
	options := build.Options{Seed: 5, Conformers: 3}
	want := models(t, "CC(N)CC1CCOCC1.[Cl-]", options)
	var used build.Builder
	for _, text := range []string{erythronolide, "CC(N)CC1CCOCC1.[Cl-]"} {
		got, err := used.Build(t.Context(), smiles.MustParse(text), options)
		if err != nil {
			t.Fatal(err)
		}
		for i := range want {
			if text != erythronolide && !reflect.DeepEqual(got[i].Molecule.Coords, want[i].Molecule.Coords) {
				t.Errorf("model %d depends on what was built before", i+1)
			}
		}
	}
	options.Seed++
	if reflect.DeepEqual(models(t, "CC(N)CC1CCOCC1.[Cl-]", options)[0].Molecule.Coords, want[0].Molecule.Coords) {
		t.Error("another seed gives the same coordinates")
	}
}

func TestCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := new(build.Builder).Build(ctx, smiles.MustParse(erythronolide), build.Options{Conformers: 1000}); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
}

func TestAModelIsRebuiltInItsConfiguration(t *testing.T) {
	first := models(t, "CC(O)C(N)C=CC", build.Options{Seed: 1})[0].Molecule
	for seed := range uint64(6) {
		again, err := new(build.Builder).Build(t.Context(), first, build.Options{Seed: seed})
		if err != nil || !sameCompound(t, first, again[0].Molecule) {
			t.Errorf("seed %d: another compound, or %v", seed, err)
		}
	}
}

func TestRelaxLetsGo(t *testing.T) {
	held := models(t, "CCCC", build.Options{Torsions: []build.Torsion{{Atoms: [4]int32{0, 1, 2, 3}, Min: 30, Max: 30}}})[0]
	free, err := new(build.Builder).Relax(t.Context(), held.Molecule)
	if got := measure(free, 1, 2, 3, 4); err != nil || math.Abs(got-65) > 3 || free.Energy > held.Energy-1 {
		t.Errorf("torsion %.1f, energy from %.1f to %.1f, %v", got, held.Energy, free.Energy, err)
	}
}

func BenchmarkBuild(b *testing.B) {
	for name, text := range map[string]string{
		"ibuprofen":     "CC(C)Cc1ccc(cc1)[C@H](C)C(=O)O",
		"imatinib":      "Cc1ccc(cc1Nc1nccc(n1)c1cccnc1)NC(=O)c1ccc(cc1)CN1CCN(C)CC1",
		"erythronolide": erythronolide,
	} {
		b.Run(name, func(b *testing.B) {
			var builder build.Builder
			m, seed := smiles.MustParse(text), uint64(0)
			for b.Loop() {
				seed++
				if _, err := builder.Build(b.Context(), m, build.Options{Seed: seed}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
