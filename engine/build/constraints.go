package build

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/internal/embed"
	"github.com/conreg/conreg/engine/internal/forcefield"
	"github.com/conreg/conreg/engine/mol"
)

// Torsion keeps an IUPAC torsion angle within a range of degrees that runs
// upward from Min and may wrap. Equal ends give a value.
type Torsion struct {
	Atoms    [4]int32
	Min, Max float64
}

// Distance keeps two atoms within a range of ångström. Max may be infinite.
type Distance struct {
	Atoms    [2]int32
	Min, Max float64
}

// Volume keeps geom.Volume of any four atoms within a range, whose ends may be infinite.
type Volume struct {
	Atoms    [4]int32
	Min, Max float64
}

// How near a model comes to a constraint that is a single value. Restraints aim
// this far inside a range, so a range at least twice as wide is met exactly.
const (
	torsionTolerance  = 0.5  // degrees
	distanceTolerance = 0.02 // Å
	volumeTolerance   = 0.05 // Å³
)

func (t Torsion) String() string  { return "torsion " + describe(t.Atoms[:], t.Min, t.Max) }
func (d Distance) String() string { return "distance " + describe(d.Atoms[:], d.Min, d.Max) }
func (v Volume) String() string   { return "volume " + describe(v.Atoms[:], v.Min, v.Max) }

func describe(atoms []int32, least, most float64) string {
	if least == most {
		return fmt.Sprintf("%s=%.4g", numbers(atoms...), least)
	}
	if most >= 1e9 { // an open end
		return fmt.Sprintf("%s=%.4g..", numbers(atoms...), least)
	}
	return fmt.Sprintf("%s=%.4g..%.4g", numbers(atoms...), least, most)
}

// numbers names atoms as users do.
func numbers(atoms ...int32) string {
	words := make([]string, len(atoms))
	for i, a := range atoms {
		words[i] = strconv.Itoa(int(a) + 1)
	}
	return strings.Join(words, "-")
}

func (t Torsion) restraint() forcefield.Restraint {
	width := t.Max - t.Min
	if width < 0 {
		width -= 360 * math.Floor(width/360)
	}
	start := geom.Wrap(t.Min)
	return narrowed(t.Atoms, start, start+min(width, 360+2*torsionTolerance), torsionTolerance)
}

func (d Distance) restraint() forcefield.Restraint {
	return narrowed([4]int32{d.Atoms[0], d.Atoms[1]}, d.Min, d.Max, distanceTolerance)
}

func (v Volume) restraint() forcefield.Restraint {
	return narrowed(v.Atoms, v.Min, v.Max, volumeTolerance)
}

func narrowed(atoms [4]int32, least, most, by float64) forcefield.Restraint {
	by = min(by, (most-least)/2)
	return forcefield.Restraint{Atoms: atoms, Min: least + by, Max: most - by}
}

func (o *Options) constraints() int { return len(o.Torsions) + len(o.Distances) + len(o.Volumes) }

// typedTorsions returns the torsion constraints that do not come from a code.
func (b *Builder) typedTorsions() []Torsion {
	return b.options.Torsions[:len(b.options.Torsions)-len(b.coded)]
}

func (b *Builder) checkConstraints() error {
	check := func(what fmt.Stringer, atoms []int32, sound bool) error {
		for i, a := range atoms {
			if a < 0 || int(a) >= len(b.m.Atoms) {
				return fmt.Errorf("%v: there is no atom %d; with its hydrogens the molecule has %d", what, a+1, len(b.m.Atoms))
			}
			if slices.Contains(atoms[:i], a) {
				return fmt.Errorf("%v: atom %d is named twice", what, a+1)
			}
		}
		if !sound {
			return fmt.Errorf("%v: that is not a range of possible values", what)
		}
		return nil
	}
	for _, t := range b.options.Torsions {
		if err := check(t, t.Atoms[:], math.Abs(t.Min)+math.Abs(t.Max) < 1e6); err != nil {
			return err
		}
	}
	for _, d := range b.options.Distances {
		if err := check(d, d.Atoms[:], d.Min >= 0 && d.Min <= d.Max && d.Max > 0 && d.Min < 5000); err != nil {
			return err
		}
	}
	for _, v := range b.options.Volumes {
		if err := check(v, v.Atoms[:], v.Min <= v.Max && v.Min < 1e9 && v.Max > -1e9); err != nil {
			return err
		}
	}
	return nil
}

// setWalls lists the restraints of the force field: the constraints first and
// in order, then what keeps the marks, and amides and esters in their usual form.
func (b *Builder) setWalls() {
	w := &b.walls
	w.Torsions, w.Distances, w.Volumes = w.Torsions[:0], w.Distances[:0], w.Volumes[:0]
	for _, t := range b.options.Torsions {
		w.Torsions = append(w.Torsions, t.restraint())
	}
	for _, d := range b.options.Distances {
		w.Distances = append(w.Distances, d.restraint())
	}
	for _, v := range b.options.Volumes {
		w.Volumes = append(w.Volumes, v.restraint())
	}
	for _, k := range b.m.Marks {
		if k.Kind == mol.Tetrahedral {
			w.Volumes = append(w.Volumes, forcefield.Restraint{Atoms: corners(k), Min: 0.8, Max: math.Inf(1)})
			continue
		}
		for atoms, angle := range twists(k) {
			w.Torsions = append(w.Torsions, forcefield.Restraint{Atoms: atoms, Min: angle - 55, Max: angle + 55})
			break
		}
	}
	if len(b.options.Distances)+len(b.options.Volumes) > 0 {
		return
	}
	for i, bond := range b.m.Bonds {
		if atoms, ok := b.transLink(bond); ok && b.std.RingSizes[i] == 0 && !b.torsionOn(bond) {
			w.Torsions = append(w.Torsions, forcefield.Restraint{Atoms: atoms, Min: 120, Max: 240})
		}
	}
}

