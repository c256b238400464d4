package postgres

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/conreg/conreg/registry/internal/store"
)

const (
	undefinedTable    = "42P01"
	protocolViolation = "08P01"
	maxRaces          = 100
)

// errRaced says that another process got there first, and that looking again will do.
var errRaced = errors.New("another process wrote the same rows")

func sqlState(err error) string {
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		return e.Code
	}
	return ""
}

// raced covers serialisation failures, deadlocks, and CockroachDB's ambiguous results.
func raced(err error) bool {
	return errors.Is(err, errRaced) || slices.Contains([]string{"40001", "40P01", "40003"}, sqlState(err))
}

// fromPooler recognises PgBouncer's errors. It gives them all one code and, unlike PostgreSQL, no source file.
func fromPooler(err error) bool {
	e, ok := errors.AsType[*pgconn.PgError](err)
	return ok && e.Code == protocolViolation && e.File == ""
}

// poolerRefusals are in those of PgBouncer's messages that waiting does not mend.
var poolerRefusals = []string{
	"authentication failed", "no such user", "no such database", "login rejected", "wrong password type",
	"SSL required", "TLS connection required", "certificate required", "unsupported startup parameter",
	"not allowed", "query_timeout", "query timeout",
}

// away reports whether the server has gone, is starting or stopping, or is full.
func away(err error) bool {
	if fromPooler(err) {
		return !slices.ContainsFunc(poolerRefusals, func(words string) bool { return strings.Contains(err.Error(), words) })
	}
	if state := sqlState(err); state != "" {
		return strings.HasPrefix(state, "08") && state != protocolViolation ||
			slices.Contains([]string{"57P01", "57P02", "57P03", "53300", "25P03"}, state)
	}
	_, network := errors.AsType[net.Error](err)
	return network || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, pgconn.ErrConnClosed)
}

// retry runs attempt until it succeeds, fails for good, or patience runs out.
func (s *Store) retry(ctx context.Context, attempt func(*pgx.Conn) error) error {
	var awaySince time.Time
	for races, pause := 0, 5*time.Millisecond; ctx.Err() == nil; pause = min(2*pause, 500*time.Millisecond) {
		err := s.pool.AcquireFunc(ctx, func(c *pgxpool.Conn) error { return attempt(c.Conn()) })
		switch {
		case err == nil:
			s.absent.Store(false)
			return nil
		case ctx.Err() != nil:
		case raced(err) && races < maxRaces:
			races++
		case away(err):
			if awaySince.IsZero() {
				awaySince = time.Now()
			}
			if time.Since(awaySince) >= s.options.Patience {
				return fmt.Errorf("the database does not answer: %w", plain(err))
			}
			s.pool.Reset()
			if s.options.Notify != nil && !s.absent.Swap(true) {
				s.options.Notify(fmt.Sprintf("The connection to the database was lost; trying again for up to %v.", s.options.Patience))
			}
		case sqlState(err) == undefinedTable:
			return store.Damagedf("%v", err)
		default:
			return err
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause/2 + rand.N(pause)):
		}
	}
	return ctx.Err()
}

// plain keeps one cause of a failure to connect, which pgx lists for every way that it tried.
func plain(err error) error {
	if _, connecting := errors.AsType[*pgconn.ConnectError](err); !connecting {
		return err
	}
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		return refusal
	}
	if network, ok := errors.AsType[*net.OpError](err); ok {
		return network
	}
	return err
}

// each runs a query, and calls visit with every row scanned into columns.
func each(ctx context.Context, conn *pgx.Conn, query string, args, columns []any, visit func() error) error {
	rows, err := conn.Query(ctx, query, args...)
	if err == nil {
		_, err = pgx.ForEachRow(rows, columns, visit)
	}
	return err
}
