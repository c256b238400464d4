package task_test

import (
	"context"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/conreg/conreg/internal/task"
)

func fail() { panic("a bug") }

func TestPanicReachesTheWaiterWithItsOwnStack(t *testing.T) {
	var outer task.Group
	outer.Go(func() {})
	outer.Go(func() {
		var inner task.Group
		inner.Go(fail)
		inner.Wait()
	})
	p := task.Catch(outer.Wait)
	if p == nil || !strings.HasPrefix(p.Error(), "a bug") || !strings.Contains(p.Error(), "task_test.fail") {
		t.Errorf("Wait raised %v", p)
	}
}

func TestDetachedWorkIsWaitedFor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, wait := task.Track(t.Context())
		ctx, cancel := context.WithCancel(ctx)
		finish := make(chan bool)
		task.Detach(ctx, func() { <-finish })
		cancel()
		var waited atomic.Bool
		go func() { wait(); waited.Store(true) }()
		if synctest.Wait(); waited.Load() {
			t.Error("the wait ended before the work")
		}
		close(finish)
		if synctest.Wait(); !waited.Load() {
			t.Error("the wait outlasts the work")
		}
	})
}
