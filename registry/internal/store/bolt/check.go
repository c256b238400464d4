package bolt

import (
	"context"
	"errors"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
)

// Check implements store.Store. It reads every page and value, and holds the log,
// the records and the tables against each other. bbolt's own checker is not
// used: it runs in a goroutine where a damaged page cannot be caught.
func (s *Store) Check(ctx context.Context, report func(error)) error {
	err := s.view(ctx, func(t *txn) error { return t.check(ctx, report) })
	if errors.Is(err, store.ErrDamaged) {
		report(err)
		return nil
	}
	return err
}

func (t *txn) firstFault(ctx context.Context) error {
	return store.FirstFault(func(report func(error)) error { return t.check(ctx, report) })
}

func (t *txn) check(ctx context.Context, report func(error)) error {
	c := checker{txn: t, ctx: ctx, report: func(fault error) { report(asDamage(fault)) }}
	for _, step := range []func() error{c.checkPages, c.checkLog, c.checkTables, c.checkBodies, c.checkBlobs} {
		if err := guard(step); ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			report(err)
		}
	}
	return nil
}

type checker struct {
	*txn
	ctx    context.Context
	report func(error)

	tally store.Tally
	whole bool // every record has been tallied
}

func (c *checker) checkPages() error { return c.file.Check(c.ctx) }

func (c *checker) checkLog() error {
	whole := true
	err := c.log(0, func(p *page) (bool, error) {
		for i, ref := range p.refs {
			if err := c.checkRecord(ref, p.first+uint64(i)); err != nil {
				c.report(err)
				whole = false
			}
		}
		return true, c.ctx.Err()
	})
	if c.whole = whole && err == nil; !c.whole {
		return err
	}
	counted, err := c.counts()
	if err != nil {
		return err
	}
	for _, kind := range stored.Kinds(c.format) {
		held, err := c.held(kind)
		if err != nil {
			return err
		}
		if logged := c.tally.Places[kind]; held != logged || c.tally.Present[kind] != counted[kind] {
			c.report(damaged("%d %v records are held, %d logged and %d counted", held, kind, logged, counted[kind]))
		}
	}
	return nil
}

func (c *checker) checkRecord(ref stored.Ref, position uint64) error {
	r, err := c.need(ref)
	switch {
	case err != nil:
		return err
	case r.Position != position:
		return damaged("a %v record of compound %d is out of place in the change log", ref.Kind, ref.Compound)
	}
	return c.tally.Add(r)
}

// held counts the items in a kind's bucket.
func (c *checker) held(kind stored.Kind) (count uint64, err error) {
	records, err := c.records(kind)
	if err != nil {
		return 0, err
	}
	err = records.each(start, func(_, _ []byte) (bool, error) {
		count++
		return true, c.ctx.Err()
	})
	return count, err
}

func (c *checker) checkTables() error {
	counted, err := c.counts()
	if err != nil {
		return err
	}
	compounds := counted[stored.CompoundKind]
	value := func(e entry) uint64 { return e.value }
	c.checkRows(keyBucket, c.checkTable(keyBucket, compounds, value), compounds-c.tally.Merged)
	c.checkRows(nameBucket, c.checkTable(nameBucket, compounds, value), c.tally.Names)
	codes := c.checkTable(codeBucket, compounds, func(e entry) uint64 { return e.key[0] })
	c.checkRows(codeBucket, codes, c.tally.Present[stored.ConformerKind])
	c.checkTable(linkBucket, compounds, func(e entry) uint64 { return e.key[1] })
	return nil
}

// checkTable returns the number of a table's rows, or -1 if some cannot be read.
func (c *checker) checkTable(name []byte, compounds uint64, compoundOf func(entry) uint64) (held int64) {
	var rows table
	var last pair
	rows.open(c.txn, name, 0)
	rows.from(pair{}, func(e entry) bool {
		if held++; held > 1 && e.key.compare(last) <= 0 {
			c.report(damaged("the %s table is out of order", name))
		}
		if n := compoundOf(e); n == 0 || n > compounds {
			c.report(damaged("the %s table names compound %d, which does not exist", name, n))
		}
		last = e.key
		return c.ctx.Err() == nil
	})
	if rows.err != nil {
		c.report(rows.err)
		return -1
	}
	return held
}

func (c *checker) checkRows(name []byte, held int64, want uint64) {
	if c.whole && held >= 0 && uint64(held) != want && c.ctx.Err() == nil {
		c.report(damaged("the %s table has %d entries for %d records", name, held, want))
	}
}

// checkBodies also reads those that no record uses any more.
func (c *checker) checkBodies() error {
	bodies, err := c.bodyCursor()
	if err != nil {
		return err
	}
	return bodies.each(start, func(_, _ []byte) (bool, error) { return true, c.ctx.Err() })
}

func (c *checker) checkBlobs() error {
	_, err := c.blobNames()
	return err
}
