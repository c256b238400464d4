package server

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/internal/task"
)

const (
	flushDelay       = 20 * time.Millisecond // the longest that a line waits for others
	flushSize        = 32 << 10
	progressInterval = 200 * time.Millisecond
	lingerTime       = 5 * time.Second // for a client that is still sending to read the answer
	maxNotices       = 100
	retrySeconds     = "5"
)

var errLeft = api.Errorf(api.Left, "the client left, or stopped reading")

// exchange is one request and its answer. The status is held back until the
// first line is due, so that an early fault gets a status of its own.
type exchange struct {
	http.ResponseWriter
	control *http.ResponseController
	request *http.Request
	query   url.Values
	stall   time.Duration
	log     *slog.Logger

	user      string
	cancel    context.CancelCauseFunc          // stops the work
	endUpload func(linger time.Duration) error // if there is one; it returns what was wrong with it
	lines     bool                             // the answer is JSON Lines
	bodyRead  atomic.Bool

	mu           sync.Mutex // the work's goroutines and the flush timer all write
	status       int        // 0 until it is sent
	rows         int64
	notices      []string
	pending      bytes.Buffer
	encoder      *json.Encoder
	timer        *time.Timer
	lastProgress time.Time
	broken, over bool
}

// exchange runs a handler, completes its answer, and logs and counts it.
func (s *Server) exchange(w http.ResponseWriter, r *http.Request, name string, handle func(*exchange) error) {
	start := time.Now()
	x := &exchange{
		ResponseWriter: w, control: http.NewResponseController(w), request: r,
		stall: s.config.Limits.Stall, log: s.config.Log, cancel: func(error) {},
	}
	x.encoder = json.NewEncoder(&x.pending)
	x.encoder.SetEscapeHTML(false)
	err := x.attempt(handle)
	if errors.Is(err, context.Canceled) { // which net/http also does when a read times out
		if err = errLeft; x.endUpload != nil {
			if fault := x.endUpload(0); api.CodeOf(fault) == api.Stalled {
				err = fault
			}
		}
	}
	x.finish(err)
	if x.endUpload != nil {
		_ = x.endUpload(lingerTime) // too late to matter
	} else if x.unread() { // net/http reads on a little, and would wait for that without a limit
		_ = x.control.SetReadDeadline(time.Now().Add(lingerTime))
	}
	took, outcome, level := time.Since(start), "ok", slog.LevelInfo
	// Neither the query nor the message of a client's fault is logged, since they hold structures.
	details := []any{"operation", name, "status", x.status, "rows", x.rows, "took", took.Round(time.Microsecond), "client", r.RemoteAddr}
	if x.user != "" {
		details = append(details, "user", x.user)
	}
	if err != nil {
		code := api.CodeOf(err)
		outcome, details = string(code), append(details, "code", code)
		if code.Status() >= http.StatusInternalServerError {
			level, details = slog.LevelError, append(details, "error", err)
		}
	} else if name == "healthz" || name == "metrics" {
		level = slog.LevelDebug
	}
	s.metrics.observe(name, outcome, x.rows, took)
	s.config.Log.Log(r.Context(), level, "request", details...)
}

func (x *exchange) attempt(handle func(*exchange) error) (err error) {
	if x.query, err = url.ParseQuery(x.request.URL.RawQuery); err != nil {
		return api.Errorf(api.Invalid, "the query parameters are not percent-encoded: %v", err)
	}
	if crash := task.Catch(func() { err = handle(x) }); crash != nil {
		return x.crashed(crash)
	}
	return err
}

// crashed logs a panic, and returns what the client is told of it.
func (x *exchange) crashed(crash *task.Panic) error {
	x.log.Error("panic", "value", crash.Value, "stack", crash.Stack)
	return api.Errorf(api.Internal, "internal error; please report it with this request and the server's log")
}

// send writes a whole answer.
func (x *exchange) send(status int, contentType string, body []byte) {
	x.Header().Set("Content-Length", strconv.Itoa(len(body)))
	x.begin(status, contentType)
	x.write(body)
}

func (x *exchange) begin(status int, contentType string) {
	x.Header().Set("Content-Type", contentType)
	// A connection cannot be used again if the answer may end before the request.
	if x.unread() || x.endUpload != nil {
		x.Header().Set("Connection", "close")
	}
	x.status = status
	x.WriteHeader(status)
}

