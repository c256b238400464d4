package build

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/internal/embed"
	"github.com/conreg/conreg/engine/internal/forcefield"
	"github.com/conreg/conreg/engine/mol"
)

// What may be left to gain, in kcal/mol, when minimisation stops.
const (
	tolerance     = 3e-4 // for each atom
	fineTolerance = 1e-5
)

// Strain, in kcal/mol above the molecule built freely, beyond which marks and
// constraints count as impossible. Breaking a C-C bond takes about 85.
const (
	maxStrain           = 60
	strainPerConstraint = 6 // an eclipsed bond
)

// candidate is the result of one trial.
type candidate struct {
	at        []geom.Vec
	energy    float64
	fault     string // what is wrong with it, if anything
	settled   bool
	distorted int32 // an atom far from its standard shape, or -1
	boats     int   // rings that could be chairs and are not
}

// first returns the best of a few trials: one may do for a molecule without
// flexible rings, and more are made while the best looks wrong.
func (b *Builder) first(ctx context.Context) (candidate, error) {
	attempts := b.options.Attempts
	if attempts <= 0 {
		attempts = max(4, min(40, 3000/len(b.at)))
	}
	if b.contradiction != "" {
		attempts = min(attempts, 2)
	}
	var best candidate
	sound := 0
	for try := 0; try-sound < attempts && !b.enough(best, sound); try++ {
		s := style{chairs: 1, equatorial: 1, reach: 0.8}
		if try%4 > 1 || try > 1 && b.options.constraints() > 0 && try%4 == 1 {
			s = style{chairs: float64(3 - try%4), reach: 0.3 + 0.5*b.rng.Float64()}
		}
		c := b.trial(ctx, s, best.at == nil || best.fault != "")
		if err := ctx.Err(); err != nil {
			return best, err
		}
		if c.fault == "" {
			sound++
		}
		if c.at != nil && (best.at == nil || c.better(best)) {
			best = c
			best.at = slices.Clone(c.at)
		}
	}
	if best.fault == "" {
		best.fault = b.strainFault(ctx, best)
	}
	if best.fault == "" || ctx.Err() != nil {
		return best, ctx.Err()
	}
	if best.settled && b.contradiction == "" {
		return best, &Error{Indeterminate, best.fault}
	}
	return best, &Error{Failure, cmp.Or(b.contradiction, best.fault)}
}

func (c candidate) better(than candidate) bool {
	if (c.fault == "") != (than.fault == "") {
		return c.fault == ""
	}
	// Among so few trials, luck with the side chains would otherwise outweigh a boat.
	const perBoat = 5
	return c.energy+perBoat*float64(c.boats-than.boats) < than.energy || math.IsNaN(than.energy)
}

// enough reports whether so many sound trials, with this best one, will do.
func (b *Builder) enough(best candidate, sound int) bool {
	wanted := 1
	switch {
	case sound == 0:
	case best.distorted >= 0:
		wanted = 8
	case best.boats > 0:
		wanted = 4
	case b.puckers():
		wanted = 2
	}
	return sound >= max(1, min(wanted, 1000/len(b.at)))
}

// puckers reports whether some ring has more shapes than habit can choose among.
func (b *Builder) puckers() bool {
	for i, bond := range b.m.Bonds {
		if b.std.RingSizes[i] > 6 && b.std.Shapes[bond.A] == forcefield.Tetrahedral {
			return true
		}
	}
	return false
}

// trial makes one model in b.at. Unless told to finish, it stops early, with no
// coordinates, if distance geometry has left a mark wrong.
func (b *Builder) trial(ctx context.Context, s style, finish bool) candidate {
	for i := range b.pieces {
		// Embedding is cheap beside what follows, so a poor one is repeated.
		for range 2 {
			if b.embedPiece(&b.pieces[i], s) == embed.Success || ctx.Err() != nil {
				break
			}
		}
	}
	if k := slices.IndexFunc(b.m.Marks, func(k mol.Mark) bool { return k.Kind == mol.Tetrahedral && !holds(k, b.at) }); k >= 0 && !finish {
		return candidate{fault: markFault(b.m.Marks[k])}
	}
	b.placeHydrogens()
	if s.kT == 0 {
		// Twice in all, since the first bonds are turned to suit others that then move.
		b.field.Turn(b.at, 1, 0, b.rng)
	}
	return b.settle(ctx, 1, s.kT)
}

// settle turns a share of the bonds of the model in b.at, minimises it and judges it.
func (b *Builder) settle(ctx context.Context, share, kT float64) candidate {
	b.aimAtCode()
	b.field.Turn(b.at, share, kT, b.rng)
	c := candidate{at: b.at, settled: b.field.Minimize(ctx, b.at, tolerance*float64(len(b.at)))}
	for again := 0; again < 4 && b.codeFault() != ""; again++ {
		b.aimAtCode()
		c.settled = b.field.Minimize(ctx, b.at, tolerance*float64(len(b.at)))
	}
	c.energy = b.field.Energy(b.at)
	c.fault, c.distorted, c.boats = b.fault(), b.distortedAtom(), b.boats()
	return c
}

func markFault(k mol.Mark) string {
	if k.Kind == mol.Tetrahedral {
		return fmt.Sprintf("the stereo mark at atom %d cannot be met along with the rest; check the marks of its ring system", k.A+1)
	}
	return fmt.Sprintf("the stereo mark between atoms %d and %d cannot be met; check whether its ring is large enough", k.A+1, k.B+1)
}

