package postgres

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/internal/lazy"
	"github.com/conreg/conreg/registry/internal/store"
)

// Options says how to open a store.
type Options struct {
	ReadOnly bool
	Create   bool          // make the tables if they are missing
	Wait     time.Duration // for the server to answer at first
	Patience time.Duration // for it to come back later; 0 means a minute
	Notify   func(message string)
}

// Store is a store.Store in a database.
type Store struct {
	pool    *pgxpool.Pool
	options Options
	id      string
	// turn keeps writers that wait for each other from using up the connections.
	turn   chan struct{}
	seen   atomic.Uint64 // the highest position read or written
	absent atomic.Bool   // the user has been told that the server is away
}

var validID = lazy.Regexp(`^[A-Z2-7]{1,64}$`)

// Open connects to the database at a postgres:// URL. No error holds its password.
func Open(ctx context.Context, url string, opts Options) (*Store, error) {
	config, err := parseURL(url)
	if err != nil {
		return nil, err
	}
	pool, err := pgxpool.NewWithConfig(context.WithoutCancel(ctx), config)
	if err != nil {
		return nil, err
	}
	s := &Store{pool: pool, turn: make(chan struct{}, 1)}
	s.options.Patience = opts.Wait
	err = s.retry(ctx, func(conn *pgx.Conn) error {
		err := s.identify(ctx, conn)
		if opts.Create && errors.Is(err, store.ErrMissing) {
			if err = create(ctx, conn); err == nil {
				err = s.identify(ctx, conn)
			}
		}
		return err
	})
	if err != nil {
		pool.Close()
		return nil, explain(err)
	}
	opts.Patience = cmp.Or(opts.Patience, time.Minute)
	s.options = opts
	return s, nil
}

func parseURL(url string) (*pgxpool.Config, error) {
	// A stray / ? or # would have part of the password taken for a host or a
	// database, and those are named in messages.
	_, rest, _ := strings.Cut(url, "://")
	if end := strings.IndexAny(rest, "/?#"); end >= 0 && strings.Contains(rest[end:], "@") || strings.Count(rest, "@") > 1 {
		return nil, errURL
	}
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		// pgx's message quotes the URL, so only a cause that cannot is passed on.
		if cause := errors.Unwrap(err); cause != nil && strings.Contains(err.Error(), "failed to configure TLS") {
			return nil, fmt.Errorf("its TLS settings: %w", cause)
		}
		return nil, errURL
	}
	c := config.ConnConfig
	c.ConnectTimeout = cmp.Or(c.ConnectTimeout, 10*time.Second)
	c.RuntimeParams["application_name"] = cmp.Or(c.RuntimeParams["application_name"], "conreg")
	// A prepared statement would keep the plan that suited the tables while they were small.
	c.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	return config, nil
}

var errURL = errors.New("the URL is not of the form postgres://USER:PASSWORD@HOST:PORT/DATABASE?OPTION=VALUE; " +
	"within a part, write @ / ? # and % as %40 %2F %3F %23 and %25")

func explain(err error) error {
	switch sqlState(err) {
	case "3D000":
		return fmt.Errorf("%w; make it with createdb", plain(err))
	case "3F000":
		return fmt.Errorf("%w; make the schema that search_path names", err)
	}
	return plain(err)
}

// create makes the tables. The head comes last, so a registry is whole or missing.
func create(ctx context.Context, conn *pgx.Conn) error {
	for _, statement := range schema {
		_, err := conn.Exec(ctx, statement)
		switch sqlState(err) {
		case "23505", "42P07", "42710": // IF NOT EXISTS does not cover a race
			return errRaced
		}
		if err != nil {
			return err
		}
	}
	_, err := conn.Exec(ctx, `INSERT INTO conreg_head (id, format, registry, position, stamp, counts) VALUES (1, $1, $2, 0, 0, $3) ON CONFLICT DO NOTHING`,
		format, rand.Text(), make([]int64, stored.KindCount))
	return err
}

// ID is the random name that the registry was given when it was made. It is fit for a file name.
func (s *Store) ID() string { return s.id }

// Size returns the bytes that the tables and their indexes take, or 0 if the server will not say.
func (s *Store) Size(ctx context.Context) (size int64) {
	_ = s.pool.QueryRow(ctx, `SELECT sum(pg_total_relation_size(('conreg_' || name)::regclass))::bigint FROM unnest($1::text[]) AS t(name)`,
		[]string{"record", "key", "link", "code", "commit", "blob", "head"}).Scan(&size)
	return size
}

// Close closes the connections.
func (s *Store) Close() error {
	s.pool.Close()
	return nil
}
