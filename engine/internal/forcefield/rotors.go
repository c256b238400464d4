package forcefield

import (
	"math"
	"math/rand/v2"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/internal/buf"
)

const (
	stops = 12  // positions tried for a bond
	reach = 4.5 // Å; atoms that come no closer, unless both are charged, do not steer a bond
)

// rotors are the bonds that can be turned rigidly.
type rotors struct {
	planned bool
	list    []rotor
	walk    []int32 // atoms in depth-first order, so that what a bond turns is a run of them
	place   []int32 // each atom's place in walk
	polar   []polar
}

type rotor struct {
	axis     int32 // its index, or -1 for a bond without torsion terms
	a, b     int32
	from, to int32 // walk[from:to] is b and what lies beyond it
	held     int32 // a torsion restraint on this bond, or -1
	light    bool  // one end bears only hydrogens
}

// polar is a position in cylindrical coordinates.
type polar struct{ x, y, height, radius float64 }

var stopCos, stopSin = func() (cos, sin [stops]float64) {
	for i := range stops {
		sin[i], cos[i] = math.Sincos(2 * math.Pi * float64(i) / stops)
	}
	return cos, sin
}()

func (f *Field) planRotors() {
	if f.planned {
		return
	}
	f.planned, f.list, f.walk = true, f.list[:0], f.walk[:0]
	f.place, f.polar = buf.Filled(f.place, f.n, -1), buf.Sized(f.polar, f.n)
	for a := range int32(f.n) {
		if f.place[a] < 0 {
			f.descend(a)
		}
	}
	axisTo := make(map[[2]int32]int32, len(f.axes))
	for i, x := range f.axes {
		axisTo[[2]int32{min(x.a, x.b), max(x.a, x.b)}] = int32(i) + 1
	}
	kept := f.list[:0]
	for _, r := range f.list {
		r.axis = axisTo[[2]int32{min(r.a, r.b), max(r.a, r.b)}] - 1
		m := f.std.m
		r.light = m.Degree(r.a)-m.TotalHydrogens(r.a) == 1 || m.Degree(r.b)-m.TotalHydrogens(r.b) == 1
		// A double bond stays as it was embedded, unless a restraint says how it lies.
		if f.free(&r) && (r.held >= 0 || r.light || m.Bonds[m.BondBetween(r.a, r.b)].Order == 1) {
			kept = append(kept, r)
		}
	}
	f.list = kept
}

func (f *Field) descend(a int32) {
	s := f.std
	f.place[a], f.walk = int32(len(f.walk)), append(f.walk, a)
	for _, e := range s.m.Edges(a) {
		if f.place[e.Atom] >= 0 {
			continue
		}
		f.descend(e.Atom)
		if !s.finder.Bond[e.Bond] && s.Shapes[a] != Terminal && s.Shapes[e.Atom] > Linear &&
			(s.Shapes[a] != Linear || s.m.Bonds[e.Bond].Order == 1) {
			f.list = append(f.list, rotor{a: a, b: e.Atom, from: f.place[e.Atom], to: int32(len(f.walk)), held: -1})
		}
	}
}

func (f *Field) beyond(r *rotor, atom int32) bool {
	return f.place[atom] >= r.from && f.place[atom] < r.to
}

// free reports whether turning r disturbs no restraint but its own torsions.
func (f *Field) free(r *rotor) bool {
	straddles := func(atoms [4]int32) bool {
		var near, far bool
		for _, a := range atoms {
			if a != r.a && a != r.b {
				far, near = far || f.beyond(r, a), near || !f.beyond(r, a)
			}
		}
		return near && far
	}
	for i, t := range f.Torsions {
		if straddles(t.Atoms) {
			if !r.owns(t) {
				return false
			}
			r.held = int32(i)
		}
	}
	for _, d := range f.Distances {
		if straddles(d.ends()) {
			return false
		}
	}
	for _, v := range f.Volumes {
		if straddles(v.Atoms) {
			return false
		}
	}
	return true
}

func (r *rotor) owns(t Restraint) bool {
	return t.Atoms[1] == r.a && t.Atoms[2] == r.b || t.Atoms[1] == r.b && t.Atoms[2] == r.a
}

// Turn sets a random share of the bonds outside rings, in turn, to one of twelve positions, drawn
// with Boltzmann's weights at a temperature kT in kcal/mol; 0 takes the best.
// All else stays rigid. It is a step of Gibbs sampling, and crosses barriers
// that minimisation cannot.
func (f *Field) Turn(x []geom.Vec, share, kT float64, rng *rand.Rand) {
	f.planRotors()
	copy(f.at, x)
	for i := range f.list {
		if r := &f.list[i]; !r.light && rng.Float64() < share {
			f.turn(r, kT, rng)
		}
	}
	// Hydroxyl and methyl groups come last, and cooler: they only adapt to the rest.
	for i := range f.list {
		if r := &f.list[i]; r.light {
			f.turn(r, kT/4, rng)
		}
	}
	copy(x, f.at)
}

func (f *Field) turn(r *rotor, kT float64, rng *rand.Rand) {
	f.Watch.Step(stops * f.n)
	start := f.firstStop(r)
	var energies [stops]float64
	f.scanContacts(r, start, &energies)
	f.scanTorsions(r, start, &energies)
	f.rotate(r, start+2*math.Pi*float64(draw(&energies, kT, rng))/stops)
}

