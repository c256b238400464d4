package generate

import (
	"cmp"
	"context"
	"iter"
	"math/big"

	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/naming"
)

// Summary is the one answer about a record, or else an Error.
type Summary[T any] struct {
	intake.Origin
	Value *T // nil with an error
}

// Count is how many results a generator has.
type Count struct {
	All     *big.Int
	Achiral *big.Int // nil except for stereoisomers
}

// summarize names the records on all cores, and yields what work makes of each.
func summarize[T any](ctx context.Context, job Job, work func(*intake.Entry, *identity.Identity) (T, error),
) iter.Seq2[Summary[T], error] {
	return intake.Each(ctx, job.Inputs, func() func(*intake.Entry) Summary[T] {
		namer := newNamer(ctx, naming.CompoundOnly)
		return func(e *intake.Entry) Summary[T] {
			if !namer.NameEntry(e, nil) {
				return Summary[T]{Origin: e.Origin()}
			}
			value, err := work(e, namer.ID)
			if err != nil {
				return Summary[T]{Origin: e.Fail(err)}
			}
			return Summary[T]{e.Origin(), &value}
		}
	})
}

// countBuilt counts, for each record, the candidates that can be built.
func countBuilt[D any](ctx context.Context, job Job, expand expander[D]) iter.Seq2[Summary[Count], error] {
	return summarize(ctx, job, func(e *intake.Entry, id *identity.Identity) (Count, error) {
		f := newFinisher(ctx, catalog.Catalog{})
		var failure error
		var built, unbuilt int64
		err := expand(ctx, e, id, func(c candidate[D]) bool {
			var details *D
			details, failure = c.finish(f, &c.head)
			if details != nil {
				built, unbuilt = built+1, 0
			} else if unbuilt++; unbuilt == maxUnbuilt {
				failure = errUnbuilt
			}
			return failure == nil
		})
		return Count{All: big.NewInt(built)}, cmp.Or(failure, err)
	})
}
