package fragment_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/conreg/conreg/codec/shellcode"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/build"
	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/engine/fragment"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/match"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/internal/testkit"
)

func name(m *mol.Molecule) *identity.Identity { return testkit.Must(new(identity.Namer).Name(m)) }

// model builds a compound's heavy atoms, in the order of its SMILES.
func model(text string, seed uint64, torsions ...build.Torsion) *mol.Molecule {
	built := testkit.Must(new(build.Builder).Build(context.Background(), smiles.MustParse(text), build.Options{Seed: seed, Torsions: torsions}))
	heavy := new(mol.Molecule)
	built[0].Molecule.FoldHydrogens(heavy, nil)
	return heavy
}

func turned(a, b, c, d int32, angle float64) build.Torsion {
	return build.Torsion{Atoms: [4]int32{a, b, c, d}, Min: angle, Max: angle}
}

func ExampleCut() {
	pentanol := model("OCCCCC", 1, turned(2, 3, 4, 5, 180))
	butane, _, _ := fragment.Cut(name(pentanol), []int32{2, 3, 4, 5})
	c, _ := name(butane).Conformation(nil)
	fmt.Println(smiles.String(butane), shellcode.Letter(c.Code.Entries[0]) == 'I')
	// Output: CCCC true
}

func TestCutKeepsGroupsWhole(t *testing.T) {
	for _, test := range []struct {
		whole string
		atoms []int32
		want  string
	}{
		{"CCC(=O)NCC", []int32{1, 2, 4, 5}, "CC(=O)NC"},
		{"CCc1ccc(F)cc1", []int32{0, 1, 2}, "CCc1ccccc1"},
		{"CCC(=O)[O-]", []int32{1, 2}, "CC(=O)[O-]"},
		{"CCC(=O)O", []int32{1, 2}, "CC=O"},
		{"CCN(=O)=O", []int32{1, 2}, "C[N+](=O)[O-]"},
		{"CCC(N)=[NH2+]", []int32{1, 2}, "CC(N)=[NH2+]"},
		{"CC[C@H](N)CO", []int32{1, 2, 3, 4, 5}, "C[C@H](N)CO"},
		{"CC[C@H](N)CO", []int32{1, 2, 4, 5}, "CCCO"},
		{"C[C@](F)(N)CO", []int32{0, 1, 3, 4, 5}, "C[C@H](N)CO"},
		{"CC/C=C\\CO", []int32{1, 2, 4}, "C/C=C\\C"},
		{"[H]C([2H])(F)C", []int32{0, 1, 4, 4}, "CC"},
	} {
		part, source, err := fragment.Cut(name(smiles.MustParse(test.whole)), test.atoms)
		if err != nil || !slices.IsSorted(source) || len(source) != len(part.Atoms) {
			t.Fatalf("%s: atoms %v, error %v", test.whole, source, err)
		}
		if got, want := smiles.String(name(part).Molecule), smiles.String(name(smiles.MustParse(test.want)).Molecule); got != want {
			t.Errorf("%s %v: %s, want %s", test.whole, test.atoms, got, want)
		}
	}
	for _, atoms := range [][]int32{{3}, {-1}, {0}, {}} {
		if _, _, err := fragment.Cut(name(smiles.MustParse("[H]CC")), atoms); err == nil {
			t.Errorf("%v was cut out", atoms)
		}
	}
}

// best returns the most shells and the least deviation of any match.
func best(x *fragment.Example, part, whole *mol.Molecule, conformer fragment.Conformer, mirror bool) fragment.Fit {
	pattern := match.Compile(testkit.Must(query.FromMolecule(part)), match.Options{})
	result, c := fragment.Fit{Likeness: conform.Likeness{Deviation: 180}}, fragment.Comparer{Example: x}
	for atoms := range new(match.Matcher).All(pattern, new(match.Preparer).Append(nil, whole)) {
		if fit, ok := c.Compare(conformer, atoms, mirror); ok {
			result.Shells, result.Deviation, result.Unspecified = max(result.Shells, fit.Shells), min(result.Deviation, fit.Deviation), fit.Unspecified
		}
	}
	return result
}

// When the fragment is the whole compound, trying every match must give what
// package conform finds by searching the symmetry group.
func TestAgreesWithWholeCompounds(t *testing.T) {
	for _, text := range []string{"CCCCC", "CC(C)CC(C)C", "CC(C)(C)CCO", "CCN(CC)CC", "C[C@H](Cl)[C@@H](C)Cl", "c1ccccc1CCc1ccccc1", "C1CCCCC1", "CC/C=C/CC"} {
		for seed := range uint64(6) {
			a, b := name(model(text, seed/2)), name(model(text, 1+seed))
			frame := testkit.Must(a.Frame())
			want := testkit.Must(frame.Compare(frame.Measure(a.Molecule.Coords), frame.Measure(b.Molecule.Coords)))
			x := testkit.Must(fragment.NewExample(a.Molecule))
			for _, conformer := range []fragment.Conformer{{Coords: b.Molecule.Coords}, {Frame: frame, Shape: frame.Measure(b.Molecule.Coords)}} {
				if got := best(x, a.Molecule, b.Molecule, conformer, false); got.Shells != want.Shells || math.Abs(got.Deviation-want.Deviation) > 0.01 {
					t.Errorf("%s, seed %d: %+v, want %+v", text, seed, got, want)
				}
			}
		}
	}
}

