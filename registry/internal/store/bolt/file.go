package bolt

import (
	"cmp"
	"context"
	"math"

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

// write commits what decide adds to a batch.
func (s *Store) write(ctx context.Context, decide func(store.Tables) error) error {
	b := s.takeBatch()
	defer s.recycle(b)
	return s.update(ctx, func(t *txn) error {
		if err := b.within(t, decide); err != nil {
			return err
		}
		return b.flush()
	})
}

// File implements store.Store.
func (s *Store) File(ctx context.Context, filings []*store.Filing) error {
	return s.write(ctx, func(t store.Tables) error { return store.File(t, filings) })
}

// Append implements store.Store.
func (s *Store) Append(ctx context.Context, events []stored.Record) error {
	return s.write(ctx, func(t store.Tables) error { return store.Append(t, events) })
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

func (b *batch) Isomers(dst []uint64, constitution uint64) (compounds []uint64, all bool) {
	b.entries, all = b.keys.scan(b.entries[:0], constitution, store.MaxRelated+1)
	for _, e := range b.entries {
		dst = append(dst, e.value)
	}
	return dst, all
}

func (b *batch) Linked(dst []uint64, link uint64) (compounds []uint64, all bool) {
	b.entries, all = b.links.scan(b.entries[:0], link, store.MaxRelated+1)
	for _, e := range b.entries {
		dst = append(dst, e.key[1])
	}
	return dst, all
}

func (b *batch) Compound(key store.Key) uint64 {
	return b.keys.get(pair{key.Constitution, key.Configuration})
}

func (b *batch) Conformer(compound, key uint64) uint64 { return b.codes.get(pair{compound, key}) }

func (b *batch) End() (position, compound uint64) { return b.head, b.counts[stored.CompoundKind] }

func (b *batch) AddKey(key store.Key, links []uint64, compound uint64) {
	b.keys.put(pair{key.Constitution, key.Configuration}, compound)
	for _, link := range links {
		b.links.put(pair{link, compound}, 0)
	}
}

func (b *batch) AddCode(compound, key, conformer uint64) { b.codes.put(pair{compound, key}, conformer) }

func (b *batch) LastConformer(compound uint64) uint64 {
	if last, known := b.lastConformer[compound]; known {
		return last
	}
	c := b.cursor(stored.ConformerKind)
	key, _ := c.Seek(pair{compound, math.MaxUint64}.append(nil))
	if key == nil {
		key, _ = c.Last()
	} else {
		key, _ = c.Prev()
	}
	if p := readPair(key); p[0] == compound {
		return p[1]
	}
	return 0
}
