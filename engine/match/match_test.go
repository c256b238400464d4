package match_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/smarts"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/match"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/internal/testkit"
)

func target(text string) match.Target { return new(match.Preparer).Append(nil, smiles.MustParse(text)) }

// expect checks targets, parted by spaces, in several atom orders. A CXSMILES
// block is joined to its SMILES by an underscore.
func expect(t *testing.T, name string, p *match.Pattern, want bool, targets string) {
	t.Helper()
	for text := range strings.FieldsSeq(targets) {
		for seed := range uint64(4) {
			m := testkit.Shuffled(smiles.MustParse(strings.ReplaceAll(text, "_", " ")), seed)
			if new(match.Matcher).Matches(p, new(match.Preparer).Append(nil, m)) != want {
				t.Errorf("%s in %s: want %v", name, text, want)
				break
			}
		}
	}
}

func TestSMARTS(t *testing.T) {
	for _, c := range [][3]string{
		{"[CH2]", "CCC C=C", "CC c1ccccc1"},
		{"[H]", "[H+] [H][H] [2H]C", "C"},
		{"[H]O[H]", "O [2H]O", "CO"},
		{"[2H]C", "[2H]C", "C [3H]C"},
		{"[#1,Cl]C(C)=O", "CC=O CC(Cl)=O", "CC(C)=O"},
		{"*C", "CC", "C"},
		{"[H,C]O", "CO c1ccccc1OO", "NO"},
		{"[Se]", "C[Se]C c1cc[se]c1", "CSC"},
		{"[se]", "c1cc[se]c1", "C[Se]C"},
		{"[Nh]", "CN", "CN(C)C"},
		{"[++]", "[Ca+2]", "[Na+]"},
		{"[+0;N]", "N", "[NH4+]"},
		{"[13C]", "[13CH4]", "C [14CH4]"},
		{"[R3]", "C12C3C4C1C5C2C3C45", "C1CC2CCC1C2"},
		{"[x4]", "C1CC12CC2", "C1CC2CCC1C2"},
		{"[r5]", "c1ccc2[nH]ccc2c1", "c1ccccc1"},
		{"[c;v4;X3;D2;h1]", "c1ccccc1", "C=C"},
		{"cc", "c1ccccc1", "C=C"},
		{"c-c", "c1ccccc1c1ccccc1", "c1ccccc1"},
		{"C=C", "C1=CC=CC=CC=C1", "C1=CC=CC=C1"},
		{"*!@*@*", "CC1CC1", "C1CC1 CCC"},
		{"[N,O;H1]", "CO CNC", "CN"},
		{"[N,O&H1]", "CO CN", "COC"},
		{"[!!N]", "N", "C"},
		{"[$(CO);!$(C=O)]", "CO", "OC=O"},
		{"[$([$(CO)]C)]N", "NC(C)O", "NCO NCCO"},
		{"C.C", "CC C.C", "C"},
		{"(C.C)", "COC", "C.C"},
		{"(C).(C)", "C.C", "COC"},
		{"(C).(C).C", "CC.C", "CCC"},
		{"C1.C1", "CC", "C.C"},
		{"N[C@H](C)C(=O)O", "N[C@H](C)C(=O)O N[C@@H](C)C(=O)O NC(C)C(=O)O", "NCC(=O)O"},
	} {
		p := match.Compile(testkit.Must(smarts.Parse(c[0])), match.Options{})
		expect(t, c[0], p, true, c[1])
		expect(t, c[0], p, false, c[2])
	}
}

