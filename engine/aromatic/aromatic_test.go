package aromatic_test

import (
	"fmt"
	"testing"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/aromatic"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/testkit"
)

func flagged(m *mol.Molecule) (atoms, bonds int) {
	new(aromatic.Perceiver).Perceive(m)
	for _, a := range m.Atoms {
		if a.Aromatic {
			atoms++
		}
	}
	for _, b := range m.Bonds {
		if b.Aromatic {
			bonds++
		}
	}
	return atoms, bonds
}

// The counts are RDKit's.
var cases = []struct {
	name, smiles string
	atoms, bonds int
}{
	{"benzene", "C1=CC=CC=C1", 6, 6},
	{"cyclobutadiene", "C1=CC=C1", 0, 0},
	{"cyclopentadiene", "C1=CC=CC1", 0, 0},
	{"cyclopentadienide", "C1=CC=C[CH-]1", 5, 5},
	{"cyclopropenium", "C1=C[CH+]1", 3, 3},
	{"tropylium", "C1=CC=CC=C[CH+]1", 7, 7},
	{"tropone", "O=C1C=CC=CC=C1", 7, 7},
	{"phenyl radical", "[C]1=CC=CC=C1", 6, 6},
	{"pyrrolyl radical", "[N]1C=CC=C1", 0, 0},
	{"2-pyridone", "O=C1NC=CC=C1", 6, 6},
	{"benzoquinone", "O=C1C=CC(=O)C=C1", 0, 0},
	{"fulvene", "C=C1C=CC=C1", 0, 0},
	{"selenophene", "C1=CC=C[Se]1", 5, 5},
	{"thiophene dioxide", "O=S1(=O)C=CC=C1", 0, 0},
	{"thiophene oxide", "O=S1C=CC=C1", 0, 0},
	{"pyridine N-oxide", "[O-][N+]1=CC=CC=C1", 6, 6},
	{"borabenzene", "B1=CC=CC=C1", 6, 6},
	{"borepin", "B1C=CC=CC=C1", 0, 0},
	{"naphthalene", "C1=CC=C2C=CC=CC2=C1", 10, 11},
	{"naphthalene, other form", "C1=CC2=C(C=C1)C=CC=C2", 10, 11},
	{"azulene: the rim only", "C1=CC=C2C=CC=C2C=C1", 10, 10},
	{"biphenylene", "C1=CC=C2C(=C1)C1=CC=CC=C21", 12, 12},
	{"caffeine", "CN1C=NC2=C1C(=O)N(C)C(=O)N2C", 9, 10},
	{"acepentalene", "C1=CC2=CC=C3C=CC1=C23", 0, 0},
	{"naphthalene diimide", "O=C1NC(=O)C2=CC=C3C(=O)NC(=O)C4=CC=C1C2=C34", 10, 11},
	{"porphine", "C1=CC2=NC1=CC1=CC=C(N1)C=C1C=CC(=N1)C=C1C=CC(N1)=C2", 20, 22},
}

func TestInAnyOrderWithOrWithoutHydrogens(t *testing.T) {
	for _, c := range cases {
		for seed := range uint64(8) {
			m := testkit.Shuffled(smiles.MustParse(c.smiles), seed)
			if seed&1 == 1 {
				m.AddHydrogens()
			}
			if atoms, bonds := flagged(m); atoms != c.atoms || bonds != c.bonds {
				t.Errorf("%s: %d atoms and %d bonds, want %d and %d", c.name, atoms, bonds, c.atoms, c.bonds)
				break
			}
		}
	}
}

func ExamplePerceiver() {
	m := smiles.MustParse("O=C1NC=CC=C1")
	new(aromatic.Perceiver).Perceive(m)
	fmt.Println(m.Atoms[0].Aromatic, m.Atoms[1].Aromatic)
	// Output: false true
}

func BenchmarkImatinib(b *testing.B) {
	m := smiles.MustParse("Cc1ccc(NC(=O)c2ccc(CN3CCN(C)CC3)cc2)cc1Nc1nccc(-c2cccnc2)n1")
	var p aromatic.Perceiver
	for b.Loop() {
		p.Perceive(m)
	}
}
