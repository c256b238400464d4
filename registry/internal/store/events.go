package store

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/ids"
)

// Appending returns Store.Append as a function of a transaction. It may be tried
// in several, of which the last one counts.
func Appending(events []stored.Record, conditions []Unchanged) func(Tables) error {
	given := slices.Clone(events) // an attempt that fails has numbered them
	return func(t Tables) error {
		copy(events, given)
		for _, condition := range conditions {
			if holds, err := t.Holds(condition); !holds {
				return cmp.Or(err, ErrConflict)
			}
		}
		for i := range events {
			if err := addEvent(t, &events[i]); err != nil {
				return err
			}
		}
		return nil
	}
}

func addEvent(t Tables, e *stored.Record) error {
	position, last := t.End()
	switch {
	case e.Compound == 0 || e.Compound > last:
		return ErrNotFound
	case !isEvent(e):
		return fmt.Errorf("this %v record cannot be appended: %w", e.Kind, ErrMisplaced)
	}
	e.Number, e.Position = cmp.Or(e.Number, position+1), 0
	if taken, err := t.Has(e.Ref); taken || err != nil {
		return err
	}
	if e.Kind == stored.ClaimKind {
		if changed, err := claim(t, *e); !changed {
			return err
		}
	}
	t.Add(e.Ref, e.Conformer, e.Body)
	e.Position = position + 1
	return nil
}

// isEvent is false for a record whose number, or whose effect on others, the store must work out.
func isEvent(e *stored.Record) bool {
	if !e.Kind.Known() || e.Kind == stored.RevisionKind || e.Withdrawn() {
		return false
	}
	numbering := e.Kind.Numbering()
	return numbering == stored.ByDigest || numbering == stored.ByPosition
}

// ClaimIn decodes a record of stored.ClaimKind, and returns the hash of its name too.
func ClaimIn(rec stored.Record) (c stored.Claim, name Name, err error) {
	err = Undecodable(rec, c.Decode(rec.Body))
	return c, NameOf(c.Space, c.Name), err
}

// claim takes or releases a name, and reports whether that changed anything.
func claim(t Tables, rec stored.Record) (changed bool, err error) {
	c, name, err := ClaimIn(rec)
	if err != nil {
		return false, err
	}
	switch owner := t.Owner(name); {
	case c.Release && owner == rec.Compound:
		t.SetOwner(name, 0)
	case c.Release, owner == rec.Compound:
		return false, nil
	case owner != 0:
		return false, fmt.Errorf("%q: %w, %s", c.Name, ErrTaken, ids.Compound(owner))
	default:
		t.SetOwner(name, rec.Compound)
	}
	return true, nil
}

// rival returns a compound, other than the given one, that has a name which some events claim.
func rival(t Tables, compound uint64, events []stored.Record) (uint64, error) {
	for _, e := range events {
		if e.Kind != stored.ClaimKind {
			continue
		}
		c, name, err := ClaimIn(e)
		if err != nil {
			return 0, err
		}
		if owner := t.Owner(name); !c.Release && owner != 0 && owner != compound {
			return owner, nil
		}
	}
	return 0, nil
}
