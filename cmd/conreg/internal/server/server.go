// Package server puts a registry on HTTP. Its routes are the operations of
// package api; here are access, limits, streaming, metrics and the log.
package server

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/cmd/conreg/internal/token"
	"github.com/conreg/conreg/registry"
)

const (
	headerTime    = 10 * time.Second
	idleTime      = 2 * time.Minute
	maxHeaderSize = 256 << 10
	lastWordTime  = 2 * time.Second // for cancelled requests to say why
)

// Config says how to serve. The zero value is an open server for this machine alone.
type Config struct {
	// Public says that other machines can reach the server, which then always wants a token.
	Public bool
	// Hosts are the names that it goes by, besides localhost.
	Hosts []string
	// Tokens is read for each request. Once it has held a token, every request needs one.
	Tokens   token.File
	ReadOnly bool
	Limits   Limits

	// Shard is the part of the compounds that this node indexes.
	Shard registry.Shard
	// Peers has the node of every shard, in order. This node's own is not called.
	Peers []*api.Client

	Page    http.Handler // for every path that is not the server's own
	Version string
	Log     *slog.Logger
}

// Server is an http.Handler.
type Server struct {
	config   Config
	registry *registry.Registry
	routes   *http.ServeMux
	metrics  metrics

	// A shard's work has slots of its own, or nodes that wait for each other could fill them all.
	queries, loads, shardWork *slots

	guarded atomic.Bool    // a token is needed
	running sync.RWMutex   // read-locked by each request
	jobs    sync.WaitGroup // which may outlast their requests
}

// New makes a server. The caller closes the registry, after Serve has returned.
func New(r *registry.Registry, config Config) *Server {
	config.Limits = config.Limits.orDefaults()
	config.Log = cmp.Or(config.Log, slog.New(slog.DiscardHandler))
	s := &Server{
		config: config, registry: r, routes: http.NewServeMux(),
		queries: newSlots("queries", config.Limits.Queries), loads: newSlots("loads", config.Limits.Loads),
		shardWork: newSlots("shard queries", config.Limits.Queries),
	}
	s.guarded.Store(config.Public)
	_, _ = s.tokens() // a fault recurs at each request
	for _, o := range api.Operations() {
		s.route(api.Prefix+o.Name, o.Name, func(x *exchange) error { return s.operate(x, o) })
	}
	document := sync.OnceValues(func() ([]byte, error) { return api.Document(config.Version) })
	s.route("GET "+api.DocumentPath, "openapi", func(x *exchange) error {
		text, err := document()
		if err == nil {
			x.send(http.StatusOK, "application/json", text)
		}
		return err
	})
	s.route("/api/", "unknown", func(x *exchange) error {
		return api.Errorf(api.NoRoute, "there is no operation at %.80q; %s lists them", x.request.URL.Path, api.DocumentPath)
	})
	s.route("GET /healthz", "healthz", s.health)
	s.route("GET /metrics", "metrics", s.serveMetrics)
	if config.Page != nil {
		s.routes.Handle("/", config.Page)
	}
	return s
}

func (s *Server) route(pattern, name string, handle func(*exchange) error) {
	s.routes.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'")
		s.exchange(w, r, name, handle)
	})
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.running.RLock()
	defer s.running.RUnlock()
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
	// Other sites may link to the page, and to nothing else.
	err := s.checkHost(r)
	if err == nil && (strings.HasPrefix(r.URL.Path, "/api/") || r.URL.Path == "/metrics") {
		err = s.checkOrigin(r)
	}
	if err != nil {
		s.exchange(w, r, "refused", func(*exchange) error { return err })
		return
	}
	s.routes.ServeHTTP(w, r)
}

// Serve answers on a listener, with TLS if there is a certificate, until ctx is
// done. Running requests then have Limits.Grace to finish before they are
// cancelled. No work is running when it returns.
func (s *Server) Serve(ctx context.Context, listener net.Listener, certificate *tls.Certificate) error {
	work, cancel := context.WithCancelCause(context.WithoutCancel(ctx))
	defer cancel(nil)
	h := &http.Server{
		Handler: s, ReadHeaderTimeout: headerTime, IdleTimeout: idleTime, MaxHeaderBytes: maxHeaderSize,
		BaseContext: func(net.Listener) context.Context { return work },
		ErrorLog:    slog.NewLogLogger(s.config.Log.Handler(), slog.LevelWarn),
	}
	// HTTP/1 alone, so that there is one behaviour of deadlines and uploads to get right.
	if certificate != nil {
		listener = tls.NewListener(listener, &tls.Config{Certificates: []tls.Certificate{*certificate}, MinVersion: tls.VersionTLS12})
	}
	failed := make(chan error, 1)
	go func() { failed <- h.Serve(listener) }()
	var err error
	select {
	case err = <-failed:
	case <-ctx.Done():
	}
	s.config.Log.Info("stopping", "grace", s.config.Limits.Grace)
	stop := time.AfterFunc(s.config.Limits.Grace, func() {
		cancel(api.Errorf(api.Stopping, "the server is stopping; send the request again when it is back"))
	})
	defer stop.Stop()
	patience, done := context.WithTimeout(context.WithoutCancel(ctx), s.config.Limits.Grace+lastWordTime)
	defer done()
	if h.Shutdown(patience) != nil {
		err = errors.Join(err, h.Close())
	}
	s.running.Lock()
	defer s.running.Unlock()
	s.jobs.Wait()
	return err
}

