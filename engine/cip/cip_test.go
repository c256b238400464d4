package cip_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/cip"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/testkit"
)

func ExampleLabels() {
	fmt.Println(cip.Labels(smiles.MustParse("C[C@@H](O)/C=C/C")))
	// Output: [2R 4E 5E]
}

func text(m *mol.Molecule) string { return strings.Trim(fmt.Sprint(cip.Labels(m)), "[]") }

var cases = []struct{ name, smiles, want string }{
	{"L-alanine", "N[C@@H](C)C(=O)O", "2S"},
	{"L-cysteine", "N[C@@H](CS)C(=O)O", "2R"},
	{"drawn hydrogen", "N[C@@]([H])(C)C(=O)O", "2S"},
	{"(-)-menthol", "CC(C)[C@@H]1CC[C@@H](C)C[C@H]1O", "4S 7R 10R"},
	{"isopropyl is no centre", "C[C@H](C)O", ""},
	{"isobutene is no unit", "F/C=C(/C)C", ""},
	{"oxime", `C/C=N\O`, "2Z 3Z"},
	{"sulfoxide", "CC[S@](C)=O", "3S"},
	{"dative sulfoxide", "CC[S@+](C)[O-]", "3S"},
	{"tritium precedes deuterium", "F[C@H]([2H])[3H]", "2R"},
	{"carbon-12 follows carbon", "F[C@H]([12CH3])C", "2R"},
	{"fluorine-19 is fluorine", "Cl[C@H]([19F])F", ""},
	{"Z precedes E", `O[C@H](/C=C/C)/C=C\C`, "2R 3E 4E 6Z 7Z"},
	{"pseudoasymmetric", "C[C@H](O)[C@H](O)[C@H](O)C", "2S 4s 6R"},
	{"like arms make no centre", "C[C@H](O)[C@H](O)[C@@H](O)C", "2S 6S"},
	{"trans-1,4-dimethylcyclohexane", "C[C@H]1CC[C@H](C)CC1", "2r 5r"},
	{"butatriene", "C/C=C=C=C/C", "2E 5E"},
	{"allene", "CC=[C@]=CC", "2M 4M"},
	{"phenyl in either Kekulé form", "O[C@H](C1=C(F)C=CC=C1)C1=CC=CC=C1F", ""},
	{"pyridyl in either Kekulé form", "O[C@H](C1=NC=CC=C1)C1=CC=CC=N1", ""},
}

func TestLabels(t *testing.T) {
	for _, c := range cases {
		if got := text(smiles.MustParse(c.smiles)); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func letters(m *mol.Molecule, change *strings.Replacer) string {
	var all []string
	for _, l := range cip.Labels(m) {
		all = append(all, change.Replace(l.Descriptor.String()))
	}
	slices.Sort(all)
	return strings.Join(all, "")
}

// checkInvariance tests that atom order and drawn hydrogens change no label,
// and that a mirror changes just those that it should.
func checkInvariance(t *testing.T, name string, m *mol.Molecule) {
	t.Helper()
	same := strings.NewReplacer()
	want := letters(m, same)
	for seed := range uint64(4) {
		other := testkit.Shuffled(m, seed)
		if seed%2 == 1 {
			other.AddHydrogens()
		}
		if got := letters(other, same); got != want {
			t.Errorf("%s: %s became %s when shuffled", name, want, got)
		}
	}
	image := m.Clone()
	image.Mirror()
	if got := letters(image, strings.NewReplacer("R", "S", "S", "R", "M", "P", "P", "M", "e", "z", "z", "e")); got != want {
		t.Errorf("%s: %s, but %s by way of the mirror image", name, want, got)
	}
}

func TestPhosphazeneInEitherKekuleForm(t *testing.T) {
	one, other := smiles.MustParse("F[P@]1(Cl)=NP(Br)(Br)=NP(F)(F)=N1"), smiles.MustParse("F[P@]=1(Cl)N=P(Br)(Br)N=P(F)(F)N=1")
	if text(one) == "" || text(one) != text(other) {
		t.Errorf("%q and %q", text(one), text(other))
	}
}

func TestInvariance(t *testing.T) {
	for _, c := range cases {
		checkInvariance(t, c.name, smiles.MustParse(c.smiles))
	}
}

func TestValidationSuite(t *testing.T) {
	data, err := os.ReadFile(testkit.Shared(t, "data/cip/compounds.smi"))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(data)) {
		f := strings.Split(strings.TrimRight(line, "\r\n")+"\t\t\t\t", "\t")
		if strings.Contains(f[4], "AT") || strings.Contains(f[4], "HE") {
			continue // SMILES cannot express atropisomers and helicenes
		}
		m := smiles.MustParse(f[0])
		if got := text(m); got != f[2] {
			t.Errorf("%s: got %q, want %q", f[1], got, f[2])
		}
		checkInvariance(t, f[1], m)
	}
}

// A ladder has exponentially many paths, so two equal ones cannot be compared.
func TestEffortLimit(t *testing.T) {
	m := smiles.MustParse("O[C@H](C)C.N[C@@H](C)C(=O)O")
	for _, rung := range [][2]int32{{2, 2}, {3, 3}} {
		for range 40 {
			n := int32(len(m.Atoms))
			m.Atoms = append(m.Atoms, mol.Atom{Element: mol.C}, mol.Atom{Element: mol.C})
			m.Bonds = append(m.Bonds, mol.Bond{A: rung[0], B: n, Order: 1}, mol.Bond{A: rung[1], B: n + 1, Order: 1}, mol.Bond{A: n, B: n + 1, Order: 1})
			rung = [2]int32{n, n + 1}
		}
	}
	m.Link()
	if got := text(m); got != "2? 6S" {
		t.Errorf("got %q", got)
	}
	m.Atoms[20].Element = mol.Si
	if got := text(m); got != "2S 6S" {
		t.Errorf("with a difference in reach: got %q", got)
	}
}

func BenchmarkLabels(b *testing.B) {
	m := smiles.MustParse("CC(C)CCC[C@@H](C)[C@H]1CC[C@H]2[C@@H]3CC=C4C[C@@H](O)CC[C@]4(C)[C@H]3CC[C@]12C")
	var l cip.Labeler
	for b.Loop() {
		l.Labels(m)
	}
}
