package server

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"iter"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

// load is a registration whose upload stays open until the test closes it.
type load struct {
	*io.PipeWriter
	next func() (registry.Verdict, error, bool)
}

// startLoad returns once the first verdict has come back.
func startLoad(ctx context.Context, t *testing.T, c *api.Client) load {
	t.Helper()
	in, out := io.Pipe()
	name := " " + strings.Repeat("x", 100) + "\n" // to fill the head that a reader looks at first
	go func() { _, _ = io.WriteString(out, strings.Join(chains(1000, 2000), name)+name) }()
	next, stop := iter.Pull2(api.Register.Rows(ctx, c, registry.RegisterRequest{
		Inputs: []registry.Input{{Name: "pipe", Reader: in, Options: registry.ReadOptions{Format: "smiles"}}},
	}))
	t.Cleanup(func() { stop(); out.Close() })
	if first, err, _ := next(); err != nil || first.ID == "" {
		t.Fatalf("first verdict %+v, %v", first, err)
	}
	return load{out, next}
}

// rest reads to the end, and returns the number of all verdicts.
func (l load) rest() (verdicts int, err error) {
	for more := true; more && err == nil; verdicts++ {
		_, err, more = l.next()
	}
	return verdicts, err
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("never:", what)
		}
	}
}

func TestOthersWorkDuringALoad(t *testing.T) {
	n := start(t, open(t), Config{Limits: Limits{Loads: 1, Queue: 20 * time.Millisecond}})
	l := startLoad(t.Context(), t, n.Client)
	if hits, err := collect(api.Search.Rows(t.Context(), n.Client, registry.SearchRequest{Query: registry.Input{SMILES: chain(1000)}})); err != nil || len(hits) == 0 {
		t.Errorf("%d hits for what the load has acknowledged: %v", len(hits), err)
	}
	if status, answer := n.ask(t, "POST register?file=small.smi", "CCO"); status != 200 {
		t.Errorf("a small registration: %d %s", status, answer)
	}
	if status, answer := n.ask(t, "GET export?format=smiles&all=true", ""); status != 429 {
		t.Errorf("a second load: %d %s", status, answer)
	}
	l.Close()
	if verdicts, err := l.rest(); verdicts != 1000 || err != nil {
		t.Errorf("%d verdicts, %v", verdicts, err)
	}
}

const endless = "C16H30N2O2"

func TestWorkStopsWhenTheClientLeaves(t *testing.T) {
	n := start(t, open(t), Config{})
	for row, err := range api.Isomers.Rows(t.Context(), n.Client, registry.IsomersRequest{Formula: endless}) {
		if err != nil || row.SMILES == "" {
			t.Fatal(row, err)
		}
		break
	}
	ctx, leave := context.WithCancel(t.Context())
	startLoad(ctx, t, n.Client)
	leave()
	eventually(t, "the slots are free", func() bool { return len(n.server.queries.taken)+len(n.server.loads.taken) == 0 })
}

func TestLimitsEndAStreamWithAnError(t *testing.T) {
	n := start(t, open(t), Config{Limits: Limits{Time: 50 * time.Millisecond, Upload: 5000}})
	if _, err := collect(api.Isomers.Rows(t.Context(), n.Client, registry.IsomersRequest{Formula: endless})); api.CodeOf(err) != api.TimeLimit {
		t.Errorf("an endless list: %v", err)
	}
	if _, err := collect(api.Lookup.Rows(t.Context(), n.Client, registry.LookupRequest{Inputs: file(chains(0, 600))})); api.CodeOf(err) != api.TooLarge {
		t.Errorf("an upload of unknown size: %v", err)
	}
}

type repeated string

func (r repeated) Read(p []byte) (int, error) {
	return copy(p, strings.Repeat(string(r), max(1, len(p)/len(r)))), nil
}

func TestErrorReachesAClientThatIsStillSending(t *testing.T) {
	n := start(t, open(t), Config{Limits: Limits{Upload: 4 << 20}})
	endless := registry.Input{Name: "endless", Reader: repeated("CCO " + strings.Repeat("x", 500) + "\n")}
	for range 5 {
		if _, err := collect(api.Lookup.Rows(t.Context(), n.Client, registry.LookupRequest{Inputs: []registry.Input{endless}})); api.CodeOf(err) != api.TooLarge {
			t.Errorf("after some rows: %v", err)
		}
		if _, err := collect(api.Search.Rows(t.Context(), n.Client, registry.SearchRequest{Query: endless, After: "nothing"})); api.CodeOf(err) != api.Invalid {
			t.Errorf("before any row: %v", err)
		}
	}
}

// The start of CCCCO is butane, which nobody sent.
func TestHalfARecordIsNotRegistered(t *testing.T) {
	for ending, want := range map[string]int{"closed": api.Left.Status(), "silent": 408} {
		r := open(t)
		n := start(t, r, Config{Limits: Limits{Stall: 300 * time.Millisecond}})
		conn, err := net.Dial("tcp", n.http.Listener.Addr().String())
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		fmt.Fprint(conn, "POST /api/v1/register?file=a.smi HTTP/1.1\r\nHost: localhost\r\nContent-Length: 6\r\n\r\nCCCC")
		if ending == "closed" {
			_ = conn.(*net.TCPConn).CloseWrite()
		}
		response, err := http.ReadResponse(bufio.NewReader(conn), nil)
		if err != nil {
			t.Fatal(err)
		}
		response.Body.Close()
		if stats, _ := r.Stats(t.Context()); stats.Compounds != 0 || response.StatusCode != want {
			t.Errorf("%s: status %d, and %d compounds", ending, response.StatusCode, stats.Compounds)
		}
	}
}

// A browser reads nothing until it has sent everything, here more than the sockets hold.
func TestUploadIsTakenWhileNoRowIsRead(t *testing.T) {
	n := start(t, open(t), Config{})
	conn, err := net.Dial("tcp", n.http.Listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	body := strings.Repeat("C "+strings.Repeat("x", 997)+"\n", 40_000)
	_ = conn.SetDeadline(time.Now().Add(time.Minute))
	if _, err := fmt.Fprintf(conn, "POST /api/v1/identify?file=a.smi HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s", len(body), body); err != nil {
		t.Fatal(err)
	}
}

func TestShutdown(t *testing.T) {
	for _, grace := range []time.Duration{time.Minute, time.Millisecond} {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		ctx, stop := context.WithCancel(t.Context())
		s, stopped := New(open(t), Config{Limits: Limits{Grace: grace}}), make(chan error)
		go func() { stopped <- s.Serve(ctx, listener, nil) }()
		l := startLoad(t.Context(), t, clientOf(t, "http://"+listener.Addr().String()))
		stop()
		if grace == time.Minute {
			l.Close()
			if verdicts, err := l.rest(); verdicts != 1000 || err != nil {
				t.Errorf("with time to finish: %d verdicts, %v", verdicts, err)
			}
		} else if _, err := l.rest(); api.CodeOf(err) != api.Stopping {
			t.Errorf("without time to finish: %v", err)
		}
		if err := <-stopped; err != nil {
			t.Error(err)
		}
	}
}
