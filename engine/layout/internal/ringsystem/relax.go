package ringsystem

import (
	"slices"

	"github.com/conreg/conreg/engine/plane"
)

// spring draws two atoms towards a distance.
type spring struct {
	a, b              int32
	length, stiffness float64
}

const (
	relaxRounds = 40
	elbowRoom   = 0.9 // between atoms that no spring joins
)

// relax spreads a drawing's strain: each spring in turn pulls its atoms part of
// the way to its length, by less in each round, and crowded atoms push apart.
func (d *Drawer) relax() {
	springs := d.springs()
	held := len(springs)
	for round := range relaxRounds {
		if round%8 == 0 {
			springs = d.appendCrowded(springs[:held])
		}
		d.Watch.Step(len(springs))
		pace := 0.5 * (1 - float64(round)/(relaxRounds+4))
		for i, s := range springs {
			apart := d.at[s.b] - d.at[s.a]
			length := plane.Norm(apart)
			if i >= held && length > s.length {
				continue
			}
			if length < 1e-6 {
				apart, length = 1e-6*plane.Turn(float64(i)), 1e-6
			}
			pull := plane.Scale(apart, pace*s.stiffness*(length-s.length)/length)
			if !d.fixed[s.a] {
				d.at[s.a] += pull
			}
			if !d.fixed[s.b] {
				d.at[s.b] -= pull
			}
		}
	}
}

// springs holds bonds at their length, small rings to regular polygons, and the
// angles of large rings to 120°.
func (d *Drawer) springs() (springs []spring) {
	for _, ring := range d.Rings {
		n := len(ring)
		if d.large(ring) {
			for i, a := range ring {
				length := chord(6, 2)
				if d.Atoms[ring[(i+1)%n]].Linear {
					length = 2
				}
				springs = append(springs, spring{a, ring[(i+2)%n], length, 0.15})
			}
			continue
		}
		for k := 2; k <= min(3, n/2); k++ {
			length, stiffness := chord(n, k), 0.3
			if n > 6 {
				stiffness = 0.1
			}
			for i, a := range ring {
				springs = append(springs, spring{a, ring[(i+k)%n], length, stiffness})
			}
		}
	}
	for _, b := range d.bonds {
		springs = append(springs, spring{b[0], b[1], 1, 1})
	}
	return springs
}

func (d *Drawer) appendCrowded(springs []spring) []spring {
	d.grid.Index(d.at, 1.2)
	for a, p := range d.at {
		for _, b := range d.around(p) {
			if int(b) < a && !slices.Contains(d.Atoms[a].Neighbours, b) {
				springs = append(springs, spring{int32(a), b, elbowRoom, 0.8})
			}
		}
	}
	return springs
}
