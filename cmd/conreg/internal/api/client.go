package api

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"mime/multipart"
	"net/http"
	"net/url"
	"os"
	"reflect"
	"strings"

	"github.com/conreg/conreg/internal/task"
	"github.com/conreg/conreg/registry"
)

const (
	maxLine      = 1 << 30 // a drawing of many thousand structures is one line
	maxErrorBody = 1 << 20
	idlePerHost  = 32
)

// Client is the Target for a registry that a server holds. It is safe for concurrent use.
type Client struct {
	// Notify and Progress, if set, are as in registry.Options.
	Notify   func(message string)
	Progress func(task string, done, total int64)

	address, token string
	http           *http.Client
	query          url.Values
}

// IsAddress reports whether the name of a registry is that of a server.
func IsAddress(name string) bool {
	name = strings.ToLower(name)
	return strings.HasPrefix(name, "http://") || strings.HasPrefix(name, "https://")
}

// NewClient makes a client, without calling the server yet. caFile, unless
// empty, holds the certificates to trust in place of the system's.
func NewClient(address, token, caFile string) (*Client, error) {
	u, err := url.Parse(address)
	if err != nil || !IsAddress(address) || u.Hostname() == "" || u.User != nil || u.RawQuery != "" || u.Fragment != "" {
		return nil, Errorf(Invalid, "a server's address looks like https://host:8080, and a token goes in --token or CONREG_TOKEN")
	}
	transport := http.DefaultTransport.(*http.Transport).Clone()
	transport.MaxIdleConnsPerHost = idlePerHost
	if caFile != "" {
		pem, err := os.ReadFile(caFile)
		if err != nil {
			return nil, err
		}
		transport.TLSClientConfig = &tls.Config{RootCAs: x509.NewCertPool(), MinVersion: tls.VersionTLS12}
		if !transport.TLSClientConfig.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("%s holds no PEM certificate", caFile)
		}
	}
	// A redirect would turn a POST into a GET without its request.
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &Client{
		address: strings.TrimRight(u.String(), "/"), token: strings.TrimSpace(token),
		http: &http.Client{Transport: transport, CheckRedirect: stay}, query: url.Values{},
	}, nil
}

// ForShard returns a client whose searches get the rows of one shard, from a
// node that has that shard and holds a revision.
func (c *Client) ForShard(shard registry.Shard, revision string) *Client {
	own := *c
	own.query = url.Values{ShardParameter: {shard.String()}, RevisionParameter: {revision}}
	return &own
}

// Close drops idle connections.
func (c *Client) Close() error {
	c.http.CloseIdleConnections()
	return nil
}

var errEnough = errors.New("the caller wants no more rows")

func remoteRows[Row, Request any](ctx context.Context, c *Client, o *Operation, req Request) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		err := c.call(ctx, o, req, func(line []byte) error {
			var row Row
			if err := json.Unmarshal(line, &row); err != nil {
				return c.garbled(err)
			}
			if !yield(row, nil) {
				return errEnough
			}
			return nil
		})
		if err != nil && !errors.Is(err, errEnough) {
			var none Row
			yield(none, err)
		}
	}
}

func (c *Client) garbled(err error) error {
	return fmt.Errorf("the answer from %s is not conreg's: %w", c.address, err)
}

