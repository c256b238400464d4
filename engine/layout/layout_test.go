package layout_test

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/layout"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/plane"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/internal/testkit"
)

func ExampleDraw() {
	m := smiles.MustParse("CCO")
	if err := layout.Draw(m); err != nil {
		panic(err)
	}
	fmt.Printf("%.1f Å, %.0f°\n", geom.Distance(m.Coords[0], m.Coords[1]), geom.Angle(m.Coords[0], m.Coords[1], m.Coords[2]))
	// Output: 1.5 Å, 120°
}

// quality is what a look at every pair of atoms and of bonds finds.
type quality struct {
	closest   float64 // atoms, in bond lengths
	crossings int
	distorted int // bonds more than a tenth off their length
	wrong     int // double bonds
}

func judge(m *mol.Molecule) quality {
	q := quality{closest: math.Inf(1)}
	at := func(a int32) plane.Point {
		return complex(m.Coords[a].X/layout.BondLength, m.Coords[a].Y/layout.BondLength)
	}
	for a := range int32(len(m.Atoms)) {
		for b := range a {
			q.closest = min(q.closest, plane.Norm(at(a)-at(b)))
		}
	}
	for i, b := range m.Bonds {
		if !(math.Abs(plane.Norm(at(b.A)-at(b.B))-1) < 0.1) {
			q.distorted++
		}
		for _, c := range m.Bonds[:i] {
			if plane.Crosses(at(b.A), at(b.B), at(c.A), at(c.B)) {
				q.crossings++
			}
		}
	}
	for _, k := range m.Marks {
		for i := range 4 {
			if near, far := k.Ligands[i/2], k.Ligands[2+i%2]; k.Kind == mol.CisTrans && near >= 0 && far >= 0 {
				cis := math.Abs(geom.Torsion(m.Coords[near], m.Coords[k.A], m.Coords[k.B], m.Coords[far])) < 90
				if cis != (i/2 == i%2) {
					q.wrong++
				}
			}
		}
	}
	return q
}

func draw(t testing.TB, m *mol.Molecule) quality {
	t.Helper()
	if err := layout.Draw(m); err != nil {
		t.Error(err)
	}
	return judge(m)
}

var gallery = []struct {
	name, smiles         string
	crossings, distorted int // at most
}{
	{"cholesterol", "CC(C)CCC[C@@H](C)[C@H]1CC[C@H]2[C@@H]3CC=C4C[C@@H](O)CC[C@]4(C)[C@H]3CC[C@]12C", 0, 0},
	{"morphine", "CN1CC[C@]23c4c5ccc(O)c4O[C@H]2[C@@H](O)C=C[C@H]3[C@H]1C5", 1, 4},
	{"taxol", "CC1=C2[C@H](C(=O)[C@@]3([C@H](C[C@@H]4[C@]([C@H]3[C@@H]([C@@](C2(C)C)(C[C@@H]1OC(=O)[C@@H]([C@H](c5ccccc5)NC(=O)c6ccccc6)O)O)OC(=O)c7ccccc7)(CO4)OC(=O)C)O)C)OC(=O)C", 0, 4},
	{"erythromycin", "CC[C@@H]1[C@@]([C@@H]([C@H](C(=O)[C@@H](C[C@@]([C@@H]([C@H]([C@@H]([C@H](C(=O)O1)C)O[C@H]2C[C@@]([C@H]([C@@H](O2)C)O)(C)OC)C)O[C@H]3[C@@H]([C@H](C[C@H](O3)C)N(C)C)O)(C)O)C)C)O)(C)O", 0, 2},
	{"porphyrin", "c1cc2cc3ccc(cc4ccc(cc5ccc(cc1n2)[nH]5)n4)[nH]3", 0, 0},
	{"cubane", "C12C3C4C1C5C2C3C45", 2, 12},
	{"adamantane", "C1C2CC3CC1CC(C2)C3", 1, 12},
	{"camphor", "CC1(C)[C@@H]2CC[C@@]1(C)C(=O)C2", 1, 8},
	{"strychnine", "O=C1C[C@@H]2OCC=C3CN4CC[C@]56[C@@H]4C[C@@H]3[C@@H]2[C@@H]6N1c1ccccc15", 1, 8},
	{"18-crown-6", "C1COCCOCCOCCOCCOCCO1", 0, 0},
	{"humulene", `C/C1=C\CC(C)(C)/C=C/C/C(C)=C/CC1`, 0, 0},
	{"trans-cyclooctene", "C1CCC/C=C/CC1", 0, 0},
	{"coronene", "c1cc2ccc3ccc4ccc5ccc6ccc1c7c2c3c4c5c67", 0, 0},
	{"spirobifluorene", "c1ccc2c(c1)-c1ccccc1C21c2ccccc2-c2ccccc21", 0, 0},
	{"atorvastatin", "CC(C)c1c(C(=O)Nc2ccccc2)c(-c2ccccc2)c(-c2ccc(F)cc2)n1CC[C@@H](O)C[C@@H](O)CC(=O)O", 0, 0},
	{"retinal", `CC1=C(/C=C/C(C)=C/C=C\C(C)=C\C=O)C(C)(C)CCC1`, 0, 0},
	{"cumulenes", `C/C=C=C=C\CC/C=C=C=C=C=C/C`, 0, 0},
	{"cumulene in the middle", `C/C=C=C=C=C=C\C`, 0, 0},
	{"ferrocene", "C1%10C2C3C4C%10[Fe]12345678C9C5C6C7C89", 4, 20},
	{"bisbenzylisoquinoline", "CN1CCc2cc3c4cc2C1Cc1ccc(cc1)Oc1cc(ccc1O)CC1c2c(cc(O)c(c2O4)O3)CCN1C", 0, 4},
	{"salt", "CN(C)C(=N)NC(N)=N.Cl.O.[Na+].[Cl-]", 0, 0},
	{"sulfur hexafluoride", "FS(F)(F)(F)(F)F", 0, 0},
}

