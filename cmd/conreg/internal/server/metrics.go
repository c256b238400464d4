package server

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"net/http"
	"runtime"
	"slices"
	"sync"
	"time"
)

// buckets are the upper bounds, in seconds, of the histogram of durations.
var buckets = [...]float64{0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 60, 600}

// metrics counts requests. Labels come from fixed lists and never from a
// request, so Prometheus's text format needs no escaping and no library.
type metrics struct {
	mu         sync.Mutex
	operations map[string]*tally
}

type tally struct {
	outcomes    map[string]int64
	within      [len(buckets)]int64
	count, rows int64
	seconds     float64
}

func (m *metrics) observe(operation, outcome string, rows int64, took time.Duration) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.operations == nil {
		m.operations = make(map[string]*tally)
	}
	t := m.operations[operation]
	if t == nil {
		t = &tally{outcomes: make(map[string]int64)}
		m.operations[operation] = t
	}
	t.outcomes[outcome]++
	t.count, t.rows, t.seconds = t.count+1, t.rows+rows, t.seconds+took.Seconds()
	for i, bound := range buckets {
		if took.Seconds() <= bound {
			t.within[i]++
		}
	}
}

// exposition is text in Prometheus's format, version 0.0.4.
type exposition struct{ bytes.Buffer }

func (e *exposition) linef(format string, args ...any) { fmt.Fprintf(e, format+"\n", args...) }

func (e *exposition) family(name, kind, help string) {
	e.linef("# HELP %s %s\n# TYPE %s %s", name, help, name, kind)
}

func (e *exposition) gauge(name, help string, value uint64) {
	e.family(name, "gauge", help)
	e.linef("%s %d", name, value)
}

func (m *metrics) write(e *exposition) {
	m.mu.Lock()
	defer m.mu.Unlock()
	names := slices.Sorted(maps.Keys(m.operations))
	e.family("conreg_requests_total", "counter", "Requests that have ended, by outcome: ok or the error's code.")
	for _, name := range names {
		outcomes := m.operations[name].outcomes
		for _, outcome := range slices.Sorted(maps.Keys(outcomes)) {
			e.linef("conreg_requests_total{operation=%q,outcome=%q} %d", name, outcome, outcomes[outcome])
		}
	}
	e.family("conreg_rows_total", "counter", "Rows sent by requests that have ended.")
	for _, name := range names {
		e.linef("conreg_rows_total{operation=%q} %d", name, m.operations[name].rows)
	}
	e.family("conreg_request_duration_seconds", "histogram", "Time from a request's headers to the end of its answer.")
	for _, name := range names {
		t := m.operations[name]
		for i, bound := range buckets {
			e.linef(`conreg_request_duration_seconds_bucket{operation=%q,le="%g"} %d`, name, bound, t.within[i])
		}
		e.linef(`conreg_request_duration_seconds_bucket{operation=%q,le="+Inf"} %d`, name, t.count)
		e.linef("conreg_request_duration_seconds_sum{operation=%q} %g", name, t.seconds)
		e.linef("conreg_request_duration_seconds_count{operation=%q} %d", name, t.count)
	}
}

func (s *Server) serveMetrics(x *exchange) error {
	if _, err := s.authenticate(x); err != nil {
		return err
	}
	var e exposition
	s.metrics.write(&e)
	pools := []*slots{s.queries, s.loads, s.shardWork}
	e.family("conreg_running", "gauge", "Requests that hold a slot.")
	for _, pool := range pools {
		e.linef("conreg_running{kind=%q} %d", pool.kind, len(pool.taken))
	}
	e.family("conreg_waiting", "gauge", "Requests that wait for a slot.")
	for _, pool := range pools {
		e.linef("conreg_waiting{kind=%q} %d", pool.kind, pool.waiting.Load())
	}
	if ctx := x.request.Context(); s.probe(ctx) == nil { // the rest matters most when the store is down
		s.writeHoldings(ctx, &e)
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	e.gauge("go_goroutines", "Goroutines that exist.", uint64(runtime.NumGoroutine()))
	e.gauge("go_memstats_heap_inuse_bytes", "Heap in use.", memory.HeapInuse)
	x.send(http.StatusOK, "text/plain; version=0.0.4; charset=utf-8", e.Bytes())
	return nil
}

func (s *Server) writeHoldings(ctx context.Context, e *exposition) {
	if stats, err := s.registry.Stats(ctx); err == nil {
		e.gauge("conreg_compounds", "Registered compounds.", stats.Compounds)
		e.gauge("conreg_conformers", "Registered conformers.", stats.Conformers)
		e.gauge("conreg_store_bytes", "Size of the store.", uint64(stats.StoreBytes))
		e.gauge("conreg_index_bytes", "Size of the indexes.", uint64(stats.IndexBytes))
	}
}
