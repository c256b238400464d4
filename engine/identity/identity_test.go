package identity_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/testkit"
)

// Each row is one compound in several drawings; no two rows are the same.
var drawings = [][]string{
	{"CC1=C(O)C=CC=C1", "Cc1ccccc1O", "[H]Oc1c(C)cccc1"},
	{"CN(=O)=O", "C[N+]([O-])=O"},
	{"CN=N#N", "C[N-][N+]#N", "CN=[N+]=[N-]"},
	{"CS(C)(=O)=O", "C[S+2](C)([O-])[O-]"},
	{"OCl(=O)(=O)=O", "O[Cl+3]([O-])([O-])[O-]"},
	{"C[N+]#[C-]", "CN=[C]"},
	{"[C-]#[O+]", "[C]=O"},
	{"CC=P(C)(C)C", "C[CH-][P+](C)(C)C"},
	{"O=CC=P(C)(C)C", "[O-]C=C[P+](C)(C)C"},
	{"C[CH+]OC", "CC=[O+]C"},
	{"CC=C[CH2]", "C[CH]C=C"},
	{"CCn1cc[n+](C)c1", "CC[n+]1ccn(C)c1"},
	{"c1ccc2nsnc2c1", "c1ccc2N=S=Nc2c1"},
	{"B1NBNBN1", "[BH-]1=[NH+][BH-]=[NH+][BH-]=[NH+]1"},
	{"Cl[Pt](Cl)([NH3])[NH3]", "Cl[Pt](Cl)(<-N)<-N"},
	{"O=O"}, {"[O][O]"}, {"[CH2]"}, {"[CH2] |^3:0|"}, {"[H][H]", "[HH]"}, {"[H+]"}, {"[2H][H]"},
	{"[Fe+2].[Fe+3]", "[Fe+3].[Fe+2]"}, {"[Fe+2].[Fe+2]"},
	{"CN(CC)CCC", "C[N@](CC)CCC"},
	{"COP(=O)(O)OCC", "CO[P@](=O)(O)OCC"},
	{"CO[P@](=S)(O)OCC"}, {"CO[P@@](=S)(O)OCC"},
	{"CC=N"}, {"[H]/N=C/C"}, {`[H]/N=C\C`},
	{"CNC(C)=[NH+]CC", "CN/C(C)=[NH+]/CC", `C/[NH+]=C(C)\NCC`},
	{"C[n+]1ccccc1/C=C/c1ccc(N(C)C)cc1"}, {`C[n+]1ccccc1/C=C\c1ccc(N(C)C)cc1`},
	{"C[N+](/[O-])=C/c1cccc(=O)n1C"}, {`C[N+](/[O-])=C\c1cccc(=O)n1C`},
	{"[O-]c1ccc(/C=C/C(C)=O)cc1"}, {`[O-]c1ccc(/C=C\C(C)=O)cc1`},
	{"C1=C/c2ccc(cc2)/C=C\\c2ccc(cc2)/C=C\\c2ccc/1cc2"}, {"C1=Cc2ccc(cc2)C=Cc2ccc(cc2)C=Cc2ccc1cc2"},
	{"C1C2CC3CC1CC(C2)C3", "C1[C@H]2C[C@H]3C[C@@H]1C[C@@H](C2)C3", "C1[C@H]2CC3CC1CC(C2)C3"},
	{"CC1CC(C)CC(C)C1", "C[C@H]1C[C@@H](C)CC(C)C1", "C[C@H]1CC(C)CC(C)C1"},
	{"C[C@H]1C[C@H](C)CC(C)C1", "C[C@H]1C[C@H](C)C[C@H](C)C1", "C[C@H]1C[C@H](C)C[C@@H](C)C1"},
	{"NCC(O)[C@@]12C[C@@H]3C[C@H](CC(C3)C1)C2"},
	{"C[C@H](N)CO"}, {"CC(N)CO"},
	{"C[C@H](N)CO |&1:1|", "C[C@@H](N)CO |&5:1|"},
	{"C[C@H](N)CO |o1:1|", "C[C@@H](N)CO |o1:1|"},
	{"C[C@H](N)C(C)C |&1:1|", "C[C@H](N)[C@H](C)C |&1:1,3|", "C[C@@H](N)[C@H](C)C |&1:1,o1:3|"},
	{"C[C@H](Cl)[C@@H](C)Cl", "C[C@H](Cl)[C@@H](C)Cl |&1:1,3|", "C[C@H](Cl)[C@@H](C)Cl |o1:1,3|"},
	{"C[C@H](Cl)[C@H](C)Cl |&1:1|", "C[C@H](Cl)[C@H](C)Cl |&1:3|", "C[C@@H](Cl)[C@H](C)Cl |&1:1|"},
	{"C[C@H](N)[C@H]1CC[C@@H](O)CC1 |&1:1|", "C[C@H](N)[C@H]1CC[C@@H](O)CC1 |&1:1,3,6|"},
	{"C[C@H]1CC[C@@H](O)CC1 |&1:1|", "C[C@H]1CC[C@H](O)CC1 |&1:1,&2:4|"},
	{"O=C1C[C@H]2CC[C@@H]1C2 |&1:3,6|", "O=C1C[C@@H]2CCC1C2 |&1:3|"},
}

