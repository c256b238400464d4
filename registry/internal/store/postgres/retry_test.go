//go:build unix

package postgres

import (
	"bytes"
	"errors"
	"io"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/internal/testkit/cluster"
	"github.com/conreg/conreg/registry/internal/store"
)

// cutter is a proxy that, when armed, hangs up on the client at its next COMMIT.
type cutter struct {
	server  string
	armed   atomic.Bool
	deliver bool // the COMMIT reaches the server, and late
}

func (c *cutter) serve(listener net.Listener) {
	for {
		client, err := listener.Accept()
		if err != nil {
			return
		}
		go c.relay(client)
	}
}

func (c *cutter) relay(client net.Conn) {
	defer client.Close()
	server, err := net.Dial("tcp", c.server)
	if err != nil {
		return
	}
	defer server.Close()
	go func() { _, _ = io.Copy(client, server); _ = client.Close() }()
	for buffer := make([]byte, 1<<16); err == nil; {
		var n int
		n, err = client.Read(buffer)
		if bytes.Equal(buffer[:n], []byte("Q\x00\x00\x00\x0bcommit\x00")) && c.armed.CompareAndSwap(true, false) {
			_ = client.Close()
			if time.Sleep(200 * time.Millisecond); !c.deliver {
				return
			}
		}
		_, _ = server.Write(buffer[:n])
	}
}

func lostCommit(t *testing.T, c *cluster.Cluster) {
	for _, deliver := range []bool{false, true} {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		must(t, err)
		t.Cleanup(func() { _ = listener.Close() })
		proxy := &cutter{server: c.Address, deliver: deliver}
		go proxy.serve(listener)
		s := mustOpen(t, strings.Replace(c.Empty(t), c.Address, listener.Addr().String(), 1))

		batch := filings(0, 2)
		proxy.armed.Store(true)
		must(t, s.File(t.Context(), batch))
		if m := batch[1].Match; proxy.armed.Swap(true) || m.Compound != 2 || !m.NewCompound {
			t.Errorf("delivered %v: got %+v", deliver, m)
		}
		events := []stored.Record{{Ref: stored.Ref{Kind: stored.AnnotationKind, Compound: 1}, Body: []byte("note")}}
		must(t, s.Append(t.Context(), events))
		counts, err := s.Count(t.Context())
		if err = errors.Join(err, faults(t, s)); err != nil || proxy.armed.Load() || events[0].Position != 6 || counts != [stored.KindCount]uint64{2, 1, 2, 1} {
			t.Errorf("delivered %v: %+v, %v, %v", deliver, events[0], counts, err)
		}
	}
}

// deadlock has another session take the locks of a write in the opposite order.
func deadlock(t *testing.T, c *cluster.Cluster) {
	ctx, url := t.Context(), c.Empty(t)
	s := mustOpen(t, url)
	other, err := pgx.Connect(ctx, url)
	must(t, err)
	defer other.Close(ctx)
	_, err = other.Exec(ctx, `SET deadlock_timeout = '1min'; BEGIN; INSERT INTO conreg_commit VALUES (2, 0)`)
	must(t, err)
	done := make(chan error)
	go func() { done <- s.File(ctx, filings(0, 1)) }()
	for waiting := false; !waiting; time.Sleep(time.Millisecond) {
		must(t, other.QueryRow(ctx, `SELECT count(*) > 0 FROM pg_locks WHERE NOT granted`).Scan(&waiting))
	}
	_, err = other.Exec(ctx, lockHead+`; ROLLBACK`)
	must(t, errors.Join(err, <-done, faults(t, s)))
}

func restart(t *testing.T, c *cluster.Cluster) {
	url := c.Empty(t)
	s, hasty := mustOpen(t, url), mustOpen(t, url)
	notices := make(chan string, 100)
	s.options.Notify, hasty.options.Patience = func(message string) { notices <- message }, time.Millisecond
	must(t, s.File(t.Context(), filings(0, 2)))
	c.Crash()
	batch, done := filings(1, 3), make(chan error)
	go func() { done <- s.File(t.Context(), batch) }()
	<-notices
	if _, err := hasty.Get(t.Context(), stored.Ref{Compound: 1}); err == nil || errors.Is(err, store.ErrNotFound) || !strings.Contains(err.Error(), "does not answer") {
		t.Errorf("without patience: %v", err)
	}
	c.Resume()
	must(t, errors.Join(<-done, faults(t, hasty)))
	if batch[0].Match.NewCompound || batch[1].Match.Compound != 3 || len(notices) > 0 {
		t.Errorf("got %+v and %+v, and %d more notices", batch[0].Match, batch[1].Match, len(notices))
	}
}
