package search

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"sync"

	"github.com/conreg/conreg/internal/task"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/stream"
)

const (
	maxSplitQuery = 64 << 20 // bytes, which are held to be sent to every shard
	shardBacklog  = 256      // rows that a shard may be ahead of the merge
)

// Merge asks some shards at once, each with its own reader of a query's stream, or
// with nil if there is none, and merges their sorted rows. A row is yielded only
// when every shard has given a later one or has ended well, so what comes before an
// error has no gaps. ErrIncomplete waits for the end, as it does in one registry.
func Merge[Row any](ctx context.Context, shards int, query intake.Source, order func(a, b Row) int,
	ask func(ctx context.Context, shard int, query io.Reader) iter.Seq2[Row, error],
) iter.Seq2[Row, error] {
	return stream.Rows(func(emit func(Row) error) error {
		copyOfQuery, err := replayable(query)
		if err != nil {
			return err
		}
		var askers sync.WaitGroup
		defer askers.Wait()
		ctx, cancel := context.WithCancelCause(ctx)
		defer cancel(nil)
		answers := make([]chan Row, shards)
		incomplete := make([]error, shards)
		for i := range answers {
			answers[i] = make(chan Row, shardBacklog)
			askers.Go(func() {
				defer close(answers[i])
				err := task.Try(func() error { return pour(ctx, answers[i], ask(ctx, i, copyOfQuery())) })
				if errors.Is(err, ErrIncomplete) {
					incomplete[i] = err
				} else if err != nil {
					cancel(err) // before the channel closes, so that its end is not taken for a good one
				}
			})
		}
		if err := interleave(ctx, answers, order, emit); err != nil {
			return err
		}
		return cmp.Or(incomplete...)
	})
}

// interleave emits the rows of sorted channels in order, until all are closed or ctx is done.
func interleave[Row any](ctx context.Context, answers []chan Row, order func(a, b Row) int, emit func(Row) error) error {
	heads, live := make([]Row, len(answers)), make([]bool, len(answers))
	for i, answer := range answers {
		heads[i], live[i] = <-answer
	}
	for ctx.Err() == nil {
		first := -1
		for i := range heads {
			if live[i] && (first < 0 || order(heads[i], heads[first]) < 0) {
				first = i
			}
		}
		if first < 0 {
			return nil
		}
		if err := emit(heads[first]); err != nil {
			return err
		}
		heads[first], live[first] = <-answers[first]
	}
	return context.Cause(ctx)
}

// replayable reads an input's stream once, and returns a maker of copies.
func replayable(in intake.Source) (func() io.Reader, error) {
	if in.Reader == nil {
		return func() io.Reader { return nil }, nil
	}
	data, err := io.ReadAll(io.LimitReader(in.Reader, maxSplitQuery+1))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", in.Name, err)
	}
	if len(data) > maxSplitQuery {
		return nil, fault.Invalidf("%s is over the %d MiB that a split search takes; send it in parts",
			in.Name, maxSplitQuery>>20)
	}
	return func() io.Reader { return bytes.NewReader(data) }, nil
}

func pour[Row any](ctx context.Context, into chan<- Row, from iter.Seq2[Row, error]) error {
	for row, err := range from {
		if err != nil {
			return err
		}
		select {
		case into <- row:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}
