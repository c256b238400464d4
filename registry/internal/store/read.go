package store

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/ids"
)

// page is the number of records that the iterators fetch at a time.
const page = 1024

// Records yields the records of one kind of the compounds first to last.
func Records(ctx context.Context, s Store, kind stored.Kind, first, last uint64) iter.Seq2[stored.Record, error] {
	return func(yield func(stored.Record, error) bool) {
		for from := (stored.Ref{Kind: kind, Compound: first}); ; {
			records, err := s.List(ctx, from, last, page+1)
			if err != nil {
				yield(stored.Record{}, err)
				return
			}
			for _, r := range records[:min(len(records), page)] {
				if !yield(r, nil) {
					return
				}
			}
			if len(records) <= page {
				return
			}
			from = records[page].Ref
		}
	}
}

// Log yields every record up to a position as it was written, in the order of the
// change log. Restoring them in that order makes the store again.
func Log(ctx context.Context, s Store, last uint64) iter.Seq2[stored.Record, error] {
	return func(yield func(stored.Record, error) bool) {
		written := originals{store: s}
		for at := (stored.Cursor{}); at.Position < last; {
			records, next, err := s.Changes(ctx, at, stored.Kinds(stored.Format), int(min(8*page, last-at.Position)))
			if err == nil && len(records) == 0 {
				err = Damagedf("the change log ends at position %d, before %d", at.Position, last)
			}
			if err == nil {
				err = written.restore(ctx, records)
			}
			if err != nil {
				yield(stored.Record{}, err)
				return
			}
			for _, r := range records {
				if r.Position <= last && !yield(r, nil) {
					return
				}
			}
			at = next
		}
	}
}

// originals finds what records were before their first revision.
type originals struct {
	store Store
	count uint64                    // of the revisions that have been listed
	first map[stored.Ref]stored.Ref // from a record to its first revision
}

// restore undoes the revisions of records that have just been read. Since it looks
// for revisions after that, it knows of all that the records have had.
func (o *originals) restore(ctx context.Context, records []stored.Record) error {
	if err := o.list(ctx); err != nil {
		return err
	}
	for i := range records {
		ref, revised := o.first[records[i].Ref]
		if !revised {
			continue
		}
		rec, err := o.store.Get(ctx, ref)
		if err != nil {
			return err
		}
		revision, err := RevisionIn(rec)
		if err != nil {
			return err
		}
		records[i].Conformer, records[i].Body = revision.Before.Conformer, revision.Before.Body
	}
	return nil
}

func (o *originals) list(ctx context.Context) error {
	counts, err := o.store.Count(ctx)
	if err != nil || counts[stored.RevisionKind] == o.count {
		return err
	}
	o.count, o.first = counts[stored.RevisionKind], make(map[stored.Ref]stored.Ref)
	for rec, err := range Records(ctx, o.store, stored.RevisionKind, 1, math.MaxUint64) {
		if err != nil {
			return err
		}
		revision, err := RevisionIn(rec)
		if err != nil {
			return err
		}
		target := revision.Target(rec.Compound)
		if _, known := o.first[target]; !known {
			o.first[target] = rec.Ref
		}
	}
	return nil
}

// RevisionIn decodes a record of stored.RevisionKind.
func RevisionIn(rec stored.Record) (*stored.Revision, error) {
	revision := new(stored.Revision)
	return revision, Undecodable(rec, revision.Decode(rec.Body))
}

// Undecodable turns the error of decoding a record, if there is one, into ErrNewer or ErrDamaged.
func Undecodable(rec stored.Record, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, stored.ErrNewer):
		return fmt.Errorf("%w: %s: %w", ErrNewer, ids.Compound(rec.Compound), err)
	}
	return fmt.Errorf("%w: a %v record of %s: %w", ErrDamaged, rec.Kind, ids.Compound(rec.Compound), err)
}