func (x *exchange) unread() bool { return x.request.ContentLength != 0 && !x.bodyRead.Load() }

func (x *exchange) write(p []byte) {
	_ = x.control.SetWriteDeadline(time.Now().Add(x.stall))
	if _, err := x.Write(p); err != nil || x.control.Flush() != nil {
		x.broken = true
		x.cancel(errLeft)
	}
}

// row adds a row, or the one result.
func (x *exchange) row(row any) error {
	x.mu.Lock()
	defer x.mu.Unlock()
	err := x.add(row)
	if err == nil {
		x.rows++
	}
	return err
}

// add queues a line, after any notices that were waiting for the status.
func (x *exchange) add(line any) error {
	if x.broken || x.over {
		return errLeft
	}
	if x.lines && x.status == 0 {
		x.begin(http.StatusOK, api.Lines)
		for _, message := range x.notices {
			_ = x.encoder.Encode(api.Control{Kind: api.NoticeLine, Message: message}) // text cannot fail
		}
	}
	if err := x.encoder.Encode(line); err != nil {
		return api.Errorf(api.Internal, "a row cannot be written: %v", err)
	}
	switch {
	case !x.lines:
	case x.pending.Len() >= flushSize:
		x.flush()
	case x.timer == nil:
		x.timer = time.AfterFunc(flushDelay, func() {
			x.mu.Lock()
			defer x.mu.Unlock()
			if x.timer = nil; !x.over {
				x.flush()
			}
		})
	}
	return nil
}

func (x *exchange) flush() {
	x.write(x.pending.Bytes())
	x.pending.Reset()
}

// notice passes on a message once, however many shards give it.
func (x *exchange) notice(message string) {
	x.mu.Lock()
	defer x.mu.Unlock()
	if len(x.notices) == maxNotices || slices.Contains(x.notices, message) {
		return
	}
	if x.notices = append(x.notices, message); x.status != 0 {
		_ = x.add(api.Control{Kind: api.NoticeLine, Message: message}) // a failure cancels the work
	}
}

func (x *exchange) progress(task string, done, total int64) {
	x.mu.Lock()
	defer x.mu.Unlock()
	if x.lines && x.query.Get(api.ProgressParameter) == "true" && (done >= total || time.Since(x.lastProgress) > progressInterval) {
		x.lastProgress = time.Now()
		_ = x.add(api.Control{Kind: api.ProgressLine, Message: task, Done: done, Total: total})
	}
}

// finish ends the answer with its last line, its one result or its error.
func (x *exchange) finish(err error) {
	x.mu.Lock()
	defer x.mu.Unlock()
	defer func() { x.over = true }()
	last := api.Control{Kind: api.EndLine, Rows: &x.rows}
	if err != nil {
		last = api.Control{Kind: api.ErrorLine, Code: api.CodeOf(err), Message: err.Error()}
	}
	switch {
	case err != nil && x.status == 0:
		switch last.Code {
		case api.Unauthorized:
			x.Header().Set("WWW-Authenticate", `Bearer realm="conreg"`)
		case api.Busy, api.Stopping:
			x.Header().Set("Retry-After", retrySeconds)
		}
		last.Notices = x.notices
		x.pending.Reset()
		_ = x.encoder.Encode(last)
		x.send(last.Code.Status(), "application/json", x.pending.Bytes())
	case x.lines:
		if x.add(last) == nil {
			x.flush()
		}
	case x.status == 0:
		for _, message := range x.notices {
			x.Header().Add(api.NoticeHeader, url.PathEscape(message))
		}
		x.send(http.StatusOK, "application/json", x.pending.Bytes())
	}
}

// rejectWriter sends the client its file of rejected records, to save where it likes.
type rejectWriter struct {
	x         *exchange
	part      int
	extension string
}

func (w rejectWriter) Write(p []byte) (int, error) {
	w.x.mu.Lock()
	defer w.x.mu.Unlock()
	return len(p), w.x.add(api.Control{Kind: api.RejectLine, Part: w.part, Extension: w.extension, Data: p})
}

func (rejectWriter) Close() error { return nil }
