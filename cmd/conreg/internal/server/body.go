package server

import (
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"os"
	"sync/atomic"
	"time"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/internal/task"
)

// smallBody is the most that a request of known size can hold and not be a load.
const smallBody = 64 << 10

// body is what a request sent: JSON, and perhaps files that are still arriving.
type body struct {
	request []byte
	files   *spool
}

func (b *body) part() func(int) io.Reader {
	if b.files == nil {
		return nil
	}
	return b.files.open
}

func (b *body) large(r *http.Request) bool {
	return len(b.request) > smallBody || b.files != nil && (r.ContentLength < 0 || r.ContentLength > smallBody)
}

// receive reads a request's JSON, and starts to take in its files. The content
// type matters only if it is multipart, because curl -d calls everything a form.
func (s *Server) receive(x *exchange) (b *body, err error) {
	r, limits := x.request, s.config.Limits
	kind, parameters, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	isFile, isMultipart := x.query.Has(api.FileParameter), kind == "multipart/form-data"
	tooMuchJSON := api.Errorf(api.TooLarge, "the JSON is over the server's limit of %d bytes (serve --max-body); send a large file as the body, with ?file=NAME", limits.Body)
	in := &bodyReader{x: x, left: limits.Body, tooLarge: tooMuchJSON}
	if isFile || isMultipart {
		in.left = limits.Upload
		in.tooLarge = api.Errorf(api.TooLarge, "the upload is over the server's limit of %d bytes (serve --max-upload); compress it, or send it in parts", limits.Upload)
	}
	if r.ContentLength > in.left {
		return nil, in.tooLarge
	}
	b = new(body)
	switch {
	case isFile && isMultipart:
		return nil, api.Errorf(api.Invalid, "with ?file= the body is the file itself; use curl --data-binary, and not -F")
	case isFile:
		// Reading before any answer is written also sends the 100 Continue that the client may wait for.
		if _, err := in.Read(nil); err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		return b, b.spoolFiles(in, func(files *spool) error { return files.add(in) })
	case isMultipart:
		parts := multipart.NewReader(in, parameters["boundary"])
		if b.request, err = readRequestPart(parts, limits.Body); err != nil {
			return nil, in.explain(err)
		} else if int64(len(b.request)) > limits.Body {
			return nil, tooMuchJSON
		}
		return b, b.spoolFiles(in, func(files *spool) error { return files.addAll(parts) })
	}
	b.request, err = io.ReadAll(in)
	return b, err
}

func readRequestPart(parts *multipart.Reader, limit int64) ([]byte, error) {
	part, err := parts.NextRawPart()
	if err != nil {
		return nil, err
	}
	if part.FormName() != "request" {
		return nil, api.Errorf(api.Invalid, `the first part of a multipart body is the JSON, named "request"; for one file, send it as the body with ?file=NAME`)
	}
	return io.ReadAll(io.LimitReader(part, limit+1))
}

// spoolFiles takes in the rest of a body in the background, until the exchange ends.
func (b *body) spoolFiles(in *bodyReader, fill func(*spool) error) (err error) {
	x := in.x
	if b.files, err = newSpool(x.cancel); err != nil {
		return err
	}
	_ = x.control.EnableFullDuplex() // only HTTP/1 needs it
	filled := make(chan struct{})
	go func() {
		defer close(filled)
		var err error
		if crash := task.Catch(func() { err = fill(b.files) }); crash != nil {
			err = x.crashed(crash)
		}
		if err == nil { // net/http notices that a client has left only after the body's end
			_, err = io.Copy(io.Discard, in)
		}
		b.files.end(in.explain(err))
		// Closing on unread data resets the connection, and the client would lose the answer's end.
		_, _ = io.Copy(io.Discard, x.request.Body)
	}()
	x.endUpload = func(linger time.Duration) error {
		in.stop(time.Now().Add(linger))
		<-filled
		b.files.close()
		return b.files.err
	}
	return nil
}

// bodyReader holds a body to the limits of size and silence.
type bodyReader struct {
	x        *exchange
	left     int64
	tooLarge error
	err      error
	stopAt   atomic.Pointer[time.Time]
}

func (b *bodyReader) Read(p []byte) (n int, err error) {
	if b.err != nil {
		return 0, b.err
	}
	deadline := time.Now().Add(b.x.stall)
	_ = b.x.control.SetReadDeadline(deadline)
	if at := b.stopAt.Load(); at != nil {
		_ = b.x.control.SetReadDeadline(*at)
		return 0, os.ErrClosed
	}
	n, err = b.x.request.Body.Read(p)
	switch b.left -= int64(n); {
	case b.left < 0:
		n, b.err = 0, b.tooLarge
	case errors.Is(err, io.EOF):
		_ = b.x.control.SetReadDeadline(time.Time{}) // or it would cancel the work
		b.x.bodyRead.Store(true)
		b.err = io.EOF
	case err != nil && !time.Now().Before(deadline):
		b.err = api.Errorf(api.Stalled, "nothing more of the request came for %v", b.x.stall)
	case err != nil:
		b.err = api.Errorf(api.Left, "the request was cut short: %v", err)
	}
	return n, b.err
}

// stop fails every later Read, and sets when waiting on the connection ends.
func (b *bodyReader) stop(at time.Time) {
	b.stopAt.Store(&at)
	_ = b.x.control.SetReadDeadline(at)
}

// explain words a fault in reading through b, which mime/multipart may have hidden.
func (b *bodyReader) explain(err error) error {
	switch {
	case err == nil:
		return nil
	case b.err != nil && !errors.Is(b.err, io.EOF):
		return b.err
	case api.CodeOf(err) == api.Failed:
		return api.Errorf(api.Invalid, "the body is not whole: %v", err)
	}
	return err
}
