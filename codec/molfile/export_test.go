package molfile

import (
	"slices"
	"testing"

	"github.com/conreg/conreg/engine/mol"
)

// V3000Writer writes every record as V3000.
func V3000Writer() Writer { return Writer{alwaysV3000: true} }

// CheckQueryFeatures expects NOT [N,O], joined by a single or aromatic chain bond
// to an atom with two hydrogens and no substituent.
func CheckQueryFeatures(t *testing.T, s string) {
	var got table
	if err := got.parse(s); err != nil {
		t.Fatal(err)
	}
	list, carbon, bond := got.Atoms[0], got.Atoms[1], got.Bonds[0]
	if !list.NotList || !slices.Equal(list.List, []mol.Element{mol.N, mol.O}) || carbon.MinHydrogens != 2 ||
		carbon.Substituents != none || bond.Type != singleOrAromatic || bond.Topology != chainBond {
		t.Errorf("got %+v", got)
	}
}
