package testkit

import (
	"context"
	"sync/atomic"
)

// Countdown is a context that is cancelled once it has been polled so many times.
// It stops work at a chosen point without a clock.
type Countdown struct {
	context.Context
	cancel context.CancelFunc
	limit  int64
	polls  atomic.Int64
}

// CancelAfter returns a context whose Err is nil for the first polls calls.
func CancelAfter(polls int64) *Countdown {
	ctx, cancel := context.WithCancel(context.Background())
	return &Countdown{Context: ctx, cancel: cancel, limit: polls}
}

// Err counts a poll.
func (c *Countdown) Err() error {
	if c.polls.Add(1) > c.limit {
		c.cancel()
	}
	return c.Context.Err()
}

// Polls returns how often Err has been called.
func (c *Countdown) Polls() int64 { return c.polls.Load() }
