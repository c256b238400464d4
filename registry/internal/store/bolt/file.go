package bolt

import (
	"cmp"
	"context"
	"errors"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
)

// within runs decide on a batch of t.
func (b *batch) within(t *txn, decide func(store.Tables) error) error {
	if err := b.open(t); err != nil {
		return err
	}
	err := decide(b)
	return cmp.Or(b.damage(), err)
}

// errOldFormat rolls back a transaction that has something to add to a store of an older format.
var errOldFormat = errors.New("the store must be upgraded first")

// write commits what decide adds to a batch.
func (s *Store) write(ctx context.Context, decide func(store.Tables) error) error {
	b := s.takeBatch()
	err := s.update(ctx, func(t *txn) error {
		switch err := b.within(t, decide); {
		case err != nil:
			return err
		case len(b.added) == 0:
			return errUnchanged
		case t.format < stored.Format:
			return errOldFormat
		}
		return b.flush()
	})
	s.recycle(b)
	if !errors.Is(err, errOldFormat) {
		return err
	}
	if err := s.Upgrade(ctx); err != nil {
		return err
	}
	return s.write(ctx, decide)
}

// File implements store.Store.
func (s *Store) File(ctx context.Context, filings []*store.Filing) error {
	return s.write(ctx, func(t store.Tables) error { return store.File(t, filings) })
}

// Append implements store.Store.
func (s *Store) Append(ctx context.Context, events []stored.Record, conditions ...store.Unchanged) error {
	return s.write(ctx, store.Appending(events, conditions))
}

// Restore implements store.Store.
func (s *Store) Restore(ctx context.Context, copies []store.Copy) error {
	return s.write(ctx, func(t store.Tables) error { return store.Restore(t, copies) })
}

// Find implements store.Store.
func (s *Store) Find(ctx context.Context, filings []*store.Filing) error {
	b := s.takeBatch()
	defer s.recycle(b)
	return s.view(ctx, func(t *txn) error {
		return b.within(t, func(t store.Tables) error { return store.Find(t, filings) })
	})
}
