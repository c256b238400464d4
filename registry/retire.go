package registry

import (
	"context"
	"strings"
	"time"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
)

// RetireRequest takes a compound out of use, or brings it back.
type RetireRequest struct {
	ID         string `json:"id"`
	Reason     string `json:"reason"`
	ReplacedBy string `json:"replaced_by,omitempty"` // the id to use instead
	Undo       bool   `json:"undo,omitempty"`        // reinstate it
	Who        string `json:"who,omitempty"`
}

// Retirement says why a compound is out of use.
type Retirement struct {
	Reason     string    `json:"reason"`
	ReplacedBy string    `json:"replaced_by,omitempty"`
	Who        string    `json:"who,omitempty"`
	When       time.Time `json:"when"`
}

// Retire takes a compound out of searches. It keeps its id, its records and its
// history, and Lookup, Register and Show still name it, as retired.
func (r *Registry) Retire(ctx context.Context, req RetireRequest) (Summary, error) {
	switch {
	case strings.TrimSpace(req.Reason) == "":
		return Summary{}, fault.Invalidf("a reason is needed")
	case req.Undo && req.ReplacedBy != "":
		return Summary{}, fault.Invalidf("a reinstated compound has no replacement")
	}
	n, err := r.catalog.CompoundNumber(ctx, req.ID)
	if err != nil {
		return Summary{}, err
	}
	event := &stored.Event{Who: req.Who, Reason: req.Reason, Reinstated: req.Undo}
	if req.ReplacedBy != "" {
		if event.ReplacedBy, err = r.catalog.CompoundNumber(ctx, req.ReplacedBy); err != nil {
			return Summary{}, err
		}
	}
	if err := r.catalog.Retire(ctx, n, event); err != nil {
		return Summary{}, err
	}
	return r.summary(context.WithoutCancel(ctx), n)
}

func publicRetirement(e *stored.Event) *Retirement {
	if e == nil {
		return nil
	}
	return &Retirement{Reason: e.Reason, ReplacedBy: ids.Compound(e.ReplacedBy), Who: e.Who, When: e.When}
}
