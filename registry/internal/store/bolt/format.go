package bolt

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strconv"

	"go.etcd.io/bbolt"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
	"github.com/conreg/conreg/registry/internal/store/bolt/pages"
)

// commit is the store as of one commit, which all transactions that see that share.
type commit struct {
	file    *pages.File
	format  int
	buckets map[string]bucket // each that the format has, but for meta
}

type bucket struct {
	pages.Bucket
	fault error // that makes it unfit to read
}

// commitOf returns what a transaction sees.
func (s *Store) commitOf(tx *bbolt.Tx) (_ *commit, err error) {
	last := s.last.Load()
	if last != nil && last.file.Serves(tx) {
		return last, nil
	}
	c := &commit{buckets: make(map[string]bucket)}
	if c.file, err = pages.Open(tx); err != nil {
		return nil, err
	}
	if c.format, err = c.readFormat(); err != nil {
		return nil, err
	}
	for _, name := range bucketNames(c.format) {
		var b bucket
		if b.Bucket, b.fault = c.file.Bucket(name); b.fault == nil && c.format >= 2 {
			b.fault = checkMarkers(b.Bucket, name)
		}
		c.buckets[string(name)] = b
	}
	s.last.Store(c)
	return c, nil
}

func (c *commit) readFormat() (int, error) {
	text, err := c.meta(formatKey)
	if err != nil {
		return 0, err
	}
	format, err := strconv.Atoi(string(text))
	if err != nil || format < 1 {
		return 0, damaged("its format version is unreadable")
	}
	return format, store.CheckFormat(format)
}

func checkMarkers(b pages.Bucket, name []byte) error {
	c := b.Cursor(nil)
	for _, marker := range [][]byte{firstMarker, lastMarker} {
		item, err := c.Seek(marker)
		if err != nil {
			return err
		}
		if !bytes.Equal(item.Key, marker) || !bytes.Equal(item.Value, sealed(marker, name)) {
			return damaged("some of its %s records are missing", name)
		}
	}
	return nil
}

// meta returns a value of the meta bucket.
func (c *commit) meta(key []byte) ([]byte, error) {
	b, err := c.file.Bucket(metaBucket)
	if err != nil {
		return nil, err
	}
	values := b.Cursor(nil)
	item, err := values.Seek(key)
	if err == nil && !bytes.Equal(item.Key, key) {
		err = damaged("it does not state its %s", key)
	}
	return item.Value, err
}

func (t *txn) counts() (c counts, err error) {
	if t.format >= 2 {
		value, err := t.meta(countsKey)
		if err != nil {
			return c, err
		}
		return decodeCounts(value)
	}
	for _, kind := range stored.Kinds(1) {
		b := t.buckets[kind.String()]
		if b.fault != nil {
			return c, b.fault
		}
		c[kind] = b.Sequence
	}
	return c, nil
}

// bringToFormat makes an empty file, or a sound store of any format, one of the newest.
func bringToFormat(tx *bbolt.Tx, c counts) error {
	for _, name := range bucketNames(stored.Format) {
		bucket, err := tx.CreateBucketIfNotExists(name)
		if err != nil {
			return err
		}
		for _, marker := range [][]byte{firstMarker, lastMarker} {
			if err := bucket.Put(marker, sealed(marker, name)); err != nil {
				return err
			}
		}
	}
	meta, err := tx.CreateBucketIfNotExists(metaBucket)
	if err != nil {
		return err
	}
	return errors.Join(meta.Put(countsKey, encodeCounts(c)), meta.Put(formatKey, []byte(strconv.Itoa(stored.Format))))
}

// Format implements store.Store.
func (s *Store) Format(ctx context.Context) (format int, err error) {
	err = s.view(ctx, func(t *txn) error {
		format = t.format
		return nil
	})
	return format, err
}

// Upgrade implements store.Store. It is one commit, which leaves every record where it
// is. The store is checked first, as the markers and counts vouch for what is there.
func (s *Store) Upgrade(ctx context.Context) error {
	return s.update(ctx, func(t *txn) error {
		from := t.format
		if from == stored.Format {
			return errUnchanged
		}
		s.notify(store.UpgradeNotice(from))
		if err := t.firstFault(ctx); err != nil {
			return fmt.Errorf("the registry stays in format %d: %w", from, err)
		}
		c, err := t.counts()
		if err != nil {
			return err
		}
		return bringToFormat(t.tx, c)
	})
}
