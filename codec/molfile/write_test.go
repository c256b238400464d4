package molfile_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/conreg/conreg/codec/internal/check"
	"github.com/conreg/conreg/codec/molfile"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/layout"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/testkit"
)

func write(t *testing.T, w molfile.Writer, m *mol.Molecule) string {
	t.Helper()
	written, err := w.Append(nil, &record.Record{Molecule: *m})
	if err != nil {
		t.Fatalf("%s: %v", smiles.String(m), err)
	}
	return string(written)
}

func TestDrawingsReadBack(t *testing.T) {
	for _, s := range []string{
		lAlanine, "CC(N)C(=O)O", "C/C=C/C", `C/C=C\C`, "CC=CC", "CC=C1CCC(C)CC1", "C/C=C1/CC[C@H](C)CC1", "CC=NO", "[H]/N=C(/C)CC", "[H]/N=C/C",
		"CC=[C@]=CC", "CC=C=CC", "C/C=C=C=C/C", "CC=C=C=CC", "C[S@](=O)CC", "C[P@H]CC", "C[C@H]([2H])O", "C[N@+]([O-])(CC)Cc1ccccc1",
		"C[C@H]1CC[C@@H](C)CC1", "O[C@H]1[C@H](O)[C@@H](O)[C@H](O)[C@@H](O)[C@@H]1O", "CC1(C)[C@@H]2CC[C@@]1(C)C(=O)C2", "C1CCC/C=C/CC1", "C1CCCC=CCC1",
		"CN1CC[C@]23c4c5ccc(O)c4O[C@H]2[C@@H](O)C=C[C@H]3[C@H]1C5", "C[C@H](O)[C@H](N)C[C@@H](F)Cl |&1:1,3,o1:6|", "CC=[C@]=CC[C@H](F)Cl |&1:2|",
		"[CH3]", "[CH2]", "[CH]", "[C]", "[H]", "[H+]", "[H][H]", "[NaH]", "[Na]", "[SH4]", "C[PH](=O)O", "C[SnH](C)C", "C[Sn](C)C", "[AlH4-]", "[Fe+3]", "FF", "[O][O]",
		"[NH3][Pt]([NH3])(Cl)Cl", "[13CH3][15NH2]", strings.Repeat("[O-].[Na+].", 9) + "O", strings.Repeat("CO", 600),
	} {
		for seed := range uint64(3) {
			m := testkit.Shuffled(smiles.MustParse(s), seed)
			if err := layout.Draw(m); err != nil {
				t.Fatal(err)
			}
			for _, w := range []molfile.Writer{{}, molfile.V3000Writer()} {
				rec := parse(t, write(t, w, m))
				check.Compound(t, &rec.Molecule, s)
				check.Noted(t, rec.Notes, "")
				if rec.Molecule.Geometry == mol.Model {
					t.Errorf("the drawing of %s reads as a model", s)
				}
			}
		}
	}
}

func TestOnlyOpenDoubleBondsAreCrossed(t *testing.T) {
	for s, want := range map[string]int{"CC=CC": 1, "C/C=C/C": 0, "CC=C(C)C": 0, "CC=C(CC)CC": 0, "CC=C": 0, "CC([O-])=CC(=O)CC": 1, "CC=C1CCCCC1": 0, "CC=C1CCC(C)CC1": 1, "c1ccccc1C=O": 0, "CC=CC=NO": 2} {
		m := smiles.MustParse(s)
		if err := layout.Draw(m); err != nil {
			t.Fatal(err)
		}
		if got := strings.Count(write(t, molfile.Writer{}, m), "  2  3\n"); got != want {
			t.Errorf("%s has %d crossed bonds, want %d", s, got, want)
		}
	}
}

func TestDrawingThatContradictsItsMarkIsRefused(t *testing.T) {
	rec := parse(t, v2000(butene, "1 2 1, 2 3 2, 3 4 1"))
	rec.Molecule.Marks[0] = rec.Molecule.Marks[0].Inverted()
	_, err := new(molfile.Writer).Append(nil, rec)
	check.Says(t, err, "does not show the geometry")
}

func TestFlatModelStaysAModel(t *testing.T) {
	m := smiles.MustParse("CCCC")
	m.Geometry, m.Coords = mol.Model, []geom.Vec{{}, {X: 1.2812, Y: 0.84}, {X: 2.56}, {X: 3.84, Y: 0.84}}
	got := parse(t, write(t, molfile.Writer{}, m)).Molecule
	if got.Geometry != mol.Model || geom.Distance(got.Coords[0], got.Coords[1]) != geom.Distance(m.Coords[0], m.Coords[1]) {
		t.Errorf("got %v at %v", got.Geometry, got.Coords)
	}
}

func TestAnyPropertyReadsBack(t *testing.T) {
	awkward := rapid.Map(rapid.SliceOfN(rapid.SampledFrom([]string{"a", " ", "\n", "\r", ">", "<", "> <x>", "$$$$", "M  END", "é", `"`, " (JSON)", "DT1"}), 1, 6),
		func(parts []string) string { return strings.Join(parts, "") })
	rapid.Check(t, func(t *rapid.T) {
		want := record.Record{Molecule: *smiles.MustParse("C")}
		for range 2 {
			want.Properties = append(want.Properties, record.Property{Name: awkward.Draw(t, "name"), Value: awkward.Draw(t, "value")})
		}
		var got record.Record
		written, _ := new(molfile.Writer).Append(nil, &want)
		if err := new(molfile.Parser).Parse(string(written), &got); err != nil || !slices.Equal(got.Properties, want.Properties) {
			t.Fatalf("got %q, %v from\n%s", got.Properties, err, written)
		}
	})
}

func ExampleAppend() {
	rec := record.Record{Name: "hydroxide", Molecule: *smiles.MustParse("[OH-]"), Properties: []record.Property{{Name: "source", Value: "water"}}}
	written, _ := new(molfile.Writer).Append(nil, &rec)
	fmt.Print(string(written))
	// Output:
	// hydroxide
	//   conreg            2D
	//
	//   1  0  0  0  0  0  0  0  0  0999 V2000
	//     0.0000    0.0000    0.0000 O   0  0  0  0  0  0  0  0  0  0  0  0
	// M  CHG  1   1  -1
	// M  END
	// > <source>
	// water
	//
	// $$$$
}
