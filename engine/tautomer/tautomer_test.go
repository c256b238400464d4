package tautomer_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/tautomer"
	"github.com/conreg/conreg/internal/testkit"
)

func Example() {
	var namer tautomer.Namer
	pyridone, _ := namer.Name(smiles.MustParse("O=c1cccc[nH]1"))
	pyridone = slices.Clone(pyridone)
	hydroxypyridine, _ := namer.Name(smiles.MustParse("Oc1ccccn1"))
	fmt.Println(bytes.Equal(pyridone, hydroxypyridine))
	// Output: true
}

// Each line is one class, and no two lines are. The lines are model-labelled.
var classes = []string{
	"O=c1cc[nH]c(=O)[nH]1 Oc1ccnc(O)n1 O=C1CC=NC(=O)N1",
	"Nc1nc2[nH]cnc2c(=O)[nH]1 Nc1nc(O)c2[nH]cnc2n1 N=c1[nH]c(=O)c2nc[nH]c2[nH]1",
	"Cc1nn[nH]n1 Cc1nnn[nH]1",
	"Oc1ccncc1 O=c1cc[nH]cc1",
	"Oc1cccnc1 [O-]c1ccc[nH+]c1",
	"CCC(C)=O CC=C(C)O CCC(=C)O C/C=C(/C)O",
	"CC(=O)CC(=O)OC CC(O)=CC(=O)OC CC(=O)C=C(O)OC",
	"O=C1CC(=O)NC(=O)N1 Oc1cc(O)nc(O)n1",
	"CC1=NN(c2ccccc2)C(=O)C1 Cc1cc(O)n(-c2ccccc2)n1 Cc1cc(=O)n(-c2ccccc2)[nH]1",
	"CC1=NN(C)C(=O)C1N=Nc1ccccc1 CC1=NN(C)C(=O)C1=NNc1ccccc1 Cc1nn(C)c(O)c1N=Nc1ccccc1",
	"Oc1ccccc1 O=C1CC=CC=C1 O=C1C=CCC=C1",
	"Oc1cccc2Cc3cccc(O)c3C(=O)c12 Oc1cccc2cc3cccc(O)c3c(O)c12",
	"CC=NC C=CNC", "CCN=C",
	"c1ccc2[nH]ccc2c1 C1=Nc2ccccc2C1",
	"CC=NO CCN=O CC=[NH+][O-]",
	"CC[N+](=O)[O-] CCN(=O)=O CC=[N+]([O-])O",
	"CC#N C=C=N",
	"COP(O)OC CO[PH](=O)OC",
	"NCC(=O)O [NH3+]CC(=O)[O-]", "[NH3+]CC(=O)O", "NCC(=O)[O-]",
	"C[C@H](N)C(=O)O C[C@@H](N)C(=O)O CC([NH3+])C(=O)[O-]",
	"CN.Cl C[NH3+].[Cl-] CN.[H+].[Cl-]", "CN",
	"CCn1cc[n+](C)c1 CC[n+]1ccn(C)c1",
	"CC(=O)[CH2-] CC([O-])=C",
	"CC(=O)N[2H] CC(=N)O[2H]", "CC(N)=O", "[2H]CC(N)=O", "CC(=O)N[3H]",
	"C1CCC2CCCCC2C1", "C1CCC(C1)C1CCCC1", "C1CC1.C1CC1", "C1CCCCC1",
	"C=CCC", "CC=CC", "CC#CC", "C=CC=C", "CC=C=C",
	"C1=CCC=CC1", "C1=CC=CCC1",
	"O=C1C=CCCC1", "O=C1CC=CCC1",
	"CCC=O", "C=CCO",
	"CC(=O)CO", "CC(O)C=O",
	"Cc1ccccc1", "C=C1C=CCC=C1",
	"Oc1ccc(O)cc1", "O=C1C=CC(=O)C=C1",
	"CN=NCCNNCC", "CNNCCN=NCC", // a pair of hydrogens cannot pass saturated carbons
	"CC1(C)CCCC(C)(C)N1[O]", "CC1(C)CCCC(C)(C)N1O",
	"[Fe+2]", "[Fe+3]", "[H+]", "[H][H]", "[H]",
}

func name(t rapid.TB, m *mol.Molecule) string {
	t.Helper()
	var namer tautomer.Namer
	name, err := namer.Name(m)
	if err != nil {
		t.Fatal(err)
	}
	return string(name)
}

