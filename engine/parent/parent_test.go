package parent_test

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/conreg/conreg/codec/salts"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/parent"
	"github.com/conreg/conreg/engine/tautomer"
	"github.com/conreg/conreg/internal/testkit"
)

func Example() {
	var namer identity.Namer
	id, _ := namer.Name(smiles.MustParse("c1ccccc1CC[NH3+].[Cl-].O.O"))
	var finder parent.Finder
	_, changes, _ := finder.Find(id.Molecule, salts.List())
	for _, c := range changes {
		fmt.Println(c)
	}
	// Unordered output:
	// removed water (2 times)
	// removed the anion of hydrogen chloride
	// removed a proton
}

func standard(t testing.TB, m *mol.Molecule) *mol.Molecule {
	t.Helper()
	id, err := new(identity.Namer).Name(m)
	if err != nil {
		t.Fatal(err)
	}
	return id.Molecule
}

// Each line is a parent, then compounds that have it. The lines are model-labelled.
var families = map[string]string{
	"amine":               "NCCc1ccccc1 NCCc1ccccc1.Cl [NH3+]CCc1ccccc1.[Br-].O NCCc1ccccc1.NCCc1ccccc1.OS(=O)(=O)O NCCc1ccccc1.[NH3+]CCc1ccccc1.[O-]C(=O)/C=C\\C(=O)O",
	"acid":                "OC(=O)Cc1ccccc1 [O-]C(=O)Cc1ccccc1 [Na]OC(=O)Cc1ccccc1 c1ccccc1CC(=O)O[Ca]OC(=O)Cc1ccccc1 [O-]C(=O)Cc1ccccc1.[NH3+]CCCC[C@H](N)C(=O)O",
	"any perchlorate":     "NCc1ccccc1 NCc1ccccc1.[O-][Cl+3]([O-])([O-])O [NH3+]Cc1ccccc1.[O-]Cl(=O)(=O)=O NCc1ccccc1.[2H]O[2H]",
	"zwitterion":          "C[C@H](N)C(=O)O C[C@H]([NH3+])C(=O)[O-] C[C@H]([NH3+])C(=O)O.[Cl-]",
	"racemate":            "C[C@H](N)CF_|&1:1| C[C@@H]([NH3+])CF.[Cl-]_|&1:1|",
	"both enantiomers":    "C[C@H](N)CF.C[C@@H](N)CF C[C@H](N)CF.C[C@@H]([NH3+])CF.[Cl-]",
	"protonated centre":   "CCN(C)CCC CC[N@H+](C)CCC.[Cl-]",
	"oxime kept":          "NCC/C=N/O [NH3+]CC/C=N/O.[Cl-] NCC/C=N/[O-].[K+]",
	"betaine":             "C[N+](C)(C)CC(=O)[O-] C[N+](C)(C)CC(=O)O.[Cl-]",
	"strongest acid":      "C[N+](C)(CCS(=O)(=O)[O-])CC(=O)O C[N+](C)(CCS(=O)(=O)O)CC(=O)[O-] C[N+](C)(CCS(=O)(=O)[O-])CC(=O)[O-].[Na+]",
	"quaternary":          "C[n+]1ccccc1 C[n+]1ccccc1.[I-] C[n+]1ccccc1.F[P-](F)(F)(F)(F)F",
	"pralidoxime":         "C[n+]1ccccc1C=NO C[n+]1ccccc1C=NO.[Cl-]",
	"styryl dye":          "C[n+]1ccccc1C=Cc1ccc(O)cc1 C[n+]1ccccc1C=Cc1ccc(O)cc1.[I-]",
	"pyridone imine":      "Cn1ccccc1=N C[n+]1ccccc1N.[I-]",
	"carboline":           "c1cc2c(cn1)[nH]c1ccccc12 c1cc2c(c[nH+]1)[nH]c1ccccc12",
	"chromanone":          "O=C1CCOc2cccc(O)c12 O=C1CCOc2cccc([O-])c12",
	"ascorbate":           "OC[C@H](O)[C@H]1OC(=O)C(O)=C1O OC[C@H](O)[C@H]1OC(=O)C(O)=C1[O-].[Na+]",
	"warfarin":            "CC(=O)CC(c1ccccc1)c1c(O)c2ccccc2oc1=O CC(=O)CC(c1ccccc1)c1c([O-])c2ccccc2oc1=O.[Na+]",
	"phenytoin":           "O=C1NC(=O)C(N1)(c1ccccc1)c1ccccc1 [O-]C1=NC(=O)C(N1)(c1ccccc1)c1ccccc1.[Na+]",
	"sulfadiazine":        "Nc1ccc(cc1)S(=O)(=O)Nc1ncccn1 Nc1ccc(cc1)S(=O)(=O)[N-]c1ncccn1.[Ag+]",
	"hydrazone":           "C[n+]1ccccc1C=NNc1ccccc1 C[n+]1ccccc1C=NNc1ccccc1.[Br-]",
	"azidoimidazole":      "[N-]=[N+]=Nc1nc[nH]c1C(N)=O [N-]=[N+]=Nc1nc[nH]c1C(N)=O.O",
	"unlisted metal":      "[Cu+2] CC(=O)[O-].CC(=O)[O-].[Cu+2]",
	"N-oxide":             "[O-][n+]1ccccc1 O[n+]1ccccc1.[Cl-] O=N1=CC=CC=C1.O",
	"sydnone":             "C[n+]1cc([O-])on1 C[n+]1cc([O-])on1.O",
	"imidazole":           "Cn1ccnc1 C[n+]1cc[nH]c1.[Cl-] Cn1cc[nH+]c1",
	"aminopyridine":       "Nc1ccncc1 Nc1cc[nH+]cc1 [NH2+]=C1C=CNC=C1.[Cl-]",
	"hydroxyquinoline":    "Oc1ccc2cccnc2c1 Oc1ccc2ccc[nH+]c2c1 [O-]c1ccc2cccnc2c1",
	"pyridone":            "O=c1cccc[nH]1 [O-]c1ccccn1.[Na+] Oc1cccc[nH+]1",
	"guanidine":           "CCNC(=N)N CC[NH+]=C(N)N",
	"nitrophenol":         "Oc1ccc(cc1)[N+](=O)[O-] [O-]c1ccc(cc1)[N+](=O)[O-] O=C1C=CC(C=C1)=[N+]([O-])[O-]",
	"nitroalkane":         "CC[N+](=O)[O-] CC=[N+]([O-])[O-].[Na+]",
	"saccharin":           "O=C1NS(=O)(=O)c2ccccc12 [O-]C1=NS(=O)(=O)c2ccccc12.[Na+] O=C1N([Na])S(=O)(=O)c2ccccc12",
	"hydroxycoumarin":     "Oc1cc(=O)oc2ccccc12 [O-]c1cc(=O)oc2ccccc12.[Na+]",
	"malonate":            "COC(=O)CC(=O)OC COC([O-])=CC(=O)OC.[Na+]",
	"tetrazole":           "Cc1nnn[nH]1 Cc1nn[n-]n1.[K+]",
	"azide":               "N=[N+]=[N-] [N-]=[N+]=[N-].[Na+]",
	"trifluoroborate":     "C[B-](F)(F)F C[B-](F)(F)F.[K+]",
	"Grignard":            "C[Mg]Br C[Mg]Br.C1CCOC1",
	"labelled ion":        "[131IH] [131I-].[Na+]",
	"listed: acetate":     "CC(=O)O CC(=O)[O-].[Na+].O.O.O CC(=O)[O-].[NH4+]",
	"listed: base":        "c1ccncc1 c1ccncc1.Cl",
	"listed: acid + base": "c1ccncc1.CS(=O)(=O)O c1cc[nH+]cc1.CS(=O)(=O)[O-].O",
	"listed: mineral":     "[Ca+2].[Cl-].[Cl-] Cl[Ca]Cl.O.O",
	"listed: hydroxide":   "[Na+].[OH-] [Na]O.O",
	"listed: ammonium":    "N.Cl [NH4+].[Cl-]",
	"listed: alkoxide":    "CO C[O-].[Na+] CO.O",
	"listed: water":       "O O.O [OH3+]",
}

