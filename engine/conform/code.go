package conform

import (
	"math"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/stereo"
)

// Shells is the number of shells in a code. Each doubles the grid of the last.
const Shells = 4

// Positions that are not on a grid.
const (
	Unspecified = -1
	Free        = math.MaxInt16 // freely rotating
)

// Entry is one bond's part of a code.
type Entry struct {
	Grid int // of the first shell; 0 if the code was read from text that does not tell
	// Positions holds the position nearest the angle in each shell, or else all
	// Unspecified or all Free. Positions run clockwise from the rear substituent to
	// the front one, which is minus the IUPAC torsion.
	Positions [Shells]int16
}

// Code is the canonical name of a conformation.
type Code struct {
	Entries []Entry // one a listed bond
	// Centers holds the parities that neither the configuration nor the torsions
	// give: see Frame.Centers. They belong to the first shell.
	Centers []stereo.Parity
}

// Place returns the entry for an IUPAC torsion: Unspecified for NaN, Free for an
// infinity. An angle on the edge between two positions takes the later one.
func Place(grid int, torsion float64) Entry {
	e := Entry{Grid: grid}
	for shell := range e.Positions {
		e.Positions[shell] = position(grid<<shell, torsion)
	}
	return e
}

func position(grid int, torsion float64) int16 {
	switch {
	case math.IsNaN(torsion):
		return Unspecified
	case math.IsInf(torsion, 0):
		return Free
	}
	// Whole thousandths of a degree keep rounding noise from deciding the side of
	// an edge, on which ideal models often lie exactly.
	const turn = 360_000
	angle := (int64(math.Round(-torsion*1000))%turn + turn) % turn
	return int16((angle*int64(grid) + turn/2) / turn % int64(grid))
}

// Specified reports whether the entry holds an angle.
func (e Entry) Specified() bool { return e.Positions[0] != Unspecified && e.Positions[0] != Free }

// Range returns the middle and half the width, in IUPAC degrees, of the angles
// that agree with a specified entry in its first shells.
func (e Entry) Range(shells int) (middle, half float64) {
	step := 360 / float64(e.Grid)
	origin := -step * float64(e.Positions[0])
	low, high := -step/2, step/2
	for _, p := range e.Positions[1:shells] {
		step /= 2
		offset := geom.Wrap(-step*float64(p) - origin)
		low, high = max(low, offset-step/2), min(high, offset+step/2)
	}
	return geom.Wrap(origin + (low+high)/2), (high - low) / 2
}

// Shared returns the number of leading shells in which two entries agree.
// Unspecified agrees with anything.
func (e Entry) Shared(other Entry) int {
	for shell, p := range e.Positions {
		if q := other.Positions[shell]; p != q && p != Unspecified && q != Unspecified {
			return shell
		}
	}
	return Shells
}

// Complete reports whether nothing is unspecified. Two complete codes of one
// compound share k shells under some symmetry exactly when Shared says so.
func (c Code) Complete() bool {
	for _, e := range c.Entries {
		if e.Positions[0] == Unspecified {
			return false
		}
	}
	for _, p := range c.Centers {
		if p == stereo.Unspecified {
			return false
		}
	}
	return true
}

// Shared returns the number of leading shells in which two codes agree as they
// stand. For codes that are not Complete, Frame.Compare also tries symmetry.
func (c Code) Shared(other Code) int {
	if len(c.Entries) != len(other.Entries) || len(c.Centers) != len(other.Centers) {
		return 0
	}
	for i, p := range c.Centers {
		if clash(p, other.Centers[i]) {
			return 0
		}
	}
	shared := Shells
	for i, e := range c.Entries {
		shared = min(shared, e.Shared(other.Entries[i]))
	}
	return shared
}

// clash reports whether two parities are specified and opposite.
func clash(p, q stereo.Parity) bool { return p < stereo.Unspecified && q == p.Flipped(true) }