func TestClasses(t *testing.T) {
	owner := map[string]string{}
	for _, class := range classes {
		members := strings.Fields(class)
		want := name(t, smiles.MustParse(members[0]))
		if other, taken := owner[want]; taken {
			t.Errorf("%s is in the class of %s", members[0], other)
		}
		owner[want] = members[0]
		for seed, member := range members {
			if name(t, testkit.Shuffled(smiles.MustParse(member), uint64(seed))) != want {
				t.Errorf("%s is not in the class of %s", member, members[0])
			}
		}
	}
}

// shifts lists the paths of alternating single and multiple bonds along which a
// hydrogen can move from one N or O to another.
func shifts(m *mol.Molecule) (paths [][]int32) {
	hetero := func(atom int32) bool { return m.Atoms[atom].Element != mol.C }
	var extend func(path []int32)
	extend = func(path []int32) {
		end := path[len(path)-1]
		if len(path) > 1 && len(path)%2 == 1 && hetero(end) {
			paths = append(paths, slices.Clone(path))
		}
		for _, e := range m.Edges(end) {
			if !slices.Contains(path, e.Atom) && (len(path)%2 == 1 || m.Bonds[e.Bond].Order > 1) {
				extend(append(path, e.Atom))
			}
		}
	}
	for i, a := range m.Atoms {
		if hetero(int32(i)) && a.Hydrogens > 0 {
			extend([]int32{int32(i)})
		}
	}
	return paths
}

// drawMolecule draws a connected structure of C, N and O that is rich in double bonds.
func drawMolecule(t *rapid.T) *mol.Molecule {
	m := new(mol.Molecule)
	join := func(a, b int32) {
		if a == b || m.Atoms[a].Hydrogens == 0 || m.Atoms[b].Hydrogens == 0 {
			return
		}
		m.Atoms[a].Hydrogens--
		m.Atoms[b].Hydrogens--
		if bond := m.BondBetween(a, b); bond >= 0 {
			m.Bonds[bond].Order++
			return
		}
		m.Bonds = append(m.Bonds, mol.Bond{A: a, B: b, Order: 1})
		m.Link()
	}
	kinds := []mol.Atom{{Element: mol.C, Hydrogens: 4}, {Element: mol.C, Hydrogens: 4}, {Element: mol.N, Hydrogens: 3}, {Element: mol.O, Hydrogens: 2}}
	n := rapid.Int32Range(4, 14).Draw(t, "atoms")
	for i := range n {
		m.Atoms = append(m.Atoms, rapid.SampledFrom(kinds).Draw(t, "atom"))
		m.Link()
		join(i, max(0, i-rapid.Int32Range(1, 2).Draw(t, "back")))
	}
	for range 2 {
		a := rapid.Int32Range(0, n-1).Draw(t, "ring")
		join(a, min(n-1, a+rapid.Int32Range(3, 5).Draw(t, "span")))
	}
	for _, b := range m.Bonds {
		if m.Valence(b.A) > m.Connections(b.A) || m.Valence(b.B) > m.Connections(b.B) || rapid.IntRange(0, 3).Draw(t, "single") == 3 {
			continue
		}
		join(b.A, b.B)
	}
	return m
}

func TestAnyWalkOfShiftsKeepsTheName(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := drawMolecule(t)
		want := name(t, m)
		for step := range uint64(8) {
			if paths := shifts(m); len(paths) > 0 {
				path := rapid.SampledFrom(paths).Draw(t, "path")
				m.Atoms[path[0]].Hydrogens--
				m.Atoms[path[len(path)-1]].Hydrogens++
				for i := range len(path) - 1 {
					m.Bonds[m.BondBetween(path[i], path[i+1])].Order += uint8(1 - 2*(i%2))
				}
			}
			if m = testkit.Shuffled(m, step); name(t, m) != want {
				t.Fatalf("%s has another name", smiles.String(m))
			}
		}
	})
}

// Polyglycine of 1,000 residues has more than 2^1000 tautomers.
func TestNoEnumeration(t *testing.T) {
	amide, imidic := strings.Repeat("NCC(=O)", 1000)+"O", "NC"+strings.Repeat("C(O)=NC", 999)+"C(=O)O"
	if name(t, smiles.MustParse(amide)) != name(t, smiles.MustParse(imidic)) {
		t.Error("the amide and imidic acid forms differ")
	}
}

func BenchmarkName(b *testing.B) {
	imatinib := smiles.MustParse("Cc1ccc(NC(=O)c2ccc(CN3CCN(C)CC3)cc2)cc1Nc1nccc(n1)-c1cccnc1")
	var namer tautomer.Namer
	b.ReportAllocs()
	for b.Loop() {
		if _, err := namer.Name(imatinib); err != nil {
			b.Fatal(err)
		}
	}
}
