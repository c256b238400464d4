package registry

import (
	"context"
	"iter"

	"github.com/conreg/conreg/registry/internal/coupling"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/nmr"
	"github.com/conreg/conreg/registry/internal/stream"
)

// CouplingsRequest asks for the vicinal proton couplings of 3D models. The id of
// a compound stands for all its conformers.
type CouplingsRequest struct{ Subjects }

// Coupling is that of two protons, or why a structure has none.
type Coupling struct {
	Origin
	Conformer string `json:"conformer,omitempty"`
	*ProtonPair
}

// ProtonPair is two protons three bonds apart.
type ProtonPair struct {
	First  Site `json:"first"`
	Second Site `json:"second"`
	// Torsion is that of the protons, in degrees; there is none to a methyl group.
	Torsion  *float64 `json:"torsion,omitempty"`
	Hertz    float64  `json:"hertz"`
	Equation string   `json:"equation"` // Haasnoot, Garbisch or Karplus
}

// Couplings yields the couplings of structures that need no registry.
func Couplings(ctx context.Context, req CouplingsRequest) iter.Seq2[Coupling, error] {
	return (*Registry)(nil).Couplings(ctx, req)
}

// Couplings yields a row for each pair of protons across a single bond.
func (r *Registry) Couplings(ctx context.Context, req CouplingsRequest) iter.Seq2[Coupling, error] {
	answers := libraryOf(r).Couplings(ctx, req.structures())
	return rowPerItem(answers, func(origin Origin, id string, c *nmr.Coupling) Coupling {
		row := Coupling{Origin: origin, Conformer: id}
		if c != nil {
			row.ProtonPair = &ProtonPair{Site(c.First), Site(c.Second), c.Torsion, c.Hertz, string(c.Equation)}
		}
		return row
	})
}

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
		measured, err := parseCouplings(req.Couplings, req.CouplingTolerance)
		if err != nil {
			return err
		}
		ranked, err := libraryOf(r).RankByCouplings(ctx, req.structures(), measured)
		if err != nil {
			return err
		}
		return stream.EmitAll(func(a nmr.Answer[nmr.CouplingFit]) error {
			row := RankedModel{Origin: Origin(a.Origin), Conformer: a.ID, Rank: a.Value.Rank, Couplings: a.Value.Calculated}
			if a.Error == "" {
				row.Deviation = new(a.Value.Deviation)
			}
			return emit(row)
		}, ranked)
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
func (r *Registry) CouplingConstraints(ctx context.Context, req MeasuredCouplingsRequest,
) iter.Seq2[TorsionConstraint, error] {
	measured, err := parseCouplings(req.Couplings, req.CouplingTolerance)
	if err != nil {
		return stream.Refused[TorsionConstraint](err)
	}
	answers := libraryOf(r).Constraints(ctx, req.structures(), measured, req.CouplingTolerance)
	return rowPerItem(answers, func(origin Origin, _ string, c *coupling.Constraint) TorsionConstraint {
		if c == nil {
			return TorsionConstraint{Origin: origin}
		}
		return TorsionConstraint{origin, c.Atoms, c.Ranges}
	})
}
