//go:build unix

package server

import (
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/conreg/conreg/internal/testkit"
	postgres "github.com/conreg/conreg/internal/testkit/cluster"
	"github.com/conreg/conreg/registry"
)

// relay passes connections on to a database. While it is locked it accepts them
// and passes nothing, as a host that hangs does.
type relay struct {
	sync.RWMutex
	address string
}

func startRelay(t *testing.T, database string) *relay {
	listener := testkit.Must(net.Listen("tcp", "127.0.0.1:0"))
	t.Cleanup(func() { listener.Close() })
	r := &relay{address: listener.Addr().String()}
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			far, err := net.Dial("tcp", database)
			if err != nil {
				near.Close()
				continue
			}
			go r.pass(near, far)
			go r.pass(far, near)
		}
	}()
	return r
}

func (r *relay) pass(to, from net.Conn) {
	defer to.Close()
	_, _ = io.Copy(heldWriter{r, to}, from) // either side may leave
}

type heldWriter struct {
	relay *relay
	to    io.Writer
}

func (w heldWriter) Write(p []byte) (int, error) {
	w.relay.RLock()
	defer w.relay.RUnlock()
	return w.to.Write(p)
}

func TestHealthFollowsTheDatabase(t *testing.T) {
	c := postgres.Start(t)
	link := startRelay(t, c.Address)
	url := strings.Replace(c.Empty(t), c.Address, link.address, 1)
	r := testkit.Must(registry.Open(t.Context(), url, registry.Options{Cache: t.TempDir()}))
	t.Cleanup(func() { r.Close() })
	n := start(t, r, Config{})
	n.http.Client().Timeout = 10 * probeTime // far less than the minute for which an operation waits
	healthy := func() bool {
		status, _ := n.ask(t, "GET /healthz", "")
		return status == http.StatusOK
	}
	eventually(t, "healthy at first", healthy)
	during := func(outage string, begin, end func()) {
		begin()
		defer end()
		if status, answer := n.ask(t, "GET /healthz", ""); status != http.StatusServiceUnavailable {
			t.Errorf("%s: %d %s", outage, status, answer)
		}
		if _, answer := n.ask(t, "GET /metrics", ""); !strings.Contains(answer, "conreg_running") {
			t.Errorf("%s: the metrics are %s", outage, answer)
		}
	}
	during("a hang", link.Lock, link.Unlock)
	eventually(t, "healthy after a hang", healthy)
	during("a crash", c.Crash, c.Resume)
	eventually(t, "healthy after a crash", healthy)
}
