package bolt

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
)

func detached(r stored.Record) stored.Record {
	r.Body = bytes.Clone(r.Body)
	return r
}

// Get implements store.Store.
func (s *Store) Get(ctx context.Context, ref stored.Ref) (r stored.Record, err error) {
	err = s.view(ctx, func(t *txn) error {
		found, err := t.get(ref)
		if err != nil || found.Withdrawn() {
			return cmp.Or(err, store.ErrNotFound)
		}
		r = detached(found)
		return nil
	})
	return r, err
}

// List implements store.Store.
func (s *Store) List(ctx context.Context, from stored.Ref, last uint64, limit int) (records []stored.Record, err error) {
	err = s.view(ctx, func(t *txn) error {
		c, err := t.records(from.Kind)
		if err != nil {
			return err
		}
		return c.each(appendRef(nil, from), func(key, content []byte) (more bool, err error) {
			r, err := readRecord(from.Kind, key, content)
			if err != nil || r.Compound > last || len(records) >= limit {
				return false, err
			}
			if err := t.fetchBody(&r); err != nil {
				return false, err
			}
			if !r.Withdrawn() {
				records = append(records, detached(r))
			}
			return true, nil
		})
	})
	return records, err
}

// Count implements store.Store.
func (s *Store) Count(ctx context.Context) (c [stored.KindCount]uint64, err error) {
	err = s.view(ctx, func(t *txn) (err error) {
		c, err = t.counts()
		return err
	})
	return c, err
}

// Owner implements store.Store.
func (s *Store) Owner(ctx context.Context, name store.Name) (compound uint64, err error) {
	err = s.view(ctx, func(t *txn) error {
		var names table
		names.open(t, nameBucket, 0)
		compound = names.get(pair(name))
		return names.err
	})
	return compound, err
}

// Head implements store.Store.
func (s *Store) Head(ctx context.Context) (head stored.Cursor, err error) {
	err = s.view(ctx, func(t *txn) (err error) {
		head, err = t.head()
		return err
	})
	return head, err
}

// Changes implements store.Store.
func (s *Store) Changes(ctx context.Context, after stored.Cursor, kinds []stored.Kind, limit int) (records []stored.Record, next stored.Cursor, err error) {
	next, size := after, 0
	err = s.view(ctx, func(t *txn) error {
		known := after.Position == 0
		err := t.log(after.Position, func(p *page) (more bool, err error) {
			if known = known || p.stamp == after.Stamp; !known {
				return false, nil
			}
			for _, ref := range p.after(next.Position) {
				if !slices.Contains(kinds, ref.Kind) {
					continue
				}
				r, err := t.need(ref)
				if err != nil {
					return false, err
				}
				records, size = append(records, detached(r)), size+len(r.Body)
				if len(records) >= limit || size >= store.MaxChangeBytes {
					next = stored.Cursor{Position: r.Position, Stamp: p.stamp}
					return false, nil
				}
			}
			next = stored.Cursor{Position: p.last(), Stamp: p.stamp}
			return true, nil
		})
		if err == nil && !known {
			return store.ErrNotFound
		}
		return err
	})
	return records, next, err
}
