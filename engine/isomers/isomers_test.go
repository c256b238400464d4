package isomers_test

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/isomers"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

func parse(text string) *isomers.Formula {
	counts := map[mol.Element]int{}
	for _, part := range regexp.MustCompile(`([A-Z][a-z]?)(\d*)`).FindAllStringSubmatch(text, -1) {
		n, _ := strconv.Atoi(part[2])
		counts[mol.ElementOf(part[1])] = max(n, 1)
	}
	f, err := isomers.NewFormula(counts)
	if err != nil {
		panic(err)
	}
	return f
}

func Example() {
	f, _ := isomers.NewFormula(map[mol.Element]int{mol.C: 2, mol.H: 4, mol.O: 1})
	for m, err := range f.Generate(context.Background(), isomers.Options{}) {
		if err != nil {
			panic(err)
		}
		fmt.Println(smiles.String(m))
	}
	// Output:
	// C1CO1
	// C(=O)C
	// C(=C)O
}

func TestKnownCounts(t *testing.T) {
	for formula, want := range map[string]int64{
		"CH4": 1, "H2": 1, "HCl": 1, "H2O": 1, "N2": 1, "C": 0, "C2": 0, "H": 0, "H4": 0, "CH5": 0, "C2H8": 0, "CCl4": 1, "Cl2": 1, "BrF": 1, "Cl3": 0, "C2H2Cl2": 2, "C4H8Cl2": 9,
		"C8H18": 18, "C10H22": 75, "C15H32": 4347, "C4H10O": 7, "C4H4": 11, "C6H6": 217, "C6H12O": 211, "C4H9NO": 299, "C10H16": 24938,
	} {
		f := parse(formula)
		var generated int64
		for _, err := range f.Generate(t.Context(), isomers.Options{}) {
			if generated++; err != nil {
				t.Fatal(err)
			}
		}
		if n, err := f.Count(t.Context(), isomers.Options{}); n != want || generated != want || err != nil {
			t.Errorf("%s: counted %d (%v) and generated %d, want %d", formula, n, err, generated, want)
		}
	}
}

// leastMatrix names a molecule by trying every order of its atoms.
func leastMatrix(m *mol.Molecule, orders bool) (least string) {
	n := len(m.Atoms)
	to := buf.Identity(nil, n)
	var permute func(k int)
	permute = func(k int) {
		for i := k; i < n; i++ {
			to[i], to[k] = to[k], to[i]
			permute(k + 1)
			to[i], to[k] = to[k], to[i]
		}
		if k < n {
			return
		}
		matrix := make([]byte, n*n)
		for i, a := range m.Atoms {
			matrix[int(to[i])*(n+1)] = uint8(a.Element)*5 + a.Hydrogens
		}
		for _, b := range m.Bonds {
			if !orders {
				b.Order = 1
			}
			matrix[int(min(to[b.A], to[b.B]))*n+int(max(to[b.A], to[b.B]))] = b.Order
		}
		if least == "" || string(matrix) < least {
			least = string(matrix)
		}
	}
	permute(0)
	return least
}

// bruteForce tries every bond order between every two atoms.
func bruteForce(elements []mol.Element, hydrogens int, orders bool) map[string]bool {
	found, m := map[string]bool{}, new(mol.Molecule)
	for _, e := range elements {
		m.Atoms = append(m.Atoms, mol.Atom{Element: e, Hydrogens: uint8(mol.UsualValence(e, 0, 0))})
		hydrogens -= mol.UsualValence(e, 0, 0)
	}
	var join func(a, b int32, excess int)
	join = func(a, b int32, excess int) {
		switch {
		case excess == 0:
			m.Link()
			if _, parts := m.Components(nil); parts == 1 {
				found[leastMatrix(m, orders)] = true
			}
		case excess < 0 || int(b) == len(elements):
		case a == b:
			join(0, b+1, excess)
		default:
			join(a+1, b, excess)
			x, y := m.Atoms[a].Hydrogens, m.Atoms[b].Hydrogens
			for order := uint8(1); order <= min(3, x, y); order++ {
				m.Atoms[a].Hydrogens, m.Atoms[b].Hydrogens = x-order, y-order
				m.Bonds = append(m.Bonds, mol.Bond{A: a, B: b, Order: order})
				join(a+1, b, excess-2*int(order))
				m.Bonds = m.Bonds[:len(m.Bonds)-1]
			}
			m.Atoms[a].Hydrogens, m.Atoms[b].Hydrogens = x, y
		}
	}
	join(0, 0, -hydrogens)
	return found
}

func TestAgainstBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		elements := rapid.SliceOfN(rapid.SampledFrom([]mol.Element{mol.C, mol.C, mol.C, mol.N, mol.O, mol.F, mol.Cl}), 1, 5).Draw(t, "atoms")
		counts, most := map[mol.Element]int{}, 2
		for _, e := range elements {
			counts[e]++
			most += mol.UsualValence(e, 0, 0) - 2
		}
		counts[mol.H] = max(0, most-2*rapid.IntRange(0, 4).Draw(t, "unsaturation"))
		merge := rapid.Bool().Draw(t, "merge")
		want := bruteForce(elements, counts[mol.H], !merge)
		f, _ := isomers.NewFormula(counts)
		for m, err := range f.Generate(context.Background(), isomers.Options{Merge: merge}) {
			if err != nil || !want[leastMatrix(m, !merge)] {
				t.Fatalf("%s is wrong or comes twice (%v)", smiles.String(m), err)
			}
			delete(want, leastMatrix(m, !merge))
		}
		if len(want) > 0 {
			t.Fatalf("%d isomers are missing", len(want))
		}
	})
}

func TestFilter(t *testing.T) {
	alcohols := func() func(*mol.Molecule) (bool, error) {
		return func(m *mol.Molecule) (bool, error) {
			return slices.Contains(m.Atoms, mol.Atom{Element: mol.O, Hydrogens: 1}), nil
		}
	}
	if n, err := parse("C8H18O").Count(t.Context(), isomers.Options{Filter: alcohols}); n != 89 || err != nil {
		t.Errorf("%d octanols (%v), want 89", n, err)
	}
}

func TestLimits(t *testing.T) {
	if _, err := parse("C30H30").Count(t.Context(), isomers.Options{MaxSteps: 5000}); !errors.Is(err, isomers.ErrEffort) {
		t.Errorf("counting C30H30 gave %v", err)
	}
	for _, counts := range []map[mol.Element]int{{mol.C: 65}, {mol.C: 1, 26: 1}} {
		if _, err := isomers.NewFormula(counts); err == nil {
			t.Errorf("%v was taken", counts)
		}
	}
}

func TestLargeFormulasBeginAtOnce(t *testing.T) {
	for _, formula := range []string{"C64H130", "C27H46O", "C20H24N2O2", "C12H4Cl6", "C8HF15O2", "C24H12"} {
		n := 0
		for _, err := range parse(formula).Generate(t.Context(), isomers.Options{MaxSteps: 100000}) {
			if err != nil {
				t.Errorf("%s after %d: %v", formula, n, err)
			}
			if n++; n == 200 {
				break
			}
		}
	}
}

func BenchmarkCount(b *testing.B) {
	for _, formula := range []string{"C10H16", "C10H16O", "C18H38"} {
		b.Run(formula, func(b *testing.B) {
			for b.Loop() {
				if _, err := parse(formula).Count(b.Context(), isomers.Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