// call sends a request and passes on each row of the answer.
func (c *Client) call(ctx context.Context, o *Operation, request any, row func([]byte) error) (err error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer func() {
		if err != nil && ctx.Err() != nil && !errors.Is(err, errEnough) {
			err = context.Cause(ctx)
		}
		cancel(nil)
	}()
	a, query := &answer{Client: c, row: row}, maps.Clone(c.query)
	if req, ok := request.(registry.RegisterRequest); ok && req.Rejects != nil {
		a.create = req.Rejects
		query.Set(RejectsParameter, "true")
	}
	if c.Progress != nil {
		query.Set(ProgressParameter, "true")
	}
	post, err := newPost(ctx, cancel, c.address+Prefix+o.Name+"?"+query.Encode(), request)
	if err != nil {
		return err
	}
	if post.Header.Set("Accept", Lines); c.token != "" {
		post.Header.Set("Authorization", "Bearer "+c.token)
	}
	response, err := c.http.Do(post)
	if err != nil {
		return c.unreachable(err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return a.refusal(response)
	}
	if kind := response.Header.Get("Content-Type"); kind != Lines {
		return c.garbled(fmt.Errorf("it is of type %q", kind))
	}
	if err = a.read(response.Body); err == nil && !response.Close {
		_, _ = io.CopyN(io.Discard, response.Body, 1) // to the end, so that the connection can be used again
	}
	for _, file := range a.rejects {
		err = cmp.Or(err, file.Close())
	}
	return err
}

func (c *Client) unreachable(err error) error {
	if fault, ok := errors.AsType[*url.Error](err); ok {
		err = fault.Err
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return fmt.Errorf("%s: %w; name the certificate to trust with --ca", c.address, err)
	}
	if errors.Is(err, http.ErrSchemeMismatch) {
		return fmt.Errorf("%s: that server has no certificate, so its address begins with http://", c.address)
	}
	return fmt.Errorf("no answer from %s: %w; is `conreg serve` running there?", c.address, err)
}

// newPost makes the body plain JSON, or multipart if the request has streams.
// A stream that cannot be read fails the whole call, through cancel.
func newPost(ctx context.Context, cancel context.CancelCauseFunc, address string, request any) (*http.Request, error) {
	var uploads []upload
	text, err := json.Marshal(encode(reflect.ValueOf(request), &uploads))
	if err != nil {
		return nil, Errorf(Invalid, "%s", describe(err))
	}
	post, err := http.NewRequestWithContext(ctx, http.MethodPost, address, bytes.NewReader(text))
	if err != nil {
		return nil, err
	}
	if post.Header.Set("Content-Type", "application/json"); len(uploads) == 0 {
		return post, nil
	}
	body, pipe := io.Pipe()
	parts := multipart.NewWriter(pipe)
	post.Body, post.GetBody, post.ContentLength = body, nil, -1
	post.Header.Set("Content-Type", parts.FormDataContentType())
	post.Header.Set("Expect", "100-continue") // so that a refusal is heard before the upload starts
	context.AfterFunc(ctx, func() { _ = pipe.CloseWithError(ctx.Err()) })
	send := func() error {
		err := parts.WriteField("request", string(text))
		for i := 0; i < len(uploads) && err == nil; i++ {
			var part io.Writer
			if part, err = parts.CreateFormField("file"); err == nil {
				_, err = io.Copy(part, watchedUpload{uploads[i], cancel})
			}
		}
		if err == nil {
			err = parts.Close()
		}
		return err
	}
	go func() { _ = pipe.CloseWithError(task.Try(send)) }()
	return post, nil
}

type watchedUpload struct {
	upload
	fail context.CancelCauseFunc
}

func (u watchedUpload) Read(p []byte) (int, error) {
	n, err := u.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		u.fail(fmt.Errorf("%s: %w", u.name, err))
	}
	return n, err
}

// answer reads the lines of one response.
type answer struct {
	*Client
	row     func([]byte) error
	rows    int64
	create  func(part int, extension string) (io.WriteCloser, error)
	rejects []io.WriteCloser
}

func (a *answer) refusal(response *http.Response) error {
	var c Control
	if json.NewDecoder(io.LimitReader(response.Body, maxErrorBody)).Decode(&c) != nil || c.Kind != ErrorLine {
		return a.garbled(fmt.Errorf("its status is %s; check the address, and whether it is http or https", response.Status))
	}
	_, err := a.obey(c)
	return err
}

func (a *answer) read(body io.Reader) error {
	lines := bufio.NewScanner(body)
	lines.Buffer(nil, maxLine)
	lines.Split(func(data []byte, _ bool) (int, []byte, error) { return bufio.ScanLines(data, false) }) // half a line is none
	for lines.Scan() {
		if !isControl(lines.Bytes()) {
			a.rows++
			if err := a.row(lines.Bytes()); err != nil {
				return err
			}
			continue
		}
		var c Control
		if err := json.Unmarshal(lines.Bytes(), &c); err != nil {
			return a.garbled(err)
		}
		if last, err := a.obey(c); last || err != nil {
			return err
		}
	}
	return fmt.Errorf("the answer from %s was cut short after %d rows: %w", a.address, a.rows, cmp.Or(lines.Err(), io.ErrUnexpectedEOF))
}

// obey acts on a control line, and ignores a kind that it does not know.
func (a *answer) obey(c Control) (last bool, err error) {
	if c.Kind == NoticeLine {
		c.Notices = []string{c.Message}
	}
	for i := 0; i < len(c.Notices) && a.Notify != nil; i++ {
		a.Notify(c.Notices[i])
	}
	switch {
	case c.Kind == ProgressLine && a.Progress != nil:
		a.Progress(c.Message, c.Done, c.Total)
	case c.Kind == RejectLine && a.create != nil:
		return false, a.saveReject(c)
	case c.Kind == ErrorLine:
		return true, &Error{c.Code, c.Message}
	case c.Kind == EndLine && (c.Rows == nil || *c.Rows != a.rows):
		return true, a.garbled(errors.New("rows are missing from it"))
	}
	return c.Kind == EndLine, nil
}

func (a *answer) saveReject(c Control) error {
	// The extension becomes part of a file's name here.
	plain := len(c.Extension) > 1 && c.Extension[0] == '.' && strings.Trim(c.Extension[1:], "abcdefghijklmnopqrstuvwxyz0123456789") == ""
	if c.Part < 1 || c.Part > len(a.rejects)+1 || !plain {
		return a.garbled(errors.New("a rejected record has no proper file"))
	}
	if c.Part > len(a.rejects) {
		file, err := a.create(c.Part, c.Extension)
		if err != nil {
			return fmt.Errorf("saving a rejected record: %w", err)
		}
		a.rejects = append(a.rejects, file)
	}
	_, err := a.rejects[c.Part-1].Write(c.Data)
	return err
}
