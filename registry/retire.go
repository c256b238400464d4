package registry

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/conreg/conreg/codec/stored"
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
		return Summary{}, invalidf("a reason is needed")
	case req.Undo && req.ReplacedBy != "":
		return Summary{}, invalidf("a reinstated compound has no replacement")
	}
	n, err := r.compoundNumber(ctx, req.ID)
	if err != nil {
		return Summary{}, err
	}
	switch before, err := r.retirement(ctx, n); {
	case err != nil:
		return Summary{}, err
	case before != nil && !req.Undo:
		return Summary{}, fmt.Errorf("%s is already retired (%s); undo that first to change it", compoundID(n), before.Reason)
	case before == nil && req.Undo:
		return Summary{}, fmt.Errorf("%s is not retired", compoundID(n))
	}
	event := &stored.Event{Who: req.Who, Reason: req.Reason, Reinstated: req.Undo}
	if req.ReplacedBy != "" {
		if event.ReplacedBy, err = r.replacement(ctx, req.ReplacedBy, n); err != nil {
			return Summary{}, err
		}
	}
	return r.curate(ctx, stored.RetirementKind, n, event)
}

// replacement must be in use, which also keeps replacements from forming a loop.
func (r *Registry) replacement(ctx context.Context, id string, retiring uint64) (uint64, error) {
	n, err := r.compoundNumber(ctx, id)
	if err != nil {
		return 0, err
	}
	if n == retiring {
		return 0, invalidf("a compound cannot replace itself")
	}
	retired, err := r.retirement(ctx, n)
	if retired != nil {
		err = fmt.Errorf("%s is itself retired, so it cannot be the replacement", compoundID(n))
	}
	return n, err
}

// retirement returns nil for a compound that is in use.
func (r *Registry) retirement(ctx context.Context, compound uint64) (*Retirement, error) {
	retired, err := retirements(r.recordsOf(ctx, stored.RetirementKind, compound))
	return publicRetirement(retired[compound]), err
}

func publicRetirement(e *stored.Event) *Retirement {
	if e == nil {
		return nil
	}
	return &Retirement{Reason: e.Reason, ReplacedBy: compoundID(e.ReplacedBy), Who: e.Who, When: e.When}
}
