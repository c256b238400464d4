package catalog

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/store"
)

const maxEventBytes = 1 << 20

// Annotate changes a compound's names and values. What it removes must be there.
func (c Catalog) Annotate(ctx context.Context, compound uint64, e *stored.Event) error {
	return c.curate(ctx, stored.AnnotationKind, []uint64{compound}, e, func() error {
		p, err := c.Profile(ctx, compound)
		if err != nil {
			return err
		}
		for _, name := range e.Unset {
			if !slices.ContainsFunc(p.Properties, func(have record.Property) bool { return strings.EqualFold(have.Name, name) }) {
				return fmt.Errorf("%s has no property %q", ids.Compound(compound), name)
			}
		}
		for _, name := range e.Dropped {
			if !p.HasName(name) {
				return fmt.Errorf("%s has no name %q", ids.Compound(compound), name)
			}
		}
		return nil
	})
}

// Retire takes a compound out of use, or reinstates it. A replacement must be in use,
// which keeps replacements from forming a loop.
func (c Catalog) Retire(ctx context.Context, compound uint64, e *stored.Event) error {
	if e.ReplacedBy == compound {
		return fault.Invalidf("a compound cannot replace itself")
	}
	return c.curate(ctx, stored.RetirementKind, []uint64{compound, e.ReplacedBy}, e, func() error {
		if err := c.mayRetire(ctx, compound, e); err != nil || e.ReplacedBy == 0 {
			return err
		}
		retired, err := c.Retirement(ctx, e.ReplacedBy)
		if retired != nil {
			err = fmt.Errorf("%s is itself retired, so it cannot be the replacement", ids.Compound(e.ReplacedBy))
		}
		return err
	})
}

func (c Catalog) mayRetire(ctx context.Context, compound uint64, e *stored.Event) error {
	id := ids.Compound(compound)
	switch before, err := c.Retirement(ctx, compound); {
	case err != nil:
		return err
	case before != nil && !e.Reinstated:
		return fmt.Errorf("%s is already retired (%s); undo that first to change it", id, before.Reason)
	case before == nil && e.Reinstated:
		return fmt.Errorf("%s is not retired", id)
	}
	held, err := c.Compound(ctx, compound)
	if err == nil && held.MergedInto != 0 {
		err = fmt.Errorf("%s turned out to be %s, so it cannot be reinstated", id, ids.Compound(held.MergedInto))
	}
	return err
}

// curate adds an event to the first of some compounds, if allow agrees. It asks again
// whenever another writer has meanwhile given any of them an event of that kind.
func (c Catalog) curate(ctx context.Context, kind stored.Kind, compounds []uint64, e *stored.Event, allow func() error) error {
	for {
		head, err := c.Store.Head(ctx)
		if err != nil {
			return err
		}
		if err := allow(); err != nil {
			return err
		}
		e.When = time.Now()
		event := stored.Record{Ref: stored.Ref{Kind: kind, Compound: compounds[0]}, Body: e.Append(nil)}
		if len(event.Body) > maxEventBytes {
			return fault.Invalidf("the change has %d bytes, and the limit is %d", len(event.Body), maxEventBytes)
		}
		unchanged := store.Unchanged{Since: head.Position, Kinds: []stored.Kind{kind}, Compounds: compounds}
		if err := c.Store.Append(ctx, []stored.Record{event}, unchanged); !errors.Is(err, store.ErrConflict) {
			return err
		}
	}
}

// Replacements returns a compound's retirement, if any, and the compounds that replace
// it, one after another. It ends at a loop, which a registry of format 1 may have.
func (c Catalog) Replacements(ctx context.Context, compound uint64) (first *stored.Event, chain []uint64, err error) {
	first, err = c.Retirement(ctx, compound)
	for e := first; e != nil && e.ReplacedBy != 0 && !slices.Contains(chain, e.ReplacedBy); {
		chain = append(chain, e.ReplacedBy)
		e, err = c.Retirement(ctx, e.ReplacedBy)
	}
	return first, chain, err
}
