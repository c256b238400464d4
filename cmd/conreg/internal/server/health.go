package server

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"time"
)

// probeTime is how long monitoring waits for the store. Operations wait far longer
// for a database to come back, which is what a probe must not do.
const probeTime = 1500 * time.Millisecond

var errSilent = fmt.Errorf("no answer in %v", probeTime)

// probe finds out whether the store answers.
func (s *Server) probe(ctx context.Context) error {
	ctx, cancel := context.WithTimeoutCause(ctx, probeTime, errSilent)
	defer cancel()
	ask := func(ctx context.Context) error {
		_, err := s.registry.Revision(ctx)
		return err
	}
	if err := s.start(ctx, ask, func() {}).resultInTime(ctx); err != nil {
		return cmp.Or(context.Cause(ctx), err)
	}
	return nil
}

// health needs no token, and so says nothing of the registry but that its store answers.
func (s *Server) health(x *exchange) error {
	if err := s.probe(x.request.Context()); err != nil {
		s.config.Log.Error("the store does not answer", "error", err)
		x.send(http.StatusServiceUnavailable, "text/plain; charset=utf-8", []byte("the store does not answer\n"))
		return nil
	}
	x.send(http.StatusOK, "text/plain; charset=utf-8", []byte("ok\n"))
	return nil
}
