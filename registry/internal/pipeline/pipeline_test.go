package pipeline

import (
	"context"
	"iter"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func counting(n int, read *atomic.Int64) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := 0; i < n && yield(i); i++ {
			read.Add(1)
		}
	}
}

func same(workers int) Job[int, int] {
	return Job[int, int]{Workers: workers, NewWorker: func() func(int) int { return func(i int) int { return i } }}
}

func TestOrderIsKept(t *testing.T) {
	for _, workers := range []int{1, 2, 7} {
		want := slices.Collect(counting(20000, new(atomic.Int64)))
		if got := slices.Collect(Ordered(t.Context(), slices.Values(want), same(workers))); !slices.Equal(got, want) {
			t.Errorf("%d workers: %d results, or out of order", workers, len(got))
		}
	}
}

// The bubble also fails a test that leaves a goroutine behind.
func TestReadingAheadIsBounded(t *testing.T) {
	for weight, most := range map[int]int64{0: 6000, 16 << 20: 4, 1 << 30: 1} {
		synctest.Test(t, func(t *testing.T) {
			var read atomic.Int64
			job := same(2)
			job.Weight = func(int) int { return weight }
			for range Ordered(t.Context(), counting(1e9, &read), job) {
				synctest.Wait()
				break
			}
			if read.Load() > most {
				t.Errorf("%d items of weight %d were read ahead", read.Load(), weight)
			}
		})
	}
}

func TestQuietStreamIsNotHeldBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		answered := make(chan bool)
		source := func(yield func(int) bool) {
			for i := 0; i < 3 && yield(i); i++ {
				<-answered
			}
		}
		var got [][]int
		for batch := range Batches(Ordered(ctx, source, same(2)), cancel, batching(100)) {
			got = append(got, slices.Clone(batch))
			answered <- true
		}
		if len(got) != 3 {
			t.Errorf("got %v", got)
		}
	})
}

func batching(items int) Batching[int] {
	return Batching[int]{MaxWeight: 1000, Weight: func(int) int { return 1 }, Next: func() (time.Duration, int) { return time.Second, items }}
}

func TestBatchesAreBoundedAndStop(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		next := 0
		for batch := range Batches(Ordered(ctx, counting(1e9, new(atomic.Int64)), same(2)), cancel, batching(64)) {
			if len(batch) != 64 || batch[0] != next {
				t.Fatalf("a batch of %d from %d, after %d", len(batch), batch[0], next)
			}
			if next += len(batch); next > 1000 {
				break
			}
		}
	})
}
