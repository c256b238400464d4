// Package stream builds the results of operations: sequences of rows that end at the first error.
package stream

import (
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/conreg/conreg/registry/internal/pipeline"
)

// errStopped is what an emit function returns once the consumer has had enough.
var errStopped = errors.New("stopped")

// Rows turns a function that emits rows and may fail into an operation's
// result. It should return as soon as emit fails, with emit's error.
func Rows[Row any](produce func(emit func(Row) error) error) iter.Seq2[Row, error] {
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

// Outcome is what a worker returns when the store, and not just one record, may fail.
type Outcome[Row any] struct {
	Row Row
	Err error
}

// OutcomeOf pairs a row with its error.
func OutcomeOf[Row any](row Row, err error) Outcome[Row] { return Outcome[Row]{row, err} }

// EmitEach passes on the rows of outcomes, up to the first error.
func EmitEach[Row any](emit func(Row) error, outcomes iter.Seq2[Outcome[Row], error]) error {
	return Relay(func(o Outcome[Row]) error {
		if o.Err != nil {
			return o.Err
		}
		return emit(o.Row)
	}, outcomes)
}

// InParallel yields, in order, what workers make of items.
func InParallel[In, Out any](ctx context.Context, items iter.Seq[In], newWorker func() func(In) (Out, error)) iter.Seq2[Outcome[Out], error] {
	job := pipeline.Job[In, Outcome[Out]]{NewWorker: func() func(In) Outcome[Out] {
		work := newWorker()
		return func(item In) Outcome[Out] { return OutcomeOf(work(item)) }
	}}
	return Rows(func(emit func(Outcome[Out]) error) error {
		for o := range pipeline.Ordered(ctx, items, job) {
			if ctx.Err() != nil {
				break // the worker may have been cut short
			}
			if err := emit(o); err != nil {
				return err
			}
		}
		return ctx.Err()
	})
}

// Relay passes on rows until one comes with an error.
func Relay[Row any](emit func(Row) error, all iter.Seq2[Row, error]) error {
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

// Map yields what convert makes of each row, up to the first error.
func Map[In, Out any](rows iter.Seq2[In, error], convert func(In) Out) iter.Seq2[Out, error] {
	return Rows(func(emit func(Out) error) error {
		return Relay(func(row In) error { return emit(convert(row)) }, rows)
	})
}

// First yields the first rows of a stream; a limit of 0 means all.
func First[Row any](rows iter.Seq2[Row, error], limit int) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		count := 0
		for row, err := range rows {
			count++
			if !yield(row, err) || count == limit {
				return
			}
		}
	}
}

// Refused returns a stream that holds only an error.
func Refused[Row any](err error) iter.Seq2[Row, error] {
	return Rows(func(func(Row) error) error { return err })
}

// EmitAll passes on a list of rows, up to the first error.
func EmitAll[Row any](emit func(Row) error, list []Row) (err error) {
	for i := 0; i < len(list) && err == nil; i++ {
		err = emit(list[i])
	}
	return err
}

// Limited returns the first rows of a list; a limit of 0 means all.
func Limited[Row any](list []Row, limit int) []Row {
	if limit > 0 && len(list) > limit {
		return list[:limit]
	}
	return list
}

// Distinct drops repeats and zero values, in place, and keeps the order.
func Distinct[T comparable](list []T) []T {
	var zero T
	seen := map[T]bool{zero: true}
	return slices.DeleteFunc(list, func(item T) bool {
		repeat := seen[item]
		seen[item] = true
		return repeat
	})
}

// MapInParallel is InParallel for items that may come with an error, which ends the stream in its place.
func MapInParallel[In, Out any](ctx context.Context, items iter.Seq2[In, error], newWorker func() func(In) (Out, error)) iter.Seq2[Out, error] {
	outcomes := func(yield func(Outcome[In]) bool) {
		for item, err := range items {
			if !yield(OutcomeOf(item, err)) {
				return
			}
		}
	}
	return Rows(func(emit func(Out) error) error {
		return EmitEach(emit, InParallel(ctx, outcomes, func() func(Outcome[In]) (Out, error) {
			work := newWorker()
			return func(item Outcome[In]) (none Out, _ error) {
				if item.Err != nil {
					return none, item.Err
				}
				return work(item.Row)
			}
		}))
	})
}
