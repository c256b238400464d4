package nmr

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/conreg/conreg/engine/karplus"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/registry/internal/coupling"
	"github.com/conreg/conreg/registry/internal/round"
	"github.com/conreg/conreg/registry/internal/stream"
)

var errNoModel = errors.New("couplings need a 3D model; `conreg build` makes one")

// Coupling is that of two protons three bonds apart.
type Coupling struct {
	First, Second Site
	Torsion       *float64 // nil if it is averaged, as to a methyl group
	Hertz         float64
	Equation      karplus.Equation
}

// Couplings yields the vicinal couplings of each model. The id of a compound
// stands for all its conformers.
func (l Library) Couplings(ctx context.Context, subjects Subjects) iter.Seq2[Answer[[]Coupling], error] {
	return stream.Rows(func(emit func(Answer[[]Coupling]) error) error {
		models, err := subjects.withConformers(ctx, l.Catalog)
		if err != nil {
			return err
		}
		return eachSample(ctx, l.Catalog, models, emit, stateless((*Sample).couplings))
	})
}

func (s *Sample) couplings() (list []Coupling, err error) {
	if s.Molecule.Geometry != mol.Model {
		return nil, errNoModel
	}
	for _, b := range karplus.Bonds(s.Molecule) {
		rotor, _ := s.Rotor(b.A, b.B)
		for i, first := range s.protons(rotor.Ends[0]) {
			for j, second := range s.protons(rotor.Ends[1]) {
				curve := karplus.NewCurve(s.Molecule, b.Equation, rotor, i, j)
				torsion, hertz := curve.At(rotor.Torsion)
				c := Coupling{First: first, Second: second, Hertz: round.Decimals(hertz, 1), Equation: b.Equation}
				if !curve.Averaged() {
					c.Torsion = new(round.Decimals(torsion, 1))
				}
				if first.Atom > second.Atom {
					c.First, c.Second = second, first
				}
				list = append(list, c)
			}
		}
	}
	slices.SortFunc(list, func(a, b Coupling) int {
		return cmp.Or(a.First.Atom-b.First.Atom, a.Second.Atom-b.Second.Atom,
			cmp.Compare(a.First.Hydrogen, b.First.Hydrogen), cmp.Compare(a.Second.Hydrogen, b.Second.Hydrogen))
	})
	if len(list) == 0 {
		s.warn("it has no protons on both ends of a single bond")
	}
	return list, nil
}

// protons names the hydrogens on one end of a rotor, a methyl group once.
func (s *Sample) protons(end site.End) []Site {
	named := func(hydrogen uint8) Site { return s.site(site.Proton, site.Site{Atom: end.Atom, Hydrogen: hydrogen}) }
	if len(end.Hydrogens) == 2 {
		return []Site{named(1), named(2)}
	}
	return []Site{named(0)}
}

// CouplingFit says how close a model's couplings are to measured ones.
type CouplingFit struct {
	Rank       int       // from 1
	Deviation  float64   // the root mean square, in hertz
	Calculated []float64 // in the order of the measured ones
}

// RankByCouplings returns models, the closest to the measured couplings first and
// those that cannot be used last. The id of a compound stands for all its conformers.
func (l Library) RankByCouplings(ctx context.Context, subjects Subjects, measured []coupling.Typed,
) ([]Answer[CouplingFit], error) {
	models, err := subjects.withConformers(ctx, l.Catalog)
	if err != nil {
		return nil, err
	}
	var ranked, unusable []Answer[CouplingFit]
	keep := func(a Answer[CouplingFit]) error {
		if a.Error == "" {
			ranked = append(ranked, a)
		} else {
			unusable = append(unusable, a)
		}
		return nil
	}
	fit := func(s *Sample) (CouplingFit, error) { return s.fitCouplings(ctx, measured) }
	if err := eachSample(ctx, l.Catalog, models, keep, stateless(fit)); err != nil {
		return nil, err
	}
	slices.SortStableFunc(ranked, func(a, b Answer[CouplingFit]) int {
		return cmp.Compare(a.Value.Deviation, b.Value.Deviation)
	})
	for i := range ranked {
		ranked[i].Value.Rank = i + 1
	}
	return append(ranked, unusable...), nil
}

func (s *Sample) fitCouplings(ctx context.Context, measured []coupling.Typed) (CouplingFit, error) {
	if s.Molecule.Geometry != mol.Model {
		return CouplingFit{}, errNoModel
	}
	calculated, deviation, err := coupling.Fit(ctx, s.coupled(), measured)
	for i, hertz := range calculated {
		calculated[i] = round.Decimals(hertz, 1)
	}
	return CouplingFit{Deviation: round.Decimals(deviation, 2), Calculated: calculated}, err
}

// Constraints yields, for each subject, the torsions that measured couplings allow.
func (l Library) Constraints(ctx context.Context, subjects Subjects, measured []coupling.Typed, tolerance float64,
) iter.Seq2[Answer[[]coupling.Constraint], error] {
	return stream.Rows(func(emit func(Answer[[]coupling.Constraint]) error) error {
		return eachSample(ctx, l.Catalog, subjects, emit, stateless(func(s *Sample) ([]coupling.Constraint, error) {
			return coupling.Constraints(s.coupled(), measured, tolerance)
		}))
	})
}

func (s *Sample) coupled() coupling.Subject {
	return coupling.Subject{Structure: s.Structure, InputAtoms: len(s.Input.Atoms)}
}
