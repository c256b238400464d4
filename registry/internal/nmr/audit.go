package nmr

import (
	"cmp"
	"context"
	"slices"

	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/index/spectra"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/predict"
	"github.com/conreg/conreg/registry/internal/round"
)

// Scope says which stored assignments to audit.
type Scope struct {
	Filter    indexes.Filter
	IDs       []string       // none for all
	Nuclei    []site.Nucleus // none for all
	Threshold float64        // in uncertainties
}

// Suspect is a shift that looks wrong or, if it has no Site, an assignment that
// contradicts its structure.
type Suspect struct {
	Compound      uint64
	Name, Nucleus string
	Site, Swap    *Site
	Reason        string

	Observed, Predicted *float64
	Uncertainty, Excess float64
}

// Audit returns the measured shifts that are far from what the other compounds
// predict, the worst first, and then assignments that contradict their structure.
func (l Library) Audit(ctx context.Context, scope Scope) (suspects []Suspect, err error) {
	audited, err := l.audited(ctx, scope)
	if err != nil {
		return nil, err
	}
	from := wholeCodes(indexes.Filter{Retired: scope.Filter.Retired})
	from.Model = true
	err = l.useShifts(ctx, from, func(source *predict.Source) (err error) {
		suspects, err = gatherAssigned(ctx, l.Catalog, audited, func() func(*spectra.Assigned) ([]Suspect, error) {
			p := predict.NewPredictor(ctx, source)
			return func(a *spectra.Assigned) ([]Suspect, error) {
				doubts, err := p.Audit(a, scope.Nuclei, scope.Threshold)
				if err != nil {
					return nil, err
				}
				return l.suspects(ctx, a, doubts)
			}
		})
		return err
	})
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(suspects, func(a, b Suspect) int { return cmp.Compare(b.Excess, a.Excess) })
	return suspects, nil
}

func (l Library) audited(ctx context.Context, scope Scope) (func(compound uint64) bool, error) {
	named := map[uint64]bool{}
	for _, id := range scope.IDs {
		n, err := l.Catalog.CompoundNumber(ctx, id)
		if err != nil {
			return nil, err
		}
		named[n] = true
	}
	selected, err := l.Indexes.Admitted(ctx, scope.Filter, l.Notify)
	return func(n uint64) bool { return (len(named) == 0 || named[n]) && selected.Has(n) }, err
}

func (l Library) suspects(ctx context.Context, a *spectra.Assigned, doubts []predict.Doubt) (list []Suspect, err error) {
	title, err := l.Catalog.Profiles().Title(ctx, a.Compound, a.Submission.Name)
	if err != nil {
		return nil, err
	}
	for _, reason := range a.Faults {
		list = append(list, Suspect{Compound: a.Compound, Name: title, Reason: reason})
	}
	if len(doubts) == 0 {
		return list, nil
	}
	numbering, err := Numbering(ctx, l.Catalog, a.Compound)
	if err != nil {
		return nil, err
	}
	for _, d := range doubts {
		n := d.Nucleus
		s := Suspect{
			Compound: a.Compound, Name: cmp.Or(title, numbering.Name), Nucleus: n.String(), Reason: d.Reason,
			Site: new(numbering.site(n, site.Site{Atom: d.Atom})), Observed: new(Rounded(n, d.Observed)),
		}
		if d.Excess > 0 {
			s.Predicted, s.Uncertainty = new(Rounded(n, d.Shift)), Rounded(n, d.Uncertainty)
			s.Excess = round.Decimals(d.Excess, 1)
		}
		if d.Swap >= 0 {
			s.Swap = new(numbering.site(n, site.Site{Atom: d.Swap}))
			s.Reason = "exchanged with atom " + s.Swap.Label() + "?"
		}
		list = append(list, s)
	}
	return list, nil
}
