package bolt

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
)

// batch gathers a transaction's additions and puts them in key order at the
// end: bbolt splits pages only at commit, so scattered puts take quadratic time.
type batch struct {
	*txn
	head   uint64
	counts [stored.KindCount]uint64
	added  []stored.Record    // in log order
	at     map[stored.Ref]int // of the first of those; most batches never ask
	arena  arena

	keys, links, codes table
	lastConformer      map[uint64]uint64
	entries            []entry // scratch
	sorted             []*stored.Record
}

// A batch's storage is kept for the next, up to these sizes. That
// spares a load the page faults of fresh memory, and costs an idle server little.
const maxSpare, maxChunks = 1 << 15, 64

func (s *Store) takeBatch() *batch {
	if b := s.spare.Swap(nil); b != nil {
		return b
	}
	return &batch{at: map[stored.Ref]int{}, lastConformer: map[uint64]uint64{}}
}

func (b *batch) open(t *txn) error {
	head, err := t.head()
	b.txn, b.head = t, head.Position
	b.keys.open(t.tx, keyBucket)
	b.links.open(t.tx, linkBucket)
	b.codes.open(t.tx, codeBucket)
	for kind := range stored.Kind(stored.KindCount) {
		b.counts[kind] = t.cursor(kind).Bucket().Sequence()
	}
	return err
}

// recycle may be called only once the transaction has ended.
func (s *Store) recycle(b *batch) {
	if len(b.added) > maxSpare || len(b.arena.chunks) > maxChunks {
		return
	}
	clear(b.added)
	clear(b.at)
	clear(b.lastConformer)
	b.txn, b.added = nil, b.added[:0]
	b.keys.cursor, b.links.cursor, b.codes.cursor = nil, nil, nil
	b.arena.reset()
	s.spare.Store(b)
}

// damage returns what the tables have met.
func (b *batch) damage() error { return cmp.Or(b.keys.err, b.links.err, b.codes.err) }

func (b *batch) Add(ref stored.Ref, conformer uint64, body []byte) {
	b.head++
	b.counts[ref.Kind]++
	if ref.Kind == stored.ConformerKind {
		b.lastConformer[ref.Compound] = ref.Number
	}
	b.added = append(b.added, stored.Record{Ref: ref, Position: b.head, Conformer: conformer, Body: body})
}

// find returns a record's index among those added. No record is added twice.
func (b *batch) find(ref stored.Ref) (i int, ok bool) {
	for i := len(b.at); i < len(b.added); i++ {
		b.at[b.added[i].Ref] = i
	}
	i, ok = b.at[ref]
	return i, ok
}

func (b *batch) Has(ref stored.Ref) (bool, error) {
	if _, ok := b.find(ref); ok {
		return true, nil
	}
	_, err := b.get(ref)
	if errors.Is(err, store.ErrNotFound) {
		return false, nil
	}
	return err == nil, err
}

func (b *batch) Body(ref stored.Ref) ([]byte, error) {
	if i, ok := b.find(ref); ok {
		return b.added[i].Body, nil
	}
	r, err := b.need(ref)
	return r.Body, err
}

func (b *batch) flush() error {
	if len(b.added) == 0 {
		return errUnchanged
	}
	if err := b.flushLog(); err != nil {
		return err
	}
	for kind := range stored.Kind(stored.KindCount) {
		if err := b.flushRecords(kind); err != nil {
			return err
		}
	}
	return errors.Join(b.keys.flush(b.arena.room), b.links.flush(b.arena.room), b.codes.flush(b.arena.room))
}

func (b *batch) flushLog() error {
	log := b.tx.Bucket(logBucket)
	log.FillPercent = 1
	p := page{stamp: rand.Uint64()}
	for records := range slices.Chunk(b.added, logPage) {
		p.first, p.refs = records[0].Position, p.refs[:0]
		for _, r := range records {
			p.refs = append(p.refs, r.Ref)
		}
		if err := log.Put(p.encode()); err != nil {
			return err
		}
	}
	return nil
}

func (b *batch) flushRecords(kind stored.Kind) error {
	records := b.sorted[:0]
	for i := range b.added {
		if b.added[i].Kind == kind {
			records = append(records, &b.added[i])
		}
	}
	if b.sorted = records; len(records) == 0 {
		return nil
	}
	slices.SortFunc(records, func(x, y *stored.Record) int {
		return cmp.Or(cmp.Compare(x.Compound, y.Compound), cmp.Compare(x.Number, y.Number))
	})
	bucket := b.cursor(kind).Bucket()
	bucket.FillPercent = 1 // nearly all additions are at the end
	for _, r := range records {
		b.key = appendRef(b.key[:0], r.Ref)
		value := b.arena.room(checksumSize + 2*binary.MaxVarintLen64 + len(r.Body))[:checksumSize]
		value = append(binary.AppendUvarint(binary.AppendUvarint(value, r.Position), r.Conformer), r.Body...)
		if err := bucket.Put(b.key, seal(b.key, value)); err != nil {
			return err
		}
	}
	return bucket.SetSequence(b.counts[kind])
}

// SetBlob implements store.Store.
func (s *Store) SetBlob(ctx context.Context, name string, value []byte) error {
	return s.update(ctx, func(t *txn) error {
		blobs, key := t.tx.Bucket(blobBucket), []byte(name)
		if value == nil {
			return blobs.Delete(key)
		}
		return blobs.Put(key, seal(key, slices.Concat(make([]byte, checksumSize), value)))
	})
}
