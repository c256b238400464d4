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

// layout is what a store's file holds, as far as only an upgrade changes it.
type layout struct {
	format int
	// buckets has each that the format has, with any fault that makes it unfit to read.
	buckets map[string]error
}

func (t *txn) format() (int, error) {
	text, err := t.meta(formatKey)
	if err != nil {
		return 0, err
	}
	format, err := strconv.Atoi(string(text))
	if err != nil || format < 1 {
		return 0, damaged("its format version is unreadable")
	}
	return format, store.CheckFormat(format)
}

func (t *txn) readLayout(format int) (*layout, error) {
	l := &layout{format: format, buckets: make(map[string]error)}
	for _, name := range bucketNames(format) {
		bucket, err := t.file.Bucket(name)
		if err != nil {
			return nil, err
		}
		if l.buckets[string(name)] = nil; format >= 2 {
			l.buckets[string(name)] = checkMarkers(bucket, name)
		}
	}
	return l, nil
}

func checkMarkers(bucket pages.Bucket, name []byte) error {
	c := bucket.Cursor(nil)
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
func (t *txn) meta(key []byte) ([]byte, error) {
	bucket, err := t.file.Bucket(metaBucket)
	if err != nil {
		return nil, err
	}
	c := bucket.Cursor(nil)
	item, err := c.Seek(key)
	if err == nil && !bytes.Equal(item.Key, key) {
		err = damaged("it does not state its %s", key)
	}
	return item.Value, err
}

func (t *txn) counts() (c counts, err error) {
	if t.layout.format >= 2 {
		value, err := t.meta(countsKey)
		if err != nil {
			return c, err
		}
		return decodeCounts(value)
	}
	for _, kind := range stored.Kinds(1) {
		bucket, err := t.file.Bucket(kindBucket(kind))
		if err != nil {
			return c, err
		}
		c[kind] = bucket.Sequence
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
		format = t.layout.format
		return nil
	})
	return format, err
}

// Upgrade implements store.Store. It is one commit, which leaves every record where it
// is. The store is checked first, as the markers and counts vouch for what is there.
func (s *Store) Upgrade(ctx context.Context) error {
	return s.update(ctx, func(t *txn) error {
		from := t.layout.format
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

// layoutOf returns the layout that a transaction sees. It changes only by an upgrade,
// which may come while other transactions run.
func (s *Store) layoutOf(t *txn) (*layout, error) {
	format, err := t.format()
	if err != nil {
		return nil, err
	}
	known := s.layout.Load()
	if known != nil && known.format == format {
		return known, nil
	}
	found, err := t.readLayout(format)
	if err == nil {
		s.layout.Store(found)
	}
	return found, err
}
