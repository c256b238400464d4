package mol

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// Unbonded atoms send a molecule down the general path.
func TestSmallMoleculesFallApartAsLargeOnesDo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		n := 1 + random.Int32N(64)
		m, apart := &Molecule{Atoms: make([]Atom, n)}, make([]bool, 65)
		for v := range n {
			m.Bonds = append(m.Bonds, Bond{A: random.Int32N(n), B: random.Int32N(n)})
			apart[v] = random.IntN(5) == 0
		}
		padded := &Molecule{Atoms: make([]Atom, 65), Bonds: m.Bonds}
		m.Link()
		padded.Link()
		got, count := m.Pieces(nil, apart[:n])
		want, all := padded.Pieces(nil, apart)
		if !slices.Equal(got, want[:n]) || count != all-int(65-n) {
			t.Fatalf("%v without %v: %v, want %v", m.Bonds, apart, got, want)
		}
	}
}
