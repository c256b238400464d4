package query_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/match"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/internal/testkit"
)

// contains searches the compound's standard form, as a registry does.
func contains(t *testing.T, compound, structure string, seed uint64) bool {
	t.Helper()
	q, err := query.FromMolecule(testkit.Shuffled(smiles.MustParse(structure), seed))
	if err != nil {
		t.Fatal(err)
	}
	id, err := new(identity.Namer).Name(smiles.MustParse(compound))
	if err != nil {
		t.Fatal(err)
	}
	return new(match.Matcher).Matches(match.Compile(q, match.Options{Stereo: true}), new(match.Preparer).Append(nil, id.Molecule))
}

func TestStructures(t *testing.T) {
	for _, c := range [][3]string{
		{"CO", "COC Oc1ccccc1 C[O-]", "C=O c1ccoc1"},
		{"C1=CC=CC=C1", "Cc1ccccc1", "C1=CC=CCC1"},
		{"C=C", "CC=C", "c1ccccc1"},
		{"c1cc[nH]c1", "Cn1cccc1", "C1CCNC1"},
		{"CO[H]", "CCO CO[2H]", "COC"},
		{"C[O-]", "CC(=O)[O-]", "CO"},
		{"[13CH3]O", "[13CH3]OC", "CO"},
		{"[C][C]", "CC", "C#C C=C"},
		{"C[C@H](C)O", "CC(C)O CC[C@H](C)O", "CCO"},
		{"C[C@H]1CC[C@H](O)CC1", "C[C@H]1CC[C@H](O)CC1 C[C@@H]1CC[C@@H](OC)CC1", "C[C@H]1CC[C@@H](O)CC1 CC1CCC(O)CC1"},
		{"C/C=N/[H]", "C/C=N/[H]", `C/C=N\[H] C/C=N/C`},
	} {
		for want, compounds := range map[bool]string{true: c[1], false: c[2]} {
			for compound := range strings.FieldsSeq(compounds) {
				if contains(t, compound, c[0], 1) != want {
					t.Errorf("%s in %s: want %v", c[0], compound, want)
				}
			}
		}
	}
}

func TestEveryDrawingOfAGroupFindsItsCompounds(t *testing.T) {
	for drawings, compounds := range map[string]string{
		"CN(=O)=O C[N+](=O)[O-]":                              "c1ccccc1N(=O)=O CC[N+]([O-])=O",
		"CS(C)=O C[S+](C)[O-]":                                "CCS(C)=O CC[S+](C)[O-]",
		"CN=[N+]=[N-] C[N-][N+]#N CN=N#N":                     "CCN=[N+]=[N-] c1ccccc1N=N#N",
		"CP(C)(C)=O C[P+](C)(C)[O-]":                          "CCP(C)(C)=O",
		"CC(=[NH2+])NC CC(N)=[NH+]C C[C+](N)NC":               "CCC(N)=[NH+]C CC(NC)=[N+](C)CC",
		"C[n+]1ccn(CC)c1 Cn1cc[n+](CC)c1":                     "CCC[n+]1ccn(C)c1 CC[n+]1ccn(CF)c1",
		"CC(=O)C=C([O-])N CC(=O)[CH-]C(N)=O":                  "CCC([O-])=CC(N)=O CC(=O)[CH-]C(=O)NC",
		"CC1=C(C)C=CC=CC=C1 CC1=CC=CC=CC=C1C":                 "CCC1=C(C)C=CC=CC=C1 CCC1=CC=CC=CC=C1C",
		"C1=CC=C2C(=C1)C1=CC=CC=C21 C1=CC2=C3C=CC=CC3=C2C=C1": "Cc1ccc2c(c1)-c1ccccc1-2",
	} {
		for drawing := range strings.FieldsSeq(drawings) {
			for compound := range strings.FieldsSeq(compounds) {
				for seed := range uint64(4) {
					if !contains(t, compound, drawing, seed) {
						t.Errorf("%s does not find %s", drawing, compound)
					}
				}
			}
		}
	}
}

func TestACompoundFindsItself(t *testing.T) {
	for _, text := range testkit.Assorted {
		if !contains(t, text, text, 7) {
			t.Errorf("%s does not find itself", text)
		}
	}
}

func ExampleFromMolecule() {
	q, _ := query.FromMolecule(smiles.MustParse("CC(=O)[O-]"))
	fmt.Println(len(q.Atoms), "atoms,", len(q.Forms), "other form")
	// Output: 4 atoms, 1 other form
}
