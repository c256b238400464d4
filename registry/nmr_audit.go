package registry

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"

	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/index/spectra"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/predict"
	"github.com/conreg/conreg/registry/internal/round"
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
		admit, nuclei, err := r.auditScope(ctx, req)
		if err != nil {
			return err
		}
		var all []SuspectShift
		err = r.useShifts(ctx, Filter{Retired: req.Retired}, CodeParts{}, true, func(source *predict.Source) (err error) {
			all, err = gatherAssigned(ctx, r, admit, func() func(*spectra.Assigned) ([]SuspectShift, error) {
				p := predict.NewPredictor(ctx, source)
				return func(a *spectra.Assigned) ([]SuspectShift, error) {
					doubts, err := p.Audit(a, nuclei, cmp.Or(req.Threshold, defaultAuditThreshold))
					if err != nil {
						return nil, err
					}
					return r.suspects(ctx, a, doubts)
				}
			})
			return err
		})
		if err != nil {
			return err
		}
		slices.SortStableFunc(all, func(a, b SuspectShift) int { return cmp.Compare(b.Excess, a.Excess) })
		return stream.EmitAll(emit, stream.Limited(all, req.Limit))
	})
}

func (r *Registry) auditScope(ctx context.Context, req AuditShiftsRequest) (admit func(uint64) bool, nuclei []site.Nucleus, err error) {
	if !(req.Threshold >= 0 && req.Threshold < math.Inf(1)) {
		return nil, nil, fault.Invalidf("the threshold is a positive number")
	}
	if nuclei, err = nucleiNamed(req.Nuclei); err != nil {
		return nil, nil, err
	}
	named := map[uint64]bool{}
	for _, id := range req.IDs {
		n, err := r.catalog.CompoundNumber(ctx, id)
		if err != nil {
			return nil, nil, err
		}
		named[n] = true
	}
	selected, err := r.selection(ctx, req.Filter)
	return func(n uint64) bool { return (len(named) == 0 || named[n]) && selected.Has(n) }, nuclei, err
}

func (r *Registry) suspects(ctx context.Context, a *spectra.Assigned, doubts []predict.Doubt) (list []SuspectShift, err error) {
	base := SuspectShift{ID: ids.Compound(a.Compound)}
	if base.Name, err = r.catalog.Profiles().Title(ctx, a.Compound, a.Submission.Name); err != nil {
		return nil, err
	}
	for _, base.Reason = range a.Faults {
		list = append(list, base)
	}
	if len(doubts) == 0 {
		return list, nil
	}
	numbering, err := r.sampleOf(ctx, new(site.Analyzer), a.Compound, 0)
	if err != nil {
		return nil, err
	}
	for _, d := range doubts {
		n, s := d.Nucleus, base
		public := func(atom int32) *Site { return new(publicSite(numbering.Structure, n, site.Site{Atom: atom})) }
		s.Name, s.Nucleus, s.Site, s.Observed = cmp.Or(s.Name, numbering.name), n.String(), public(d.Atom), new(rounded(n, d.Observed))
		if s.Reason = d.Reason; d.Excess > 0 {
			s.Predicted, s.Uncertainty, s.Excess = new(rounded(n, d.Shift)), rounded(n, d.Uncertainty), round.Decimals(d.Excess, 1)
		}
		if d.Swap >= 0 {
			s.Swap = public(d.Swap)
			s.Reason = "exchanged with atom " + s.Swap.Label() + "?"
		}
		list = append(list, s)
	}
	return list, nil
}
