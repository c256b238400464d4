package server

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/internal/task"
)

func TestSlowToStopIsAnsweredOnTimeAndKeepsItsSlot(t *testing.T) {
	for name, work := range map[string]func(context.Context) error{
		"the operation": func(context.Context) error { time.Sleep(time.Hour); return nil },
		"what it leaves behind": func(ctx context.Context) error {
			task.Detach(ctx, func() { time.Sleep(time.Hour) })
			<-ctx.Done()
			return ctx.Err()
		},
	} {
		synctest.Test(t, func(t *testing.T) {
			var s Server
			var released atomic.Bool
			begun := time.Now()
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			defer cancel()
			err := s.start(ctx, work, func() { released.Store(true) }).resultInTime(ctx)
			synctest.Wait()
			if took := time.Since(begun); !errors.Is(err, context.DeadlineExceeded) || took > 2*time.Second {
				t.Errorf("%s: %v after %v", name, err, took)
			}
			if released.Load() {
				t.Errorf("%s: the slot is free while the work runs", name)
			}
			if s.jobs.Wait(); !released.Load() {
				t.Errorf("%s: the slot is never freed", name)
			}
		})
	}
}

func TestPanicOfWorkReachesTheHandlerAndFreesTheSlot(t *testing.T) {
	var s Server
	released := false
	j := s.start(t.Context(), func(context.Context) error { panic("a bug") }, func() { released = true })
	crash := task.Catch(func() { _ = j.resultInTime(t.Context()) })
	if s.jobs.Wait(); crash == nil || !strings.Contains(crash.Value, "a bug") || !released {
		t.Errorf("the handler got %v; released: %v", crash, released)
	}
}

// The reader of an upload that stays open is a goroutine that its operation leaves behind.
func TestSlotIsKeptUntilTheReaderEnds(t *testing.T) {
	n := start(t, open(t), Config{Limits: Limits{Time: 10 * time.Millisecond}})
	conn, err := net.Dial("tcp", n.http.Listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	fmt.Fprint(conn, "POST /api/v1/stereoisomers?file=a.smi HTTP/1.1\r\nHost: localhost\r\nContent-Length: 6\r\n\r\nCC")
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	if err != nil {
		t.Fatal(err)
	}
	response.Body.Close()
	if taken := len(n.server.queries.taken); response.StatusCode != api.TimeLimit.Status() || taken != 1 {
		t.Errorf("status %d, with %d slots taken", response.StatusCode, taken)
	}
	conn.Close()
	eventually(t, "the slot is free", func() bool { return len(n.server.queries.taken) == 0 })
}
