package registry

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/conreg/conreg/codec/spectrum"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/karplus"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/site"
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
	return rows(func(emit func(Coupling) error) error {
		subjects, err := r.withConformers(ctx, req.Subjects)
		if err != nil {
			return err
		}
		failed := func(o Origin) Coupling { return Coupling{Origin: o} }
		return relay(emit, eachSample(ctx, r, subjects, failed, func() func(*sample, Origin) ([]Coupling, error) { return couplingsOf }))
	})
}

// withConformers puts its conformers that have coordinates in the place of each compound.
func (r *Registry) withConformers(ctx context.Context, subjects Subjects) (Subjects, error) {
	ids := subjects.IDs
	subjects.IDs = nil
	for _, id := range ids {
		compound, conformer, err := parseID(id)
		if err != nil || conformer != 0 || r == nil {
			subjects.IDs = append(subjects.IDs, id)
			continue
		}
		if _, err := r.compound(ctx, compound); err != nil {
			return subjects, err
		}
		before := len(subjects.IDs)
		for rec, err := range r.recordsOf(ctx, stored.ConformerKind, compound) {
			if err != nil {
				return subjects, err
			}
			if c, err := decode[stored.Conformer](rec); err != nil || len(c.Coords) > 0 {
				subjects.IDs = append(subjects.IDs, conformerID(compound, rec.Number))
			}
		}
		if len(subjects.IDs) == before {
			return subjects, fmt.Errorf("%s has no stored 3D conformer; `conreg build` makes some to register", compoundID(compound))
		}
	}
	return subjects, nil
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
				pair := &ProtonPair{First: first, Second: second, Hertz: decimals(hertz, 1), Equation: string(b.Equation)}
				if !curve.Averaged() {
					pair.Torsion = new(decimals(torsion, 1))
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

// MeasuredCouplingsRequest holds structures against measured vicinal couplings.
type MeasuredCouplingsRequest struct {
	Subjects
	// Couplings has entries like "2-3=9.5", in hertz. An atom is a hydrogen or the
	// one that bears it; of a CH2, "3a" names one proton and "3" whichever fits.
	Couplings []string `json:"couplings"`
	// CouplingTolerance is how far off a coupling may be within a constraint; by default 1.5 Hz.
	CouplingTolerance float64 `json:"coupling_tolerance,omitempty"`
}

// measuredBond is the couplings across one bond.
type measuredBond struct {
	karplus.Bond
	measured []karplus.Measured
	given    []int // the place of each in the request
}

func (b *measuredBond) fitter(s *site.Structure, r site.Rotor) *karplus.Fitter {
	f, _ := karplus.NewFitter(s.Molecule, b.Equation, r, b.measured)
	return f
}

type typedCoupling struct {
	ends  [2]site.Site
	hertz float64
}

func parseCouplings(texts []string, tolerance float64) (list []typedCoupling, err error) {
	if !(tolerance >= 0 && tolerance <= 30) {
		return nil, invalidf("the tolerance is from 0 to 30 Hz")
	}
	for _, text := range texts {
		atoms, value, _ := strings.Cut(strings.ReplaceAll(text, " ", ""), "=")
		first, second, _ := strings.Cut(atoms, "-")
		var c typedCoupling
		_, c.ends[0].Atom, c.ends[0].Hydrogen = spectrum.AtomNamed(first)
		_, c.ends[1].Atom, c.ends[1].Hydrogen = spectrum.AtomNamed(second)
		c.hertz, err = strconv.ParseFloat(strings.TrimSuffix(value, "Hz"), 64)
		if err != nil || c.ends[0].Atom < 0 || c.ends[1].Atom < 0 || !(c.hertz >= 0 && c.hertz <= 30) {
			return nil, invalidf("%q is not a coupling; write two atoms and up to 30 Hz, as in 2-3=9.5 or 2-3a=4.1", text)
		}
		list = append(list, c)
	}
	if len(list) == 0 {
		return nil, invalidf("a measured coupling is needed")
	}
	return list, nil
}

func measuredBonds(s *sample, typed []typedCoupling) (list []measuredBond, err error) {
	bonds := karplus.Bonds(s.Molecule)
	for given, c := range typed {
		name := fmt.Sprintf("atoms %d and %d", c.ends[0].Atom+1, c.ends[1].Atom+1)
		if n := len(s.molecule.Atoms); int(max(c.ends[0].Atom, c.ends[1].Atom)) >= n {
			return nil, fmt.Errorf("%s: the structure has %d atoms", name, n)
		}
		p, q := s.FromInput(c.ends[0]), s.FromInput(c.ends[1])
		i := slices.IndexFunc(bonds, func(b karplus.Bond) bool { return b.A == p.Atom && b.B == q.Atom || b.A == q.Atom && b.B == p.Atom })
		switch {
		case i < 0:
			return nil, fmt.Errorf("%s do not bear protons across a C-C or amide C-N single bond, outside three-membered rings", name)
		case c.ends[0].Hydrogen > 0 && p.Hydrogen == 0 || c.ends[1].Hydrogen > 0 && q.Hydrogen == 0:
			return nil, fmt.Errorf("%s: only a CH2 has hydrogens a and b", name)
		case bonds[i].A != p.Atom:
			p, q = q, p
		}
		j := slices.IndexFunc(list, func(b measuredBond) bool { return b.Bond == bonds[i] })
		if j < 0 {
			j, list = len(list), append(list, measuredBond{Bond: bonds[i]})
		}
		b := &list[j]
		b.measured, b.given = append(b.measured, karplus.Measured{Hydrogens: [2]uint8{p.Hydrogen, q.Hydrogen}, Hertz: c.hertz}), append(b.given, given)
		rotor, ok := s.Rotor(b.A, b.B)
		if !ok {
			return nil, fmt.Errorf("%s: couplings depend on the configuration there, which is not specified", name)
		} else if _, ok := karplus.NewFitter(s.Molecule, b.Equation, rotor, b.measured); !ok {
			return nil, fmt.Errorf("%s have more couplings than pairs of protons", name)
		}
	}
	return list, nil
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
	return rows(func(emit func(RankedModel) error) error {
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
			calculated, deviation, err := fitCouplings(s, typed)
			return []RankedModel{{Origin: origin, Conformer: s.id(), Deviation: &deviation, Couplings: calculated}}, err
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
		for i, m := range slices.Concat(ranked, unusable) {
			if i < len(ranked) {
				m.Rank = i + 1
			}
			if err := emit(m); err != nil {
				return err
			}
		}
		return nil
	})
}

func fitCouplings(s *sample, typed []typedCoupling) (calculated []float64, deviation float64, err error) {
	if s.Molecule.Geometry != mol.Model {
		return nil, 0, errNoModel
	}
	bonds, err := measuredBonds(s, typed)
	if err != nil {
		return nil, 0, err
	}
	var ends [][2]int32
	for _, b := range bonds {
		ends = append(ends, [2]int32{b.A, b.B})
	}
	rotors, err := s.Fit(ends, func(i int, r site.Rotor) float64 { return bonds[i].fitter(s.Structure, r).Miss(r.Torsion) })
	calculated = make([]float64, len(typed))
	for i, r := range rotors {
		for j, hertz := range bonds[i].fitter(s.Structure, r).Expected(r.Torsion) {
			miss := hertz - bonds[i].measured[j].Hertz
			calculated[bonds[i].given[j]], deviation = decimals(hertz, 1), deviation+miss*miss
		}
	}
	return calculated, decimals(math.Sqrt(deviation/float64(len(typed))), 2), err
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
	return rows(func(emit func(TorsionConstraint) error) error {
		typed, err := parseCouplings(req.Couplings, req.CouplingTolerance)
		if err != nil {
			return err
		}
		failed := func(o Origin) TorsionConstraint { return TorsionConstraint{Origin: o} }
		work := func(s *sample, origin Origin) ([]TorsionConstraint, error) {
			list, err := couplingConstraints(s, typed, req.CouplingTolerance)
			for i := range list {
				list[i].Origin, origin.Warnings = origin, nil
			}
			return list, err
		}
		return relay(emit, eachSample(ctx, r, req.Subjects, failed, func() func(*sample, Origin) ([]TorsionConstraint, error) { return work }))
	})
}

const defaultCouplingTolerance = 1.5

func couplingConstraints(s *sample, typed []typedCoupling, tolerance float64) (list []TorsionConstraint, err error) {
	tolerance = cmp.Or(tolerance, defaultCouplingTolerance)
	bonds, err := measuredBonds(s, typed)
	for _, b := range bonds {
		number := func(atom int32) int { return publicSite(s.Structure, site.Carbon, site.Site{Atom: atom}).Atom }
		rotor, _ := s.Rotor(b.A, b.B)
		name := fmt.Sprintf("atoms %d and %d", min(number(b.A), number(b.B)), max(number(b.A), number(b.B)))
		if len(rotor.Ends[0].Arms) == 0 || len(rotor.Ends[1].Arms) == 0 {
			return nil, fmt.Errorf("%s: a methyl group turns freely, so its coupling constrains nothing", name)
		}
		c := TorsionConstraint{Atoms: []int{number(rotor.Ends[0].Arms[0].Atom), number(b.A), number(b.B), number(rotor.Ends[1].Arms[0].Atom)}}
		if c.Atoms[1] > c.Atoms[2] {
			slices.Reverse(c.Atoms)
		}
		f := b.fitter(s.Structure, rotor)
		for _, allowed := range karplus.Ranges(func(torsion float64) bool { return f.Miss(torsion) <= tolerance }) {
			c.Ranges = append(c.Ranges, [2]float64{allowed.From, allowed.To})
		}
		if len(c.Ranges) == 0 {
			return nil, fmt.Errorf("%s: no one torsion gives those couplings within %v Hz; the bond may be turning, which averages them", name, tolerance)
		}
		list = append(list, c)
	}
	return list, err
}
