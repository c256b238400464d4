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
// store. It rebuilds an index that fails, but not one that could not be checked.
func (s Set) Check(ctx context.Context, row *Row) (Checked, error) {
	f := s.Follower(row)
	built, err := f.Verify(ctx)
	if built && err == nil {
		err = s.checkSize(ctx, row)
	}
	if !errors.Is(err, index.ErrDamaged) {
		return Checked{Built: built}, err
	}
	return Checked{Built: true, Fault: err}, f.Rebuild(ctx)
}

// checkSize allows for registrations that arrive meanwhile.
func (s Set) checkSize(ctx context.Context, row *Row) error {
	before, err := s.catalog.Store.Count(ctx)
	if err != nil {
		return err
	}
	var held uint64
	counted := false
	if err := s.Follower(row).Use(ctx, func(x index.Index) (err error) {
		if counter, ok := x.(interface{ Count() (uint64, error) }); ok && !s.partial(row) {
			held, err = counter.Count()
			counted = true
		}
		return err
	}); err != nil || !counted {
		return err
	}
	after, err := s.catalog.Store.Count(ctx)
	if kind := row.Kinds[0]; err == nil && (held < before[kind] || held > after[kind]) {
		return fmt.Errorf("%s index: it has %d of %d %v records: %w", row.Name, held, before[kind], kind, index.ErrDamaged)
	}
	return err
}
