package follow

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/index"
	"github.com/conreg/conreg/internal/effort"
	"github.com/conreg/conreg/internal/task"
	"github.com/conreg/conreg/registry/internal/store"
)

// With index.ErrDamaged, these are all the causes for which an index is rebuilt.
var (
	errForeign = errors.New("it was made from another registry, or another state of this one")
	errRevised = errors.New("records that it holds have been re-filed")
)

type progress func(done, total uint64)

// update publishes a snapshot that has reached the head of the log.
func (f *Follower) update(ctx context.Context, report progress) error {
	err := f.catchUp(ctx, report)
	if errors.Is(err, index.ErrDamaged) || errors.Is(err, errForeign) {
		if err = f.restart(err); err == nil {
			err = f.catchUp(ctx, report)
		}
	}
	for errors.Is(err, errRevised) { // each time by a newer revision
		if err = f.restart(err); err == nil {
			err = f.catchUp(ctx, report)
		}
	}
	if err == nil {
		f.publish(f.files.index)
	} else if f.files.index != nil && f.files.index.Cursor() == (stored.Cursor{}) {
		// It may hold part of its first batch, which the next build would take for nothing.
		return errors.Join(err, f.files.discard())
	}
	// Other processes need the files closed, and a writer that has failed may not work again.
	if f.options.Shared || err != nil && ctx.Err() == nil {
		err = errors.Join(err, f.files.close())
	}
	return err
}

// restart is the one place where a faulty index is given up.
func (f *Follower) restart(cause error) error {
	f.options.Notify(fmt.Sprintf("rebuilding the %s index: %v", f.spec.Name, cause))
	f.publish(nil)
	if err := f.files.discard(); err != nil {
		return f.files.moveToSpare()
	}
	return nil
}

func (f *Follower) catchUp(ctx context.Context, report progress) error {
	head, err := f.options.Store.Head(ctx)
	if err != nil {
		return err
	}
	if err := f.files.openFor(head); err != nil {
		return err
	}
	start := f.files.index.Cursor()
	if start == (stored.Cursor{}) {
		f.builtFrom = head.Position
	}
	for at := start; at != head; {
		records, next, err := f.changes(ctx, at)
		if err != nil {
			return err
		}
		report(at.Position-start.Position, head.Position-start.Position)
		if err := task.Try(func() error { return f.files.index.Apply(effort.Lift(ctx), records, next) }); err != nil {
			return err
		}
		if at = next; at.Position >= head.Position {
			report(head.Position-start.Position, head.Position-start.Position)
			break
		}
	}
	return nil
}

// changes returns the next records that the index is to be given.
func (f *Follower) changes(ctx context.Context, after stored.Cursor) ([]stored.Record, stored.Cursor, error) {
	kinds := append(slices.Clip(f.spec.Kinds), stored.RevisionKind)
	records, next, err := f.options.Store.Changes(ctx, after, kinds, f.spec.Batch)
	if errors.Is(err, store.ErrNotFound) {
		return nil, next, errForeign
	} else if err != nil {
		return nil, next, err
	}
	wanted := records[:0]
	for _, r := range records {
		switch {
		case r.Kind == stored.RevisionKind:
			if err := f.meetRevision(r); err != nil {
				return nil, next, err
			}
		case !r.Withdrawn() && (f.spec.Keep == nil || f.spec.Keep(r)):
			wanted = append(wanted, r)
		}
	}
	return wanted, next, nil
}

// meetRevision gives errRevised if the index may hold what the revision replaces. The store
// gives records as they now stand, so an index that was begun after the revision does not.
func (f *Follower) meetRevision(r stored.Record) error {
	var revision stored.Revision
	if err := revision.Decode(r.Body); err != nil {
		return fmt.Errorf("the revision at position %d: %w", r.Position, err)
	}
	if !slices.Contains(f.spec.Kinds, revision.Kind) {
		return nil
	}
	if f.revised = max(f.revised, r.Position); r.Position > f.builtFrom {
		return errRevised
	}
	return nil
}
