package registry

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/registry/internal/coupling"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/round"
	"github.com/conreg/conreg/registry/internal/stream"
)

// MeasuredCouplingsRequest holds structures against measured vicinal couplings.
type MeasuredCouplingsRequest struct {
	Subjects
	// Couplings has entries like "2-3=9.5", in hertz. An atom is a hydrogen or the
	// one that bears it; of a CH2, "3a" names one proton and "3" whichever fits.
	Couplings []string `json:"couplings"`
	// CouplingTolerance is how far off a coupling may be within a constraint; by default 1.5 Hz.
	CouplingTolerance float64 `json:"coupling_tolerance,omitempty"`
}

func parseCouplings(texts []string, tolerance float64) ([]coupling.Typed, error) {
	typed, err := coupling.Parse(texts, tolerance)
	if err != nil {
		return nil, fault.Invalid(err)
	}
	return typed, nil
}

func (s *sample) coupled() coupling.Subject {
	return coupling.Subject{Structure: s.Structure, InputAtoms: len(s.molecule.Atoms)}
}

// RankedModel is a conformer with its distance from measured couplings.
type RankedModel struct {
	Origin
	Conformer string    `json:"conformer,omitempty"`
	Rank      int       `json:"rank,omitempty"`
	Deviation *float64  `json:"deviation,omitempty"` // the root mean square, in hertz
	Couplings []float64 `json:"couplings,omitempty"` // as calculated, in the order of the measured ones
}

// RankByCouplings ranks models that need no registry.
func RankByCouplings(ctx context.Context, req MeasuredCouplingsRequest) iter.Seq2[RankedModel, error] {
	return (*Registry)(nil).RankByCouplings(ctx, req)
}

// RankByCouplings yields models, the closest to the measured couplings first, each
// under the symmetry that suits it best. The id of a compound stands for all its
// conformers. Those that cannot be used come last.
func (r *Registry) RankByCouplings(ctx context.Context, req MeasuredCouplingsRequest) iter.Seq2[RankedModel, error] {
	return stream.Rows(func(emit func(RankedModel) error) error {
		typed, err := parseCouplings(req.Couplings, req.CouplingTolerance)
		if err != nil {
			return err
		}
		subjects, err := r.withConformers(ctx, req.Subjects)
		if err != nil {
			return err
		}
		var ranked, unusable []RankedModel
		failed := func(o Origin) RankedModel { return RankedModel{Origin: o} }
		work := func(s *sample, origin Origin) ([]RankedModel, error) {
			if s.Molecule.Geometry != mol.Model {
				return nil, errNoModel
			}
			calculated, deviation, err := coupling.Fit(ctx, s.coupled(), typed)
			for i, hertz := range calculated {
				calculated[i] = round.Decimals(hertz, 1)
			}
			return []RankedModel{{Origin: origin, Conformer: s.id(), Deviation: new(round.Decimals(deviation, 2)), Couplings: calculated}}, err
		}
		for m, err := range eachSample(ctx, r, subjects, failed, func() func(*sample, Origin) ([]RankedModel, error) { return work }) {
			if err != nil {
				return err
			} else if m.Error != "" {
				unusable = append(unusable, m)
			} else {
				ranked = append(ranked, m)
			}
		}
		slices.SortStableFunc(ranked, func(a, b RankedModel) int { return cmp.Compare(*a.Deviation, *b.Deviation) })
		for i := range ranked {
			ranked[i].Rank = i + 1
		}
		return stream.EmitAll(emit, append(ranked, unusable...))
	})
}

// TorsionConstraint is the torsions of one bond that its measured couplings allow.
type TorsionConstraint struct {
	Origin
	Atoms []int `json:"atoms,omitempty"` // four that are not hydrogens
	// Ranges are the alternatives, in degrees. Each runs upward and may wrap.
	Ranges [][2]float64 `json:"ranges,omitempty"`
}

// CouplingConstraints turns couplings into constraints on structures that need no registry.
func CouplingConstraints(ctx context.Context, req MeasuredCouplingsRequest) iter.Seq2[TorsionConstraint, error] {
	return (*Registry)(nil).CouplingConstraints(ctx, req)
}

// CouplingConstraints yields a row for each bond that has measured couplings. The
// structures need no coordinates.
func (r *Registry) CouplingConstraints(ctx context.Context, req MeasuredCouplingsRequest) iter.Seq2[TorsionConstraint, error] {
	return stream.Rows(func(emit func(TorsionConstraint) error) error {
		typed, err := parseCouplings(req.Couplings, req.CouplingTolerance)
		if err != nil {
			return err
		}
		failed := func(o Origin) TorsionConstraint { return TorsionConstraint{Origin: o} }
		work := func(s *sample, origin Origin) (list []TorsionConstraint, err error) {
			constraints, err := coupling.Constraints(s.coupled(), typed, req.CouplingTolerance)
			for _, c := range constraints {
				list, origin.Warnings = append(list, TorsionConstraint{Origin: origin, Atoms: c.Atoms, Ranges: c.Ranges}), nil
			}
			return list, err
		}
		return stream.Relay(emit, eachSample(ctx, r, req.Subjects, failed, func() func(*sample, Origin) ([]TorsionConstraint, error) { return work }))
	})
}
