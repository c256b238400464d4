package command

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"net"
	"strconv"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

// rowsOf runs an operation on the registry or server that --db names.
func rowsOf[Request, Row any](s *session, op api.Stream[Request, Row], req Request) iter.Seq2[Row, error] {
	target, err := s.open(modeFor(op.Operation))
	if err != nil {
		return func(yield func(Row, error) bool) {
			var none Row
			yield(none, err)
		}
	}
	return op.Rows(s.ctx, target, req)
}

// rowsIf is rowsOf if a registry is wanted, and otherwise runs the library's function that needs none.
func rowsIf[Request, Row any](s *session, wanted bool, op api.Stream[Request, Row], alone func(context.Context, Request) iter.Seq2[Row, error], req Request) iter.Seq2[Row, error] {
	if wanted {
		return rowsOf(s, op, req)
	}
	return alone(s.ctx, req)
}

// resultOf is rowsOf for an operation with one result.
func resultOf[Request, Result any](s *session, op api.Single[Request, Result], req Request) (result Result, err error) {
	target, err := s.open(modeFor(op.Operation))
	if err != nil {
		return result, err
	}
	return op.Result(s.ctx, target, req)
}

// resultIf is rowsIf for an operation with one result.
func resultIf[Request, Result any](s *session, wanted bool, op api.Single[Request, Result], alone func(context.Context, Request) (Result, error), req Request) (Result, error) {
	if wanted {
		return resultOf(s, op, req)
	}
	return alone(s.ctx, req)
}

func modeFor(op *api.Operation) registry.Mode {
	if op.Is(api.Writes) {
		return registry.ReadWrite
	}
	return registry.ReadOnly
}

// open opens what --db names, the first time that it is called. It is closed when the command ends.
func (s *session) open(mode registry.Mode) (api.Target, error) {
	switch place := s.String("db"); {
	case s.target != nil:
	case place == "":
		return nil, usagef("--db needs the name of a directory")
	case api.IsAddress(place):
		client, err := s.client(place)
		if err != nil {
			return nil, err
		}
		client.Notify, client.Progress = s.screen.Notice, s.showTask
		s.target = client
	default:
		r, err := s.openRegistry(place, s.options(mode))
		if err != nil {
			return nil, err
		}
		s.target = api.Local(r)
	}
	return s.target, nil
}

// openRegistry opens a directory or a database, and never a server.
func (s *session) openRegistry(place string, options registry.Options) (*registry.Registry, error) {
	if err := s.refuseServer(place); err != nil {
		return nil, err
	}
	r, err := registry.Open(s.ctx, place, options)
	switch {
	case err == nil:
		s.closers = append(s.closers, r.Close)
	case errors.Is(err, registry.ErrNoRegistry) && lacksScheme(place):
		err = fmt.Errorf("%w\nA server's address begins with http:// or https://", err)
	case errors.Is(err, fs.ErrPermission):
		err = fmt.Errorf("%w; ask its owner for access or to share it with `conreg serve`, or name a place of your own with --db", err)
	}
	return r, err
}

// lacksScheme reports whether a place looks like HOST:PORT.
func lacksScheme(place string) bool {
	_, port, _ := net.SplitHostPort(place)
	_, err := strconv.ParseUint(port, 10, 16)
	return err == nil
}

func (s *session) refuseServer(place string) error {
	if api.IsAddress(place) {
		return usagef("%s does not work through a server; name a directory or a postgres:// URL, or take a copy with `conreg backup`", s.name())
	}
	return nil
}

func (s *session) options(mode registry.Mode) registry.Options {
	return registry.Options{Mode: mode, Wait: max(1, s.Duration("wait")), Cache: s.String("cache"), Notify: s.screen.Notice, Progress: s.showTask}
}

// client makes a client of a server, with --token and --ca.
func (s *session) client(address string) (*api.Client, error) {
	client, err := api.NewClient(address, s.String("token"), s.String("ca"))
	if err == nil {
		s.closers = append(s.closers, client.Close)
	}
	return client, err
}

func (s *session) close() (err error) {
	for _, closer := range s.closers {
		err = errors.Join(err, closer())
	}
	return err
}
