package pipeline

import (
	"iter"
	"sync"
	"time"

	"github.com/conreg/conreg/internal/task"
)

// Batching says when a batch is handed over.
type Batching[T any] struct {
	MaxWeight int
	Weight    func(T) int
	// Next is asked before each batch for how long its first item may wait for others,
	// and how many items it may have.
	Next func() (wait time.Duration, maxItems int)
}

// collector gathers the next batch while the last one is being used.
type collector[T any] struct {
	Batching[T]
	mu               sync.Mutex
	changed          sync.Cond
	items            []T
	weight, maxItems int
	since            time.Time // when the first item came
	ended, stopped   bool
}

// Batches groups a stream, which it goes on reading while a batch is in use.
// A batch is valid until the next one. When the consumer stops early, Batches
// calls interrupt, which must make the source end, and waits for that.
// A panic of the source is raised again in the consumer, after the last batch.
func Batches[T any](source iter.Seq[T], interrupt func(), b Batching[T]) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		c := &collector[T]{Batching: b}
		c.changed.L = &c.mu
		_, c.maxItems = b.Next()
		var reader task.Group
		reader.Go(func() {
			defer c.signal(func() { c.ended = true })
			source(c.add)
		})
		defer reader.Wait()
		defer interrupt()
		defer c.signal(func() { c.stopped = true })
		for batch := c.take(nil); len(batch) > 0 && yield(batch); batch = c.take(batch[:0]) {
			clear(batch)
		}
	}
}

func (c *collector[T]) signal(change func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	change()
	c.changed.Broadcast()
}

func (c *collector[T]) full() bool { return len(c.items) >= c.maxItems || c.weight >= c.MaxWeight }

func (c *collector[T]) add(item T) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	for c.full() && !c.stopped {
		c.changed.Wait()
	}
	c.weight += c.Weight(item)
	c.items = append(c.items, item)
	if len(c.items) == 1 {
		c.since = time.Now()
	}
	if len(c.items) == 1 || c.full() {
		c.changed.Broadcast()
	}
	return !c.stopped
}

// take waits until a batch is due, and leaves spare to gather the next.
func (c *collector[T]) take(spare []T) []T {
	c.mu.Lock()
	defer c.mu.Unlock()
	var wait time.Duration
	wait, c.maxItems = c.Next()
	c.changed.Broadcast()
	for len(c.items) == 0 && !c.ended {
		c.changed.Wait()
	}
	due := false
	timer := time.AfterFunc(wait-time.Since(c.since), func() { c.signal(func() { due = true }) })
	defer timer.Stop()
	for !due && !c.ended && !c.full() {
		c.changed.Wait()
	}
	batch := c.items
	c.items, c.weight = spare, 0
	c.changed.Broadcast()
	return batch
}
