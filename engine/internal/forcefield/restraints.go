package forcefield

import (
	"math"

	"github.com/conreg/conreg/engine/geom"
)

// Restraints add a harmonic wall at each end of a range.
type Restraints struct {
	Torsions  []Restraint // degrees; the range runs upward from Min and may pass 180
	Distances []Restraint // of the first two atoms, in Å
	Volumes   []Restraint // geom.Volume, in Å³
}

// Restraint keeps a measure of up to four atoms between Min and Max.
type Restraint struct {
	Atoms    [4]int32
	Min, Max float64
}

// Force constants of the walls: stiff enough that no torsion barrier or contact
// pushes far through them.
const (
	torsionWall  = 4000 // kcal/mol/rad²
	distanceWall = 1000 // kcal/mol/Å²
	volumeWall   = 100  // kcal/mol/Å⁶
)

// Beyond returns how far a value lies above the range, or minus how far below.
func (r Restraint) Beyond(value float64) float64 { return value - max(r.Min, min(r.Max, value)) }

// BeyondAngle is Beyond for a torsion in degrees.
func (r Restraint) BeyondAngle(degrees float64) float64 {
	middle := (r.Min + r.Max) / 2
	return r.Beyond(middle + geom.Wrap(degrees-middle))
}

// TorsionOf returns the IUPAC torsion of four atoms.
func TorsionOf(at []geom.Vec, atoms [4]int32) float64 {
	return geom.Torsion(at[atoms[0]], at[atoms[1]], at[atoms[2]], at[atoms[3]])
}

// eachWall calls visit for each restraint that presses at f.at, with how far its
// wall is pushed in, the gradient of that, and the force constant.
func (f *Field) eachWall(visit func(atoms [4]int32, depth float64, g [4]geom.Vec, stiffness float64)) {
	for _, r := range f.Torsions {
		if off := r.BeyondAngle(TorsionOf(f.at, r.Atoms)); off != 0 {
			visit(r.Atoms, off*math.Pi/180, torsionGradient(f.at, r.Atoms), torsionWall)
		}
	}
	for _, r := range f.Distances {
		d := f.at[r.Atoms[0]].Sub(f.at[r.Atoms[1]])
		if off := r.Beyond(d.Norm()); off != 0 {
			visit(r.ends(), off, [4]geom.Vec{d.Unit(), d.Unit().Scale(-1)}, distanceWall)
		}
	}
	for _, r := range f.Volumes {
		volume, g := volumeGradient(f.at, r.Atoms)
		if off := r.Beyond(volume); off != 0 {
			visit(r.Atoms, off, g, volumeWall)
		}
	}
}

// ends returns the two atoms of a distance restraint, filled up to four.
func (r Restraint) ends() [4]int32 { return [4]int32{r.Atoms[0], r.Atoms[1], r.Atoms[0], r.Atoms[0]} }

func (f *Field) restraintEnergy() (sum float64) {
	f.eachWall(func(atoms [4]int32, depth float64, g [4]geom.Vec, stiffness float64) {
		sum += f.firmness * stiffness * depth * depth / 2
		f.add(atoms, &g, f.firmness*stiffness*depth)
	})
	return sum
}
