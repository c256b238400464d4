package assign

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestCheapestAgainstBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		rows, columns := rng.IntN(6), rng.IntN(6)
		var table [6][6]float64
		for i := range 36 {
			table[i/6][i%6] = -float64(rng.IntN(9))
		}
		var least func(row int, taken uint) float64
		least = func(row int, taken uint) float64 {
			if row == rows {
				return 0
			}
			best := least(row+1, taken)
			for c := range columns {
				if taken>>c&1 == 0 {
					best = min(best, table[row][c]+least(row+1, taken|1<<c))
				}
			}
			return best
		}
		sum, seen := 0.0, map[int]bool{}
		for row, c := range cheapest(nil, rows, columns, func(r, c int) float64 { return table[r][c] }) {
			if c >= 0 {
				sum, seen[c] = sum+table[row][c], true
			}
		}
		if sum != least(0, 0) || len(seen) != min(rows, columns) {
			t.Fatalf("%d by %d of %v: cost %v in %d columns, want %v", rows, columns, table, sum, len(seen), least(0, 0))
		}
	}
}

func peaks(shifts ...float64) (signals []Signal) {
	for _, x := range shifts {
		signals = append(signals, Signal{x, x, 0, -1})
	}
	return signals
}

func ExampleBest() {
	var expected []Expected
	for _, shift := range []float64{171, 128.2, 128.6, 59, 15} {
		expected = append(expected, Expected{Shift: shift, Uncertainty: 1, Count: 1})
	}
	r := Best(expected, peaks(14.2, 60.4, 90, 128.4), 2, false)
	fmt.Println(r.Signal, r.Extra)
	// Output: [-1 3 3 1 0] [2]
}

func TestIntegralsAndAttachedHydrogensDecide(t *testing.T) {
	expected := []Expected{{1.30, 0.1, 3, 3, false}, {1.32, 0.1, 2, 2, false}, {2.5, 1, 1, 1, true}}
	if r := Best(expected, []Signal{{1.28, 1.28, 2, -1}, {1.34, 1.34, 3, -1}}, 0.2, true); !slices.Equal(r.Signal, []int{1, 0, Missing}) {
		t.Errorf("by integrals: %v", r.Signal)
	}
	if r := Best(expected[:2], []Signal{{1.28, 1.28, 0, 2}, {1.34, 1.34, 0, 3}}, 0.2, false); !slices.Equal(r.Signal, []int{1, 0}) {
		t.Errorf("by attached hydrogens: %v", r.Signal)
	}
}

func TestAlign(t *testing.T) {
	var a Aligner
	for _, c := range []struct {
		signals []Signal
		peaks   []float32
		want    Likeness
	}{
		{peaks(1, 2, 3), []float32{1, 2, 3}, Likeness{1, 3, 3, 0}},
		{peaks(1, 5, 9), []float32{1, 9.5, 20}, Likeness{3.5 / 6, 2, 2, 0.25}},
		{peaks(1), []float32{0.5, 1}, Likeness{2.0 / 3, 1, 1, 0}},
		{[]Signal{{7, 8, 0, -1}}, []float32{7, 7.5, 8}, Likeness{1, 1, 3, 0}},
		{peaks(1), nil, Likeness{}},
	} {
		got := a.Align(c.signals, c.peaks, 1)
		if math.Abs(got.Score-c.want.Score) < 1e-9 {
			got.Score = c.want.Score
		}
		if got != c.want {
			t.Errorf("%v with %v: %v, want %v", c.signals, c.peaks, got, c.want)
		}
	}
}
