package registry

import (
	"context"
	"errors"
	"fmt"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/follow"
)

// View adapts an open registry to one of its many users, such as one request to a server.
type View struct {
	// Notify and Progress, if set, replace those of Options, except for the upkeep of indexes.
	Notify   func(message string)
	Progress func(task string, done, total int64)
	// Shard, if set, narrows Search, CountHits, Similar and Torsions, and the
	// indexes behind them, to a part of the compounds. Split joins the parts.
	Shard Shard
}

// With returns the same registry through a view, which needs no closing of its own.
func (r *Registry) With(v View) *Registry {
	view := *r
	if v.Notify != nil {
		view.options.Notify = v.Notify
	}
	if v.Progress != nil {
		view.options.Progress = v.Progress
	}
	view.shard = v.Shard
	return &view
}

// Shard is part Index, from 1, of Count parts, to which compounds are dealt in
// turn by id. The zero value is the whole.
type Shard struct{ Index, Count int }

const maxShards = 1024

// ParseShard reads the form 2/3.
func ParseShard(text string) (s Shard, err error) {
	_, err = fmt.Sscanf(text, "%d/%d", &s.Index, &s.Count)
	if err != nil || s.String() != text || s.Index < 1 || s.Index > s.Count || s.Count > maxShards {
		return Shard{}, invalidf("%q is not a shard; 2/3 is the second of three, and there are at most %d", text, maxShards)
	}
	return s, nil
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// of returns the shard's own variant of an index, if that index is split.
func (s Shard) of(spec follow.Spec) follow.Spec {
	if s.Count > 1 && (spec.Name == screenIndex.Name || spec.Name == similarIndex.Name) {
		spec.Name = fmt.Sprintf("%s-%dof%d", spec.Name, s.Index, s.Count)
		spec.Keep = func(r stored.Record) bool { return (r.Compound-1)%uint64(s.Count) == uint64(s.Index-1) }
	}
	return spec
}

// Revision names all that has been committed so far.
func (r *Registry) Revision(ctx context.Context) (string, error) {
	head, err := r.store.Head(ctx)
	return fmt.Sprintf("%d-%x", head.Position, head.Stamp), err
}

// HasRevision reports whether a Revision is in this registry's past. It is not for
// that of another registry, or of a copy that has moved on.
func (r *Registry) HasRevision(ctx context.Context, revision string) (bool, error) {
	var at stored.Cursor
	if _, err := fmt.Sscanf(revision, "%d-%x", &at.Position, &at.Stamp); err != nil {
		return false, invalidf("%q is not a revision", revision)
	}
	head, err := r.store.Head(ctx)
	if err == nil && head != at {
		_, _, err = r.store.Changes(ctx, at, []stored.Kind{stored.CompoundKind}, 1)
	}
	if errors.Is(err, ErrNotFound) {
		return false, nil
	}
	return err == nil, err
}
