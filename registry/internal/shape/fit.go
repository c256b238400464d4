package shape

import (
	"context"
	"fmt"
	"slices"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/round"
)

// Fit is a conformer with one match of a query in it, and what was measured there.
type Fit struct {
	Conformer           uint64
	Title               string  // that the conformer came with
	Atoms               []int32 // for each query atom, one of the standard form or mol.Hydrogen
	Torsions, Distances []float64
	Resemblance         *Resemblance // to an example
}

// Test is a Geometry laid on the atoms of one query. It is safe for concurrent use.
type Test struct {
	geometry            Geometry
	torsions, distances [][]int32 // the query atoms of each range
	atoms               []int32   // all of those, once each
	bearers             []int32   // by query atom: a neighbour, which bears it if it is a hydrogen
}

// NewTest returns the test of g on q, or nil if g is empty, and any notes for the user.
func NewTest(g Geometry, q *query.Query) (t *Test, notes []string, err error) {
	if len(g.Torsions)+len(g.Distances) == 0 {
		return nil, nil, nil
	}
	t = &Test{geometry: g, bearers: make([]int32, len(q.Atoms))}
	mapNumbers := make([]int, len(q.Atoms))
	for i, a := range q.Atoms {
		mapNumbers[i] = a.Map
	}
	bonded := make(map[[2]int32]bool)
	for _, b := range q.Bonds {
		t.bearers[b.A], t.bearers[b.B] = b.B, b.A
		bonded[[2]int32{b.A, b.B}] = true
		bonded[[2]int32{b.B, b.A}] = true
	}
	for _, r := range g.Torsions {
		atoms, err := queryAtoms(mapNumbers, r.Atoms[:])
		if err != nil {
			return nil, nil, fmt.Errorf("torsion %w", err)
		}
		if !bonded[[2]int32(atoms)] || !bonded[[2]int32(atoms[1:])] || !bonded[[2]int32(atoms[2:])] {
			notes = append(notes, "the atoms of torsion "+naming.Dashed(r.Atoms[:])+
				" are not a chain in the query; their dihedral angle is measured all the same")
		}
		t.torsions = append(t.torsions, atoms)
		t.atoms = append(t.atoms, atoms...)
	}
	for _, r := range g.Distances {
		atoms, err := queryAtoms(mapNumbers, r.Atoms[:])
		if err != nil {
			return nil, nil, fmt.Errorf("distance %w", err)
		}
		t.distances = append(t.distances, atoms)
		t.atoms = append(t.atoms, atoms...)
	}
	slices.Sort(t.atoms)
	t.atoms = slices.Compact(t.atoms)
	return t, notes, nil
}

// queryAtoms turns a user's atom numbers into indices of a query's atoms.
func queryAtoms(mapNumbers, numbers []int) ([]int32, error) {
	mapped := slices.ContainsFunc(mapNumbers, func(m int) bool { return m != 0 })
	atoms := make([]int32, len(numbers))
	for i, n := range numbers {
		at := n - 1
		if mapped {
			at = slices.Index(mapNumbers, n)
		}
		var cause string
		switch {
		case mapped && (at < 0 || n == 0):
			cause = fmt.Sprintf("the query has atom maps, and none is %d", n)
		case mapped && slices.Contains(mapNumbers[at+1:], n):
			cause = fmt.Sprintf("two atoms of the query have the map number %d", n)
		case at < 0 || at >= len(mapNumbers):
			cause = fmt.Sprintf("the query has no atom %d; its atoms are 1 to %d", n, len(mapNumbers))
		case slices.Contains(numbers[:i], n):
			cause = fmt.Sprintf("atom %d is named twice", n)
		default:
			atoms[i] = int32(at)
			continue
		}
		return nil, fault.Invalidf("%s: %s", naming.Dashed(numbers), cause)
	}
	return atoms, nil
}

// Conformers returns the conformers of a compound, after a given one, that some
// match fits. If enough is positive it may stop once it has so many.
func (t *Test) Conformers(ctx context.Context, c Compound, after uint64, enough int) (fits []Fit, err error) {
	for poses, err := range c.poses(ctx, after) {
		if err != nil {
			return nil, err
		}
		fits = append(fits, t.fitting(ctx, c, poses)...)
		if enough > 0 && len(fits) >= enough {
			break
		}
	}
	return fits, ctx.Err()
}

// fitting returns the first match that fits each pose, if any does.
func (t *Test) fitting(ctx context.Context, c Compound, poses []pose) []Fit {
	fits, left := make([]Fit, len(poses)), len(poses)
	var measured Fit
	var placed []int32
	for match := range c.Matches {
		for i := range poses {
			if fits[i].Conformer != 0 {
				continue
			}
			p := &poses[i]
			placed = append(placed[:0], match...)
			if t.place(p, placed, t.atoms, &measured) {
				measured.Conformer, measured.Title = p.number, p.Name
				measured.Atoms = slices.Clone(match)
				fits[i], measured = measured, Fit{}
				left--
			}
		}
		if left == 0 || ctx.Err() != nil {
			break
		}
	}
	return slices.DeleteFunc(fits, func(f Fit) bool { return f.Conformer == 0 })
}

// place tries each of a pose's hydrogens for every counted one among the query
// atoms rest, and reports whether the match then fits.
func (t *Test) place(p *pose, match, rest []int32, fit *Fit) bool {
	i := slices.IndexFunc(rest, func(atom int32) bool { return match[atom] == mol.Hydrogen })
	if i < 0 {
		return t.measure(p, match, fit)
	}
	atom := rest[i]
	for hydrogen := range p.freeHydrogens(match[t.bearers[atom]], match) {
		match[atom] = hydrogen
		if t.place(p, match, rest[i+1:], fit) {
			return true
		}
	}
	match[atom] = mol.Hydrogen
	return false
}

// measure puts a match's torsions and distances in fit, and reports whether they meet every range.
func (t *Test) measure(p *pose, match []int32, fit *Fit) bool {
	fit.Torsions, fit.Distances = fit.Torsions[:0], fit.Distances[:0]
	for i, atoms := range t.torsions {
		angle, ok := p.torsion(matched(match, atoms))
		if !ok || !t.geometry.Torsions[i].holds(angle) {
			return false
		}
		fit.Torsions = append(fit.Torsions, round.Decimals(geom.Wrap(angle), 2))
	}
	for i, atoms := range t.distances {
		if p.typed() {
			return false
		}
		distance := geom.Distance(p.point(match[atoms[0]]), p.point(match[atoms[1]]))
		if r := t.geometry.Distances[i]; distance < r.Min || distance > r.Max {
			return false
		}
		fit.Distances = append(fit.Distances, round.Decimals(distance, 3))
	}
	return true
}

// matched returns the atoms that a match gives to the four query atoms of a torsion.
func matched(match, torsion []int32) [4]int32 {
	return [4]int32{match[torsion[0]], match[torsion[1]], match[torsion[2]], match[torsion[3]]}
}
