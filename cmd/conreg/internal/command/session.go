package command

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/cmd/conreg/internal/terminal"
)

const maxThreads = 1024

// session is one run of one command: its flags, its streams and what it has opened.
type session struct {
	*cli.Context
	ctx        context.Context
	screen     *terminal.Screen
	closers    []func() error
	target     api.Target // set by open
	stdinTaken bool

	// For the progress line.
	started               time.Time
	rows                  atomic.Int64
	bytesRead, bytesTotal atomic.Int64
}

// action makes a command's Action. A command without ArgsUsage takes no arguments.
func action(run func(*session) error) cli.ActionFunc {
	return func(c *cli.Context) error {
		if n := c.Uint("threads"); n > 0 {
			runtime.GOMAXPROCS(int(min(n, maxThreads)))
		}
		s := &session{Context: c, ctx: c.Context, screen: terminal.NewScreen(c.App.Writer, c.App.ErrWriter), started: time.Now()}
		var err error
		if c.Command.ArgsUsage == "" {
			_, err = s.arguments(0, 0)
		}
		if err == nil {
			err = run(s)
		}
		closing := errors.Join(s.close(), s.screen.Close())
		if err == nil || closing != nil && errors.Is(err, errReported) {
			return closing
		}
		return err
	}
}

// noticef prints a line on standard error.
func (s *session) noticef(format string, args ...any) { s.screen.Notice(fmt.Sprintf(format, args...)) }

// showTask puts a task on the progress line, and takes it off when done == total.
func (s *session) showTask(task string, done, total int64) {
	if done >= total {
		s.showRows()
		return
	}
	s.screen.Progress(func() (string, float64) { return task, float64(done) / float64(total) })
}

// showRows puts the count of s.rows on the progress line, and the share of the input read.
func (s *session) showRows() {
	s.screen.Progress(func() (string, float64) {
		rows, fraction := s.rows.Load(), -1.0
		if total := s.bytesTotal.Load(); total > 0 {
			fraction = float64(s.bytesRead.Load()) / float64(total)
		}
		if rows == 0 {
			return "working", fraction
		}
		return fmt.Sprintf("%s done, %s a second", grouped(rows), grouped(int64(float64(rows)/time.Since(s.started).Seconds()))), fraction
	})
}
