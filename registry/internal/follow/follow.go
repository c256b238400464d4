// Package follow keeps a derived index in step with the store's change log.
//
// An index is brought up to date before every use, so no answer is short. A query
// gets a snapshot, which keeps no update and no other query waiting. Updates take
// turns. The index is rebuilt only if it is damaged, does not belong to this log, or
// holds records since revised: any other failure leaves it to go on from where it was.
//
// Readers of a directory share the store's lock, so the log stands still while
// any of them runs. Their turns are also taken under a lock file: the first
// repairs the index if need be, and the others find it ready.
package follow

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/index"
	"github.com/conreg/conreg/registry/internal/store"
)

var errClosed = errors.New("it has been closed")

// Spec describes one kind of index.
type Spec struct {
	Name    string        // of its directory
	Version int           // a change rebuilds it
	Kinds   []stored.Kind // the records that it is given
	Batch   int           // the most records in one Apply
	Open    func(dir string, writable bool) (index.Snapshotter, error)
	// Keep, if set, picks among those records.
	Keep func(stored.Record) bool
	// VerifyFirst is for an index whose queries cannot be run a second time. It is
	// checked whole before a query starts, and not page by page as the query reads.
	VerifyFirst bool
}

// Options says what a Follower follows, and where.
type Options struct {
	Store store.Store
	Root  string // the directory that holds the indexes
	// Shared says that other processes may be reading the registry too.
	Shared   bool
	Notify   func(message string)
	Progress func(done, total uint64)
}

// Follower owns one index. It is safe for concurrent use.
type Follower struct {
	spec    Spec
	options Options

	mu      sync.Mutex
	current *snapshot // nil until it is needed

	turn      chan struct{} // full while someone has the fields below
	files     files
	builtFrom uint64 // the head at which this follower last began the index from nothing
	revised   uint64 // the position of the last revision that it has met
	closed    bool
}

// New returns a follower, which touches no file before it is used.
func New(spec Spec, options Options) *Follower {
	return &Follower{
		spec: spec, options: options, turn: make(chan struct{}, 1),
		files: files{spec: spec, root: options.Root, notify: options.Notify},
	}
}

// Use calls use with a snapshot that covers at least all that was committed before
// the call, and lasts until use returns. If use fails with index.ErrDamaged, the
// index is rebuilt, and use is called once more with a snapshot that has the same
// records in the same places, and perhaps more after them.
func (f *Follower) Use(ctx context.Context, use func(index.Index) error) error {
	for mended := false; ; mended = true {
		s, err := f.acquire(ctx, f.options.Progress)
		if err != nil {
			return err
		}
		called, err := f.query(ctx, s, use)
		if mended || !errors.Is(err, index.ErrDamaged) || called && f.spec.VerifyFirst {
			return err
		}
		if err := f.mend(ctx, s, err, called); err != nil {
			return err
		}
	}
}

func (f *Follower) query(ctx context.Context, s *snapshot, use func(index.Index) error) (called bool, err error) {
	defer s.release()
	if f.spec.VerifyFirst {
		if err := s.index.Verify(ctx); err != nil {
			return false, err
		}
	}
	return true, use(s.index)
}

// mend rebuilds the index of a damaged snapshot, unless that has been done.
func (f *Follower) mend(ctx context.Context, s *snapshot, damage error, begun bool) error {
	return f.exclusively(ctx, func() error {
		if s.generation == f.files.generation {
			if err := f.restart(damage); err != nil {
				return err
			}
		}
		if err := f.update(ctx, f.options.Progress); err != nil {
			return err
		}
		if begun && f.revised > s.cursor.Position {
			return fmt.Errorf("it was rebuilt while records were re-filed, so run the query again: %w", damage)
		}
		return nil
	})
}

// Update brings the index up to date.
func (f *Follower) Update(ctx context.Context) error { return f.reach(ctx, f.options.Progress) }

// UpdateQuietly is Update for a caller that reports a progress of its own.
func (f *Follower) UpdateQuietly(ctx context.Context) error {
	return f.reach(ctx, func(_, _ uint64) {})
}

func (f *Follower) reach(ctx context.Context, report progress) error {
	s, err := f.acquire(ctx, report)
	if err == nil {
		s.release()
	}
	return err
}

// Rebuild discards the index and derives it again. Queries go on meanwhile, until there is a new record.
func (f *Follower) Rebuild(ctx context.Context) error {
	return f.exclusively(ctx, func() error {
		if err := f.files.discard(); err != nil {
			return err
		}
		return f.update(ctx, f.options.Progress)
	})
}

// Verify reads all the index's files anew. Its error is index.ErrDamaged if any
// has changed since it was written. An index that has not been built has no faults.
func (f *Follower) Verify(ctx context.Context) (built bool, err error) {
	var fresh index.Snapshotter
	err = f.exclusively(ctx, func() (err error) {
		if built = f.files.exist(); built {
			fresh, err = f.files.openAfresh()
		}
		return err
	})
	if fresh == nil {
		return built, err
	}
	return true, f.named(errors.Join(fresh.Verify(ctx), fresh.Close()))
}

// Close waits for a running update, and closes the index. Snapshots in use stay open.
func (f *Follower) Close() error {
	f.turn <- struct{}{}
	defer func() { <-f.turn }()
	f.closed = true
	f.publish(nil)
	return f.named(f.files.end())
}

// exclusively waits for its turn, or for the context to end.
func (f *Follower) exclusively(ctx context.Context, do func() error) error {
	select {
	case f.turn <- struct{}{}:
		defer func() { <-f.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if f.closed {
		return f.named(errClosed)
	}
	// On a read-only medium there is no lock to take, and no need for one.
	if f.options.Shared && os.MkdirAll(f.options.Root, 0o777) == nil {
		lock := flock.New(filepath.Join(f.options.Root, f.spec.Name+".lock"), flock.SetPermissions(0o666))
		locked, err := lock.TryLock()
		if !locked && err == nil {
			_, _ = lock.TryLockContext(ctx, 5*time.Millisecond)
		}
		defer lock.Close() //nolint:errcheck // the lock ends with the process at the latest
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return f.named(do())
}

func (f *Follower) named(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s index: %w", f.spec.Name, err)
}
