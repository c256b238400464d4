package registry

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/conreg/conreg/engine/karplus"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/registry/internal/round"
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

var errNoModel = errors.New("couplings need a 3D model; `conreg build` makes one")

// Couplings yields the couplings of structures that need no registry.
func Couplings(ctx context.Context, req CouplingsRequest) iter.Seq2[Coupling, error] {
	return (*Registry)(nil).Couplings(ctx, req)
}

// Couplings yields a row for each pair of protons across a single bond.
func (r *Registry) Couplings(ctx context.Context, req CouplingsRequest) iter.Seq2[Coupling, error] {
	return stream.Rows(func(emit func(Coupling) error) error {
		subjects, err := r.withConformers(ctx, req.Subjects)
		if err != nil {
			return err
		}
		failed := func(o Origin) Coupling { return Coupling{Origin: o} }
		return stream.Relay(emit, eachSample(ctx, r, subjects, failed, func() func(*sample, Origin) ([]Coupling, error) { return couplingsOf }))
	})
}

// protons names the hydrogens on one end of a rotor, a methyl group once.
func protons(s *site.Structure, end site.End) (list []Site) {
	if len(end.Hydrogens) != 2 {
		return []Site{publicSite(s, site.Proton, site.Site{Atom: end.Atom})}
	}
	for h := range uint8(2) {
		list = append(list, publicSite(s, site.Proton, site.Site{Atom: end.Atom, Hydrogen: h + 1}))
	}
	return list
}

func couplingsOf(s *sample, origin Origin) (list []Coupling, err error) {
	if s.Molecule.Geometry != mol.Model {
		return nil, errNoModel
	}
	for _, b := range karplus.Bonds(s.Molecule) {
		rotor, _ := s.Rotor(b.A, b.B)
		for i, first := range protons(s.Structure, rotor.Ends[0]) {
			for j, second := range protons(s.Structure, rotor.Ends[1]) {
				curve := karplus.NewCurve(s.Molecule, b.Equation, rotor, i, j)
				torsion, hertz := curve.At(rotor.Torsion)
				pair := &ProtonPair{First: first, Second: second, Hertz: round.Decimals(hertz, 1), Equation: string(b.Equation)}
				if !curve.Averaged() {
					pair.Torsion = new(round.Decimals(torsion, 1))
				}
				if first.Atom > second.Atom {
					pair.First, pair.Second = second, first
				}
				list = append(list, Coupling{Origin{Record: origin.Record, File: origin.File, Name: origin.Name}, s.id(), pair})
			}
		}
	}
	slices.SortFunc(list, func(a, b Coupling) int {
		return cmp.Or(a.First.Atom-b.First.Atom, a.Second.Atom-b.Second.Atom,
			cmp.Compare(a.First.Hydrogen, b.First.Hydrogen), cmp.Compare(a.Second.Hydrogen, b.Second.Hydrogen))
	})
	if len(list) == 0 {
		origin.Warnings = append(origin.Warnings, "it has no protons on both ends of a single bond")
		list = append(list, Coupling{Conformer: s.id()})
	}
	list[0].Origin = origin
	return list, nil
}
