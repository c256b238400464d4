package shape

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"github.com/conreg/conreg/engine/fragment"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/round"
)

// Example says how like a 3D model a conformer must be. Atoms count from 1 in its record.
type Example struct {
	MinShells int
	Within    *float64 // degrees; nil for any
	Mirror    bool     // admit the mirror image too
	Atoms     []int    // the part of the model that counts; none for all
	Ignore    [][2]int // bonds whose torsions are left unspecified
}

// Resemblance says how like an Example a conformer is.
type Resemblance struct {
	Shells      int
	Deviation   float64 // the largest in any torsion, in degrees
	Mirrored    bool
	Unspecified int // torsions that a typed conformer does not give
}

// Compare puts the better first. What was measured goes before what agrees only
// by being unspecified.
func (a *Resemblance) Compare(b *Resemblance) int {
	return cmp.Or(b.Shells-a.Shells, a.Unspecified-b.Unspecified, cmp.Compare(a.Deviation, b.Deviation))
}

// Template is an Example laid on its model. It is safe for concurrent use.
type Template struct {
	// Query is the substructure that a compound must contain.
	Query *query.Query

	example  Example
	shape    *fragment.Example
	geometry *Test // may be nil
}

// NewTemplate returns the template of a named model, with any geometry that goes
// with it, and any notes for the user, even with an error.
func NewTemplate(ctx context.Context, model *identity.Identity, x Example, g Geometry,
) (t *Template, notes []string, err error) {
	if model.Molecule.Geometry != mol.Model {
		return nil, nil, fault.Invalidf("the query has no 3D coordinates to take a shape from; " +
			"make a model with build, or give its torsions (--torsion)")
	}
	part, numbers, notes, err := naming.CutFragment(model, x.Atoms)
	if err != nil {
		return nil, nil, fault.Invalid(err)
	}
	t = &Template{example: x}
	if t.shape, err = fragment.NewExampleContext(ctx, part); err != nil {
		return nil, notes, fault.Invalid(err)
	}
	for _, bond := range x.Ignore {
		a, b := slices.Index(numbers, bond[0]), slices.Index(numbers, bond[1])
		if a < 0 || b < 0 || t.shape.Ignore(int32(a), int32(b)) != nil {
			return nil, notes, fault.Invalidf("%s is not a bond of the example whose torsion is compared",
				naming.Dashed(bond[:]))
		}
	}
	if t.Query, err = (query.Sketch{Molecule: part}).QueryContext(ctx); err != nil {
		return nil, notes, err
	}
	for i, number := range numbers {
		t.Query.Atoms[i].Map = number
	}
	var more []string
	t.geometry, more, err = NewTest(g, t.Query)
	return t, append(notes, more...), err
}

// Conformers returns each conformer of a compound that is like enough, with its best match.
func (t *Template) Conformers(ctx context.Context, c Compound) (fits []Fit, err error) {
	for poses, err := range c.poses(ctx, 0) {
		if err != nil {
			return nil, err
		}
		best, err := t.bestMatches(ctx, c, poses)
		if err != nil {
			return nil, err
		}
		fits = append(fits, best...)
	}
	return fits, nil
}

func (t *Template) bestMatches(ctx context.Context, c Compound, poses []pose) ([]Fit, error) {
	j := judge{Template: t, comparer: fragment.Comparer{Example: t.shape}}
	// A Geometry names single atoms, which breaks the symmetry.
	j.align = t.shape.Symmetric() && t.geometry == nil
	best := make([]Fit, len(poses))
	places := map[string]bool{} // where the example has been aligned
	var place []byte
	for match := range c.Matches {
		if j.align {
			place = j.comparer.Place(place[:0], match)
			if places[string(place)] {
				continue
			}
			places[string(place)] = true
		}
		for i := range poses {
			if err := cmp.Or(ctx.Err(), j.try(&poses[i], match, &best[i])); err != nil {
				return nil, err
			}
		}
		if j.align && len(places) == 1 && t.isWhole(ctx, c) {
			break
		}
	}
	return slices.DeleteFunc(best, func(f Fit) bool { return f.Conformer == 0 }), nil
}

// isWhole reports whether the example is the whole compound, which then has no
// other place for it.
func (t *Template) isWhole(ctx context.Context, c Compound) bool {
	compound, err := c.Catalog.Compound(ctx, c.Number)
	return err == nil && bytes.Equal(compound.Constitution, t.shape.Constitution)
}

// judge holds matches against a template, on one goroutine.
type judge struct {
	*Template
	comparer fragment.Comparer
	align    bool // let the comparer choose among the symmetries of the example
}

// try offers a match as it is and, if that is admitted, in a mirror.
func (j *judge) try(p *pose, match []int32, best *Fit) error {
	conformer := fragment.Conformer{Coords: p.Coords, Frame: p.frame, Shape: p.shape}
	for _, mirror := range [...]bool{false, true} {
		switch {
		case mirror && !j.example.Mirror:
		case j.align:
			aligned, err := j.comparer.Align(conformer, match, mirror)
			if err != nil {
				return err
			}
			j.offer(p, conformer, aligned[0], mirror, best)
			j.offer(p, conformer, aligned[1], mirror, best)
		default:
			j.offer(p, conformer, match, mirror, best)
		}
	}
	return nil
}

// offer makes a match the best if it is close enough, and closer than the best so far.
func (j *judge) offer(p *pose, conformer fragment.Conformer, match []int32, mirror bool, best *Fit) {
	compared, ok := j.comparer.Compare(conformer, match, mirror)
	like := Resemblance{compared.Shells, round.Decimals(compared.Deviation, 2), mirror, compared.Unspecified}
	if !ok || !j.example.admits(like) || best.Resemblance != nil && !like.beats(best.Resemblance) {
		return
	}
	fit := Fit{Conformer: p.number, Title: p.Name}
	if j.geometry == nil || j.geometry.measure(p, match, &fit) {
		fit.Atoms, fit.Resemblance = slices.Clone(match), new(like)
		*best = fit
	}
}

func (x *Example) admits(like Resemblance) bool {
	tooFar := x.Within != nil && like.Deviation > *x.Within
	return like.Shells >= x.MinShells && !tooFar
}

// beats settles a tie in favour of the example over its mirror image.
func (a *Resemblance) beats(b *Resemblance) bool {
	order := a.Compare(b)
	return order < 0 || order == 0 && b.Mirrored && !a.Mirrored
}
