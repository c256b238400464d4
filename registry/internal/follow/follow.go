// Package follow keeps a derived index in step with the store's change log.
//
// An index is brought up to date before every use, so no answer is short. It
// is rebuilt when it is missing or will not open, when its files differ from
// their manifest, or when its cursor is not in this store's log.
//
// Readers of a registry share the store's lock, so the log stands still while
// any of them runs. They take turns under a lock file to look at the index:
// the first repairs it if need be, and the others find it ready.
package follow

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/index"
	"github.com/conreg/conreg/registry/internal/store"
)

// Spec describes one kind of index.
type Spec struct {
	Name    string        // of its directory
	Version int           // a change rebuilds it
	Kinds   []stored.Kind // the records that it is given
	Batch   int           // the most records in one Apply
	Open    func(dir string, writable bool) (index.Index, error)
	// Keep, if set, picks among those records.
	Keep func(stored.Record) bool
}

// Follower owns one index. Set its exported fields before use.
type Follower struct {
	Spec  Spec
	Store store.Store
	Root  string // the directory that holds the indexes
	// Shared says that other processes may be reading the registry too.
	Shared   bool
	Notify   func(message string)
	Progress func(done, total uint64)

	mu       sync.RWMutex
	index    index.Index // nil until it is needed
	writable bool
	spare    string // stands in for a Root that cannot be written
}

// Use calls f with the index, which covers at least all that was committed
// before the call. f must not use the same index again.
func (f *Follower) Use(ctx context.Context, use func(index.Index) error) error {
	head, err := f.Store.Head(ctx)
	if err != nil {
		return err
	}
	for {
		if ready, err := f.tryUse(head, use); ready {
			return err
		}
		if err := f.exclusively(ctx, func() error { return f.update(ctx, head) }); err != nil {
			return err
		}
	}
}

// Update brings the index up to date.
func (f *Follower) Update(ctx context.Context) error {
	return f.Use(ctx, func(index.Index) error { return nil })
}

// UpdateQuietly is Update for a caller that reports a progress of its own.
func (f *Follower) UpdateQuietly(ctx context.Context) error {
	head, err := f.Store.Head(ctx)
	if err != nil {
		return err
	}
	return f.exclusively(ctx, func() error {
		defer func(usual func(done, total uint64)) { f.Progress = usual }(f.Progress)
		f.Progress = func(_, _ uint64) {}
		return f.update(ctx, head)
	})
}

func (f *Follower) tryUse(head stored.Cursor, use func(index.Index) error) (ready bool, err error) {
	f.mu.RLock()
	defer f.mu.RUnlock()
	if f.index == nil || f.index.Cursor().Position < head.Position {
		return false, nil
	}
	return true, use(f.index)
}

// Rebuild discards the index and derives it again.
func (f *Follower) Rebuild(ctx context.Context) error {
	head, err := f.Store.Head(ctx)
	if err != nil {
		return err
	}
	return f.exclusively(ctx, func() error {
		if err := f.discard(); err != nil {
			return err
		}
		return f.update(ctx, head)
	})
}

// Verify reads all the index's files and reports any that has changed since it
// was written. An index that has not been built has no faults.
func (f *Follower) Verify(ctx context.Context) (built bool, err error) {
	if _, err := os.Stat(f.dir()); err != nil {
		return false, nil //nolint:nilerr // it is built when first needed
	}
	return true, f.exclusively(ctx, func() error {
		return errors.Join(f.release(), verifyManifest(f.dir(), true))
	})
}

// Close closes the index, once no one is using it.
func (f *Follower) Close() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	return errors.Join(f.release(), os.RemoveAll(f.spare))
}

func (f *Follower) dir() string {
	root := f.Root
	if f.spare != "" {
		root = f.spare
	}
	return filepath.Join(root, fmt.Sprintf("%s-%d", f.Spec.Name, f.Spec.Version))
}

func (f *Follower) exclusively(ctx context.Context, do func() error) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	// On a read-only medium there is no lock to take, and no need for one.
	if f.Shared && os.MkdirAll(f.Root, 0o777) == nil {
		lock := flock.New(filepath.Join(f.Root, f.Spec.Name+".lock"), flock.SetPermissions(0o666))
		locked, err := lock.TryLock()
		if !locked && err == nil {
			_, _ = lock.TryLockContext(ctx, 5*time.Millisecond)
		}
		defer lock.Close() //nolint:errcheck // the lock ends with the process at the latest
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := do(); err != nil {
		return fmt.Errorf("%s index: %w", f.Spec.Name, err)
	}
	return nil
}

