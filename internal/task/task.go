// Package task keeps goroutines answerable to whoever started them: a panic in
// one reaches its starter, and one that its starter cannot wait for is still counted.
package task

import (
	"context"
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// Panic is the value of a panic, with the stack of the goroutine where it began.
type Panic struct{ Value, Stack string }

func (p *Panic) Error() string { return p.Value + "\n\n" + p.Stack }

// Catch runs f and returns its panic, or nil.
func Catch(f func()) (caught *Panic) {
	defer func() {
		switch p := recover().(type) {
		case nil:
		case *Panic:
			caught = p
		default:
			caught = &Panic{fmt.Sprint(p), string(debug.Stack())}
		}
	}()
	f()
	return nil
}

// Try returns the error of f, or its panic as an error.
func Try(f func() error) (err error) {
	if p := Catch(func() { err = f() }); p != nil {
		return fmt.Errorf("internal error: %s; please report it", p.Value)
	}
	return err
}

// Group is a sync.WaitGroup whose panics do not end the process from a goroutine
// where nobody can recover them. The zero value is ready.
type Group struct {
	running sync.WaitGroup
	first   atomic.Pointer[Panic]
}

// Go runs f in a new goroutine. What f must do to release others, it defers.
func (g *Group) Go(f func()) {
	g.running.Go(func() { g.first.CompareAndSwap(nil, Catch(f)) })
}

// Wait waits for all the goroutines, and then raises the first panic among them.
func (g *Group) Wait() {
	g.running.Wait()
	if p := g.first.Swap(nil); p != nil {
		panic(p)
	}
}

type trackerKey struct{}

// Track returns a context, and a function that waits for every goroutine detached
// under it. Call that after the work that was given the context has returned.
func Track(ctx context.Context) (tracked context.Context, wait func()) {
	detached := new(sync.WaitGroup)
	return context.WithValue(ctx, trackerKey{}, detached), detached.Wait
}

// Detach runs f in a goroutine that may outlive the caller, as one that is blocked
// in a read must. Whoever tracks ctx learns when it ends.
func Detach(ctx context.Context, f func()) {
	if detached, ok := ctx.Value(trackerKey{}).(*sync.WaitGroup); ok {
		detached.Go(f)
		return
	}
	go f()
}
