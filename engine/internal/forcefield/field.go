// Package forcefield gives a molecule its standard lengths and angles, an energy
// with analytic gradients, and the means to lower that energy.
//
// The parameters are those of MMFF94s (Halgren 1996, 1999) where it has them,
// and otherwise follow the rules of the Universal Force Field (Rappé and others
// 1992), which covers every element. The functional form is simpler than
// MMFF94's: harmonic bonds, angles harmonic in their cosine, no stretch-bend
// term. docs/building.md lists every departure.
package forcefield

import (
	"math"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/internal/minimize"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// Field is the force field of one molecule. Energies are in kcal/mol. The zero
// value is ready for Set.
type Field struct {
	Watch *halt.Watch // may be nil

	std     *Standard
	springs []spring // one a bond
	bends   []bend
	planes  []plane
	axes    []axis
	arms    []int32      // the atoms round the axes
	twists  [][4]float64 // the torsion terms of the axes, as cubics in the cosine
	Restraints

	nonbonded
	rotors
	hessian   hessian
	minimizer minimize.Minimizer
	at, slope []geom.Vec // position and gradient of each atom
	along     []direction
	flat      []float64
	firmness  float64 // the share of their full stiffness that restraints have now
}

type spring struct {
	a, b              int32
	length, stiffness float64
}

// bend has the energy square·(cos θ - cosine)² + straight·(1 + cos θ).
type bend struct {
	center                   int32
	arms                     [2]mol.Edge
	sign                     [2]float64 // 1 where the bond runs from the centre, else -1
	cosine, square, straight float64
}

// plane has the energy stiffness·V², for the volume V of its four atoms.
type plane struct {
	atoms     [4]int32
	stiffness float64
}

// axis holds the torsions round a bond or a row of cumulated double bonds: one
// for each front arm with each rear arm.
type axis struct {
	a, b               int32
	arms, front, total int32 // where its arms start, and how many are on a, and on both
	twists             int32
	stiffness          float64 // a typical second derivative
}

// Set makes f the force field of a molecule. Atoms interact without bonds only
// if they are of the same piece. It drops all restraints.
func (f *Field) Set(std *Standard, piece []int32) {
	n := len(std.m.Atoms)
	f.std = std
	f.at, f.slope, f.flat = buf.Sized(f.at, n), buf.Sized(f.slope, n), buf.Sized(f.flat, 3*n)
	f.along = buf.Sized(f.along, len(std.m.Bonds))
	f.addSprings()
	f.addBends()
	f.addAxes()
	f.setNonbonded(piece)
	f.Restrain(Restraints{})
}

// Restrain replaces the restraints.
func (f *Field) Restrain(r Restraints) {
	f.Restraints, f.hessian.planned, f.planned = r, false, false
}

func (f *Field) addSprings() {
	m := f.std.m
	f.springs, f.charges = f.springs[:0], buf.Zeroed(f.charges, len(m.Atoms))
	for i, b := range m.Bonds {
		length, stiffness, charge := f.std.bond(int32(i))
		f.springs = append(f.springs, spring{b.A, b.B, length, stiffness})
		f.charges[b.A] -= charge
		f.charges[b.B] += charge
	}
}

func (f *Field) addBends() {
	s := f.std
	f.bends, f.planes = f.bends[:0], f.planes[:0]
	for _, angle := range s.Angles {
		if angle.Degrees == 0 {
			continue
		}
		degrees, stiffness := s.bend(angle)
		b := bend{center: angle.Center, arms: angle.Arms, sign: [2]float64{1, 1}, cosine: math.Cos(degrees * math.Pi / 180)}
		for i, arm := range angle.Arms {
			if s.m.Bonds[arm.Bond].A != angle.Center {
				b.sign[i] = -1
			}
		}
		if degrees > 160 {
			b.straight = stiffness
		} else {
			b.square = stiffness / (2 * (1 - b.cosine*b.cosine))
		}
		f.bends = append(f.bends, b)
	}
	for a, shape := range s.Shapes {
		if e := s.m.Edges(int32(a)); shape == Trigonal && len(e) == 3 && s.kinds[a] != 43 {
			// MMFF94's three Wilson angles come to 2 k V² for unit bonds.
			box := s.Lengths[e[0].Bond] * s.Lengths[e[1].Bond] * s.Lengths[e[2].Bond]
			k := kinds[s.kinds[a]].outOfPlane
			if k == 0 {
				k = 0.04
			}
			f.planes = append(f.planes, plane{[4]int32{e[0].Atom, e[1].Atom, e[2].Atom, int32(a)}, 2 * mdyn * k / (box * box)})
		}
	}
}

// bend returns an angle's rest value and its force constant in kcal/mol/rad².
func (s *Standard) bend(angle Angle) (degrees, stiffness float64) {
	first, second := angle.Arms[0], angle.Arms[1]
	class := s.bondClass(first.Bond) + s.bondClass(second.Bond)
	switch angle.Ring {
	case 3:
		class = [...]int{3, 5, 6}[class]
	case 4:
		class = [...]int{4, 7, 8}[class]
	}
	a, c := s.kinds[first.Atom], s.kinds[second.Atom]
	if r := find(angleTable[:], class, min(a, c), s.kinds[angle.Center], max(a, c)); r != nil &&
		math.Abs(float64(r.b)-angle.Degrees) < 30 && !s.site[angle.Center].folded {
		return float64(r.b), mdyn * float64(r.a)
	}
	// UFF's rule makes angles about twice as stiff as MMFF94's, whose typical values serve instead.
	stiffness = 0.9 * mdyn
	if s.m.Atoms[first.Atom].Element == mol.H || s.m.Atoms[second.Atom].Element == mol.H || s.Shapes[angle.Center] == Linear {
		stiffness = 0.6 * mdyn
	}
	return angle.Degrees, stiffness
}

func (f *Field) addAxes() {
	s, m := f.std, f.std.m
	f.axes, f.arms, f.twists = f.axes[:0], f.arms[:0], f.twists[:0]
	bent := func(a int32) bool { return s.Shapes[a] == Trigonal || s.Shapes[a] == Tetrahedral }
	for i, b := range m.Bonds {
		if bent(b.A) && bent(b.B) {
			f.addAxis(b.A, b.B, b.B, b.A, func(front, rear mol.Edge) [3]float64 { return s.barriers(front, int32(i), rear) })
		}
	}
	for a := range int32(len(m.Atoms)) {
		for _, e := range m.Edges(a) {
			if !bent(a) || s.Shapes[e.Atom] != Linear || m.Bonds[e.Bond].Order != 2 {
				continue
			}
			if end, before, bonds := m.Cumulene(a, e); bonds > 1 && a < end && bent(end) {
				barrier := float64(bonds%2*2-1) * 8 // flat when odd, crossed when even
				f.addAxis(a, e.Atom, end, before, func(_, _ mol.Edge) [3]float64 { return [3]float64{1: barrier} })
			}
		}
	}
}

// addAxis adds the torsions round a line from a to b, which leaves them by way
// of the atoms afterA and beforeB.
func (f *Field) addAxis(a, afterA, b, beforeB int32, barriers func(front, rear mol.Edge) [3]float64) {
	m := f.std.m
	x := axis{a: a, b: b, arms: int32(len(f.arms)), twists: int32(len(f.twists)), front: int32(m.Degree(a) - 1)}
	x.total = x.front + int32(m.Degree(b)-1)
	for _, front := range m.Edges(a) {
		if front.Atom == afterA {
			continue
		}
		f.arms = append(f.arms, front.Atom)
		for _, rear := range m.Edges(b) {
			if rear.Atom == beforeB {
				continue
			}
			var v [3]float64
			if front.Atom != rear.Atom {
				v = barriers(front, rear)
			}
			// ½ (V1 (1 + cos φ) + V2 (1 - cos 2φ) + V3 (1 + cos 3φ)), in powers of cos φ.
			f.twists = append(f.twists, [4]float64{(v[0]+v[2])/2 + v[1], (v[0] - 3*v[2]) / 2, -v[1], 2 * v[2]})
			x.stiffness += 2*max(0, v[1]-1.5) + 3*math.Abs(v[2])
		}
	}
	for _, rear := range m.Edges(b) {
		if rear.Atom != beforeB {
			f.arms = append(f.arms, rear.Atom)
		}
	}
	f.axes = append(f.axes, x)
}

// barriers returns V1, V2 and V3 of a torsion round a bond.
func (s *Standard) barriers(front mol.Edge, bond int32, rear mol.Edge) [3]float64 {
	b := s.m.Bonds[bond]
	a, j, k, d := s.kinds[front.Atom], s.kinds[b.A], s.kinds[b.B], s.kinds[rear.Atom]
	class := s.bondClass(bond)
	var r *row
	switch size := s.Angle(front.Atom, b.A, b.B).Ring; {
	case size == 4 && s.m.BondBetween(front.Atom, rear.Atom) >= 0:
		r = findTorsion(4, a, j, k, d)
	case size == 5 && s.Angle(b.A, b.B, rear.Atom).Ring == 5 && (a == 1 || j == 1 || k == 1 || d == 1):
		r = findTorsion(5, a, j, k, d)
	case class == 0 && b.Order == 1 && !s.Aromatic[bond] && s.bondClass(front.Bond)+s.bondClass(rear.Bond) > 0:
		r = findTorsion(2, a, j, k, d)
	}
	if r == nil {
		r = findTorsion(class, a, j, k, d)
	}
	double := b.Order > 1 && s.Shapes[b.A] == Trigonal && s.Shapes[b.B] == Trigonal
	switch {
	case r != nil && (!double || r.b > 3):
		return [3]float64{float64(r.a), float64(r.b), float64(r.c)}
	case s.Aromatic[bond]:
		return [3]float64{1: 7}
	case double:
		return [3]float64{1: 12}
	case s.Shapes[b.A] == Trigonal && s.Shapes[b.B] == Trigonal:
		return [3]float64{1: 1.8}
	case s.Shapes[b.A] != s.Shapes[b.B]:
		return [3]float64{}
	case s.lonePairs(b.A) == 2 && s.lonePairs(b.B) == 2:
		return [3]float64{1: -4} // peroxides and their kin are skew
	}
	return [3]float64{2: 0.3}
}
