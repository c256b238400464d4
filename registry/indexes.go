package registry

import (
	"context"
	"errors"
	"path/filepath"
	"sync"

	"github.com/conreg/conreg/index"
	"github.com/conreg/conreg/index/screen"
	"github.com/conreg/conreg/registry/internal/follow"
)

// indexes lists every derived index, for Check and Reindex.
var indexes = []follow.Spec{screenIndex, similarIndex, spectraIndex}

// eagerIndexes are brought up to date at the end of a registration. The others
// catch up when they are first asked.
var eagerIndexes = []follow.Spec{screenIndex}

func (r *Registry) indexRoot() string {
	if r.cache != nil {
		return r.cache.Root()
	}
	return filepath.Join(r.dir, indexFolder)
}

func (r *Registry) follower(spec follow.Spec) *follow.Follower {
	spec, r = r.shard.of(spec), r.whole // a follower outlives the view that first asks for it
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.followers[spec.Name] == nil {
		r.followers[spec.Name] = &follow.Follower{
			Spec: spec, Store: r.store, Root: r.indexRoot(),
			Shared: r.cache == nil && r.options.Mode == ReadOnly, Notify: r.options.Notify,
			Progress: func(done, total uint64) {
				r.options.Progress("updating the "+spec.Name+" index", int64(done), int64(total))
			},
		}
	}
	return r.followers[spec.Name]
}

// useIndex calls use with an index that covers everything committed so far.
// I is the type that spec opens. use must not ask for the same index again.
func useIndex[I index.Index](ctx context.Context, r *Registry, spec follow.Spec, use func(I) error) error {
	return r.follower(spec).Use(ctx, func(opened index.Index) error { return use(opened.(I)) })
}

// mending returns useIndex for an index of checksummed segments, except that the
// first damage that it meets makes it rebuild the index and try again.
func mending[I index.Index](ctx context.Context, r *Registry, spec follow.Spec) func(func(I) error) error {
	rebuild := sync.OnceValue(func() error {
		r.options.Notify("rebuilding the " + spec.Name + " index: it fails a checksum")
		return r.follower(spec).Rebuild(ctx)
	})
	return func(use func(I) error) error {
		err := useIndex(ctx, r, spec, use)
		if errors.Is(err, screen.ErrDamaged) {
			if err = rebuild(); err == nil {
				err = useIndex(ctx, r, spec, use)
			}
		}
		return err
	}
}

// update brings indexes up to date after a registration. With a database it does
// not: a machine that only registers would have to index what all the others do.
func (r *Registry) update(ctx context.Context, specs []follow.Spec, how func(*follow.Follower, context.Context) error) error {
	if r.cache != nil {
		return nil
	}
	for _, spec := range specs {
		if err := how(r.follower(spec), ctx); err != nil {
			return err
		}
	}
	return nil
}
