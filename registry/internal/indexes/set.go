package indexes

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/index"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/follow"
)

// Options says where a registry's indexes are kept, and who hears of their upkeep.
type Options struct {
	// Root returns the directory that holds the indexes.
	Root func() string
	// Shared says that other processes may be using that directory too.
	Shared   bool
	Notify   func(message string)
	Progress func(task string, done, total int64)
}

// Shard is part Index, from 1, of Count parts, to which compounds are dealt in
// turn by id. The zero value is the whole.
type Shard struct{ Index, Count int }

// Set is a registry's indexes, as one shard sees them. It is safe for concurrent use.
type Set struct {
	shard Shard
	*followers
}

// followers is what all the shards of a Set share.
type followers struct {
	catalog catalog.Catalog
	options Options

	mu     sync.Mutex
	byName map[string]*follow.Follower
}

// New returns the indexes of a catalog's store. None is opened before it is needed.
func New(c catalog.Catalog, options Options) Set {
	return Set{followers: &followers{catalog: c, options: options, byName: make(map[string]*follow.Follower)}}
}

// Of returns the same set as a shard sees it.
func (s Set) Of(shard Shard) Set { return Set{shard, s.followers} }

// Shard returns the shard whose view this is.
func (s Set) Shard() Shard { return s.shard }

// Close closes the indexes of every shard.
func (s Set) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	var errs []error
	for _, f := range s.byName {
		errs = append(errs, f.Close())
	}
	return errors.Join(errs...)
}

// partial reports whether an index holds only the shard's part of the compounds.
func (s Set) partial(row *Row) bool { return row.Sharded && s.shard.Count > 1 }

func (s Set) spec(row *Row) follow.Spec {
	spec := follow.Spec{
		Name: row.Name, Version: row.Version, Kinds: row.Kinds, Batch: row.Batch, VerifyFirst: row.VerifyFirst,
		Open: func(dir string, writable bool) (index.Snapshotter, error) { return row.open(s.catalog, dir, writable) },
	}
	if s.partial(row) {
		spec.Name = fmt.Sprintf("%s-%dof%d", row.Name, s.shard.Index, s.shard.Count)
		spec.Keep = func(r stored.Record) bool { return (r.Compound-1)%uint64(s.shard.Count) == uint64(s.shard.Index-1) }
	}
	return spec
}

// Follower returns the keeper of an index.
func (s Set) Follower(row *Row) *follow.Follower {
	spec := s.spec(row)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.byName[spec.Name] == nil {
		s.byName[spec.Name] = follow.New(spec, follow.Options{
			Store: s.catalog.Store, Root: s.options.Root(),
			Shared: s.options.Shared, Notify: s.options.Notify,
			Progress: func(done, total uint64) {
				s.options.Progress("updating the "+spec.Name+" index", int64(done), int64(total))
			},
		})
	}
	return s.byName[spec.Name]
}

// Use calls use with a snapshot of an index that covers everything committed so far.
// If use meets damage, the index is rebuilt and use is called again; see follow.Follower.Use.
func Use[I index.Snapshotter](ctx context.Context, s Set, of Of[I], use func(I) error) error {
	return s.Follower(of.Row).Use(ctx, func(snapshot index.Index) error { return use(snapshot.(I)) })
}
