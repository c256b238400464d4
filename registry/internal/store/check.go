package store

import (
	"cmp"
	"fmt"

	"github.com/conreg/conreg/codec/stored"
)

// Tally works out from a store's records what its counts and tables must hold.
type Tally struct {
	Places  [stored.KindCount]uint64 // withdrawn records included
	Present [stored.KindCount]uint64
	Names   uint64 // that are claimed
	Merged  uint64 // compounds, which have no key
}

// Add takes the records in the order of the log, as they now stand.
func (t *Tally) Add(rec stored.Record) error {
	if t.Places[rec.Kind]++; !rec.Withdrawn() {
		t.Present[rec.Kind]++
	}
	switch rec.Kind {
	case stored.ClaimKind:
		c, _, err := ClaimIn(rec)
		if c.Release {
			t.Names--
		} else {
			t.Names++
		}
		return err
	case stored.RevisionKind:
		r, err := RevisionIn(rec)
		if err == nil && r.Kind == stored.CompoundKind {
			t.Merged += countMerged(r.After.Body) - countMerged(r.Before.Body)
		}
		return err
	default:
		return nil
	}
}

func countMerged(body []byte) uint64 {
	var c stored.Compound
	if c.Decode(body) == nil && c.MergedInto != 0 {
		return 1
	}
	return 0
}

// FirstFault runs a check, and returns the first fault that it reports.
func FirstFault(check func(report func(error)) error) error {
	var first error
	err := check(func(fault error) { first = cmp.Or(first, fault) })
	return cmp.Or(first, err)
}

// CheckFormat refuses a store that a newer conreg has written.
func CheckFormat(format int) error {
	if format > stored.Format {
		return fmt.Errorf("%w (format %d, and this one reads up to %d); upgrade conreg", ErrNewer, format, stored.Format)
	}
	return nil
}

// UpgradeNotice is what a store tells its user before it upgrades itself from a format.
func UpgradeNotice(from int) string {
	return fmt.Sprintf("Upgrading the registry from format %d to %d. Ids stay; older versions of conreg will no longer open it.", from, stored.Format)
}
