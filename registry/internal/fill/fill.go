// Package fill copies a log of records into an empty store. It never removes a
// record: what an earlier attempt left is compared with the log, and then continued.
package fill

import (
	"context"
	"errors"
	"iter"

	"github.com/conreg/conreg/codec/dump"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
)

var (
	errNotEmpty = errors.New("this registry is not empty, and a copy goes only to a new or empty one")
	// ErrOtherCopy means that what an earlier attempt left is not the start of the items.
	ErrOtherCopy = errors.New("the target holds part of a copy of something else")
)

// The size of one commit.
const (
	MaxBatch       = 32768
	maxBatchWeight = 48 << 20
)

// Filler writes one store's contents into another: first Claim, then Run.
type Filler struct {
	Store store.Store
	// Derive gives a record the hashes that it was filed under.
	Derive func(stored.Record) (store.Copy, error)

	held    uint64 // records left by an earlier attempt
	pending []store.Copy
	weight  int
}

// Claim marks an empty store as unfinished, or finds how far an unfinished one has come.
func (f *Filler) Claim(ctx context.Context) error {
	_, err := f.Store.Blob(ctx, store.UnfinishedBlob)
	if !errors.Is(err, store.ErrNotFound) {
		head, headErr := f.Store.Head(ctx)
		f.held = head.Position
		return errors.Join(err, headErr)
	}
	if err := f.mustBeEmpty(ctx, 0); err != nil {
		return err
	}
	if err := f.Store.SetBlob(ctx, store.UnfinishedBlob, []byte{}); err != nil {
		return err
	}
	// A writer may have come just before the mark, which shuts out the rest.
	if err = f.mustBeEmpty(ctx, 1); errors.Is(err, errNotEmpty) {
		return errors.Join(err, f.Store.SetBlob(ctx, store.UnfinishedBlob, nil))
	}
	return err
}

func (f *Filler) mustBeEmpty(ctx context.Context, ownBlobs int) error {
	head, err := f.Store.Head(ctx)
	if err != nil {
		return err
	}
	names, err := f.Store.BlobNames(ctx)
	if head.Position > 0 || len(names) > ownBlobs {
		return errNotEmpty
	}
	return err
}

// Run stores the items, and tells done of each.
func (f *Filler) Run(ctx context.Context, items iter.Seq2[dump.Item, error], done func(dump.Item)) error {
	var records uint64
	nextHeld, stop := iter.Pull2(store.Log(ctx, f.Store, f.held))
	defer stop()
	blobs := map[string]bool{}
	for item, err := range items {
		switch {
		case err != nil:
		case item.Blob != "":
			blobs[item.Blob] = item.Blob != store.UnfinishedBlob
			err = f.Store.SetBlob(ctx, item.Blob, item.Body)
		case records < f.held:
			var rec stored.Record
			if rec, err, _ = nextHeld(); err == nil && !sameRecord(rec, item.Record) {
				err = ErrOtherCopy
			}
		default:
			err = f.add(ctx, item.Record)
		}
		if err != nil {
			return err
		}
		if done(item); item.Blob == "" {
			records++
		}
	}
	if records < f.held {
		return ErrOtherCopy
	}
	if err := f.flush(ctx); err != nil {
		return err
	}
	return f.finish(ctx, blobs)
}

func sameRecord(a, b stored.Record) bool {
	return a.Ref == b.Ref && a.Position == b.Position && a.Conformer == b.Conformer && a.Kind.Equal(a.Body, b.Body)
}

func (f *Filler) add(ctx context.Context, rec stored.Record) error {
	next, err := f.Derive(rec)
	if err != nil {
		return err
	}
	f.pending, f.weight = append(f.pending, next), f.weight+len(rec.Body)
	if len(f.pending) < MaxBatch && f.weight < maxBatchWeight {
		return ctx.Err()
	}
	return f.flush(ctx)
}

func (f *Filler) flush(ctx context.Context) error {
	err := f.Store.Restore(ctx, f.pending)
	f.pending, f.weight = f.pending[:0], 0
	return err
}

// finish removes the blobs that only an earlier attempt had, and last the mark.
func (f *Filler) finish(ctx context.Context, wanted map[string]bool) error {
	names, err := f.Store.BlobNames(ctx)
	for _, name := range names {
		if err == nil && !wanted[name] && name != store.UnfinishedBlob {
			err = f.Store.SetBlob(ctx, name, nil)
		}
	}
	if err != nil {
		return err
	}
	return f.Store.SetBlob(ctx, store.UnfinishedBlob, nil)
}
