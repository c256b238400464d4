package mol

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// flood numbers the pieces by spreading each number until no bond carries it further.
func flood(m *Molecule, apart []bool) (of []int32, count int) {
	of = slices.Repeat([]int32{-1}, len(m.Atoms))
	for root := slices.Index(of, -1); root >= 0; root = slices.Index(of, -1) {
		of[root] = int32(count)
		for range m.Atoms {
			for _, b := range m.Bonds {
				if !apart[b.A] && !apart[b.B] && max(of[b.A], of[b.B]) == int32(count) {
					of[b.A], of[b.B] = int32(count), int32(count)
				}
			}
		}
		count++
	}
	return of, count
}

func TestPiecesAgainstFlooding(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		n := 1 + random.Int32N(30)
		m, apart := &Molecule{Atoms: make([]Atom, n)}, make([]bool, n)
		for v := range n {
			m.Bonds = append(m.Bonds, Bond{A: random.Int32N(n), B: random.Int32N(n)})
			apart[v] = random.IntN(5) == 0
		}
		got, count := m.Pieces(nil, apart)
		if want, pieces := flood(m, apart); !slices.Equal(got, want) || count != pieces {
			t.Fatalf("%v without %v: %v, want %v", m.Bonds, apart, got, want)
		}
	}
}
