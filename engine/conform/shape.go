package conform

import (
	"math"
	"slices"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/internal/buf"
)

// leastSine is that of the least angle, about 1°, by which a substituent is off its bond's line.
const leastSine = 0.02

// Shape is a conformation before it is put on any grid.
type Shape struct {
	Parities []stereo.Parity // of each unit
	// Azimuths holds, bond by bond and end by end, each substituent's angle in
	// degrees about its bond, so that a torsion is the rear one less the front one.
	// NaN is unspecified, and an infinity is free.
	Azimuths []float64
}

// Fits reports whether a shape has the size of this frame's shapes.
func (f *Frame) Fits(s Shape) bool {
	return len(s.Parities) == len(f.Units.List) && len(s.Azimuths) == f.azimuths
}

// Blank returns a shape with these parities, if any, and no torsion specified.
func (f *Frame) Blank(parities []stereo.Parity) Shape {
	s := Shape{buf.Filled(nil, len(f.Units.List), stereo.Unspecified), buf.Filled(nil, f.azimuths, math.NaN())}
	copy(s.Parities, parities)
	return s
}

// Measure returns the shape of a model, as the paper's XYZCNV does.
func (f *Frame) Measure(coords []geom.Vec) Shape {
	s := f.Blank(nil)
	for unit := range s.Parities {
		s.Parities[unit] = f.Units.Measure(int32(unit), coords, nil)
	}
	for _, b := range f.Bonds {
		axis := coords[b.Ends[1].Atom].Sub(coords[b.Ends[0].Atom]).Unit()
		var zero geom.Vec
		for _, end := range b.Ends {
			for i, v := range end.Substituents {
				arm := coords[v].Sub(coords[end.Atom]).Unit()
				// A substituent in line with the bond has no angle about it.
				if across := axis.Cross(arm); across.Norm() > leastSine {
					if zero == (geom.Vec{}) {
						zero = across
					}
					radians := math.Atan2(zero.Cross(across).Dot(axis), zero.Dot(across))
					s.Azimuths[end.azimuth+i] = radians * (180 / math.Pi)
				}
			}
		}
	}
	return s
}

// offset returns the ideal azimuth of substituent to less that of from, at an end
// whose bond points away from it (front) or towards it. It is NaN if the end's
// parity is unspecified or its geometry is neither tetrahedral nor trigonal.
func (f *Frame) offset(s Shape, e *End, front bool, from, to int32) float64 {
	if from == to {
		return 0
	}
	if e.trigonal {
		return 180
	}
	unit := f.center(e.Atom)
	if unit < 0 || s.Parities[unit] == stereo.Unspecified {
		return math.NaN()
	}
	k := f.Units.List[unit]
	k.Ligands = [4]int32{e.Inner, from, to, k.FourthLigand(e.Inner, from, to)}
	_, p := f.Units.Find(k)
	// Anticlockwise as seen from the inner atom is clockwise along a bond leaving.
	if (p == s.Parities[unit]) == front {
		return 120
	}
	return -120
}

// idealized returns azimuths in which like substituents are exactly 120° or 180°
// apart, about their circular mean. Symmetry then acts exactly on the grid.
func (f *Frame) idealized(s Shape) []float64 {
	ideal := slices.Clone(s.Azimuths)
	for i := range f.Bonds {
		for j := range f.Bonds[i].Ends {
			if e := &f.Bonds[i].Ends[j]; e.Like >= 2 {
				f.idealizeEnd(s, e, j == 0, ideal[e.azimuth:][:e.Like])
			}
		}
	}
	return ideal
}

// idealizeEnd changes the azimuths of an end's like substituents, unless one is unspecified.
func (f *Frame) idealizeEnd(s Shape, e *End, front bool, azimuths []float64) {
	offset := func(i int) float64 { return f.offset(s, e, front, e.Substituents[0], e.Substituents[i]) }
	var x, y float64
	for i, azimuth := range azimuths {
		sin, cos := math.Sincos((azimuth - offset(i)) * (math.Pi / 180))
		x += cos
		y += sin
	}
	if mean := math.Atan2(y, x) * (180 / math.Pi); !math.IsNaN(mean) {
		for i := range azimuths {
			azimuths[i] = mean + offset(i)
		}
	}
}

// of returns the azimuth of a substituent.
func (e *End) of(azimuths []float64, substituent int32) float64 {
	return azimuths[e.azimuth+slices.Index(e.Substituents, substituent)]
}

// between returns the torsion that two azimuths make.
func between(front, rear float64, reversed bool) float64 {
	switch {
	case math.IsInf(front, 0):
		return front
	case reversed:
		return front - rear
	}
	return rear - front
}

// Torsion returns the IUPAC torsion of four atoms about a listed bond, and false
// if there is no such bond or the shape does not give the angle.
func (f *Frame) Torsion(s Shape, atoms [4]int32) (float64, bool) {
	bond, end := f.Find(atoms[1], atoms[2])
	if bond < 0 {
		return 0, false
	}
	front, rear := &f.Bonds[bond].Ends[end], &f.Bonds[bond].Ends[1-end]
	if !slices.Contains(front.Substituents, atoms[0]) || !slices.Contains(rear.Substituents, atoms[3]) {
		return 0, false
	}
	angle := geom.Wrap(between(front.of(s.Azimuths, atoms[0]), rear.of(s.Azimuths, atoms[3]), end == 1))
	return angle, !math.IsNaN(angle)
}

// Angles returns the torsion that names each bond, in the numbering as it stands:
// that of its reference atoms, averaged over like substituents. NaN is
// unspecified, and an infinity is free.
func (f *Frame) Angles(s Shape) []float64 {
	ideal, angles := f.idealized(s), make([]float64, len(f.Bonds))
	for i, b := range f.Bonds {
		angles[i] = between(ideal[b.Ends[0].azimuth], ideal[b.Ends[1].azimuth], false)
		if !math.IsInf(angles[i], 0) {
			angles[i] = geom.Wrap(angles[i])
		}
	}
	return angles
}

// Set turns a bond of s so that its substituents front and rear make an IUPAC
// torsion. The others take ideal places, as far as the parities of s tell them.
func (f *Frame) Set(s Shape, bond int, front, rear int32, torsion float64) {
	for j, from := range [2]int32{front, rear} {
		e := &f.Bonds[bond].Ends[j]
		for k, v := range e.Substituents {
			azimuth := torsion
			if !math.IsInf(torsion, 0) && !math.IsNaN(torsion) {
				azimuth = float64(j)*torsion + f.offset(s, e, j == 0, from, v)
			}
			s.Azimuths[e.azimuth+k] = azimuth
		}
	}
}

// renumbered returns the shape once atom at[p] takes the place of p.
func (f *Frame) renumbered(s Shape, at []int32) Shape {
	out := f.Blank(nil)
	for unit := range out.Parities {
		out.Parities[unit] = f.Units.Under(int32(unit), at, s.Parities)
	}
	for i := range f.Bonds {
		b := &f.Bonds[i]
		front, rear, reversed := f.image(b, at)
		for j, source := range [2]*End{front, rear} {
			for k, v := range b.Ends[j].Substituents {
				azimuth := source.of(s.Azimuths, at[v])
				if reversed {
					azimuth = -azimuth
				}
				out.Azimuths[b.Ends[j].azimuth+k] = azimuth
			}
		}
	}
	return out
}
