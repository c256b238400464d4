package bolt

import (
	"context"

	"github.com/conreg/conreg/codec/stored"
)

// Check implements store.Store. It reads every value, and holds the log, the
// records and the key tables against each other. bbolt's own checker is not
// used: it runs in a goroutine where a damaged page cannot be caught.
func (s *Store) Check(ctx context.Context, report func(error)) error {
	checks := []func(*txn, func(error)) error{(*txn).checkLog, (*txn).checkTables, (*txn).checkBlobs}
	for _, check := range checks {
		if err := s.view(ctx, func(t *txn) error { return check(t, report) }); err != nil && ctx.Err() == nil {
			report(err)
		}
	}
	return ctx.Err()
}

func (t *txn) checkLog(report func(error)) error {
	var logged [stored.KindCount]uint64
	err := t.pages(stored.Cursor{}, func(p *page) (bool, error) {
		for i, ref := range p.refs {
			logged[ref.Kind]++
			switch r, err := t.need(ref); {
			case err != nil:
				report(err)
			case r.Position != p.first+uint64(i):
				report(damaged("a %v record of compound %d is out of place in the change log", ref.Kind, ref.Compound))
			}
		}
		return true, nil
	})
	if err != nil {
		return err
	}
	for kind := range stored.Kind(stored.KindCount) {
		c, held := t.cursor(kind), uint64(0)
		for key, _ := c.First(); key != nil; key, _ = c.Next() {
			held++
		}
		if counted := c.Bucket().Sequence(); held != logged[kind] || held != counted {
			report(damaged("%d %v records are held, %d logged and %d counted", held, kind, logged[kind], counted))
		}
	}
	return nil
}

func (t *txn) checkTables(report func(error)) error {
	compounds := t.cursor(stored.CompoundKind).Bucket().Sequence()
	for _, kind := range []struct {
		name     []byte
		want     uint64 // entries; 0 if any number will do
		compound func(key pair, value uint64) uint64
	}{
		{keyBucket, compounds, func(_ pair, value uint64) uint64 { return value }},
		{linkBucket, 0, func(key pair, _ uint64) uint64 { return key[1] }},
		{codeBucket, t.cursor(stored.ConformerKind).Bucket().Sequence(), func(key pair, _ uint64) uint64 { return key[0] }},
	} {
		var rows table
		var held uint64
		var last pair
		rows.open(t.tx, kind.name)
		rows.from(pair{}, func(e entry) bool {
			if held++; held > 1 && e.key.compare(last) <= 0 {
				report(damaged("the %s table is out of order", kind.name))
			}
			if n := kind.compound(e.key, e.value); n == 0 || n > compounds {
				report(damaged("the %s table names compound %d, which does not exist", kind.name, n))
			}
			last = e.key
			return true
		})
		if rows.err != nil {
			report(rows.err)
			continue
		}
		if kind.want != 0 && held != kind.want {
			report(damaged("the %s table has %d entries for %d records", kind.name, held, kind.want))
		}
	}
	return nil
}

func (t *txn) checkBlobs(report func(error)) error {
	return t.tx.Bucket(blobBucket).ForEach(func(name, value []byte) error {
		if _, ok := unseal(name, value); !ok {
			report(damaged("%q fails its checksum", name))
		}
		return nil
	})
}
