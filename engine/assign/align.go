package assign

import "github.com/conreg/conreg/internal/buf"

// Likeness says how well a peak list agrees with a stored one.
type Likeness struct {
	// Score is the share of both lists that is matched, from 0 to 1. A match counts
	// in full when exact and by half at the tolerance.
	Score     float64
	Matched   int     // signals that have a peak
	Explained int     // peaks that have a signal
	Deviation float64 // the mean distance of the matches, in ppm
}

// Aligner is the workspace of comparisons. The zero value is ready.
type Aligner struct{ above, row []cell }

// cell holds the best alignments of the first signals with the first peaks: any,
// and that in which the last signal has a peak.
type cell struct{ any, open Likeness }

// Align compares signals with peaks, both ascending, keeping their order. A peak
// takes one signal. A signal takes one peak, or if it is a range, all within it.
func (a *Aligner) Align(signals []Signal, peaks []float32, tolerance float64) Likeness {
	a.above, a.row = buf.Zeroed(a.above, len(peaks)+1), buf.Zeroed(a.row, len(peaks)+1)
	for _, s := range signals {
		for j, peak := range peaks {
			c := cell{better(a.above[j+1].any, a.row[j].any), a.row[j].open}
			if d := s.distance(float64(peak)); d <= tolerance {
				worth := 1 - d/tolerance/2
				first := a.above[j].any
				first = Likeness{first.Score + 2*worth, first.Matched + 1, first.Explained + 1, first.Deviation + d}
				if s.Low < s.High && c.open.Matched > 0 {
					c.open = Likeness{c.open.Score + worth, c.open.Matched, c.open.Explained + 1, c.open.Deviation + d}
				}
				c.open = better(c.open, first)
				c.any = better(c.any, c.open)
			}
			a.row[j+1] = c
		}
		a.above, a.row = a.row, a.above
	}
	best := a.above[len(peaks)].any
	best.Score /= float64(max(1, len(signals)+len(peaks)))
	best.Deviation /= float64(max(1, best.Explained))
	return best
}

func better(a, b Likeness) Likeness {
	if b.Score > a.Score {
		return b
	}
	return a
}
