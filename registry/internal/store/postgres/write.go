package postgres

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
)

// File implements store.Store.
func (s *Store) File(ctx context.Context, filings []*store.Filing) error {
	return s.write(ctx, writer{
		read:   func(v *view) error { return v.readFilings(ctx, filings, true) },
		decide: func(t store.Tables) error { return store.File(t, filings) },
	})
}

// Append implements store.Store.
func (s *Store) Append(ctx context.Context, events []stored.Record, conditions ...store.Unchanged) error {
	given := slices.Clone(events) // an attempt that fails has numbered them
	return s.write(ctx, writer{
		read:   func(v *view) error { return v.readEvents(ctx, given, conditions) },
		decide: store.Appending(events, conditions),
	})
}

// Restore implements store.Store.
func (s *Store) Restore(ctx context.Context, copies []store.Copy) error {
	return s.write(ctx, writer{
		read:      func(v *view) error { return v.readCopies(ctx, copies) },
		decide:    func(t store.Tables) error { return store.Restore(t, copies) },
		restoring: true,
	})
}

// SetBlob implements store.Store. It takes the lock, so that no batch is under
// way when a store is marked unfinished.
func (s *Store) SetBlob(ctx context.Context, name string, value []byte) error {
	if s.options.ReadOnly {
		return store.ErrReadOnly
	}
	return s.retry(ctx, func(conn *pgx.Conn) error {
		return s.locked(ctx, conn, func(head) (err error) {
			if value == nil {
				_, err = conn.Exec(ctx, `DELETE FROM conreg_blob WHERE name = $1`, name)
			} else {
				_, err = conn.Exec(ctx, `INSERT INTO conreg_blob (name, checksum, value) VALUES ($1, $2, $3)
					ON CONFLICT (name) DO UPDATE SET checksum = excluded.checksum, value = excluded.value`, name, checksum([]byte(name), value), value)
			}
			return err
		})
	})
}

// locked commits what do writes while it holds the head.
func (s *Store) locked(ctx context.Context, conn *pgx.Conn, do func(head) error) error {
	tx, err := conn.Begin(ctx)
	if err != nil {
		return err
	}
	// A node that hangs or is cut off must not hold up the others for good.
	_, err = tx.Exec(ctx, `SET LOCAL idle_in_transaction_session_timeout = '30s'`)
	var h head
	if err == nil {
		h, err = s.readHead(ctx, conn, lockHead)
	}
	if err == nil {
		err = do(h)
	}
	// Ctrl-C does not cut a commit short, which would leave its outcome unknown.
	ending, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Minute)
	defer cancel()
	if err != nil {
		_ = tx.Rollback(ending) // if it fails, the connection is closed
		return err
	}
	return tx.Commit(ending)
}

// writer sees one batch through its attempts.
type writer struct {
	*Store
	read      func(*view) error
	decide    func(store.Tables) error
	restoring bool
	// sent is the head that the last attempt committed, or may have.
	sent stored.Cursor
	// turnedAway is the first position of the last attempt that met a unique key.
	turnedAway uint64
}

func (s *Store) write(ctx context.Context, w writer) error {
	if w.Store = s; s.options.ReadOnly {
		return store.ErrReadOnly
	}
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	err := s.retry(ctx, func(conn *pgx.Conn) error { return w.attempt(ctx, conn) })
	if err == nil {
		s.saw(w.sent.Position)
	} else if w.sent.Position != 0 {
		return fmt.Errorf("%w; the last batch may have been stored all the same, and registering it again is safe", err)
	}
	return err
}

func (w *writer) attempt(ctx context.Context, conn *pgx.Conn) error {
	if landed, err := w.settle(ctx, conn); landed || err != nil {
		return err
	}
	before, err := w.readHead(ctx, conn, selectHead)
	if err != nil {
		return err
	}
	v := newView(conn, before)
	if err := w.read(v); err != nil {
		return err
	}
	refusal := w.decide(v)
	if refusal == nil && len(v.records) == 0 {
		return nil
	}
	if refusal == nil && before.format < stored.Format {
		if err := w.upgrade(ctx, conn, before.format); err != nil {
			return err
		}
	}
	return w.locked(ctx, conn, func(now head) error {
		if now != before { // so what was read is stale
			v = newView(conn, now)
			if err := w.read(v); err != nil {
				return err
			}
			refusal = w.decide(v)
		}
		if refusal != nil || len(v.records) == 0 {
			return refusal
		}
		if now.format < stored.Format { // the refusal has lapsed, and the next attempt will upgrade
			return errRaced
		}
		v.head.Stamp = rand.Uint64()
		if err := w.insert(ctx, v, now); err != nil {
			return err
		}
		w.sent = v.head.Cursor
		return nil
	})
}

// settle finds out whether a commit that was not answered took place. Taking
// the lock waits for the end of that transaction, should it still be running.
func (w *writer) settle(ctx context.Context, conn *pgx.Conn) (landed bool, err error) {
	if w.sent.Position == 0 {
		return false, nil
	}
	err = w.locked(ctx, conn, func(head) error {
		return conn.QueryRow(ctx, `SELECT count(*) > 0 FROM conreg_commit WHERE position = $1 AND stamp = $2`,
			counter(w.sent.Position), int64(w.sent.Stamp)).Scan(&landed)
	})
	if err == nil && !landed {
		w.sent = stored.Cursor{}
	}
	return landed, err
}
