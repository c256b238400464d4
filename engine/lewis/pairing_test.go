package lewis_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/lewis"
	"github.com/conreg/conreg/internal/testkit"
)

// Many waters send a molecule down the general path.
func TestSmallMoleculesAreDrawnAsLargeOnesAre(t *testing.T) {
	var s lewis.Standardizer
	for _, text := range []string{
		"c1ccc2cc3ccccc3cc2c1", "c1ccc2cccc2cc1", "c1ccccccc1", "c1ccc2c(c1)c1ccccc12", "Cn1cnc2c1c(=O)n(C)c(=O)n2C",
		"O=C1C=CC(=O)c2ccccc12", "c1cc2ccc3cccc4ccc(c1)c2c34", "C=Cc1ccc(cc1)-c1ccncc1[N+](=O)[O-]", "N#Cc1ccsc1S(=O)(=O)C",
	} {
		small, large := smiles.MustParse(text), smiles.MustParse(text+strings.Repeat(".O", 64))
		if !slices.Equal(small.Bonds, large.Bonds) {
			t.Errorf("%s is read as %v and %v", text, small.Bonds, large.Bonds)
		}
		for seed := range uint64(50) {
			m := testkit.Shuffled(small, seed)
			padded := m.Clone()
			padded.Atoms = append(padded.Atoms, large.Atoms[len(m.Atoms):]...)
			padded.Link()
			s.Standardize(m)
			s.Standardize(padded)
			if !slices.Equal(m.Bonds, padded.Bonds) {
				t.Errorf("%s is drawn as %v and %v", text, m.Bonds, padded.Bonds)
			}
		}
	}
}
