package bolt

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strconv"
	"sync/atomic"
	"syscall"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
)

// Options says how to open a store.
type Options struct {
	ReadOnly bool          // share the lock with other readers
	Create   bool          // make the file if it is missing
	Wait     time.Duration // for another process to let go; 0 tries once
}

// Store is a store.Store in one file, for one writer or many readers at a time.
type Store struct {
	db    *bbolt.DB
	spare atomic.Pointer[batch]
}

// Open opens the store in the file at path.
func Open(path string, opts Options) (*Store, error) {
	info, err := os.Stat(path)
	switch missing := errors.Is(err, fs.ErrNotExist); {
	case missing && opts.Create:
		err = create(path)
	case missing:
		err = store.ErrMissing
	case err == nil && info.Size() == 0:
		err = damaged("%s is empty", path)
	}
	if err != nil {
		return nil, err
	}
	// A writer reads the free list while it opens, and dies if that is damaged.
	s := new(Store)
	err = guard(func() (err error) {
		s.db, err = bbolt.Open(path, 0o666, boltOptions(opts))
		return err
	})
	switch _, ofSystem := errors.AsType[syscall.Errno](err); {
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, store.ErrLocked
	case ofSystem, errors.Is(err, store.ErrDamaged): // a file that another program holds, or a share without locks, is no damage
		return nil, err
	case err != nil:
		return nil, damaged("%s: %v", path, err)
	}
	s.db.AllocSize = 1 << 20
	if err := guard(func() error { return s.db.View(checkFormat) }); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func boltOptions(opts Options) *bbolt.Options {
	o := &bbolt.Options{
		ReadOnly:     opts.ReadOnly,
		Timeout:      max(opts.Wait, time.Millisecond),
		FreelistType: bbolt.FreelistMapType,
		NoStatistics: true,
	}
	// Growing the map stalls a load. On Windows the file would take the map's size.
	if !opts.ReadOnly && runtime.GOOS != "windows" && strconv.IntSize == 64 {
		o.InitialMmapSize = 1 << 30
	}
	return o
}

// create makes an empty store, unless a racing process makes one first.
func create(path string) error {
	err := Install(path, func(fresh string) error {
		db, err := bbolt.Open(fresh, 0o666, nil)
		if err != nil {
			return err
		}
		return errors.Join(db.Update(createBuckets), db.Close())
	})
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	return err
}

// Install has build make a store file aside and then gives it its name, so that a
// process killed at any moment leaves a whole store or none. It replaces nothing.
func Install(path string, build func(fresh string) error) (err error) {
	dir := filepath.Dir(path)
	aside, err := os.MkdirTemp(dir, "creating-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(aside)) }()
	fresh := filepath.Join(aside, "store")
	if err := build(fresh); err != nil {
		return err
	}
	// A link, unlike a rename, cannot replace what a racing process has made.
	switch err := os.Link(fresh, path); {
	case errors.Is(err, fs.ErrExist):
		return err
	case err != nil: // a file system without links
		if err := os.Rename(fresh, path); err != nil {
			return err
		}
	}
	if d, err := os.Open(dir); err == nil {
		_ = d.Sync() // not every system can sync a directory
		return d.Close()
	}
	return nil
}

func bucketNames() [][]byte {
	names := [][]byte{metaBucket, keyBucket, linkBucket, codeBucket, logBucket, blobBucket}
	for kind := range stored.Kind(stored.KindCount) {
		names = append(names, []byte(kind.String()))
	}
	return names
}

func createBuckets(tx *bbolt.Tx) error {
	for _, name := range bucketNames() {
		if _, err := tx.CreateBucket(name); err != nil {
			return err
		}
	}
	return tx.Bucket(metaBucket).Put(formatKey, []byte(strconv.Itoa(format)))
}

func checkFormat(tx *bbolt.Tx) error {
	if info, err := os.Stat(tx.DB().Path()); err == nil && info.Size() < tx.Size() {
		return damaged("%s is cut short", tx.DB().Path())
	}
	meta := tx.Bucket(metaBucket)
	if meta == nil {
		return damaged("%s is not a conreg store", tx.DB().Path())
	}
	switch version, err := strconv.Atoi(string(meta.Get(formatKey))); {
	case err != nil || version < 1:
		return damaged("its format version is unreadable")
	case version > format:
		return fmt.Errorf("%w (format %d, and this one reads up to %d); upgrade conreg", store.ErrNewer, version, format)
	}
	for _, name := range bucketNames() {
		if tx.Bucket(name) == nil {
			return damaged("its %s records are missing", name)
		}
	}
	return nil
}

// guard turns into an error the panic or memory fault with which bbolt meets a
// damaged page.
func guard(f func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if p := recover(); p != nil {
			err = damaged("a page of its store is unreadable (%v)", p)
		}
	}()
	return f()
}

func (s *Store) view(ctx context.Context, f func(*txn) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return guard(func() error {
		return s.db.View(func(tx *bbolt.Tx) error { return f(&txn{tx: tx}) })
	})
}

// errUnchanged rolls back a transaction that has nothing to commit.
var errUnchanged = errors.New("unchanged")

func (s *Store) update(ctx context.Context, f func(*txn) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if s.db.IsReadOnly() {
		return store.ErrReadOnly
	}
	err := guard(func() error {
		return s.db.Update(func(tx *bbolt.Tx) error { return f(&txn{tx: tx}) })
	})
	if errors.Is(err, errUnchanged) {
		return nil
	}
	return err
}

// Close releases the file and its lock.
func (s *Store) Close() error { return s.db.Close() }
