package registry

import (
	"cmp"
	"context"
	"iter"
	"math"

	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/nmr"
	"github.com/conreg/conreg/registry/internal/stream"
)

// AuditShiftsRequest asks for the stored assignments that look wrong.
type AuditShiftsRequest struct {
	Filter          // of the compounds to audit; all that are in use are evidence
	IDs    []string `json:"ids,omitempty"`    // by default all
	Nuclei []string `json:"nuclei,omitempty"` // by default all
	// Threshold is how many uncertainties off a shift must be; by default 8.
	Threshold float64 `json:"threshold,omitempty"`
	Limit     int     `json:"limit,omitempty"` // 0 means all
}

// SuspectShift is an assignment that looks wrong.
type SuspectShift struct {
	ID      string `json:"id"`
	Name    string `json:"name,omitempty"`
	Nucleus string `json:"nucleus,omitempty"`
	*Site
	Observed    *float64 `json:"observed,omitempty"`
	Predicted   *float64 `json:"predicted,omitempty"` // from the other compounds
	Uncertainty float64  `json:"uncertainty,omitempty"`
	Excess      float64  `json:"excess,omitempty"` // the difference, in uncertainties
	// Swap is the site whose shift, exchanged with this one, would fit both.
	Swap   *Site  `json:"swap,omitempty"`
	Reason string `json:"reason"`
}

const defaultAuditThreshold = 8

// AuditShifts yields the measured shifts that are far from what the other compounds
// predict, the worst first, and then assignments that contradict their structure.
func (r *Registry) AuditShifts(ctx context.Context, req AuditShiftsRequest) iter.Seq2[SuspectShift, error] {
	return stream.Rows(func(emit func(SuspectShift) error) error {
		if !(req.Threshold >= 0 && req.Threshold < math.Inf(1)) {
			return fault.Invalidf("the threshold is a positive number")
		}
		nuclei, err := nucleiNamed(req.Nuclei)
		if err != nil {
			return err
		}
		suspects, err := libraryOf(r).Audit(ctx, nmr.Scope{
			Filter: indexes.Filter(req.Filter), IDs: req.IDs, Nuclei: nuclei,
			Threshold: cmp.Or(req.Threshold, defaultAuditThreshold),
		})
		if err != nil {
			return err
		}
		return stream.EmitAll(func(s nmr.Suspect) error {
			return emit(SuspectShift{
				ID: ids.Compound(s.Compound), Name: s.Name, Nucleus: s.Nucleus, Site: (*Site)(s.Site),
				Observed: s.Observed, Predicted: s.Predicted, Uncertainty: s.Uncertainty, Excess: s.Excess,
				Swap: (*Site)(s.Swap), Reason: s.Reason,
			})
		}, stream.Limited(suspects, req.Limit))
	})
}
