package pipeline

import "sync"

// queue carries items from one feeder to one taker at a time. Unlike a channel it
// hands over many at once, and wakes the feeder only when there is room for many.
type queue[T any] struct {
	mu             sync.Mutex
	room, filled   sync.Cond
	ring           []weighed[T]
	head, count    int
	weight         int64 // of the items that were put and not yet released
	ended, stopped bool
}

type weighed[T any] struct {
	item   T
	weight int64
}

func (q *queue[T]) start(size int) {
	q.ring, q.room.L, q.filled.L = make([]weighed[T], size), &q.mu, &q.mu
}

// put waits for room, and reports false if the queue has been stopped.
func (q *queue[T]) put(item T, weight int64) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	for !q.stopped && (q.count == len(q.ring) || q.weight+weight > maxWeight) {
		q.room.Wait()
	}
	if q.stopped {
		return false
	}
	q.ring[(q.head+q.count)%len(q.ring)] = weighed[T]{item, weight}
	if q.count, q.weight = q.count+1, q.weight+weight; q.count == 1 {
		q.filled.Signal()
	}
	return true
}

// take waits for one item, and fills items with as many as are waiting. It
// returns 0 once there will be no more.
func (q *queue[T]) take(items []T) (n int, weight int64) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.count == 0 && !q.ended && !q.stopped {
		q.filled.Wait()
	}
	for ; n < len(items) && q.count > 0 && !q.stopped; n++ {
		next := &q.ring[q.head]
		items[n], weight, *next = next.item, weight+next.weight, weighed[T]{}
		q.head, q.count = (q.head+1)%len(q.ring), q.count-1
	}
	q.offerRoom()
	return n, weight
}

// release says that items of that weight are no longer in flight.
func (q *queue[T]) release(weight int64) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.weight -= weight
	q.offerRoom()
}

func (q *queue[T]) offerRoom() {
	if q.count <= len(q.ring)/2 {
		q.room.Signal()
	}
}

// end says that nothing more will be put.
func (q *queue[T]) end() { q.set(&q.ended) }

// stop turns both sides away.
func (q *queue[T]) stop() { q.set(&q.stopped) }

func (q *queue[T]) set(flag *bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	*flag = true
	q.room.Broadcast()
	q.filled.Broadcast()
}