func TestDrawingsOfOneCompoundShareKeyAndNoOthersDo(t *testing.T) {
	owner := map[string]string{}
	for _, row := range drawings {
		first := name(t, smiles.MustParse(row[0]))
		want, text := keyOf(first), smilesOf(first)
		if other, taken := owner[want]; taken {
			t.Errorf("%s and %s share a key", row[0], other)
		}
		owner[want] = row[0]
		for _, s := range append(slices.Clone(row), text) {
			for seed := range uint64(5) {
				id := name(t, testkit.Shuffled(smiles.MustParse(s), seed))
				if keyOf(id) != want || !id.Stereo.Grouped && smilesOf(id) != text {
					t.Errorf("%s is %s %s, but %s is %s %s", s, smilesOf(id), keyOf(id), row[0], text, want)
					break
				}
			}
		}
	}
}

func TestStandardFormIsTheUsualDrawing(t *testing.T) {
	// Each is as chemists draw it, so standardizing must keep every atom's charge.
	for _, s := range []string{
		"CC(=O)C=[N+]=[N-]", "CC(=O)N=[N+]=[N-]", "CN(C)c1cc[n+](C)cc1", "CN(C)c1cc[n+]([O-])cc1",
		"Oc1ccc2ccc[o+]c2c1", "C[n+]1ccsc1", "CS(=O)(=O)[N-]C(C)=O", "CC(=O)N=P(C)(C)C", "CC(=O)C=S(C)C", "CC([O-])=CC", "CC([S-])=O",
		"ClP1(Cl)=NP(Cl)(Cl)=NP(Cl)(Cl)=N1", "O=S=O", "C[N+](C)(C)[O-]", "CC#[N+][O-]", "CN(C)[O]", "C[C+](C)C", "OB(O)c1ccccc1", "O=I(=O)c1ccccc1",
		"[N-]=[N+]=Nc1nc[nH]c1C(N)=O", "CS(=O)(=O)N=[N+]=[N-]", "CNC(C)=[NH2+]", "CC([O-])=C1C(=O)NCC1=O", "C[C-](C#N)C#N", "[O-][n+]1cc[n+]([O-])cc1", "C[N-]c1ccc(C=O)cc1", "C[n+]1ccccc1C=Cc1c[nH]c2ccccc12",
	} {
		m := smiles.MustParse(s)
		id := name(t, m)
		for i, a := range m.Atoms {
			if id.Molecule.Atoms[id.Order[i]].Charge != a.Charge {
				t.Errorf("%s becomes %s", s, smilesOf(id))
				break
			}
		}
	}
}