// firstStop returns the turn that puts r in the middle of its restraint, or
// eclipses it, so that the stops fall on the wells.
func (f *Field) firstStop(r *rotor) float64 {
	switch {
	case r.held >= 0:
		t := f.Torsions[r.held]
		return ((t.Min+t.Max)/2 - TorsionOf(f.at, t.Atoms)) * math.Pi / 180
	case r.axis >= 0:
		return -TorsionOf(f.at, f.chiefTorsion(&f.axes[r.axis])) * math.Pi / 180
	}
	return 0
}

func (f *Field) scanTorsions(r *rotor, start float64, energies *[stops]float64) {
	for _, t := range f.Torsions {
		if r.held < 0 || !r.owns(t) {
			continue
		}
		now := TorsionOf(f.at, t.Atoms) + start*180/math.Pi
		for i := range energies {
			off := t.BeyondAngle(now+360*float64(i)/stops) * math.Pi / 180
			energies[i] += torsionWall * off * off / 2
		}
	}
	if r.axis < 0 {
		return
	}
	var spokes [6]spoke
	x := &f.axes[r.axis]
	f.spokes(x, &spokes)
	startSin, startCos := math.Sincos(start)
	twists := f.twists[x.twists:]
	for j := range x.front {
		for k := x.front; k < x.total; k++ {
			cos, sin := spokes[j].out.Dot(spokes[k].out), spokes[j].round.Dot(spokes[k].out)
			cos, sin = cos*startCos-sin*startSin, sin*startCos+cos*startSin
			v := twists[0]
			twists = twists[1:]
			for i := range energies {
				c := cos*stopCos[i] - sin*stopSin[i]
				energies[i] += c * (v[1] + c*(v[2]+c*v[3]))
			}
		}
	}
}

func (f *Field) scanContacts(r *rotor, start float64, energies *[stops]float64) {
	origin := f.at[r.a]
	line := f.at[r.b].Sub(origin).Unit()
	first := line.Cross(geom.Vec{X: 1}).Unit()
	if math.Abs(line.X) > 0.7 {
		first = line.Cross(geom.Vec{Y: 1}).Unit()
	}
	second := line.Cross(first)
	for i, atom := range f.walk {
		d := f.at[atom].Sub(origin)
		x, y := d.Dot(first), d.Dot(second)
		f.polar[i] = polar{x, y, d.Dot(line), math.Sqrt(x*x + y*y)}
	}
	startSin, startCos := math.Sincos(start)
	for i := r.from + 1; i < r.to; i++ {
		p := f.polar[i]
		p.x, p.y = p.x*startCos-p.y*startSin, p.x*startSin+p.y*startCos
		f.scanAtom(f.walk[i], p, 0, r.from, energies)
		f.scanAtom(f.walk[i], p, r.to, int32(f.n), energies)
	}
}

// scanAtom adds the energies of a turning atom at p with the atoms walk[from:to].
func (f *Field) scanAtom(atom int32, p polar, from, to int32, energies *[stops]float64) {
	relations := f.relation[int(atom)*f.n:][:f.n]
	for j := from; j < to; j++ {
		q, other := &f.polar[j], f.walk[j]
		rise, gap := p.height-q.height, p.radius-q.radius
		closest := rise*rise + gap*gap
		if closest > reach*reach && (closest > 4*reach*reach || math.Abs(f.charges[atom]*f.charges[other]) < 10) ||
			relations[other] == notAtAll || p.radius*q.radius < 0.05 {
			continue
		}
		pair := f.between(atom, other)
		mean, cos, sin := closest+2*p.radius*q.radius, 2*(p.x*q.x+p.y*q.y), 2*(p.x*q.y-p.y*q.x)
		// Closer than the knee the wall rises gently, since angles would yield.
		knee := 0.45 * pair.radius * pair.radius
		for i := range energies {
			square := mean - cos*stopCos[i] - sin*stopSin[i]
			if square < knee {
				energies[i] += knee - square
				square = knee
			}
			energies[i] += pair.energy(square)
		}
	}
}

// draw picks a stop with Boltzmann's weights.
func draw(energies *[stops]float64, kT float64, rng *rand.Rand) int {
	best := 0
	for i, e := range energies {
		if e < energies[best] {
			best = i
		}
	}
	if kT == 0 {
		return best
	}
	least, total := energies[best], 0.0
	for i, e := range energies {
		total += math.Exp((least - e) / kT)
		energies[i] = total
	}
	at := total * rng.Float64()
	for i, upTo := range energies {
		if at < upTo {
			return i
		}
	}
	return best
}

// rotate turns what lies beyond r so that its torsions grow by an angle.
func (f *Field) rotate(r *rotor, angle float64) {
	origin := f.at[r.a]
	line := f.at[r.b].Sub(origin).Unit()
	sin, cos := math.Sincos(angle)
	for _, atom := range f.walk[r.from+1 : r.to] {
		d := f.at[atom].Sub(origin)
		f.at[atom] = origin.Add(d.Scale(cos)).Add(line.Cross(d).Scale(sin)).Add(line.Scale(line.Dot(d) * (1 - cos)))
	}
}
