package follow

import (
	"context"
	"sync/atomic"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/index"
)

// snapshot is one state of the index, shared by the queries that began while it was current.
type snapshot struct {
	index      index.Snapshotter
	cursor     stored.Cursor
	generation int          // of its files
	holders    atomic.Int32 // the queries, and the follower while it is current
}

func (s *snapshot) release() {
	if s.holders.Add(-1) == 0 {
		_ = s.index.Close() // it only unmaps, and the answers have been given
	}
}

// acquire returns a snapshot that has reached the head of the log. It waits only if there is none.
func (f *Follower) acquire(ctx context.Context, report progress) (*snapshot, error) {
	f.mu.Lock()
	earlier := f.current
	f.mu.Unlock()
	head, err := f.options.Store.Head(ctx)
	if err != nil {
		return nil, err
	}
	// One that was beyond the head before the head was read is of a log that has been replaced.
	reached := func(s *snapshot) bool { return s.cursor == head || s != earlier && s.cursor.Position > head.Position }
	s := f.holdIf(reached)
	if s != nil {
		return s, nil
	}
	err = f.exclusively(ctx, func() error {
		if s = f.holdIf(reached); s != nil {
			return nil
		}
		if err := f.update(ctx, report); err != nil {
			return err
		}
		s = f.holdIf(func(*snapshot) bool { return true })
		return nil
	})
	return s, err
}

func (f *Follower) holdIf(suits func(*snapshot) bool) *snapshot {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.current == nil || !suits(f.current) {
		return nil
	}
	f.current.holders.Add(1)
	return f.current
}

// publish gives later queries the present state of an index, or nothing.
func (f *Follower) publish(x index.Snapshotter) {
	var next *snapshot
	if x != nil {
		next = &snapshot{index: x.Snapshot(), cursor: x.Cursor(), generation: f.files.generation}
		next.holders.Store(1)
	}
	f.mu.Lock()
	last := f.current
	f.current = next
	f.mu.Unlock()
	if last != nil {
		last.release()
	}
}
