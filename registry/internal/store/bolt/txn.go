package bolt

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"runtime/debug"

	"go.etcd.io/bbolt"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
	"github.com/conreg/conreg/registry/internal/store/bolt/pages"
)

// txn is a transaction. It reads through package pages, and only writes through bbolt.
// What it returns lies in the memory map and must be copied before the transaction ends.
type txn struct {
	tx *bbolt.Tx
	*commit
	cursors [stored.KindCount]*cursor
	bodies  *cursor
	key     []byte // scratch
}

// guard turns into ErrDamaged what package pages finds, and the panic or memory
// fault with which bbolt meets a damaged page.
func guard(f func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if p := recover(); p != nil {
			err = damaged("a page of its store is unreadable (%v)", p)
		}
	}()
	return asDamage(f())
}

func asDamage(err error) error {
	if errors.Is(err, pages.ErrDamaged) && !errors.Is(err, store.ErrDamaged) {
		return fmt.Errorf("%w: %w", store.ErrDamaged, err)
	}
	return err
}

func (s *Store) view(ctx context.Context, f func(*txn) error) error {
	for previous := -1; ; {
		if err := ctx.Err(); err != nil {
			return err
		}
		var id int
		err := guard(func() error {
			return s.db.View(func(tx *bbolt.Tx) error {
				id = tx.ID()
				return s.within(tx, f)
			})
		})
		if !errors.Is(err, pages.ErrOvertaken) {
			return err
		}
		if id == previous { // so no writer is the cause
			return damaged("the record of its last commit fails its checksum")
		}
		previous = id
	}
}

// errUnchanged rolls back a transaction that has nothing to commit.
var errUnchanged = errors.New("unchanged")

func (s *Store) update(ctx context.Context, f func(*txn) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if s.db.IsReadOnly() {
		return store.ErrReadOnly
	}
	err := guard(func() error {
		return s.db.Update(func(tx *bbolt.Tx) error {
			return s.within(tx, func(t *txn) error {
				if err := t.file.VetTop(); err != nil {
					return err
				}
				return f(t)
			})
		})
	})
	if errors.Is(err, errUnchanged) {
		return nil
	}
	return err
}

func (s *Store) within(tx *bbolt.Tx, f func(*txn) error) error {
	c, err := s.commitOf(tx)
	if err != nil {
		return err
	}
	return f(&txn{tx: tx, commit: c})
}

// records returns the cursor of a kind's bucket.
func (t *txn) records(kind stored.Kind) (c *cursor, err error) {
	if t.cursors[kind] == nil {
		if c, err = t.openCursor(kindBuckets[kind]); err != nil {
			return nil, err
		}
		t.cursors[kind] = c
	}
	return t.cursors[kind], nil
}

// get returns a record even if it has been withdrawn.
func (t *txn) get(ref stored.Ref) (stored.Record, error) {
	c, err := t.records(ref.Kind)
	if err != nil {
		return stored.Record{}, err
	}
	t.key = appendRef(t.key[:0], ref)
	key, content, err := c.seek(t.key)
	if !bytes.Equal(key, t.key) {
		return stored.Record{}, cmp.Or(err, store.ErrNotFound)
	}
	r, err := readRecord(ref.Kind, key, content)
	if err == nil {
		err = t.fetchBody(&r)
	}
	return r, err
}

func (t *txn) bodyCursor() (*cursor, error) {
	if t.bodies == nil {
		c, err := t.openCursor(bodyBucket)
		if err != nil {
			return nil, err
		}
		t.bodies = c
	}
	return t.bodies, nil
}

// fetchBody completes a record whose body is kept apart.
func (t *txn) fetchBody(r *stored.Record) error {
	if !bytes.Equal(r.Body, keptApart) {
		return nil
	}
	c, err := t.bodyCursor()
	if err != nil {
		return err
	}
	t.key = binary.BigEndian.AppendUint64(t.key[:0], r.Position)
	key, body, err := c.seek(t.key)
	if !bytes.Equal(key, t.key) {
		return cmp.Or(err, damaged("a %v record of compound %d has lost its body", r.Kind, r.Compound))
	}
	r.Body = body
	return nil
}

// need returns a record that the log or a key promises.
func (t *txn) need(ref stored.Ref) (stored.Record, error) {
	r, err := t.get(ref)
	if errors.Is(err, store.ErrNotFound) {
		err = damaged("a %v record of compound %d is missing", ref.Kind, ref.Compound)
	}
	return r, err
}

func (t *txn) head() (stored.Cursor, error) {
	log, err := t.openCursor(logBucket)
	if err != nil {
		return stored.Cursor{}, err
	}
	key, content, err := log.before(lastMarker)
	switch {
	case key == nil:
		return stored.Cursor{}, err
	case len(content) < 8:
		return stored.Cursor{}, damaged("the end of the change log is malformed")
	}
	return stored.Cursor{Position: readPair(key)[0], Stamp: binary.BigEndian.Uint64(content)}, nil
}

// log visits the pages of the change log, from the one that holds a position.
func (t *txn) log(from uint64, visit func(*page) (more bool, err error)) error {
	c, err := t.openCursor(logBucket)
	if err != nil {
		return err
	}
	var p page
	reached := from
	return c.each(binary.BigEndian.AppendUint64(nil, from), func(key, content []byte) (bool, error) {
		if err := p.decode(key, content); err != nil {
			return false, err
		}
		if p.first > reached+1 {
			return false, damaged("the change log has a gap after position %d", reached)
		}
		reached = p.last()
		return visit(&p)
	})
}
