// Package orient describes and generates shapes as orientation functions: the
// sign of the volume of each of a set of quadruples of atoms. They cover
// configuration and conformation alike, and chirality that has no stereocentre.
//
// The source is R. Gugisch and C. Rücker, "Unified Generation of Conformations,
// Conformers, and Stereoisomers", MATCH Commun. Math. Comput. Chem. (2009).
package orient

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"math/big"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/internal/orbit"
)

// maxGenerated is the most quadruples that functions are generated over: all
// those of 14 atoms.
const maxGenerated = 1001

// ErrEffort reports a search that went past its limit of steps.
var ErrEffort = errors.New("too many orientation functions to go through")

// Measure returns the orientation function of a model, with coordinates in the
// numbering of the domain's molecule.
func (d *Domain) Measure(coords []geom.Vec, tolerance float64) Function {
	f := make(Function, len(d.Quadruples))
	for i, q := range d.Quadruples {
		f[i] = q.orientation(coords, tolerance)
	}
	return f
}

// Class describes what a function has in common with all that are isomorphic to it.
type Class struct {
	Canonical Function // the least of them
	Mirror    Function // the least that is isomorphic to its negative
	Chiral    bool     // the two differ
	Symmetry  uint64   // the order of the orientational automorphism group, or 0 if it is too large to hold
}

// Classify finds the canonical form of f and applies the chirality test.
func (d *Domain) Classify(f Function) (Class, error) {
	x := d.vector(f)
	least, fixing, err := d.space.Least(x)
	if err != nil {
		return Class{}, err
	}
	mirror, _, err := d.space.Least(d.space.Apply(nil, d.mirror, x))
	if err != nil {
		return Class{}, err
	}
	if fixing == math.MaxUint64 {
		fixing = 0
	}
	return Class{d.function(nil, least), d.function(nil, mirror), !bytes.Equal(least, mirror), fixing}, nil
}

// vector returns f after the sites that hold the hidden units.
func (d *Domain) vector(f Function) orbit.Vector {
	x := append(make(orbit.Vector, 0, d.space.Sites()), d.held...)
	for _, s := range f {
		x = append(x, s.value())
	}
	return x
}

func (d *Domain) function(dst Function, x orbit.Vector) Function {
	for _, v := range x[len(d.held):] {
		dst = append(dst, signs[v])
	}
	return dst
}

// Generate yields one function of each isomorphism class that passes the tests
// and keeps the molecule's marks. A function is valid until the next. If
// maxSteps is positive, it bounds the work between two of them.
func (d *Domain) Generate(ctx context.Context, tests Tests, maxSteps int64) iter.Seq2[Function, error] {
	return func(yield func(Function, error) bool) {
		var f Function
		var given orbit.Vector
		var steps int64
		err := d.each(ctx, tests, &steps, maxSteps, func(space *orbit.Space, x orbit.Vector) bool {
			given, _ = space.AsGiven(given, x)
			f, steps = d.function(f[:0], given), 0
			return yield(f, nil)
		})
		if err != nil {
			yield(nil, err)
		}
	}
}

// Count returns the number of functions that Generate yields. If no test
// applies, an equation gives it; otherwise maxSteps bounds the whole search.
func (d *Domain) Count(ctx context.Context, tests Tests, maxSteps int64) (*big.Int, error) {
	if tests&^NoZeros == 0 || len(d.Quadruples) <= maxGenerated && d.compile(tests) == nil {
		space, err := d.markedSpace(ctx, tests)
		if err != nil {
			return nil, err
		}
		// Marks under a large group leave no equation, and then maxSteps is the limit.
		if n, err := space.Count(ctx, nil); !errors.Is(err, orbit.ErrTooMany) {
			return n, err
		}
	}
	var n, steps int64
	err := d.each(ctx, tests, &steps, maxSteps, func(*orbit.Space, orbit.Vector) bool { n++; return true })
	return big.NewInt(n), err
}

func (d *Domain) each(ctx context.Context, tests Tests, steps *int64, maxSteps int64, yield func(*orbit.Space, orbit.Vector) bool) error {
	if len(d.Quadruples) > maxGenerated {
		return fmt.Errorf("%d quadruples are selected, and functions are generated over at most %d: select fewer", len(d.Quadruples), maxGenerated)
	}
	space, err := d.markedSpace(ctx, tests)
	if err != nil {
		return err
	}
	passes, spent := d.compile(tests), false
	err = space.Each(ctx, func(x orbit.Vector) bool {
		*steps += 1 + space.Spent()
		spent = spent || maxSteps > 0 && *steps > maxSteps
		return !spent && (passes == nil || passes(x))
	}, func(x orbit.Vector) bool { return yield(space, x) })
	if spent {
		return ErrEffort
	}
	return err
}

// markedSpace returns the space to generate in, restricted by the marks.
func (d *Domain) markedSpace(ctx context.Context, tests Tests) (*orbit.Space, error) {
	values := len(signs)
	if tests&NoZeros != 0 {
		values--
	}
	space := d.newSpace(values)
	space.SetContext(ctx)
	return space, space.Keep(d.given)
}