func TestFamilies(t *testing.T) {
	var finder parent.Finder
	for name, family := range families {
		var want string
		for i, text := range strings.Fields(family) {
			for seed := range uint64(4) {
				m := standard(t, testkit.Shuffled(smiles.MustParse(strings.ReplaceAll(text, "_", " ")), seed))
				p, changes, err := finder.Find(m, salts.List())
				if err != nil {
					t.Fatal(err)
				}
				if i == 0 {
					want = smiles.String(m)
				}
				if got := smiles.String(standard(t, p)); got != want || (len(changes) == 0) != (i == 0) {
					t.Errorf("%s: %s gives %s by %v, want %s", name, text, got, changes, want)
					break
				}
			}
		}
	}
}

// Protons are put on and taken off at random, and the parent must stay in the
// tautomer class of the neutral compound.
func TestAnyProtonationStateIsNeutralised(t *testing.T) {
	compounds := []string{
		"NC(Cc1c[nH]cn1)C(=O)NC(CCCNC(=N)N)C(=O)O",
		"Nc1nc2n(cnc2c(=O)[nH]1)C1OC(COP(=O)(O)O)C(O)C1O",
		"Nc1nc2ncc(CNc3ccc(cc3)C(=O)NC(CS)C(=O)O)nc2c(=O)[nH]1",
		"OC(=O)c1cn(C2CC2)c2cc(N3CCNCC3)c(F)cc2c1=O",
		"Oc1ccc(cc1S(=O)(=O)O)N=Nc1ccc(cc1)-c1nn[nH]n1",
	}
	var finder parent.Finder
	class := func(t *rapid.T, m *mol.Molecule) string {
		name, err := new(tautomer.Namer).Name(m)
		if err != nil {
			t.Fatal(err)
		}
		return string(name)
	}
	rapid.Check(t, func(r *rapid.T) {
		m := smiles.MustParse(rapid.SampledFrom(compounds).Draw(r, "compound"))
		want := class(r, m)
		for _, i := range rapid.SliceOfN(rapid.IntRange(0, len(m.Atoms)-1), 1, 8).Draw(r, "atoms") {
			switch a := &m.Atoms[i]; {
			case a.Charge != 0 || a.Element == mol.C:
			case a.Element == mol.N && (a.Hydrogens > 1 || m.Connections(int32(i)) == 2):
				a.Hydrogens, a.Charge = a.Hydrogens+1, 1
			case a.Hydrogens == 1:
				a.Hydrogens, a.Charge = 0, -1
			}
		}
		p, _, err := finder.Find(standard(t, m), salts.List())
		if err != nil || p.Validate() != nil || class(r, p) != want {
			r.Fatalf("%s gives %s, error %v", smiles.String(m), smiles.String(p), err)
		}
	})
}

func TestManyComponents(t *testing.T) {
	m := standard(t, smiles.MustParse(strings.Repeat("CCC[NH3+].[Cl-].", 1000)+"O"))
	p, changes, err := new(parent.Finder).Find(m, salts.List())
	if err != nil || len(p.Atoms) != 4 || len(changes) != 4 {
		t.Errorf("%v, error %v", changes, err)
	}
}

func BenchmarkOwnParent(b *testing.B) {
	m := standard(b, smiles.MustParse("Cc1ccc(NC(=O)c2ccc(CN3CCN(C)CC3)cc2)cc1[N+](=O)[O-]"))
	var finder parent.Finder
	b.ReportAllocs()
	for b.Loop() {
		if p, _, _ := finder.Find(m, salts.List()); p != m {
			b.Fatal("changed")
		}
	}
}
