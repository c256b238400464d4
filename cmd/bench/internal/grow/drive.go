package grow

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
)

// A turn is undone if it brings two atoms nearer than this, in ångström.
const (
	heavyClash    = 2.6
	hydrogenClash = 1.6
)

// A rotor is a bond that can turn. It parts its component's other atoms in two.
type rotor struct {
	from, to      int32
	moving, fixed []int32
}

// A driver turns the bonds of one molecule.
type driver struct {
	rotors []rotor
	rings  ring.Finder
	turned []geom.Vec
}

// load finds the single bonds outside rings that have heavy atoms beyond both ends.
func (d *driver) load(m *mol.Molecule) {
	d.rings.Find(m)
	d.rotors = d.rotors[:0]
	heavy := func(atom int32) bool { return m.Atoms[atom].Element != mol.H }
	for i, b := range m.Bonds {
		if b.Order != 1 || d.rings.Bond[i] {
			continue
		}
		r := rotor{b.A, b.B, beyond(m, b.A, b.B), beyond(m, b.B, b.A)}
		if slices.ContainsFunc(r.moving, heavy) && slices.ContainsFunc(r.fixed, heavy) {
			d.rotors = append(d.rotors, r)
		}
	}
}

// beyond returns the atoms that lie past to, seen from its neighbour from.
func beyond(m *mol.Molecule, from, to int32) []int32 {
	seen := make([]bool, len(m.Atoms))
	seen[from], seen[to] = true, true
	atoms := []int32{to}
	for i := 0; i < len(atoms); i++ {
		for _, e := range m.Edges(atoms[i]) {
			if !seen[e.Atom] {
				seen[e.Atom], atoms = true, append(atoms, e.Atom)
			}
		}
	}
	return atoms[1:]
}

// drive turns each rotor of m by a random angle, and reports whether any moved.
func (d *driver) drive(m *mol.Molecule, random *rand.Rand) (moved bool) {
	for _, r := range d.rotors {
		for range 3 {
			if d.turn(m, r, 2*math.Pi*random.Float64()) {
				moved = true
				break
			}
		}
	}
	// The model must have the code that it will have once it is read from a molfile.
	round := func(x float64) float64 { return math.Round(x*1e4) / 1e4 }
	for i, p := range m.Coords {
		m.Coords[i] = geom.Vec{X: round(p.X), Y: round(p.Y), Z: round(p.Z)}
	}
	return moved
}

// turn rotates one side of a rotor, unless that makes a clash.
func (d *driver) turn(m *mol.Molecule, r rotor, radians float64) bool {
	origin := m.Coords[r.to]
	rotation := r3.NewRotation(radians, r3.Vec(origin.Sub(m.Coords[r.from])))
	d.turned = d.turned[:0]
	for _, a := range r.moving {
		at := geom.Vec(rotation.Rotate(r3.Vec(m.Coords[a].Sub(origin)))).Add(origin)
		for _, b := range r.fixed {
			least := heavyClash
			if m.Atoms[a].Element == mol.H || m.Atoms[b].Element == mol.H {
				least = hydrogenClash
			}
			if gap := at.Sub(m.Coords[b]); gap.Dot(gap) < least*least {
				return false
			}
		}
		d.turned = append(d.turned, at)
	}
	for i, a := range r.moving {
		m.Coords[a] = d.turned[i]
	}
	return true
}
