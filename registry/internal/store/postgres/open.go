package postgres

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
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

// Open connects to the database at a libpq connection string. No error holds its password.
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
		return nil, explain(err, url)
	}
	opts.Patience = cmp.Or(opts.Patience, time.Minute)
	s.options = opts
	return s, nil
}

// createTables makes those that are missing.
func createTables(ctx context.Context, conn *pgx.Conn, statements ...string) error {
	for _, statement := range statements {
		_, err := conn.Exec(ctx, statement)
		switch sqlState(err) {
		case "23505", "42P07", "42710": // IF NOT EXISTS does not cover a race
			return errRaced
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// create makes a registry. The head comes last, so that it is whole or missing.
func create(ctx context.Context, conn *pgx.Conn) error {
	if err := createTables(ctx, conn, schema...); err != nil {
		return err
	}
	_, err := conn.Exec(ctx, `INSERT INTO conreg_head (id, format, registry, position, stamp, counts) VALUES (1, $1, $2, 0, 0, $3) ON CONFLICT DO NOTHING`,
		stored.Format, rand.Text(), make([]int64, stored.KindCount))
	return err
}

// ID is the random name that the registry was given when it was made. It is fit for a file name.
func (s *Store) ID() string { return s.id }

// Size returns the bytes that the tables and their indexes take, or 0 if the server will not say.
func (s *Store) Size(ctx context.Context) (size int64) {
	_ = s.pool.QueryRow(ctx, `SELECT sum(pg_total_relation_size(to_regclass('conreg_' || name)))::bigint FROM unnest($1::text[]) AS t(name)`,
		[]string{"record", "key", "link", "code", "name", "commit", "blob", "head"}).Scan(&size)
	return size
}

// Close closes the connections.
func (s *Store) Close() error {
	s.pool.Close()
	return nil
}
