package main

import (
	"errors"
	"fmt"
)

var errMissed = errors.New("some targets were missed")

const (
	leastRateKept = 0.7
	mostHeap      = 1e9
	// mostGrowth is the noise that a time may show and still count as flat.
	mostGrowth = 1.25
)

// target is one thing that the large size must achieve.
type target struct {
	demand, measured string
	met              bool
}

// targets judges the large size against the small one.
func targets(small, large *size) []target {
	kept, heap := large.rate()/small.rate(), large.registration.heap
	flat := func(what string, before, after usage) target {
		growth := after.wall.Seconds() / before.wall.Seconds()
		return target{fmt.Sprintf("%s is flat: at most %g times as long", what, mostGrowth), fmt.Sprintf("%.2f times", growth), growth <= mostGrowth}
	}
	return []target{
		{fmt.Sprintf("registration keeps %.0f%% of its rate", 100*leastRateKept), fmt.Sprintf("%.1f%%", 100*kept), kept >= leastRateKept},
		{"its heap stays under " + megabytes(mostHeap), megabytes(heap), heap < mostHeap},
		flat("start-up", small.startUp, large.startUp),
		flat("lookup", small.lookup, large.lookup),
	}
}

// finish prints a part's figures and its verdicts.
func (s *study) finish() {
	s.table.print(s.out)
	verdicts := newTable("target at the large size")
	for _, t := range targets(s.sizes[0], s.sizes[1]) {
		verdict := "met"
		if !t.met {
			verdict = "**missed**"
			s.missedCount++
		}
		verdicts.set(t.demand, "measured", t.measured)
		verdicts.set(t.demand, "verdict", verdict)
	}
	verdicts.print(s.out)
}