func TestGallery(t *testing.T) {
	for _, c := range gallery {
		for seed := range uint64(8) {
			q := draw(t, testkit.Shuffled(smiles.MustParse(c.smiles), seed))
			if !(q.closest > 0.45) || q.crossings > c.crossings || q.distorted > c.distorted || q.wrong > 0 {
				t.Errorf("%s, order %d: %+v", c.name, seed, q)
			}
		}
	}
}

func TestChainsZigzagAndLieLevel(t *testing.T) {
	m := smiles.MustParse("CCCCC(C)CCC(=O)NCC(C)(C)CCCC")
	draw(t, m)
	backbone := []int{0, 1, 2, 3, 4, 6, 7, 8, 10, 11, 12, 15, 16, 17, 18}
	for i, a := range backbone[2:] {
		if rise := m.Coords[a].Y - m.Coords[backbone[i]].Y; math.Abs(rise) > 1e-6 {
			t.Errorf("atom %d is %.2f above the last but one", a, rise)
		}
	}
}

func TestAlkynesAreStraight(t *testing.T) {
	m := smiles.MustParse("CC#CC#CC")
	draw(t, m)
	if length := geom.Distance(m.Coords[0], m.Coords[5]); math.Abs(length-5*layout.BondLength) > 1e-6 {
		t.Errorf("end to end is %.2f", length)
	}
}

func TestImpossibleRingsKeepTheirMarks(t *testing.T) {
	for _, s := range []string{"C1CC/C=C/C1", "C1CCC/C=C/C1", `C1/C=C/C=C/C=C/C1`, `C1=C/C=C/C=C\C=C\C=C/1`} {
		if q := draw(t, smiles.MustParse(s)); q.wrong > 0 {
			t.Errorf("%s: %+v", s, q)
		}
	}
}

// skeleton draws any graph of carbons, with marks on some double bonds that are
// in no small ring.
func skeleton(t *rapid.T) *mol.Molecule {
	m, n := new(mol.Molecule), rapid.Int32Range(0, 40).Draw(t, "atoms")
	for a := range n {
		m.Atoms = append(m.Atoms, mol.Atom{Element: mol.C})
		if b := rapid.Int32Range(max(-1, a-4), a-1).Draw(t, "parent"); b >= 0 {
			m.Bonds = append(m.Bonds, mol.Bond{A: a, B: b, Order: 1})
		}
	}
	m.Link()
	for range rapid.Int32Range(0, n/3).Draw(t, "rings") {
		if a, b := rapid.Int32Range(0, n-1).Draw(t, "a"), rapid.Int32Range(0, n-1).Draw(t, "b"); a != b && m.BondBetween(a, b) < 0 {
			m.Bonds = append(m.Bonds, mol.Bond{A: a, B: b, Order: 1})
			m.Link()
		}
	}
	var rings ring.Finder
	rings.Find(m)
	for i, b := range m.Bonds {
		near, nearOK := m.EndLigands(b.A, b.B)
		far, farOK := m.EndLigands(b.B, b.A)
		free := m.Valence(b.A) == m.Degree(b.A) && m.Valence(b.B) == m.Degree(b.B)
		if nearOK && farOK && free && (!rings.Bond[i] || rings.Smallest(m, int32(i), 9) == 0) && rapid.Bool().Draw(t, "double") {
			m.Bonds[i].Order = 2
			m.Marks = append(m.Marks, mol.Mark{Kind: mol.CisTrans, A: b.A, B: b.B, Ligands: [4]int32{near[0], near[1], far[0], far[1]}})
		}
	}
	return m
}

