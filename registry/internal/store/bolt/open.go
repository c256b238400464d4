package bolt

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"strconv"
	"sync/atomic"
	"syscall"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/conreg/conreg/internal/atomicfile"
	"github.com/conreg/conreg/registry/internal/store"
)

// Options says how to open a store.
type Options struct {
	ReadOnly bool                 // share the lock with other readers
	Create   bool                 // make the file if it is missing
	Wait     time.Duration        // for another process to let go; 0 tries once
	Notify   func(message string) // may be nil
}

// Store is a store.Store in one file, for one writer or many readers at a time.
type Store struct {
	db     *bbolt.DB
	notify func(message string)
	spare  atomic.Pointer[batch]
	last   atomic.Pointer[commit] // that a transaction has seen
}

// Open opens the store in the file at path.
func Open(path string, opts Options) (*Store, error) {
	info, err := os.Stat(path)
	switch missing := errors.Is(err, fs.ErrNotExist); {
	case missing && opts.Create:
		err = create(path)
	case missing:
		err = store.ErrMissing
	case err == nil && info.IsDir():
		err = fmt.Errorf("%s is a directory, where the store's file should be", path)
	case err == nil && info.Size() == 0:
		err = damaged("%s is empty", path)
	}
	if err != nil {
		return nil, err
	}
	if !opts.ReadOnly {
		if err := vetFreeList(path, opts.Wait); err != nil {
			return nil, err
		}
	}
	return open(path, opts)
}

// vetFreeList looks as a reader at what a writer loads while it opens. bbolt would
// panic on damage there, and keep the file locked.
func vetFreeList(path string, wait time.Duration) error {
	s, err := open(path, Options{ReadOnly: true, Wait: wait})
	if err != nil {
		return err
	}
	err = s.view(context.Background(), func(t *txn) error { return t.file.CheckFreeList() })
	return errors.Join(err, s.Close())
}

func open(path string, opts Options) (*Store, error) {
	s := &Store{notify: opts.Notify}
	if s.notify == nil {
		s.notify = func(string) {}
	}
	err := guard(func() (err error) {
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
	if err := s.inspect(); err != nil {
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
	err := atomicfile.Install(path, func(fresh string) error {
		db, err := bbolt.Open(fresh, 0o666, nil)
		if err != nil {
			return err
		}
		err = db.Update(func(tx *bbolt.Tx) error { return bringToFormat(tx, counts{}) })
		return errors.Join(err, db.Close())
	})
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	return err
}

// inspect verifies what every later transaction relies on.
func (s *Store) inspect() error {
	err := guard(func() error {
		return s.db.View(func(tx *bbolt.Tx) error {
			if info, err := os.Stat(s.db.Path()); err == nil && info.Size() < tx.Size() {
				return damaged("%s is cut short", s.db.Path())
			}
			return nil
		})
	})
	if err != nil {
		return err
	}
	return s.view(context.Background(), func(t *txn) error { return t.file.CheckNewest() })
}

// Close releases the file and its lock.
func (s *Store) Close() error { return s.db.Close() }
