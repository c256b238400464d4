package server

import (
	"context"
	"time"

	"github.com/conreg/conreg/internal/task"
)

// windDownTime is for cancelled work to end before its client is answered without it.
const windDownTime = 250 * time.Millisecond

// job is a request's work. It runs apart from the handler, so that the client is
// answered on time even if the work is slow to stop.
type job struct {
	returned chan struct{}
	err      error
	crash    *task.Panic
}

// start runs work, and calls release once every goroutine of it has ended.
func (s *Server) start(ctx context.Context, work func(context.Context) error, release func()) *job {
	j := &job{returned: make(chan struct{})}
	s.jobs.Go(func() {
		defer release()
		tracked, waitForDetached := task.Track(ctx)
		j.crash = task.Catch(func() { j.err = work(tracked) })
		close(j.returned)
		waitForDetached()
	})
	return j
}

// result waits for the work to return. It raises the work's panic in the handler, which contains it.
func (j *job) result() error {
	if <-j.returned; j.crash != nil {
		panic(j.crash)
	}
	return j.err
}

// resultInTime is result, but does not wait long once ctx is done.
func (j *job) resultInTime(ctx context.Context) error {
	select {
	case <-j.returned:
	case <-ctx.Done():
		select {
		case <-j.returned:
		case <-time.After(windDownTime):
			return context.Cause(ctx)
		}
	}
	return j.result()
}