func TestSMARTSStereo(t *testing.T) {
	const l, d, flat = "N[C@@H](C)O ", "N[C@H](C)O ", "NC(C)O "
	for _, c := range [][3]string{
		{"N[C@@H](C)O", l, d + flat},
		{"[C@H](N)(C)O", l, d + flat},
		{"N[C@@](C)O", l + "N[C@@](F)(C)O", d + "N[C@](F)(C)O"},
		{"N[C@@]([H])(C)O", l, d},
		{"N[C@TH2H](C)O", l, d},
		{"N[C@@?H](C)O", l + flat, d},
		{"N[C;!@@](C)O", d + flat, l},
		{"N[C;@,@@](C)O", l + d, flat},
		{"N[C@]C", l + d, flat},
		{"[$(N[C@@H](C)O)]", l, d},
		{"F[C@,Si@@](Cl)(Br)I", "F[C@](Cl)(Br)I F[Si@@](Cl)(Br)I", "F[C@@](Cl)(Br)I F[Si@](Cl)(Br)I"},
		{"C[C@H]1CCCO1", "C[C@H]1CCCO1 O1CCC[C@@H]1C", "C[C@@H]1CCCO1"},
		{"C[S@](=O)c", "C[S@](=O)c1ccccc1", "C[S@@](=O)c1ccccc1"},
		{"F/C=C/Cl", `F/C=C/Cl F\C=C\Cl C(\F)=C/Cl F/C(C)=C/Cl`, `F/C=C\Cl FC=CCl`},
		{`F/C=C\Cl`, `F/C=C\Cl C/C(F)=C/Cl`, "F/C=C/Cl"},
		{"F/?C=C/Cl", "F/C=C/Cl FC=CCl", `F/C=C\Cl`},
		{`F/,\C=C/Cl`, `F/C=C/Cl F/C=C\Cl`, "FC=CCl"},
		{"F/C=C=C=C/Cl", "F/C=C=C=C/Cl", `F/C=C=C=C\Cl`},
		{"C/1=C/CCCCCC1", `C/1=C/CCCCCC1`, `C/1=C\CCCCCC1`},
		{"NC(Br)=[C@]=C(O)C", "NC(Br)=[C@]=C(O)C BrC(N)=[C@@]=C(O)C", "NC(Br)=[C@@]=C(O)C"},
		{"FC=[C@]=CCl", "FC=[C@]=CCl", "FC=[C@@]=CCl"},
	} {
		p := match.Compile(testkit.Must(smarts.Parse(c[0])), match.Options{Stereo: true})
		expect(t, c[0], p, true, c[1])
		expect(t, c[0], p, false, c[2])
	}
	loose := match.Compile(testkit.Must(smarts.Parse("N[C@@H](C)O")), match.Options{Stereo: true, Unspecified: true})
	expect(t, "loose", loose, true, l+flat)
	expect(t, "loose", loose, false, d)
}

func TestStereoGroups(t *testing.T) {
	const (
		drawn, mirror, epimer = "C[C@H](F)[C@H](O)N", "C[C@@H](F)[C@@H](O)N", "C[C@H](F)[C@@H](O)N"
		and, or, apart        = "_|&1:1,3| ", "_|o1:1,3| ", "_|&1:1,&2:3| "
	)
	for _, c := range [][3]string{
		{drawn, drawn + " " + drawn + and + mirror + and + epimer + apart, mirror + " " + drawn + or + epimer + and},
		{drawn + or, drawn + " " + mirror + " " + mirror + or + mirror + and + epimer + apart, epimer + " " + epimer + or + drawn + "_|o1:1,o2:3|"},
		{drawn + and, mirror + and + epimer + apart, drawn + " " + drawn + or + epimer + and + drawn + "_|&1:1|"},
		{drawn + apart, epimer + apart, drawn + and},
	} {
		q, err := query.FromMolecule(smiles.MustParse(strings.ReplaceAll(c[0], "_", " ")))
		if err != nil {
			t.Fatal(err)
		}
		p := match.Compile(q, match.Options{Stereo: true})
		expect(t, c[0], p, true, c[1])
		expect(t, c[0], p, false, c[2])
	}
}

func TestAnExplosionStopsAndSaysSo(t *testing.T) {
	p := match.Compile(testkit.Must(smarts.Parse(strings.Repeat("C.", 20)+"C")), match.Options{})
	m := match.Matcher{Effort: 10000}
	if m.Matches(p, target(strings.Repeat("C", 20)+"O")) || !m.Incomplete() || m.Spent() > 10100 {
		t.Errorf("incomplete: %v after %d steps", m.Incomplete(), m.Spent())
	}
	if !m.Matches(p, target(strings.Repeat("C", 21))) || m.Incomplete() {
		t.Error("the next search did not start afresh")
	}
}

func TestMatchingAllocatesNothing(t *testing.T) {
	p := match.Compile(testkit.Must(smarts.Parse("([$(C=O);!$(C[OH])]O.[r6;v4])")), match.Options{})
	aspirin := target("CC(=O)Oc1ccccc1C(=O)O")
	var m match.Matcher
	if n := testing.AllocsPerRun(10, func() { m.Matches(p, aspirin) }); n > 0 || !m.Matches(p, aspirin) {
		t.Errorf("%v allocations", n)
	}
}

func ExampleMatcher_All() {
	acyl := match.Compile(testkit.Must(smarts.Parse("O=C[OX2]")), match.Options{})
	aspirin := new(match.Preparer).Append(nil, smiles.MustParse("CC(=O)Oc1ccccc1C(=O)O"))
	var m match.Matcher
	for atoms := range m.All(acyl, aspirin) {
		fmt.Println(atoms)
	}
	// Output:
	// [2 1 3]
	// [11 10 12]
}

func BenchmarkAnilideInImatinib(b *testing.B) {
	p := match.Compile(testkit.Must(smarts.Parse("c1ccccc1[NH]C=O")), match.Options{})
	imatinib := target("Cc1ccc(NC(=O)c2ccc(CN3CCN(C)CC3)cc2)cc1Nc1nccc(-c2cccnc2)n1")
	var m match.Matcher
	for b.Loop() {
		m.Matches(p, imatinib)
	}
}
