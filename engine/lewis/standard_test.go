package lewis_test

import (
	"slices"
	"testing"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/lewis"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/testkit"
)

// Many waters make a molecule too large to be usual.
func TestUsualMoleculesAreDrawnAsOthersAre(t *testing.T) {
	var s lewis.Standardizer
	for _, text := range []string{
		"c1ccc2cc3ccccc3cc2c1", "c1ccc2cccc2cc1", "c1ccccccc1", "c1ccc2c(c1)c1ccccc12", "Cn1cnc2c1c(=O)n(C)c(=O)n2C",
		"O=C1C=CC(=O)c2ccccc12", "c1cc2ccc3cccc4ccc(c1)c2c34", "C=Cc1ccc(cc1)-c1ccncc1[NH3+]", "c1ccsc1S(=O)(=O)C",
	} {
		for seed := range uint64(50) {
			m := testkit.Shuffled(smiles.MustParse(text), seed)
			padded := m.Clone()
			padded.Atoms = append(padded.Atoms, slices.Repeat([]mol.Atom{{Element: mol.O, Hydrogens: 2}}, 64)...)
			padded.Link()
			s.Standardize(m)
			s.Standardize(padded)
			if !slices.Equal(m.Bonds, padded.Bonds) {
				t.Errorf("%s is drawn as %v and %v", text, m.Bonds, padded.Bonds)
			}
		}
	}
}

// Only the first drawing of each is usual.
func TestUsualMoleculesEndAsTheirOtherDrawingsDo(t *testing.T) {
	var s lewis.Standardizer
	for _, drawings := range [][]string{
		{"[O-][N+](=O)C1=CC=C(N)C2=CC=CC=C12", "O=[N+]([O-])C1=CC=C(N)C2=CC=CC=C12", "O=N(=O)C1=CC=C(N)C2=CC=CC=C12", "[O-][N+]([O-])=C1C=CC(=[NH2+])C2=CC=CC=C12"},
		{"N#CC1=CC=C(N)C=CC=C1", "[N-]=C=C1C=CC(=[NH2+])C=CC=C1"},
		{"CS(=O)(=O)C1=CC=CC=CC=C1", "C[S+2]([O-])([O-])C1C=CC=CC=CC=1"},
	} {
		for seed := range uint64(50) {
			want := testkit.Shuffled(smiles.MustParse(drawings[0]), seed)
			s.Standardize(want)
			for _, text := range drawings[1:] {
				got := testkit.Shuffled(smiles.MustParse(text), seed)
				if s.Standardize(got); !slices.Equal(got.Bonds, want.Bonds) || !slices.Equal(got.Atoms, want.Atoms) {
					t.Fatalf("%s is drawn as %s, and %s as %s", drawings[0], smiles.String(want), text, smiles.String(got))
				}
			}
		}
	}
}

func TestDrawingStaysWhereOctetsCannotBeHad(t *testing.T) {
	for text, want := range map[string]string{"CN(C)(C)=N(C)(C)C": "CN(C)(C)=N(C)(C)C", "CN(C)(C)=O": "C[N+](C)(C)[O-]"} {
		m := smiles.MustParse(text)
		if new(lewis.Standardizer).Standardize(m); smiles.String(m) != want {
			t.Errorf("%s is drawn as %s, want %s", text, smiles.String(m), want)
		}
	}
}
