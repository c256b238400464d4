package indexes

import (
	"context"
	"errors"
	"fmt"

	"github.com/conreg/conreg/index"
)

// Checked is what Check found of one index.
type Checked struct {
	Built bool  // one that is not has no faults
	Fault error // for which it was rebuilt
}

// Check holds an index's files against their checksums, and its size against the
// store. It rebuilds an index that fails.
func (s Set) Check(ctx context.Context, row *Row) (Checked, error) {
	f := s.Follower(row)
	built, fault := f.Verify(ctx)
	if !built {
		return Checked{}, nil
	}
	if fault == nil {
		fault = s.checkSize(ctx, row)
	}
	if fault == nil || ctx.Err() != nil {
		return Checked{Built: true}, ctx.Err()
	}
	return Checked{Built: true, Fault: fault}, f.Rebuild(ctx)
}

// checkSize allows for registrations that arrive meanwhile.
func (s Set) checkSize(ctx context.Context, row *Row) error {
	before, err := s.catalog.Store.Count(ctx)
	if err != nil {
		return err
	}
	return s.Follower(row).Use(ctx, func(x index.Index) error {
		counter, ok := x.(interface{ Count() (uint64, error) })
		if !ok || s.partial(row) {
			return nil
		}
		held, err := counter.Count()
		after, countErr := s.catalog.Store.Count(ctx)
		if kind := row.Kinds[0]; err == nil && countErr == nil && (held < before[kind] || held > after[kind]) {
			return fmt.Errorf("%s index: it has %d of %d %v records", row.Name, held, before[kind], kind)
		}
		return errors.Join(err, countErr)
	})
}