func TestAlignEqualsTryingEveryMatch(t *testing.T) {
	part := model("CC(C)(C)C(F)(F)C(F)(F)C(F)(F)F", 1)
	x := testkit.Must(fragment.NewExample(part))
	pattern := match.Compile(testkit.Must(query.FromMolecule(part)), match.Options{})
	for seed := range uint64(8) {
		whole, mirror := model("OCC(C)(C)C(F)(F)C(F)(F)C(F)(F)F", seed), seed%2 == 1
		conformer, c := fragment.Conformer{Coords: whole.Coords}, fragment.Comparer{Example: x}
		places := map[string][]int32{}
		for atoms := range new(match.Matcher).All(pattern, new(match.Preparer).Append(nil, whole)) {
			places[string(c.Place(nil, atoms))] = slices.Clone(atoms)
		}
		if !x.Symmetric() || len(places) != 1 {
			t.Fatalf("%d places", len(places))
		}
		for _, atoms := range places {
			matches := testkit.Must(c.Align(conformer, atoms, mirror))
			most, _ := c.Compare(conformer, matches[0], mirror)
			least, _ := c.Compare(conformer, matches[1], mirror)
			if want := best(x, part, whole, conformer, mirror); most.Shells != want.Shells || math.Abs(least.Deviation-want.Deviation) > 0.01 {
				t.Errorf("seed %d: %+v and %+v, want %+v", seed, most, least, want)
			}
		}
	}
}

func TestAFragmentFitsWhereItWasCut(t *testing.T) {
	id := name(model("CC(C)C[C@](C)(N)C(=O)N(C)C/C(C)=C/C", 1))
	frame := testkit.Must(id.Frame())
	for _, atoms := range [][]int32{{0, 1, 2, 3, 4}, {1, 3, 4, 5, 6}, {3, 4, 6, 7, 9, 11}, {9, 11, 12, 15}, {9, 11, 12, 13, 15}} {
		part, _, _ := fragment.Cut(id, atoms)
		x := testkit.Must(fragment.NewExample(part))
		for _, conformer := range []fragment.Conformer{{Coords: id.Molecule.Coords}, {Frame: frame, Shape: frame.Measure(id.Molecule.Coords)}} {
			if got := best(x, part, id.Molecule, conformer, false); got.Shells != conform.Shells || got.Deviation > 1e-6 || got.Unspecified > 0 {
				t.Errorf("%v: %+v", atoms, got)
			}
		}
	}
}

func TestMirrorAndUnspecifiedBonds(t *testing.T) {
	part := model("NCCCO", 1, turned(0, 1, 2, 3, 60), turned(1, 2, 3, 4, 180))
	whole := model("CNCCCOC", 1, turned(1, 2, 3, 4, -60), turned(2, 3, 4, 5, 60))
	x, conformer := testkit.Must(fragment.NewExample(part)), fragment.Conformer{Coords: whole.Coords}
	if got := best(x, part, whole, conformer, true); got.Shells != 0 || got.Deviation < 110 {
		t.Errorf("with both bonds: %+v", got)
	}
	if x.Ignore(3, 2) != nil || x.Ignore(0, 1) == nil {
		t.Fatal("only listed bonds can be ignored")
	}
	if plain, mirrored := best(x, part, whole, conformer, false), best(x, part, whole, conformer, true); plain.Shells != 0 || mirrored.Shells < 3 {
		t.Errorf("with one bond: %+v, and in a mirror %+v", plain, mirrored)
	}

	id := name(smiles.MustParse("CNCCCOC"))
	typed := testkit.Must(id.Conformation([]conform.Torsion{{Atoms: [4]int32{1, 2, 3, 4}, Angle: 62}}))
	got := best(testkit.Must(fragment.NewExample(part)), part, id.Molecule, fragment.Conformer{Frame: testkit.Must(id.Frame()), Shape: typed.Shape}, false)
	if got.Shells < 3 || got.Deviation > 5 || got.Unspecified != 1 {
		t.Errorf("typed: %+v", got)
	}
}

func TestHandednessIsPartOfTheShape(t *testing.T) {
	part := model("C[C@H](N)CO", 1)
	x, image := testkit.Must(fragment.NewExample(part)), part.Clone()
	image.Mirror()
	c, atoms := fragment.Comparer{Example: x}, []int32{0, 1, 2, 3, 4}
	if _, ok := c.Compare(fragment.Conformer{Coords: image.Coords}, atoms, false); ok {
		t.Error("the enantiomer fits")
	}
	if fit, ok := c.Compare(fragment.Conformer{Coords: image.Coords}, atoms, true); !ok || fit.Shells != conform.Shells {
		t.Errorf("the enantiomer in a mirror: %+v", fit)
	}
}
