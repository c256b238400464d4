// Package assign matches observed NMR signals with expected ones, tolerating
// signals that are missing, extra or overlapping: with predicted shifts by the
// Hungarian method, and with another peak list by alignment.
package assign

import (
	"context"
	"math"
	"slices"

	"github.com/conreg/conreg/engine/internal/halt"
)

// Signal is an observed peak or multiplet.
type Signal struct {
	Low, High float64 // ppm; equal for a peak
	Count     int     // nuclei, from the integral; 0 if not known
	Attached  int     // hydrogens on the atom; -1 if not known
}

// distance returns how far a shift lies outside the signal.
func (s Signal) distance(shift float64) float64 { return max(0, s.Low-shift, shift-s.High) }

// Expected is the signal that a set of equivalent nuclei should give.
type Expected struct {
	Shift, Uncertainty float64
	Count              int
	Attached           int
	Faint              bool // often not seen, as an exchanging proton
}

// Missing stands for the signal of what has none.
const Missing = -1

// Costs are negative logarithms of likelihood, on which a perfect match costs about 0.
const (
	costMissing  = 7.0
	costFaint    = 1.5
	costExtra    = 7.0
	costOverlap  = 2.0
	costAttached = 5.0
	// Protons are counted one by one, but those of one group err together.
	weightIntegrated = 0.6
)

// maxIntegrated bounds the work: integrals that add up to more are ignored.
const maxIntegrated = 500

// Result is an assignment.
type Result struct {
	Signal    []int   // for each expected signal, the observed one or Missing
	Extra     []int   // the observed signals that nothing explains
	Cost      float64 // comparable between structures, for the same signals
	Deviation float64 // the mean distance of the matched ones, in ppm
}

// misfit follows Student's t with four degrees of freedom. Its second term keeps
// a vague prediction from winning by its vagueness.
func misfit(e Expected, s Signal, scale float64) float64 {
	width := math.Hypot(e.Uncertainty, scale/4)
	z := s.distance(e.Shift) / width
	cost := 2.5*math.Log1p(z*z/4) + math.Log(width/scale*2)
	if s.Attached >= 0 && s.Attached != e.Attached {
		cost += costAttached
	}
	return cost
}

// Best returns the assignment of least cost. Scale is a small error for the
// nucleus, in ppm. If integrated, every signal has a Count and takes that many
// nuclei; otherwise it takes one expected signal, and more at a price.
func Best(expected []Expected, signals []Signal, scale float64, integrated bool) Result {
	return best(nil, expected, signals, scale, integrated)
}

// BestContext is Best, and stops when ctx is cancelled.
func BestContext(ctx context.Context, expected []Expected, signals []Signal, scale float64, integrated bool) (r Result, err error) {
	var watch halt.Watch
	err = watch.Do(ctx, func() { r = best(&watch, expected, signals, scale, integrated) })
	return r, err
}

func best(watch *halt.Watch, expected []Expected, signals []Signal, scale float64, integrated bool) Result {
	rows, columns, weight := indexes(len(expected), func(int) int { return 1 }), indexes(len(signals), func(int) int { return 1 }), 1.0
	nuclei := 0
	for _, s := range signals {
		nuclei += s.Count
	}
	if integrated = integrated && nuclei <= maxIntegrated; integrated {
		rows, weight = indexes(len(expected), func(i int) int { return expected[i].Count }), weightIntegrated
		columns = indexes(len(signals), func(j int) int { return signals[j].Count })
	}
	costs := make([]float64, len(expected)*len(signals))
	// What becomes of a row that gets no column to itself: it overlaps or is missing.
	otherwise, costOtherwise := make([]int, len(expected)), make([]float64, len(expected))
	for i, e := range expected {
		watch.Step(len(signals))
		otherwise[i], costOtherwise[i] = Missing, costMissing
		if e.Faint {
			costOtherwise[i] = costFaint
		}
		for j, s := range signals {
			cost := misfit(e, s, scale)
			if integrated && e.Count > s.Count {
				cost += costOverlap // the group would have to split
			}
			costs[i*len(signals)+j] = cost
			if integrated {
				cost += 2 * costOverlap // it contradicts the integral
			} else if s.Count < 2 && s.Low == s.High {
				cost += costOverlap
			}
			if cost < costOtherwise[i] {
				otherwise[i], costOtherwise[i] = j, cost
			}
		}
	}
	saving := func(row, column int) float64 {
		i := rows[row]
		return min(0, costs[i*len(signals)+columns[column]]-costOtherwise[i]-costExtra)
	}
	r := Result{Cost: costExtra * float64(len(columns))}
	chosen := make([][]int, len(expected))
	for row, column := range cheapest(watch, len(rows), len(columns), saving) {
		i, j := rows[row], otherwise[rows[row]]
		if r.Cost += costOtherwise[i]; column >= 0 && saving(row, column) < 0 {
			j, r.Cost = columns[column], r.Cost+saving(row, column)
		}
		chosen[i] = append(chosen[i], j)
	}
	r.Cost *= weight
	r.summarize(expected, signals, chosen)
	return r
}

// indexes lists 0 to n-1, each as many times as it says.
func indexes(n int, times func(int) int) (list []int) {
	for i := range n {
		for range times(i) {
			list = append(list, i)
		}
	}
	return list
}

// summarize gives each expected signal the observed one that most of its nuclei chose.
func (r *Result) summarize(expected []Expected, signals []Signal, chosen [][]int) {
	used, matched := make([]bool, len(signals)), 0.0
	for i, choices := range chosen {
		slices.Sort(choices)
		best, most, run := Missing, 0, 0
		for k, j := range choices {
			if run++; k > 0 && j != choices[k-1] {
				run = 1
			}
			if run >= most {
				best, most = j, run
			}
			if j != Missing {
				used[j] = true
			}
		}
		if r.Signal = append(r.Signal, best); best != Missing {
			r.Deviation, matched = r.Deviation+signals[best].distance(expected[i].Shift), matched+1
		}
	}
	r.Deviation /= max(1, matched)
	for j := range signals {
		if !used[j] {
			r.Extra = append(r.Extra, j)
		}
	}
}