// operate runs one operation: access, body, a slot, and then the work.
func (s *Server) operate(x *exchange, o *api.Operation) error {
	r := x.request
	if r.Method != http.MethodPost && (r.Method != http.MethodGet || o.Is(api.Writes)) {
		if x.Header().Set("Allow", "GET, POST"); o.Is(api.Writes) {
			x.Header().Set("Allow", "POST")
		}
		return api.Errorf(api.WrongMethod, "%s takes %s", o.Name, x.Header().Get("Allow"))
	}
	user, err := s.authenticate(x)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancelCause(r.Context())
	defer cancel(nil)
	x.cancel = cancel
	body, err := s.receive(x)
	if err != nil {
		return err
	}
	request, err := o.Decode(body.request, x.query, body.part())
	if err != nil {
		return err
	}
	if err := s.authorize(user, o, request); err != nil {
		return err
	}
	if x.query.Get(api.RejectsParameter) == "true" {
		request.SaveRejects(func(part int, extension string) (io.WriteCloser, error) {
			w := rejectWriter{x, part, extension}
			_, err := w.Write(nil) // announces the parts in their order, whichever fills first
			return w, err
		})
	}
	x.lines = o.Streams || strings.Contains(r.Header.Get("Accept"), api.Lines)
	if err = s.perform(ctx, x, o, request, user, body); err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

func (s *Server) perform(ctx context.Context, x *exchange, o *api.Operation, request *api.Request, user token.Token, body *body) error {
	limit, flag, pool := s.config.Limits.Time, "--timeout", s.queries
	// A small request of a long kind must not wait behind whole files.
	if o.Is(api.Long) && (body.large(x.request) || !o.TakesFiles()) {
		limit, flag, pool = s.config.Limits.LoadTime, "--load-timeout", s.loads
	}
	if x.query.Has(api.ShardParameter) {
		pool = s.shardWork
	}
	release := func() {}
	if !o.Is(api.Quick) {
		if err := pool.take(ctx, s.config.Limits.Queue); err != nil {
			return err
		}
		release = pool.release
	}
	ctx, cancel := context.WithTimeoutCause(ctx, limit,
		api.Errorf(api.TimeLimit, "the work was stopped at the server's limit of %v (serve %s); ask for less, or ask again if an index was catching up", limit, flag))
	defer cancel()
	j := s.start(ctx, func(ctx context.Context) error { return s.run(ctx, x, o, request, user) }, release)
	if request.Writes() { // its client must hear of all that was committed
		return j.result()
	}
	return j.resultInTime(ctx)
}

func (s *Server) run(ctx context.Context, x *exchange, o *api.Operation, request *api.Request, user token.Token) error {
	backend, err := s.backend(ctx, x, o, user)
	if err != nil {
		return err
	}
	for row, err := range request.Run(ctx, backend) {
		if err == nil && !request.Writes() { // what was made while the work was being stopped may lack parts
			err = ctx.Err()
		}
		if err == nil {
			err = x.row(row)
		}
		if err != nil {
			return cmp.Or(context.Cause(ctx), err)
		}
	}
	return nil
}

func (s *Server) backend(ctx context.Context, x *exchange, o *api.Operation, user token.Token) (b api.Backend, err error) {
	view := registry.View{Notify: x.notice, Progress: x.progress, Shard: s.config.Shard}
	if o.Is(api.Unsplit) {
		view.Shard = registry.Shard{}
	}
	b.About = api.Info{Version: s.config.Version, User: user.Name, Write: user.Write && !s.config.ReadOnly}
	if s.config.Shard.Count > 0 {
		b.About.Shard = s.config.Shard.String()
	}
	if b.Registry, err = s.registry.With(view); err == nil && o.Is(api.Split) {
		b.Searcher, err = s.searcher(ctx, x, b.Registry)
	}
	return b, err
}
