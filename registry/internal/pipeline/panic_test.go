package pipeline_test

import (
	"context"
	"iter"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/conreg/conreg/internal/task"
	"github.com/conreg/conreg/registry/internal/pipeline"
)

func sixOver(n int) int { return 6 / n }

var dividing = pipeline.Job[int, int]{NewWorker: func() func(int) int { return sixOver }}

func brokenSource(yield func(int) bool) { _ = yield(1) && yield(2) && yield(sixOver(0)) }

func unbatched(source iter.Seq[int], b pipeline.Batching[int]) iter.Seq[int] {
	b.MaxWeight, b.Next = 100, func() (time.Duration, int) { return time.Hour, 100 }
	return func(yield func(int) bool) {
		for batch := range pipeline.Batches(source, func() {}, b) {
			slices.Values(batch)(yield)
		}
	}
}

func TestPanicReachesTheConsumerAfterTheResultsBeforeIt(t *testing.T) {
	numbers, weighing := slices.Values([]int{1, 2, 0, 3}), pipeline.Batching[int]{Weight: sixOver}
	weighed, unmade := dividing, dividing
	weighed.Weight = sixOver
	unmade.NewWorker = func() func(int) int { panic("a divide by zero") }
	for name, c := range map[string]struct {
		results iter.Seq[int]
		want    []int
	}{
		"a worker":              {pipeline.Ordered(t.Context(), numbers, dividing), []int{6, 3}},
		"making a worker":       {pipeline.Ordered(t.Context(), numbers, unmade), nil},
		"the source":            {pipeline.Ordered(t.Context(), brokenSource, dividing), []int{6, 3}},
		"weighing an item":      {pipeline.Ordered(t.Context(), numbers, weighed), []int{6, 3}},
		"the source of batches": {unbatched(brokenSource, weighing), []int{1, 2}},
		"weighing for a batch":  {unbatched(numbers, weighing), []int{1, 2}},
		"a worker, batched":     {unbatched(pipeline.Ordered(t.Context(), numbers, dividing), weighing), []int{6, 3}},
	} {
		var got []int
		p := task.Catch(func() {
			for n := range c.results {
				got = append(got, n)
			}
		})
		if p == nil || !strings.Contains(p.Error(), "divide by zero") || !slices.Equal(got, c.want) {
			t.Errorf("%s: results %v, then %v", name, got, p)
		}
	}
}

func TestBlockedSourceIsLeftButTracked(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, wait := task.Track(t.Context())
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		input := make(chan int)
		for range pipeline.Ordered(ctx, func(yield func(int) bool) { _ = yield(1) && yield(sixOver(<-input)) }, dividing) {
			cancel()
		}
		var ended atomic.Bool
		go func() { wait(); ended.Store(true) }()
		if synctest.Wait(); ended.Load() {
			t.Error("the source is still running, and is not counted")
		}
		close(input) // its panic, with nobody left to tell, must not end the process
		if synctest.Wait(); !ended.Load() {
			t.Error("the source has ended, and is still counted")
		}
	})
}