func TestWarningsAndRefusals(t *testing.T) {
	for s, want := range map[string]string{
		"C[N@](CC)CCC":         "atom 2 is ignored: this N inverts",
		"CN/C(C)=[NH+]/CC":     "atoms 3, 5 is ignored",
		"C1CC/C=C/C1":          "only a cis double bond",
		"C1C[C@H]2CC[C@H]1C2":  "no geometry fits the marks at bridgeheads 3, 6",
		"C1C[C@H]2CC[C@@H]1C2": "",
		"CC[C@H](O)CC":         "",
		"F[Zn@-2](Cl)(Br)I":    "stereo at a metal",
	} {
		id, err := new(identity.Namer).Name(smiles.MustParse(s))
		got := ""
		if err != nil {
			got = err.Error()
		} else {
			got = strings.Join(id.Warnings, "; ")
		}
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s: %q, want %q", s, got, want)
		}
	}
}

func TestGroupOrders(t *testing.T) {
	for s, want := range map[string]string{
		"CC1C(C)C(C)C1C": "8", "C12C3C4C1C5C2C3C45": "48", "c1ccccc1[N+](=O)[O-]": "4", "O.O.O.CC": "12",
		"N" + strings.Repeat("CC(C(C)(C)C)", 36): "10314424798490535546171949056",
	} {
		if got := name(t, smiles.MustParse(s)).Group().Order().String(); got != want {
			t.Errorf("%.30s: order %s, want %s", s, got, want)
		}
	}
}

// pushed returns another resonance form: a lone pair made a π bond and the next π
// bond a lone pair, or a π bond made a pair of charges and then moved along.
func pushed(m *mol.Molecule, random *rand.Rand) *mol.Molecule {
	m = m.Clone()
	for range 40 {
		v := int32(random.IntN(len(m.Atoms)))
		if m.Degree(v) < 2 {
			continue
		}
		from, to := m.Edges(v)[random.IntN(m.Degree(v))], m.Edges(v)[random.IntN(m.Degree(v))]
		donor := m.Atoms[from.Atom]
		outer := donor.Element.ValenceElectrons()
		if from == to || m.Bonds[to.Bond].Order < 2 || m.Bonds[from.Bond].Order > 1 || donor.Charge > 0 || outer < 4 || outer > 6 ||
			outer-int(donor.Charge)-m.Valence(from.Atom) < 2 || m.Atoms[to.Atom].Element > 10 || m.Atoms[to.Atom].Charge < 0 {
			continue
		}
		m.Atoms[from.Atom].Charge++
		m.Bonds[from.Bond].Order++
		m.Bonds[to.Bond].Order--
		m.Atoms[to.Atom].Charge--
	}
	return m
}

func TestRealCompoundsInAnyOrderAndResonanceForm(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for i, m := range compounds(t, 23) {
		first := name(t, m)
		want, text := keyOf(first), smilesOf(first)
		other := testkit.Shuffled(pushed(m, random), uint64(i))
		for _, form := range []*mol.Molecule{other, smiles.MustParse(text)} {
			if id := name(t, form); keyOf(id) != want || smilesOf(id) != text {
				t.Errorf("%s drawn as %s gives %s", text, smiles.String(form), smilesOf(id))
			}
		}
	}
}

// FuzzName holds that whatever can be read keeps its key in another atom order and
// through its own SMILES.
func FuzzName(f *testing.F) {
	for _, row := range drawings {
		f.Add(row[0])
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, err := smiles.Parse(text)
		if err != nil || len(m.Atoms) > 60 || m.Geometry == mol.Model {
			return
		}
		id, err := new(identity.Namer).Name(m)
		if err != nil {
			return
		}
		if other := name(t, testkit.Shuffled(m, 1)); keyOf(other) != keyOf(id) {
			t.Fatalf("%q is %s, but shuffled %s", text, smilesOf(id), smilesOf(other))
		}
		back, err := smiles.Parse(smilesOf(id))
		if err != nil || keyOf(name(t, back)) != keyOf(id) {
			t.Fatalf("%q is written %s, which is another compound (%v)", text, smilesOf(id), err)
		}
	})
}

func BenchmarkName(b *testing.B) {
	all := compounds(b, 7)
	var namer identity.Namer
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		if _, err := namer.Name(all[i%len(all)]); err != nil {
			b.Fatal(err)
		}
	}
}
