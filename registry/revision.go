package registry

import (
	"context"
	"errors"
	"fmt"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/fault"
)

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
		return false, fault.Invalidf("%q is not a revision", revision)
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
