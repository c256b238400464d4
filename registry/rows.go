package registry

import (
	"context"
	"errors"
	"iter"

	"github.com/conreg/conreg/registry/internal/pipeline"
)

// errStopped is what an emit function returns once the consumer has had enough.
var errStopped = errors.New("stopped")

// rows turns a function that emits rows and may fail into an operation's
// result. It should return as soon as emit fails, with emit's error.
func rows[Row any](produce func(emit func(Row) error) error) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		stopped := false
		err := produce(func(row Row) error {
			if stopped = stopped || !yield(row, nil); stopped {
				return errStopped
			}
			return nil
		})
		if err != nil && !stopped {
			var none Row
			yield(none, err)
		}
	}
}

// outcome is what a worker returns when the store, and not just one record, may fail.
type outcome[Row any] struct {
	row Row
	err error
}

func outcomeOf[Row any](row Row, err error) outcome[Row] { return outcome[Row]{row, err} }

// emitEach passes on the rows of outcomes, up to the first error.
func emitEach[Row any](emit func(Row) error, outcomes iter.Seq2[outcome[Row], error]) error {
	return relay(func(o outcome[Row]) error {
		if o.err != nil {
			return o.err
		}
		return emit(o.row)
	}, outcomes)
}

// inParallel yields, in order, what workers make of items.
func inParallel[In, Out any](ctx context.Context, items iter.Seq[In], newWorker func() func(In) (Out, error)) iter.Seq2[outcome[Out], error] {
	job := pipeline.Job[In, outcome[Out]]{NewWorker: func() func(In) outcome[Out] {
		work := newWorker()
		return func(item In) outcome[Out] { return outcomeOf(work(item)) }
	}}
	return rows(func(emit func(outcome[Out]) error) error {
		for o := range pipeline.Ordered(ctx, items, job) {
			if err := emit(o); err != nil {
				return err
			}
		}
		return ctx.Err()
	})
}

// relay passes on rows until one comes with an error.
func relay[Row any](emit func(Row) error, all iter.Seq2[Row, error]) error {
	for row, err := range all {
		if err == nil {
			err = emit(row)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// refused returns a stream that holds only an error.
func refused[Row any](err error) iter.Seq2[Row, error] {
	return rows(func(func(Row) error) error { return err })
}

// emitAll passes on a list of rows, up to the first error.
func emitAll[Row any](emit func(Row) error, list []Row) (err error) {
	for i := 0; i < len(list) && err == nil; i++ {
		err = emit(list[i])
	}
	return err
}

// limited returns the first rows of a list; a limit of 0 means all.
func limited[Row any](list []Row, limit int) []Row {
	if limit > 0 && len(list) > limit {
		return list[:limit]
	}
	return list
}
