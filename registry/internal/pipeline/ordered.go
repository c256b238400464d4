// Package pipeline runs a stream of work on all cores and returns the results
// in the order of the input, in bounded memory.
//
// Workers take runs of waiting items, sized so that a run lasts about a
// millisecond: quick items share the cost of the hand-over, slow ones are
// spread evenly, and a lone item on a quiet stream is not held back.
package pipeline

import (
	"context"
	"iter"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/conreg/conreg/internal/task"
)

const (
	runTime       = time.Millisecond
	maxRun        = 256
	runsPerWorker = 8
	maxWeight     = 64 << 20
)

// Job describes the work on each item.
type Job[In, Out any] struct {
	Workers int // 0 means one a core
	// NewWorker is called once for each worker that gets an item, so its closure can own a workspace.
	NewWorker func() func(In) Out
	// Weight, if set, gives an item's size in bytes. About 64 MiB are in flight at most.
	Weight func(In) int
}

// run is a stretch of consecutive items that one worker has taken.
type run[Out any] struct {
	results []Out
	weight  int64
	done    chan struct{}
	crash   *task.Panic // that ended it early
}

type flow[In, Out any] struct {
	Job[In, Out]
	waiting queue[In]
	taking  chan struct{} // a lock that keeps runs in the order of their items
	runs    chan *run[Out]
	spare   chan []Out // storage of results that have been yielded

	sourceCrash atomic.Pointer[task.Panic]
}

// Ordered yields the result of each item in order. It ends early, with no
// sign of its own, when ctx is done. No worker is running once it has ended,
// but the source may be, since a read cannot be interrupted; task.Track tells
// when that has ended too. A panic of a worker or of the source is raised again
// in the consumer, in its place among the results, where a server can contain it.
func Ordered[In, Out any](ctx context.Context, source iter.Seq[In], job Job[In, Out]) iter.Seq[Out] {
	if job.Workers <= 0 {
		job.Workers = runtime.GOMAXPROCS(0)
	}
	return func(yield func(Out) bool) {
		var workers sync.WaitGroup
		defer workers.Wait()
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		f := &flow[In, Out]{
			Job:    job,
			taking: make(chan struct{}, 1),
			runs:   make(chan *run[Out], runsPerWorker*job.Workers),
			spare:  make(chan []Out, (runsPerWorker+1)*job.Workers),
		}
		f.waiting.start(2 * maxRun * job.Workers)
		context.AfterFunc(ctx, f.waiting.stop)
		task.Detach(ctx, func() {
			defer f.waiting.end()
			f.sourceCrash.Store(task.Catch(func() { f.feed(source) }))
		})
		for range job.Workers {
			workers.Go(func() { f.work(ctx) })
		}
		go func() {
			workers.Wait()
			close(f.runs)
		}()
		for r := range f.runs {
			<-r.done
			for _, result := range r.results {
				if ctx.Err() != nil || !yield(result) {
					return
				}
			}
			if r.crash != nil {
				panic(r.crash)
			}
			f.waiting.release(r.weight)
			clear(r.results)
			select {
			case f.spare <- r.results[:0]:
			default:
			}
		}
		if crash := f.sourceCrash.Load(); crash != nil {
			panic(crash)
		}
	}
}

func (f *flow[In, Out]) feed(source iter.Seq[In]) {
	for item := range source {
		var weight int64
		if f.Weight != nil {
			weight = min(int64(f.Weight(item)), maxWeight)
		}
		if !f.waiting.put(item, weight) {
			return
		}
	}
}

func (f *flow[In, Out]) work(ctx context.Context) {
	var do func(In) Out
	items := make([]In, maxRun)
	for size := 1; ; {
		r, n := f.take(ctx, items[:size])
		if r == nil {
			return
		}
		start := time.Now()
		r.crash = task.Catch(func() {
			if do == nil {
				do = f.NewWorker()
			}
			f.fill(ctx, r, items[:n], do)
		})
		if close(r.done); r.crash != nil {
			return
		}
		clear(items[:n])
		each := time.Since(start)/time.Duration(n) + 1
		size = max(1, min(int(runTime/each), 2*size, maxRun))
	}
}

func (f *flow[In, Out]) fill(ctx context.Context, r *run[Out], items []In, do func(In) Out) {
	select {
	case r.results = <-f.spare:
	default:
	}
	r.results = slices.Grow(r.results, len(items))
	for _, item := range items {
		if ctx.Err() != nil {
			break
		}
		r.results = append(r.results, do(item))
	}
}

// take waits for one item, fills items with as many more as are waiting, and
// books their place in the output. It returns nil when there is no more to do.
func (f *flow[In, Out]) take(ctx context.Context, items []In) (r *run[Out], n int) {
	f.taking <- struct{}{}
	defer func() { <-f.taking }()
	n, weight := f.waiting.take(items)
	if n == 0 {
		return nil, 0
	}
	r = &run[Out]{weight: weight, done: make(chan struct{})}
	select {
	case f.runs <- r:
		return r, n
	case <-ctx.Done():
		return nil, 0
	}
}
