package task

import (
	"context"
	"errors"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
)

func fail() { panic("a bug") }

func TestPanicReachesTheWaiterWithItsOwnStack(t *testing.T) {
	var outer Group
	outer.Go(func() {})
	outer.Go(func() {
		var inner Group
		inner.Go(fail)
		inner.Wait()
	})
	p := Catch(outer.Wait)
	if p == nil || !strings.HasPrefix(p.Error(), "a bug") || !strings.Contains(p.Error(), "task.fail") {
		t.Errorf("Wait raised %v", p)
	}
}

func TestDetachedWorkIsWaitedFor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, wait := Track(t.Context())
		ctx, cancel := context.WithCancel(ctx)
		finish := make(chan bool)
		Detach(ctx, func() { <-finish })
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

func TestTryMakesAnErrorOfAPanic(t *testing.T) {
	if err := Try(func() error { fail(); return nil }); err == nil || !strings.Contains(err.Error(), "a bug") {
		t.Errorf("a panic gave %v", err)
	}
	if err := Try(func() error { return context.Canceled }); !errors.Is(err, context.Canceled) {
		t.Errorf("an error became %v", err)
	}
}
