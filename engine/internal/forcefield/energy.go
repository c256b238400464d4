package forcefield

import (
	"math"

	"github.com/conreg/conreg/engine/geom"
)

// tiny keeps a division finite where atoms coincide or line up.
const tiny = 1e-9

// direction is a bond as a unit vector from its atom A, with its inverse length.
type direction struct {
	unit    geom.Vec
	inverse float64
}

// Energy returns the energy of the molecule at x, without its restraints.
func (f *Field) Energy(x []geom.Vec) float64 {
	copy(f.at, x)
	f.listPairs(f.at, math.Inf(1))
	return f.unrestrained()
}

// unrestrained returns the energy at f.at and leaves its gradient in f.slope.
func (f *Field) unrestrained() float64 {
	clear(f.slope)
	return f.stretchEnergy() + f.bendEnergy() + f.planeEnergy() + f.torsionEnergy() + f.pairEnergy(f.at, f.slope)
}

func (f *Field) stretchEnergy() (sum float64) {
	at, slope := f.at, f.slope
	for i := range f.springs {
		s := &f.springs[i]
		d := at[s.b].Sub(at[s.a])
		length := math.Sqrt(d.Dot(d) + tiny)
		inverse := 1 / length
		unit := d.Scale(inverse)
		f.along[i] = direction{unit, inverse}
		pull := s.stiffness * (length - s.length)
		sum += pull * (length - s.length)
		g := unit.Scale(pull)
		slope[s.a], slope[s.b] = slope[s.a].Sub(g), slope[s.b].Add(g)
	}
	return sum / 2
}

// bendEnergy needs the directions that stretchEnergy leaves.
func (f *Field) bendEnergy() (sum float64) {
	slope := f.slope
	for i := range f.bends {
		b := &f.bends[i]
		p, q := &f.along[b.arms[0].Bond], &f.along[b.arms[1].Bond]
		u, v := p.unit.Scale(b.sign[0]), q.unit.Scale(b.sign[1])
		cosine := u.Dot(v)
		off := cosine - b.cosine
		sum += b.square*off*off + b.straight*(1+cosine)
		rate := 2*b.square*off + b.straight
		g := v.Sub(u.Scale(cosine)).Scale(rate * p.inverse)
		h := u.Sub(v.Scale(cosine)).Scale(rate * q.inverse)
		slope[b.arms[0].Atom] = slope[b.arms[0].Atom].Add(g)
		slope[b.arms[1].Atom] = slope[b.arms[1].Atom].Add(h)
		slope[b.center] = slope[b.center].Sub(g.Add(h))
	}
	return sum
}

func (f *Field) planeEnergy() (sum float64) {
	for i := range f.planes {
		p := &f.planes[i]
		volume, g := volumeGradient(f.at, p.atoms)
		sum += p.stiffness * volume * volume
		f.add(p.atoms, &g, 2*p.stiffness*volume)
	}
	return sum
}

func (f *Field) add(atoms [4]int32, g *[4]geom.Vec, by float64) {
	for i, a := range atoms {
		f.slope[a] = f.slope[a].Add(g[i].Scale(by))
	}
}

// spoke is an atom seen along an axis.
type spoke struct {
	out, round geom.Vec // unit vectors away from the axis and round it
	inverse    float64  // of its distance from the axis
	lever      float64  // its place along the axis: 0 at a, 1 at b
	torque     float64
}

// spokes measures the arms of an axis.
func (f *Field) spokes(x *axis, spokes *[6]spoke) {
	origin := f.at[x.a]
	line := f.at[x.b].Sub(origin)
	inverse := 1 / math.Sqrt(line.Dot(line)+tiny)
	line = line.Scale(inverse)
	for i, atom := range f.arms[x.arms:][:x.total] {
		d := f.at[atom].Sub(origin)
		height := d.Dot(line)
		d = d.Sub(line.Scale(height))
		s := &spokes[i]
		s.inverse = 1 / math.Sqrt(d.Dot(d)+tiny)
		s.out = d.Scale(s.inverse)
		s.round, s.lever, s.torque = line.Cross(s.out), height*inverse, 0
	}
}

// torsionEnergy works axis by axis, so that nine torsions cost six square roots.
func (f *Field) torsionEnergy() (sum float64) {
	var spokes [6]spoke
	slope := f.slope
	for i := range f.axes {
		x := &f.axes[i]
		f.spokes(x, &spokes)
		twists := f.twists[x.twists:]
		for j := range x.front {
			front := &spokes[j]
			for k := x.front; k < x.total; k++ {
				rear, v := &spokes[k], &twists[0]
				twists = twists[1:]
				cos, sin := front.out.Dot(rear.out), front.round.Dot(rear.out)
				sum += v[0] + cos*(v[1]+cos*(v[2]+cos*v[3]))
				torque := sin * (v[1] + cos*(2*v[2]+3*cos*v[3]))
				front.torque += torque
				rear.torque -= torque
			}
		}
		var onBoth, onB geom.Vec
		for j, atom := range f.arms[x.arms:][:x.total] {
			s := &spokes[j]
			g := s.round.Scale(s.torque * s.inverse)
			slope[atom] = slope[atom].Add(g)
			onBoth, onB = onBoth.Add(g), onB.Add(g.Scale(s.lever))
		}
		slope[x.a], slope[x.b] = slope[x.a].Sub(onBoth.Sub(onB)), slope[x.b].Sub(onB)
	}
	return sum
}

// volumeGradient returns geom.Volume of four atoms and its gradient.
func volumeGradient(at []geom.Vec, atoms [4]int32) (float64, [4]geom.Vec) {
	origin := at[atoms[3]]
	a, b, c := at[atoms[0]].Sub(origin), at[atoms[1]].Sub(origin), at[atoms[2]].Sub(origin)
	bc, ca, ab := b.Cross(c), c.Cross(a), a.Cross(b)
	return a.Dot(bc), [4]geom.Vec{bc, ca, ab, bc.Add(ca).Add(ab).Scale(-1)}
}

// torsionGradient returns the gradient of a torsion angle in radians.
func torsionGradient(at []geom.Vec, atoms [4]int32) [4]geom.Vec {
	first, line, last := at[atoms[1]].Sub(at[atoms[0]]), at[atoms[2]].Sub(at[atoms[1]]), at[atoms[3]].Sub(at[atoms[2]])
	front, rear, square := first.Cross(line), line.Cross(last), line.Dot(line)+tiny
	length := math.Sqrt(square)
	g, h := front.Scale(-length/(front.Dot(front)+tiny)), rear.Scale(length/(rear.Dot(rear)+tiny))
	shared := h.Scale(last.Dot(line) / square).Sub(g.Scale(first.Dot(line) / square))
	return [4]geom.Vec{g, shared.Sub(g), shared.Add(h).Scale(-1), h}
}
