package registry

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/follow"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/store"
)

const defaultWait = 2 * time.Second

// Mode says what an open registry may do.
type Mode int

// The modes. In a directory one process may write, or any number may read. In
// a database any number may do both.
const (
	Create    Mode = iota // read and write, making the registry if there is none
	ReadWrite             // read and write an existing registry
	ReadOnly              // read an existing registry
)

// Options says how to open a registry. The zero value is ready to use.
type Options struct {
	Mode Mode
	// Wait is how long to wait for another process to let go, or for a database to
	// answer at first; 0 means two seconds.
	Wait time.Duration
	// Cache is the directory for the indexes of a registry in a database. By
	// default it is "conreg" in os.UserCacheDir.
	Cache string
	// Notify, if set, is told what a user should know, such as that an index is rebuilt.
	Notify func(message string)
	// Progress, if set, follows work that yields no rows. A task ends with done == total.
	Progress func(task string, done, total int64)
}

// Registry is an open registry. It is safe for concurrent use.
type Registry struct {
	options Options
	dir     string // or a database's redacted URL
	store   store.Store
	catalog catalog.Catalog
	indexes indexes.Set
	cache   *follow.Cache // holds the indexes, unless dir does
}

// Open opens the registry at a place: a directory, or the postgres:// URL of a
// database. The caller must Close it.
func Open(ctx context.Context, place string, opts Options) (*Registry, error) {
	r, err := openPlace(ctx, place, opts)
	if err != nil {
		return nil, err
	}
	if _, err = r.store.Blob(ctx, store.UnfinishedBlob); errors.Is(err, ErrNotFound) || errors.Is(err, ErrDamaged) {
		return r, nil // damage is for Check to describe
	} else if err == nil {
		err = fmt.Errorf("%w; %s", store.ErrUnfinished, unfinishedRemedy)
	}
	return nil, errors.Join(fmt.Errorf("%s: %w", Redact(place), err), r.Close())
}

// openPlace also opens a registry that is being filled from another.
func openPlace(ctx context.Context, place string, opts Options) (r *Registry, err error) {
	if opts.Notify == nil {
		opts.Notify = func(string) {}
	}
	if opts.Progress == nil {
		opts.Progress = func(string, int64, int64) {}
	}
	r = &Registry{options: opts, dir: place}
	if isDirectory(place) {
		r.store, err = openStore(ctx, place, opts)
	} else {
		err = r.openDatabase(ctx, place)
	}
	switch name := Redact(place); {
	case errors.Is(err, ErrNoRegistry):
		return nil, fmt.Errorf("%w at %s", err, name)
	case err != nil:
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	r.catalog = catalog.Catalog{Store: r.store}
	r.indexes = indexes.New(r.catalog, indexes.Options{
		Root: r.indexRoot, Shared: r.cache == nil && opts.Mode == ReadOnly, Notify: opts.Notify, Progress: opts.Progress,
	})
	return r, nil
}

func (r *Registry) indexRoot() string {
	if r.cache != nil {
		return r.cache.Root()
	}
	return filepath.Join(r.dir, indexFolder)
}

// Close waits for a running update of an index, and releases the registry. A query that is still running fails.
func (r *Registry) Close() error {
	errs := []error{r.indexes.Close()}
	if r.cache != nil {
		errs = append(errs, r.cache.Close())
	}
	return errors.Join(append(errs, r.store.Close())...)
}
