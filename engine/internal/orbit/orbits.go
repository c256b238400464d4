package orbit

import (
	"bytes"
	"context"
	"errors"
	"math/big"
)

// maxCountSteps bounds a count that has to go through the orbits: under a second's work.
const maxCountSteps = 1 << 24

// ErrTooMany reports a count that no equation gives, and that is too large to make one by one.
var ErrTooMany = errors.New("its marks leave too many cases to count one by one under so much symmetry: " +
	"mark like parts alike, or count without the marks")

// Orbits is the methods that a Space shares with a product of spaces.
type Orbits interface {
	Perm(move func(site int, value uint8) (int, uint8)) Perm
	Apply(dst Vector, g Perm, x Vector) Vector
	Keep(given []Given) error
	AsGiven(dst, x Vector) (Vector, bool)
	Least(x Vector) (least Vector, fixing uint64, err error)
	Count(ctx context.Context, mirror Perm) (*big.Int, error)
	Each(ctx context.Context, accept, yield func(Vector) bool) error
	Spent() (steps int64)
}

// countOneByOne counts the orbits that the mirror keeps, or all if it is nil.
func countOneByOne(ctx context.Context, o Orbits, mirror Perm) (*big.Int, error) {
	var n, steps int64
	var failure error
	o.Spent()
	withinLimit := func(x Vector) bool {
		if steps += 1 + int64(len(x)) + o.Spent(); steps > maxCountSteps {
			failure = ErrTooMany
		}
		return failure == nil
	}
	err := o.Each(ctx, withinLimit, func(x Vector) bool {
		image := x
		if mirror != nil {
			image, _, failure = o.Least(o.Apply(nil, mirror, x))
		}
		if bytes.Equal(image, x) {
			n++
		}
		return failure == nil
	})
	if err == nil {
		err = failure
	}
	return big.NewInt(n), err
}