func TestAnyGraphIsDrawnTrulyAndRepeatably(t *testing.T) {
	var reused layout.Drawer
	rapid.Check(t, func(t *rapid.T) {
		m := skeleton(t)
		again := m.Clone()
		if err := errors.Join(layout.Draw(m), reused.Draw(again)); err != nil {
			t.Fatal(err)
		}
		if q := judge(m); q.wrong > 0 || math.IsNaN(q.closest) {
			t.Fatalf("%+v", q)
		}
		if !slices.Equal(m.Coords, again.Coords) {
			t.Fatal("a used workspace draws differently")
		}
	})
}

func peptide(repeats int) *mol.Molecule {
	const residues = "N[C@@H](Cc1ccccc1)C(=O)N[C@@H](C(C)C)C(=O)N1CCC[C@H]1C(=O)N[C@@H](CCCNC(N)=N)C(=O)N[C@@H](Cc1c[nH]c2ccccc12)C(=O)NCC(=O)"
	return smiles.MustParse(strings.Repeat(residues, repeats) + "O")
}

func TestPeptide(t *testing.T) {
	if q := draw(t, peptide(37)); q.closest < 0.5 || q.crossings > 0 {
		t.Errorf("%+v", q)
	}
}

func TestSteroidLooksLikeOne(t *testing.T) {
	for seed := range uint64(8) {
		m := testkit.Shuffled(smiles.MustParse(gallery[0].smiles), seed)
		heavy := len(m.Atoms)
		layout.ShowFusionHydrogens(m)
		draw(t, m)
		if len(m.Atoms) != heavy+3 {
			t.Fatalf("%d hydrogens were added", len(m.Atoms)-heavy)
		}
		for a, atom := range m.Atoms {
			on := m.Edges(int32(a))[0].Atom
			bond := m.Coords[a].Sub(m.Coords[on])
			angular := m.Degree(int32(a)) == 1 && m.Degree(on) == 4
			if angular && (math.Abs(bond.X) > 0.2 || atom.Element == mol.C && bond.Y < 0) || atom.Element == mol.O && bond.X > 0 {
				t.Errorf("order %d: the bond to %v points along %v", seed, atom.Element, bond)
			}
		}
	}
}

// No drawing of this is free of clashes, so the search must give up.
func TestDendrimerEnds(t *testing.T) {
	text := "C"
	for range 6 {
		text = "C(" + text + ")(" + text + ")" + text
	}
	if q := draw(t, smiles.MustParse(text)); math.IsNaN(q.closest) {
		t.Errorf("%+v", q)
	}
}

// compounds returns every nth of the shared compounds.
func compounds(t testing.TB, every int) (sample []*mol.Molecule) {
	data, err := os.ReadFile(testkit.Shared(t, "data/compounds.smi.gz"))
	if err != nil {
		t.Fatal(err)
	}
	text, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	for lines, i := bufio.NewScanner(text), 0; lines.Scan(); i++ {
		if i%every == 0 {
			sample = append(sample, smiles.MustParse(lines.Text()))
		}
	}
	return sample
}

func TestCompounds(t *testing.T) {
	sample := compounds(t, 20)
	var overlapping, crossing int
	for _, m := range sample {
		q := draw(t, m)
		if q.wrong > 0 {
			t.Errorf("%s: %+v", new(smiles.Writer).Append(nil, m), q)
		}
		if q.closest < 0.4 {
			overlapping++
		}
		crossing += min(1, q.crossings)
	}
	t.Logf("of %d compounds, %d have overlapping atoms and %d crossing bonds", len(sample), overlapping, crossing)
	if overlapping > len(sample)/500 || crossing > len(sample)/30 {
		t.Fail()
	}
}

func BenchmarkCompounds(b *testing.B) {
	sample := compounds(b, 20)
	var d layout.Drawer
	for i := 0; b.Loop(); i++ {
		if err := d.Draw(sample[i%len(sample)]); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkPeptide(b *testing.B) {
	m := peptide(37)
	for b.Loop() {
		if err := layout.Draw(m); err != nil {
			b.Fatal(err)
		}
	}
}
