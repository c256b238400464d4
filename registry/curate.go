package registry

import (
	"context"
	"time"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/fault"
)

const maxEventBytes = 1 << 20

// curate adds an event to a compound's history, and returns the compound as it then stands.
func (r *Registry) curate(ctx context.Context, kind stored.Kind, compound uint64, e *stored.Event) (Summary, error) {
	e.When = time.Now()
	body := e.Append(nil)
	if len(body) > maxEventBytes {
		return Summary{}, fault.Invalidf("the change has %d bytes, and the limit is %d", len(body), maxEventBytes)
	}
	if err := r.store.Append(ctx, []stored.Record{{Ref: stored.Ref{Kind: kind, Compound: compound}, Body: body}}); err != nil {
		return Summary{}, err
	}
	return r.summary(context.WithoutCancel(ctx), compound)
}
