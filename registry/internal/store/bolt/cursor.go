package bolt

import (
	"bytes"

	"go.etcd.io/bbolt"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store/bolt/pages"
)

// cursor reads a bucket as it stood when the transaction began. What it gives has
// passed its checksum, and the key is nil if there is no such item. It hides the markers.
type cursor struct {
	name  []byte
	pages pages.Cursor
	empty bool // the bucket is unfit to read, or the store's format has none
}

func (t *txn) openCursor(name []byte) (*cursor, error) {
	c := &cursor{name: name}
	b, known := t.buckets[string(name)]
	if c.empty = !known || b.fault != nil; !c.empty {
		c.pages = b.Cursor(c.verify)
	}
	return c, b.fault
}

func (c *cursor) verify(item pages.Item) error {
	if _, ok := unseal(item.Key, item.Value); ok {
		return nil
	}
	if kind, isKind := stored.KindNamed(string(c.name)); isKind {
		return damaged("a %v record of compound %d fails its checksum", kind, readPair(item.Key)[0])
	}
	switch string(c.name) {
	case string(blobBucket):
		return damaged("%q fails its checksum", item.Key)
	case string(bodyBucket):
		return damaged("the record at position %d fails its checksum", readPair(item.Key)[0])
	case string(logBucket):
		return damaged("the change log fails its checksum near position %d", readPair(item.Key)[0])
	}
	return damaged("the %s table fails a checksum", c.name)
}

// first returns the bucket's first item.
func (c *cursor) first() (key, content []byte, err error) { return c.seek(start) }

// seek returns the first item from a key on.
func (c *cursor) seek(from []byte) (key, content []byte, err error) {
	if c.empty {
		return nil, nil, nil
	}
	return unmarked(c.pages.Seek(from))
}

func (c *cursor) next() (key, content []byte, err error) { return unmarked(c.pages.Next()) }

// before returns the last item below a key.
func (c *cursor) before(limit []byte) (key, content []byte, err error) {
	if c.empty {
		return nil, nil, nil
	}
	return unmarked(c.pages.Before(limit))
}

func unmarked(item pages.Item, err error) (key, content []byte, _ error) {
	if item.Key == nil || isMarker(item.Key) {
		return nil, nil, err
	}
	return item.Key, item.Value[checksumSize:], err
}

func isMarker(key []byte) bool { return bytes.Equal(key, firstMarker) || bytes.Equal(key, lastMarker) }

// each visits the items from a key on, for as long as visit asks for more.
func (c *cursor) each(from []byte, visit func(key, content []byte) (more bool, err error)) error {
	key, content, err := c.seek(from)
	for key != nil {
		if more, err := visit(key, content); !more || err != nil {
			return err
		}
		key, content, err = c.next()
	}
	return err
}

// start is below every key but the first marker.
var start = []byte{0, 0}

// writer puts values into a bucket, once it has verified the pages that they go to.
type writer struct {
	cursor *cursor
	bucket *bbolt.Bucket
}

func (t *txn) writer(c *cursor) writer {
	bucket := t.tx.Bucket(c.name)
	// Nearly all records go at the end, and blocks have room of their own.
	bucket.FillPercent = 1
	return writer{c, bucket}
}

// put takes a sealed value, and keeps it until the commit.
func (w writer) put(key, value []byte) error {
	if err := w.cursor.pages.Vet(key); err != nil {
		return err
	}
	return w.bucket.Put(key, value)
}
