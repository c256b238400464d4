// Package verify checks a store: its own structure, then the content of each record
// against the tables that should lead to it.
package verify

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/refile"
	"github.com/conreg/conreg/registry/internal/store"
	"github.com/conreg/conreg/registry/internal/stream"
)

// Check is one pass over a store.
type Check struct {
	Catalog catalog.Catalog
	// Fault is told of damage. Differs, if set, is told of each record that this
	// version reads differently, which takes far longer to find.
	Fault    func(error)
	Differs  func(*refile.Difference)
	Progress func(done, total int64)
}

// ErrRefiled means that the findings cannot be trusted.
var ErrRefiled = errors.New("records were re-filed during the check; run it again")

// Run returns the number of records that it has read. An error means that it could not finish.
func (c *Check) Run(ctx context.Context) (records uint64, err error) {
	s := c.Catalog.Store
	before, countErr := s.Count(ctx)
	if err := s.Check(ctx, c.Fault); err != nil {
		return 0, err
	}
	if err := c.reportDamage(countErr); err != nil {
		return 0, err
	}
	var total uint64
	for _, count := range before {
		total += count
	}
	defer c.Progress(1, 1)
	for _, kind := range stored.Kinds(stored.Format) {
		err := c.checkKind(ctx, kind, func() {
			if records++; records%1024 == 0 {
				c.Progress(int64(records), int64(total))
			}
		})
		if err := c.reportDamage(err); err != nil {
			return records, err
		}
	}
	if after, err := s.Count(ctx); err == nil && after[stored.RevisionKind] != before[stored.RevisionKind] {
		return records, ErrRefiled
	}
	return records, nil
}

// reportDamage returns any other error.
func (c *Check) reportDamage(err error) error {
	if !errors.Is(err, store.ErrDamaged) {
		return err
	}
	c.Fault(err)
	return nil
}

// finding is what one record gave.
type finding struct {
	fault      error
	difference *refile.Difference
}

func (c *Check) checkKind(ctx context.Context, kind stored.Kind, counted func()) error {
	ctx = c.Catalog.ReadAhead(ctx)
	reread := c.Differs != nil && slices.Contains(refile.Kinds, kind)
	findings := stream.MapInParallel(ctx, c.Catalog.AllRecords(ctx, kind), func() func(stored.Record) (finding, error) {
		reader := refile.NewReader(ctx, c.Catalog)
		return func(rec stored.Record) (f finding, err error) {
			if err = checkRecord(ctx, c.Catalog, rec); err == nil && reread {
				f.difference, err = reader.Difference(ctx, rec)
			}
			f.fault, err = asFault(rec, err)
			return f, err
		}
	})
	for f, err := range findings {
		switch {
		case err != nil:
			return err
		case f.fault != nil:
			c.Fault(f.fault)
		case f.difference != nil:
			c.Differs(f.difference)
		}
		counted()
	}
	return nil
}

// asFault tells what is wrong with a record from what keeps it from being checked, such as an outage.
func asFault(rec stored.Record, err error) (fault, other error) {
	if _, isFlaw := errors.AsType[flaw](err); isFlaw || errors.Is(err, store.ErrNotFound) {
		return fmt.Errorf("%s, %v record: %w", ids.Compound(rec.Compound), rec.Kind, err), nil
	}
	if errors.Is(err, store.ErrDamaged) {
		return err, nil
	}
	return nil, err
}
