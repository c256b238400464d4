package store

import (
	"errors"
	"fmt"

	"github.com/conreg/conreg/codec/stored"
)

// Restore is Store.Restore within a transaction.
func Restore(t Tables, batch []Copy) error {
	for i := range batch {
		c := &batch[i]
		ok, err := follows(t, c)
		if ok {
			ok, err = takeEffect(t, c)
		}
		if err != nil {
			return err
		}
		if !ok {
			return fmt.Errorf("the %v record at position %d: %w", c.Kind, c.Position, ErrMisplaced)
		}
		t.Add(c.Ref, c.Conformer, c.Body)
	}
	return nil
}

// follows reports whether the store could itself have given c its numbers.
func follows(t Tables, c *Copy) (bool, error) {
	switch position, last := t.End(); {
	case c.Position != position+1 || !c.Kind.Known() || c.Withdrawn():
		return false, nil
	case c.Kind == stored.CompoundKind:
		return c.Compound == last+1 && c.Number == 0 && c.Conformer == 0 && t.Compound(c.Key) == 0, nil
	case c.Compound == 0 || c.Compound > last:
		return false, nil
	case c.Kind == stored.ConformerKind:
		next := t.LastConformer(c.Compound) + 1
		return c.Number == next && c.Conformer == next && t.Conformer(c.Compound, c.ConformerKey) == 0, nil
	case c.Conformer != 0 && c.Conformer > t.LastConformer(c.Compound):
		return false, nil
	case c.Kind == stored.RevisionKind && c.Number != c.Position: // by which Log finds the first
		return false, nil
	}
	taken, err := t.Has(c.Ref)
	return err == nil && !taken, err
}

// takeEffect changes the tables as a record does, and reports whether it can.
func takeEffect(t Tables, c *Copy) (ok bool, err error) {
	switch c.Kind {
	case stored.CompoundKind:
		addKey(t, c.Key, c.Links, c.Compound)
	case stored.ConformerKind:
		t.SetCode(c.Compound, c.ConformerKey, c.Number)
	case stored.ClaimKind:
		if ok, err = claim(t, c.Record); errors.Is(err, ErrTaken) {
			return false, nil
		}
		return ok, err
	case stored.RevisionKind:
		return revise(t, c)
	default:
	}
	return true, nil
}

// revise replaces a record, if that is as the revision expects.
func revise(t Tables, c *Copy) (ok bool, err error) {
	r, err := RevisionIn(c.Record)
	if err != nil {
		return false, err
	}
	target := r.Target(c.Compound)
	if taken, err := t.Has(target); !taken {
		return false, err
	}
	held, err := t.Content(target)
	switch {
	case err != nil:
		return false, err
	case held.Conformer != r.Before.Conformer || !r.Kind.Equal(held.Body, r.Before.Body):
		return false, nil
	case r.Kind == stored.CompoundKind && len(r.After.Body) == 0: // an id must go on naming something
		return false, nil
	}
	// Two records may swap hashes. So one takes a hash though the other still has it,
	// and gives up its own only if that has not been taken.
	switch r.Kind {
	case stored.CompoundKind:
		if t.Compound(c.Former.Key) == c.Compound {
			t.SetKey(c.Former.Key, 0)
		}
		for _, link := range c.Former.Links {
			t.SetLink(link, c.Compound, false)
		}
		if c.Key != (Key{}) {
			addKey(t, c.Key, c.Links, c.Compound)
		}
	case stored.ConformerKind:
		if t.Conformer(c.Compound, c.Former.ConformerKey) == r.Number {
			t.SetCode(c.Compound, c.Former.ConformerKey, 0)
		}
		if len(r.After.Body) > 0 {
			t.SetCode(c.Compound, c.ConformerKey, r.Number)
		}
	default:
	}
	return true, t.Replace(target, r.After)
}

// Recount returns the count of a kind once one of its records is replaced.
func Recount(count uint64, before, after []byte) uint64 {
	if len(before) > 0 {
		count--
	}
	if len(after) > 0 {
		count++
	}
	return count
}
