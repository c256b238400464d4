package bolt

import (
	"bytes"
	"cmp"
	"context"
	"fmt"

	"github.com/conreg/conreg/registry/internal/store"
)

// Blob implements store.Store.
func (s *Store) Blob(ctx context.Context, name string) (blob []byte, err error) {
	err = s.view(ctx, func(t *txn) error {
		c, err := t.openCursor(blobBucket)
		if err != nil {
			return err
		}
		key, content, err := c.seek([]byte(name))
		if key == nil || string(key) != name {
			return cmp.Or(err, store.ErrNotFound)
		}
		blob = bytes.Clone(content)
		return nil
	})
	return blob, err
}

// BlobNames implements store.Store.
func (s *Store) BlobNames(ctx context.Context) (names []string, err error) {
	err = s.view(ctx, func(t *txn) (err error) {
		names, err = t.blobNames()
		return err
	})
	return names, err
}

func (t *txn) blobNames() (names []string, err error) {
	c, err := t.openCursor(blobBucket)
	if err != nil {
		return nil, err
	}
	err = c.each(start, func(name, _ []byte) (bool, error) {
		names = append(names, string(name))
		return true, nil
	})
	return names, err
}

// SetBlob implements store.Store. It can replace a blob that fails its checksum.
func (s *Store) SetBlob(ctx context.Context, name string, value []byte) error {
	key := []byte(name)
	if bytes.Compare(key, start) < 0 || bytes.Compare(key, lastMarker) >= 0 {
		return fmt.Errorf("%q cannot be the name of a blob", name)
	}
	return s.update(ctx, func(t *txn) error {
		// A removal may rewrite any of the bucket's few pages.
		b := t.buckets[string(blobBucket)]
		if b.fault != nil {
			return b.fault
		}
		switch err := b.Vet(); {
		case err != nil:
			return err
		case value == nil:
			return t.tx.Bucket(blobBucket).Delete(key)
		}
		return t.tx.Bucket(blobBucket).Put(key, sealed(key, value))
	})
}