// fault returns the first reason why b.at is not a model of what was asked for.
func (b *Builder) fault() string {
	at := b.at
	if fault := b.codeFault(); fault != "" {
		return fault
	}
	for i, t := range b.typedTorsions() {
		if got := forcefield.TorsionOf(at, t.Atoms); !(math.Abs(b.walls.Torsions[i].BeyondAngle(got)) <= torsionTolerance) {
			return fmt.Sprintf("%v cannot be met; the nearest model has %.1f°", t, got)
		}
	}
	for i, d := range b.options.Distances {
		if got := geom.Distance(at[d.Atoms[0]], at[d.Atoms[1]]); !(math.Abs(b.walls.Distances[i].Beyond(got)) <= distanceTolerance) {
			return fmt.Sprintf("%v cannot be met; the nearest model has %.2f Å", d, got)
		}
	}
	for i, v := range b.options.Volumes {
		if got := volume(at, v.Atoms); !(math.Abs(b.walls.Volumes[i].Beyond(got)) <= volumeTolerance) {
			return fmt.Sprintf("%v cannot be met; the nearest model has %.2f Å³", v, got)
		}
	}
	for _, k := range b.m.Marks {
		if !holds(k, at) || k.Kind == mol.Tetrahedral && b.umbrella(k) {
			return markFault(k)
		}
	}
	for i, bond := range b.m.Bonds {
		give := 0.15
		if max(b.std.Shapes[bond.A], b.std.Shapes[bond.B]) > forcefield.Tetrahedral {
			give = 0.3
		}
		if got := geom.Distance(at[bond.A], at[bond.B]); !(math.Abs(got/b.std.Lengths[i]-1) <= give) {
			return fmt.Sprintf("bond %s would be %.2f Å long instead of %.2f", numbers(bond.A, bond.B), got, b.std.Lengths[i])
		}
	}
	return ""
}

// umbrella reports whether a centre has all its bonds on one side. In a ring of
// three it may come close to that, and in two, as in bicyclobutane, it does.
func (b *Builder) umbrella(k mol.Mark) (found bool) {
	least := 0.05
	for _, angle := range b.std.AnglesAt(k.A) {
		if angle.Ring == 3 && b.m.Degree(k.A) == 4 {
			least -= 0.45
		}
	}
	b.eachFace(k, func(atoms [4]int32, box float64) { found = found || volume(b.at, atoms) < least*box })
	return found
}

// distortedAtom returns the atom whose angle is furthest from standard, if that
// is more than real molecules commonly show, or -1.
func (b *Builder) distortedAtom() int32 {
	worst, where := 22.0, int32(-1)
	for _, angle := range b.std.Angles {
		if shape := b.std.Shapes[angle.Center]; shape <= forcefield.Tetrahedral {
			got := geom.Angle(b.at[angle.Arms[0].Atom], b.at[angle.Center], b.at[angle.Arms[1].Atom])
			if off := math.Abs(got - angle.Degrees); off > worst {
				worst, where = off, angle.Center
			}
		}
	}
	for a := range int32(len(b.at)) {
		// A trigonal carbon can buckle with no one angle far off.
		if e := b.m.Edges(a); where < 0 && len(e) == 3 && b.std.Shapes[a] == forcefield.Trigonal && b.m.Atoms[a].Element == mol.C {
			box := b.std.Lengths[e[0].Bond] * b.std.Lengths[e[1].Bond] * b.std.Lengths[e[2].Bond]
			if math.Abs(volume(b.at, [4]int32{e[0].Atom, e[1].Atom, e[2].Atom, a})) > 0.55*box {
				where = a
			}
		}
	}
	return where
}

func (b *Builder) boats() (count int) {
	for i := range b.pieces {
		for _, c := range b.pieces[i].chairs {
			last := 0.0
			for j := range 6 {
				v := volume(b.at, [4]int32{c.atoms[j], c.atoms[(j+1)%6], c.atoms[(j+2)%6], c.atoms[(j+3)%6]})
				if v*last > 0 {
					count++
					break
				}
				last = v
			}
		}
	}
	return count
}

// strainFault catches what is met only by wrecking the molecule. The paper notes
// that bounds alone allow small cages turned inside out.
func (b *Builder) strainFault(ctx context.Context, c candidate) string {
	constraints := b.options.constraints()
	if constraints == 0 && (c.distorted < 0 || len(b.m.Marks) == 0) {
		return ""
	}
	if b.spare == nil {
		b.spare = new(Builder)
	}
	free := b.m.Clone()
	if c.distorted >= 0 {
		free.Marks = nil
	}
	models, err := b.spare.Build(ctx, free, Options{})
	if err != nil {
		return ""
	}
	strain := c.energy - models[0].Energy
	switch {
	case strain <= maxStrain+strainPerConstraint*float64(len(b.options.Torsions)):
		return ""
	case constraints > 0:
		return fmt.Sprintf("the constraints can be met only with %.0f kcal/mol of strain", strain)
	}
	return fmt.Sprintf("the stereo marks can be met only with %.0f kcal/mol of strain, worst at atom %d; check the marks of its ring system", strain, c.distorted+1)
}