func (b *Builder) torsionOn(bond mol.Bond) bool {
	return slices.ContainsFunc(b.options.Torsions, func(t Torsion) bool {
		return slices.Contains(t.Atoms[1:3], bond.A) && slices.Contains(t.Atoms[1:3], bond.B)
	})
}

// transLink recognises the bond C(=O)-X of an ester or a secondary amide between
// two carbon atoms, and returns its torsion C-C-X-C, which is all but always trans.
func (b *Builder) transLink(bond mol.Bond) (atoms [4]int32, ok bool) {
	m, acyl, link := &b.m, bond.A, bond.B
	if m.Atoms[acyl].Element != mol.C {
		acyl, link = link, acyl
	}
	z := m.Atoms[link].Element
	if bond.Order != 1 || z != mol.N && z != mol.O || b.bulk(link) != 2 || m.Valence(link) != m.Degree(link) {
		return atoms, false
	}
	atoms = [4]int32{b.carbonOn(acyl, link), acyl, link, b.carbonOn(link, acyl)}
	return atoms, b.carbonyl(acyl) && atoms[0] >= 0 && atoms[3] >= 0 && !b.carbonyl(atoms[3])
}

// carbonOn returns a carbon atom on a other than but, or -1.
func (b *Builder) carbonOn(a, but int32) int32 {
	for _, e := range b.m.Edges(a) {
		if e.Atom != but && b.m.Atoms[e.Atom].Element == mol.C {
			return e.Atom
		}
	}
	return -1
}

func (b *Builder) carbonyl(a int32) bool {
	return b.m.Atoms[a].Element == mol.C && slices.ContainsFunc(b.m.Edges(a), func(e mol.Edge) bool {
		return b.m.Bonds[e.Bond].Order == 2 && b.m.Atoms[e.Atom].Element == mol.O
	})
}

// boundConstraints adds a piece's constraints to its smoothed bounds, whose own
// contradiction is given, and fails if smoothing then proves them impossible.
func (b *Builder) boundConstraints(piece int32, ownExcess float64) error {
	const give = 0.25 // Å that strain can win
	if b.options.constraints() == 0 {
		return nil
	}
	e := &b.pieces[piece].embedder
	for _, d := range b.options.Distances {
		if b.piece[d.Atoms[0]] != piece {
			continue
		}
		least, most := e.Range(b.point[d.Atoms[0]], b.point[d.Atoms[1]])
		if d.Min > most+give {
			return &Error{Failure, fmt.Sprintf("%v is impossible: the bonds let these atoms be at most %.1f Å apart", d, most)}
		}
		if d.Max < least-give {
			return &Error{Failure, fmt.Sprintf("%v is impossible: the bonds keep these atoms at least %.1f Å apart", d, least)}
		}
	}
	for _, d := range b.options.Distances {
		if b.piece[d.Atoms[0]] == piece {
			e.Bound(embed.Distance{A: b.point[d.Atoms[0]], B: b.point[d.Atoms[1]], Min: d.Min, Max: d.Max, Weight: 1})
		}
	}
	for _, v := range b.options.Volumes {
		if points, _ := b.points4(v.Atoms); b.piece[v.Atoms[0]] == piece {
			e.BoundVolume(embed.Volume{Points: points, Min: v.Min, Max: v.Max, Weight: 0.1})
		}
	}
	for _, t := range b.options.Torsions {
		if b.piece[t.Atoms[0]] == piece {
			if err := b.boundTorsion(e, t); err != nil {
				return err
			}
		}
	}
	if excess := e.Smooth() - ownExcess; excess > 2*give && b.contradiction == "" {
		b.contradiction = fmt.Sprintf("the constraints are impossible: with the bond lengths and angles they break the triangle inequality by %.1f Å", excess)
	}
	return nil
}

// boundTorsion bounds a torsion along bonds. Any other is left to the force field.
func (b *Builder) boundTorsion(e *embed.Embedder, t Torsion) error {
	for i := range 2 {
		if angle := b.std.Angle(t.Atoms[i], t.Atoms[i+1], t.Atoms[i+2]); angle != nil && angle.Degrees > 175 {
			return fmt.Errorf("%v has no meaning, because atoms %s lie in a line; name the two ends of that line as the middle atoms",
				t, numbers(t.Atoms[i:i+3]...))
		}
	}
	distance, volume, ok := b.torsionBounds(t.restraint())
	if !ok {
		return nil
	}
	if least, most := e.Range(distance.A, distance.B); distance.Min > most+0.5 || distance.Max < least-0.5 {
		b.contradiction = fmt.Sprintf("%v is impossible: it puts atoms %d and %d %.1f Å apart, and rings or double bonds keep them between %.1f and %.1f Å",
			t, t.Atoms[0]+1, t.Atoms[3]+1, (distance.Min+distance.Max)/2, least, most)
		return nil
	}
	e.Bound(distance)
	e.BoundVolume(volume)
	return nil
}