// update leaves an open index that has reached head.
func (f *Follower) update(ctx context.Context, head stored.Cursor) error {
	if f.index == nil && f.open(false) == nil && f.index.Cursor() != head {
		_ = f.release() // it is opened again below
	}
	if f.index != nil && f.index.Cursor().Position >= head.Position {
		return nil
	}
	if err := f.findRoom(); err != nil {
		return err
	}
	var fault *indexFault
	err := f.catchUp(ctx)
	if errors.As(err, &fault) && ctx.Err() == nil {
		f.Notify(fmt.Sprintf("rebuilding the %s index: %v", f.Spec.Name, fault))
		if err = f.discard(); err == nil {
			err = f.catchUp(ctx)
		}
	}
	if err != nil {
		return errors.Join(err, f.release())
	}
	if f.Shared { // let the other readers in
		if err := f.release(); err != nil {
			return err
		}
		return f.open(false)
	}
	return nil
}

// indexFault is a fault of the index rather than of the store: rebuilding may cure it.
type indexFault struct{ error }

func (e *indexFault) Unwrap() error { return e.error }

// guard runs a call into the index, whose files may hold anything.
func guard(call func() error) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("%v", p)
		}
		if err != nil {
			err = &indexFault{err}
		}
	}()
	return call()
}

func (f *Follower) open(writable bool) error {
	return guard(func() error {
		dir := f.dir()
		err := verifyManifest(dir, false)
		switch {
		case err == nil && writable:
			err = errors.Join(os.MkdirAll(dir, 0o777), suspendManifest(dir))
		case err == nil: // without a manifest, its writer was killed
			_, err = os.Stat(manifestPath(dir))
		}
		if err != nil {
			return err
		}
		opened, err := f.Spec.Open(dir, writable)
		if err == nil {
			f.index, f.writable = opened, writable
		}
		return err
	})
}

func (f *Follower) release() error {
	if f.index == nil {
		return nil
	}
	err := guard(f.index.Close)
	f.index = nil
	if f.writable && err == nil {
		return writeManifest(f.dir())
	}
	return err
}

func (f *Follower) discard() error {
	_ = f.release() // its files are about to go
	// Renamed first, so that a kill cannot leave half an index under its name.
	dir := f.dir()
	if err := os.RemoveAll(dir + ".old"); err != nil {
		return err
	}
	if err := renameIfPresent(dir, dir+".old"); err != nil {
		return err
	}
	return errors.Join(removeManifest(dir), os.RemoveAll(dir+".old"))
}

// findRoom moves to a temporary directory if the registry's cannot be written.
func (f *Follower) findRoom() error {
	if f.writable && f.index != nil || f.spare != "" {
		return nil
	}
	if os.MkdirAll(f.Root, 0o777) == nil {
		if probe, err := os.MkdirTemp(f.Root, "probe-"); err == nil {
			return os.Remove(probe)
		}
	}
	f.Notify(fmt.Sprintf("%s cannot be written, so the %s index is built for this run only", f.Root, f.Spec.Name))
	err := f.release()
	if err == nil {
		f.spare, err = os.MkdirTemp("", "conreg-index-")
	}
	return err
}

func (f *Follower) catchUp(ctx context.Context) error {
	if f.index == nil || !f.writable {
		if err := errors.Join(f.release(), f.open(true)); err != nil {
			return err
		}
	}
	head, err := f.Store.Head(ctx)
	if err != nil {
		return err
	}
	start := f.index.Cursor()
	for at := start; at != head; {
		records, next, err := f.Store.Changes(ctx, at, f.Spec.Kinds, f.Spec.Batch)
		switch {
		case errors.Is(err, store.ErrNotFound):
			return &indexFault{errors.New("it was made from another registry, or another state of this one")}
		case err != nil:
			return err
		}
		if f.Spec.Keep != nil {
			records = slices.DeleteFunc(records, func(r stored.Record) bool { return !f.Spec.Keep(r) })
		}
		f.Progress(at.Position-start.Position, head.Position-start.Position)
		if err := guard(func() error { return f.index.Apply(ctx, records, next) }); err != nil {
			return err
		}
		if at = next; at.Position >= head.Position {
			f.Progress(head.Position-start.Position, head.Position-start.Position)
			break
		}
	}
	return nil
}
