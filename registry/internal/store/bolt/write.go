package bolt

import (
	"cmp"
	"encoding/binary"
	"math/rand/v2"
	"slices"

	"github.com/conreg/conreg/codec/stored"
)

// batch gathers a transaction's additions and puts them in key order at the
// end: bbolt splits pages only at commit, so scattered puts take quadratic time.
type batch struct {
	*txn
	head     uint64
	counts   [stored.KindCount]uint64
	added    []stored.Record              // in log order
	at       map[stored.Ref]int           // of the first of those; most batches never ask
	replaced map[stored.Ref]stored.Record // earlier records, as they are to be
	arena    arena
	err      error // damage met by a method that cannot return it

	keys, links, codes, names table
	lastConformer             map[uint64]uint64
	entries                   []entry // scratch
	sorted                    []*stored.Record
}

// A batch's storage is kept for the next, up to these sizes. That
// spares a load the page faults of fresh memory, and costs an idle server little.
const maxSpare, maxChunks = 1 << 15, 64

func (s *Store) takeBatch() *batch {
	if b := s.spare.Swap(nil); b != nil {
		return b
	}
	return &batch{at: map[stored.Ref]int{}, replaced: map[stored.Ref]stored.Record{}, lastConformer: map[uint64]uint64{}}
}

func (b *batch) open(t *txn) error {
	head, err := t.head()
	if err != nil {
		return err
	}
	b.txn, b.head, b.err = t, head.Position, nil
	if b.counts, err = t.counts(); err != nil {
		return err
	}
	b.keys.open(t, keyBucket, b.counts[stored.CompoundKind])
	b.links.open(t, linkBucket, b.counts[stored.CompoundKind])
	b.codes.open(t, codeBucket, b.counts[stored.ConformerKind])
	b.names.open(t, nameBucket, b.counts[stored.ClaimKind])
	return nil
}

func (b *batch) tables() []*table { return []*table{&b.keys, &b.links, &b.codes, &b.names} }

// recycle may be called only once the transaction has ended.
func (s *Store) recycle(b *batch) {
	if len(b.added) > maxSpare || len(b.arena.chunks) > maxChunks {
		return
	}
	clear(b.added)
	clear(b.at)
	clear(b.replaced)
	clear(b.lastConformer)
	b.txn, b.added = nil, b.added[:0]
	for _, t := range b.tables() {
		t.cursor = nil
		clear(t.blocks) // which lie in the map
	}
	b.arena.reset()
	s.spare.Store(b)
}

// damage returns what the tables have met.
func (b *batch) damage() error {
	return cmp.Or(b.err, b.keys.err, b.links.err, b.codes.err, b.names.err)
}

func (b *batch) flush() error {
	if err := b.flushLog(); err != nil {
		return err
	}
	if err := b.flushBodies(); err != nil {
		return err
	}
	for _, kind := range stored.Kinds(stored.Format) {
		if err := b.flushRecords(kind); err != nil {
			return err
		}
	}
	for _, t := range b.tables() {
		if err := t.flush(b.txn, b.arena.room); err != nil {
			return err
		}
	}
	return b.tx.Bucket(metaBucket).Put(countsKey, encodeCounts(b.counts))
}

func (b *batch) flushLog() error {
	c, err := b.openCursor(logBucket)
	if err != nil {
		return err
	}
	log := b.writer(c)
	p := page{stamp: rand.Uint64()}
	for records := range slices.Chunk(b.added, logPage) {
		p.first, p.refs = records[0].Position, p.refs[:0]
		for _, r := range records {
			p.refs = append(p.refs, r.Ref)
		}
		if err := log.put(p.encode()); err != nil {
			return err
		}
	}
	return nil
}

// flushBodies stores the bodies that are kept apart, and leaves the mark of that in their
// records. A replaced record has its own body, so one that it had apart is left unused.
func (b *batch) flushBodies() error {
	c, err := b.bodyCursor()
	if err != nil {
		return err
	}
	bodies := b.writer(c)
	conformers, err := b.records(stored.ConformerKind)
	if err != nil {
		return err
	}
	last, _, err := conformers.before(lastMarker)
	if err != nil {
		return err
	}
	for i := range b.added {
		r := &b.added[i]
		amidOthers := r.Kind.Numbering() == stored.ByDigest || r.Kind == stored.ConformerKind && r.Compound < readPair(last)[0]
		if !amidOthers || len(r.Body) < longBody {
			continue
		}
		b.key = binary.BigEndian.AppendUint64(b.key[:0], r.Position)
		value := append(b.arena.room(checksumSize + len(r.Body))[:checksumSize], r.Body...)
		if err := bodies.put(b.key, seal(b.key, value)); err != nil {
			return err
		}
		r.Body = keptApart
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
	for _, r := range b.replaced {
		if r.Kind == kind {
			records = append(records, &r)
		}
	}
	if b.sorted = records; len(records) == 0 {
		return nil
	}
	slices.SortFunc(records, func(x, y *stored.Record) int {
		return cmp.Or(cmp.Compare(x.Compound, y.Compound), cmp.Compare(x.Number, y.Number))
	})
	c, err := b.records(kind)
	if err != nil {
		return err
	}
	bucket := b.writer(c)
	for _, r := range records {
		b.key = appendRef(b.key[:0], r.Ref)
		value := b.arena.room(checksumSize + 2*binary.MaxVarintLen64 + len(r.Body))[:checksumSize]
		value = append(binary.AppendUvarint(binary.AppendUvarint(value, r.Position), r.Conformer), r.Body...)
		if err := bucket.put(b.key, seal(b.key, value)); err != nil {
			return err
		}
	}
	return nil
}
