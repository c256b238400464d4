// Package halt stops a deep computation when its context is cancelled, or when it
// passes a limit.
//
// A search that is cut short has no answer that its callers could use, so it does
// not return to them: Step unwinds the stack to the enclosing Run, as encoding/json
// does on an error. The panic never passes Run, and outside Run there is none.
package halt

import (
	"context"

	"github.com/conreg/conreg/internal/effort"
)

// workPerPoll is the work between two looks at the context: about a millisecond's.
const workPerPoll = 1 << 16

// Watch follows a context for the workspaces of one goroutine. The zero value,
// and a nil Watch, follow none.
type Watch struct {
	ctx     context.Context
	lifted  bool
	running bool
	work    int // since the last poll
}

// halted is what the stack is unwound with.
type halted struct {
	watch *Watch
	err   error
}

// SetContext sets the context that later calls of Run follow.
func (w *Watch) SetContext(ctx context.Context) {
	w.ctx = ctx
	w.lifted = ctx != nil && effort.Lifted(ctx)
}

// Run returns the error of job, or that of the context if it was cancelled before
// the job or at one of its steps. Calls may nest.
func (w *Watch) Run(job func() error) (err error) {
	if w == nil || w.running {
		return job()
	}
	if err := w.poll(); err != nil {
		return err
	}
	w.running = true
	w.work = 0
	defer func() {
		w.running = false
		if cause := recover(); cause != nil {
			stop, ok := cause.(halted)
			if !ok || stop.watch != w {
				panic(cause)
			}
			err = stop.err
		}
	}()
	return job()
}

// Do is SetContext and Run, for a job that cannot fail otherwise.
func (w *Watch) Do(ctx context.Context, job func()) error {
	w.SetContext(ctx)
	return w.Run(func() error {
		job()
		return nil
	})
}

// Running reports whether the caller is within Run.
func (w *Watch) Running() bool { return w != nil && w.running }

// Lifted reports whether the context has lifted the limits that keep out new input.
func (w *Watch) Lifted() bool { return w != nil && w.lifted }

// Refuse makes the enclosing Run return err. Outside Run nobody could be told, so it
// returns, as it does if the limits are lifted, and the caller must finish its work.
func (w *Watch) Refuse(err error) {
	if w.Running() && !w.lifted {
		panic(halted{w, err})
	}
}

// Step counts work, in atoms or bonds visited. Within Run it may not return, so it
// belongs where the workspace is fit to start on another molecule.
func (w *Watch) Step(work int) {
	if w.Running() {
		w.count(work)
	}
}

func (w *Watch) count(work int) {
	w.work += work
	if w.work < workPerPoll {
		return
	}
	w.work = 0
	if err := w.poll(); err != nil {
		panic(halted{w, err})
	}
}

func (w *Watch) poll() error {
	if w.ctx == nil {
		return nil
	}
	return w.ctx.Err()
}
