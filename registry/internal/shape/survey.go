package shape

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/conreg/conreg/engine/query"
)

// Sample is one torsion of one conformer.
type Sample struct {
	Compound, Conformer uint64
	Angle               float64 // NaN if it cannot be measured
}

// Survey measures one torsion of a query. It is safe for concurrent use.
type Survey struct {
	torsion  *Test // of the torsion alone, with a range that holds any angle
	geometry *Test // nil if every match counts
}

// NewSurvey returns the survey of a torsion in the matches that have a geometry,
// and any notes for the user, even with an error.
func NewSurvey(atoms [4]int, g Geometry, q *query.Query) (*Survey, []string, error) {
	anyAngle := Geometry{Torsions: []TorsionRange{{Atoms: atoms, Min: -180, Max: 180}}}
	torsion, notes, err := NewTest(anyAngle, q)
	if err != nil {
		return nil, nil, err
	}
	geometry, more, err := NewTest(g, q)
	return &Survey{torsion, geometry}, append(notes, more...), err
}

// Append adds a compound's samples, in the order of its conformers. Four atoms of a
// conformer give one, however many matches they are in.
func (s *Survey) Append(ctx context.Context, samples []Sample, c Compound) ([]Sample, error) {
	for poses, err := range c.poses(ctx, 0) {
		if err != nil {
			return samples, err
		}
		start := len(samples)
		samples = s.appendRun(ctx, samples, c, poses)
		slices.SortStableFunc(samples[start:], func(a, b Sample) int { return cmp.Compare(a.Conformer, b.Conformer) })
	}
	return samples, ctx.Err()
}

func (s *Survey) appendRun(ctx context.Context, samples []Sample, c Compound, poses []pose) []Sample {
	type place struct {
		pose  int
		atoms [4]int32
	}
	seen := map[place]bool{}
	var placed []int32
	var scratch Fit
	for match := range c.Matches {
		for i := range poses {
			p := &poses[i]
			placed = append(placed[:0], match...)
			s.eachPlacing(p, placed, 0, func(atoms [4]int32) {
				if seen[place{i, atoms}] || !s.admits(p, placed, &scratch) {
					return
				}
				seen[place{i, atoms}] = true
				seen[place{i, [4]int32{atoms[3], atoms[2], atoms[1], atoms[0]}}] = true
				samples = append(samples, Sample{c.Number, p.number, angleOrNaN(p, atoms)})
			})
		}
		if ctx.Err() != nil {
			break
		}
	}
	return samples
}

func (s *Survey) admits(p *pose, match []int32, scratch *Fit) bool {
	return s.geometry == nil || s.geometry.place(p, slices.Clone(match), s.geometry.atoms, scratch)
}

func angleOrNaN(p *pose, atoms [4]int32) float64 {
	if slices.Min(atoms[:]) >= 0 {
		if angle, ok := p.torsion(atoms); ok {
			return angle
		}
	}
	return math.NaN()
}

// eachPlacing calls visit with the torsion's atoms in a match, once for each
// choice among the pose's hydrogens for the counted ones from atom k on. One
// stays counted if the pose has none to choose from.
func (s *Survey) eachPlacing(p *pose, match []int32, k int, visit func(atoms [4]int32)) {
	torsion := s.torsion.torsions[0]
	if k == len(torsion) {
		visit(matched(match, torsion))
		return
	}
	atom, chosen := torsion[k], false
	if counted := match[atom]; counted < 0 {
		for hydrogen := range p.freeHydrogens(match[s.torsion.bearers[atom]], match) {
			match[atom], chosen = hydrogen, true
			s.eachPlacing(p, match, k+1, visit)
			match[atom] = counted
		}
	}
	if !chosen {
		s.eachPlacing(p, match, k+1, visit)
	}
}
