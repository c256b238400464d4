package registry

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/engine/fragment"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/round"
)

// Example takes a query's own 3D coordinates for the shape to look for. Atoms
// count from 1 in the query's record, whose hydrogens are open to substitution.
type Example struct {
	// MinShells is the fewest shells, from 0 to 4, that a hit shares with the example.
	MinShells int `json:"min_shells,omitempty"`
	// Within is the most degrees by which any of a hit's torsions differs, or nil for any.
	Within *float64 `json:"within,omitempty"`
	// Mirror admits the mirror image of the example too.
	Mirror bool `json:"mirror,omitempty"`
	// Atoms, if there are any, are the part of the query that is the example.
	Atoms []int `json:"atoms,omitempty"`
	// Ignore lists bonds whose torsions are left unspecified.
	Ignore [][2]int `json:"ignore,omitempty"`
}

// Resemblance says how like an Example a hit is.
type Resemblance struct {
	Shells int `json:"shells"`
	// Deviation is the largest difference in any torsion of heavy atoms, in degrees.
	Deviation float64 `json:"deviation"`
	// Mirrored says that the hit is like the example's mirror image.
	Mirrored bool `json:"mirrored,omitempty"`
	// Unspecified counts the example's torsions that a typed conformer does not give.
	Unspecified int `json:"unspecified,omitempty"`
}

// compareResemblance puts the better first. What was measured goes before what
// agrees only by being unspecified.
func compareResemblance(a, b *Resemblance) int {
	return cmp.Or(b.Shells-a.Shells, a.Unspecified-b.Unspecified, cmp.Compare(a.Deviation, b.Deviation))
}

func (x *Example) check(m Matching) error {
	switch {
	case m.SMARTS:
		return fault.Invalidf("an example is a 3D structure, and cannot be SMARTS; give SMARTS a shape with torsion ranges (--torsion)")
	case x.MinShells < 0 || x.MinShells > conform.Shells:
		return fault.Invalidf("the number of shells is from 0 to %d, and %d is not", conform.Shells, x.MinShells)
	case x.Within != nil && !(0 <= *x.Within && *x.Within <= 180):
		return fault.Invalidf("a deviation is from 0 to 180 degrees, and %g is not", *x.Within)
	}
	return nil
}

// exampleTest is an Example made ready, with any Geometry that goes with it.
type exampleTest struct {
	*Example
	shape    *fragment.Example
	query    *query.Query
	geometry *shapeTest
}

func (r *Registry) newExampleTest(ctx context.Context, req SearchRequest) (*exampleTest, error) {
	if err := req.Example.check(req.Matching); err != nil {
		return nil, err
	}
	id, err := r.soleIdentity(ctx, req.Query)
	if err != nil {
		return nil, err
	}
	if id.Molecule.Geometry != mol.Model {
		return nil, fault.Invalidf("the query has no 3D coordinates to take a shape from; make a model with build, or give its torsions (--torsion)")
	}
	part, numbers, notes, err := naming.CutFragment(id, req.Example.Atoms)
	if err != nil {
		return nil, fault.Invalid(err)
	}
	r.notifyAll(notes)
	t := &exampleTest{Example: req.Example}
	if t.shape, err = fragment.NewExampleContext(ctx, part); err != nil {
		return nil, fault.Invalid(err)
	}
	for _, bond := range t.Ignore {
		a, b := slices.Index(numbers, bond[0]), slices.Index(numbers, bond[1])
		if a < 0 || b < 0 || t.shape.Ignore(int32(a), int32(b)) != nil {
			return nil, fault.Invalidf("%s is not a bond of the example whose torsion is compared", naming.Dashed(bond[:]))
		}
	}
	if t.query, err = (query.Sketch{Molecule: part}).QueryContext(ctx); err != nil {
		return nil, err
	}
	for i, number := range numbers {
		t.query.Atoms[i].Map = number
	}
	t.geometry, notes, err = req.on(t.query)
	r.notifyAll(notes)
	return t, err
}

// rankByExample returns the hits of a request with an Example, the best first: all
// of them, unless only a first page is asked for.
func (r *Registry) rankByExample(ctx context.Context, req SearchRequest) (ranked []found, p *probe, err error) {
	t, err := r.newExampleTest(ctx, req)
	if err != nil {
		return nil, nil, err
	}
	if p, err = r.newProbe(ctx, t.query, req.Matching); err != nil {
		return nil, nil, err
	}
	visit := func(w *scanWorker, list []found) ([]found, error) { return t.conformers(r, w, list) }
	for run, err := range scanMatches(ctx, r, p, req.Filter, 0, visit) {
		if err != nil && !errors.Is(err, ErrIncomplete) { // which p can tell again
			return nil, nil, err
		}
		if ranked = append(ranked, run...); req.After == "" && req.Limit > 0 && len(ranked)/2 > req.Limit {
			ranked = slices.Clone(rank(ranked)[:req.Limit])
		}
	}
	return rank(ranked), p, nil
}

// rank sorts hits by resemblance, and leaves equal ones in the order of their ids.
func rank(hits []found) []found {
	slices.SortStableFunc(hits, func(a, b found) int { return compareResemblance(a.hit.Resemblance, b.hit.Resemblance) })
	return hits
}

// searchByExample emits one page of the ranked hits.
func (r *Registry) searchByExample(ctx context.Context, req SearchRequest, after found, emit func(Hit) error) error {
	ranked, p, err := r.rankByExample(ctx, req)
	if err != nil {
		return err
	}
	if after.compound != 0 {
		last := slices.IndexFunc(ranked, func(f found) bool { return f.compound == after.compound && f.conformer == after.conformer })
		if last < 0 {
			return fault.Invalidf("%s is not a hit; give the conformer id of the last row of the previous page", req.After)
		}
		ranked = ranked[last+1:]
	}
	if err := r.emitHits(ctx, p, func(yield func([]found, error) bool) { yield(ranked, nil) }, req, emit); err != nil {
		return err
	}
	return p.incomplete()
}

func (r *Registry) countByExample(ctx context.Context, req CountHitsRequest, emit func(HitCount) error) error {
	ranked, p, err := r.rankByExample(ctx, SearchRequest{
		Query: req.Queries, Matching: req.Matching, Geometry: req.Geometry, Example: req.Example, Filter: req.Filter,
	})
	if err != nil {
		return err
	}
	row := HitCount{Origin: Origin{Record: 1}, Query: cmp.Or(req.Queries.SMILES, req.Queries.Name), Hits: new(len(ranked))}
	if err := p.incomplete(); err != nil {
		row.Incomplete, row.Error = true, err.Error()
	}
	return emit(row)
}

// conformers appends each conformer of the worker's compound that is like
// enough, with its best match.
func (t *exampleTest) conformers(r *Registry, w *scanWorker, list []found) ([]found, error) {
	for poses, err := range r.poses(w.ctx, w.compound, 0) {
		if err == nil {
			list, err = t.judge(r, w, poses, list)
		}
		if err != nil {
			return list, err
		}
	}
	return list, nil
}

func (t *exampleTest) judge(r *Registry, w *scanWorker, poses []pose, list []found) ([]found, error) {
	j := exampleJudge{exampleTest: t, comparer: fragment.Comparer{Example: t.shape}, best: make([]found, len(poses))}
	// A Geometry names single atoms, which breaks the symmetry.
	align, places := t.shape.Symmetric() && t.geometry == nil, map[string]bool{}
	var place []byte
	for atoms := range w.mappings() {
		if align {
			if place = j.comparer.Place(place[:0], atoms); places[string(place)] {
				continue
			}
			places[string(place)] = true
		}
		for i := range poses {
			if err := cmp.Or(w.ctx.Err(), j.try(&poses[i], atoms, align, &j.best[i])); err != nil {
				return list, err
			}
		}
		if align && len(places) == 1 && t.isWhole(r, w) {
			break
		}
	}
	for _, f := range j.best {
		if f.compound = w.compound; f.conformer != 0 {
			list = append(list, f)
		}
	}
	return list, nil
}

// isWhole reports whether the example is the worker's whole compound, which then
// has no other place for it.
func (t *exampleTest) isWhole(r *Registry, w *scanWorker) bool {
	c, err := r.catalog.Compound(w.ctx, w.compound)
	return err == nil && bytes.Equal(c.Constitution, t.shape.Constitution)
}

// exampleJudge keeps the best match of each of some conformers of one compound.
type exampleJudge struct {
	*exampleTest
	comparer fragment.Comparer
	best     []found
}

// try offers a match as it is and, if that is admitted, in a mirror.
func (j *exampleJudge) try(p *pose, atoms []int32, align bool, best *found) error {
	conformer := fragment.Conformer{Coords: p.Coords, Frame: p.frame, Shape: p.shape}
	for _, mirror := range [...]bool{false, true} {
		switch {
		case mirror && !j.Mirror:
		case align:
			matches, err := j.comparer.Align(conformer, atoms, mirror)
			if err != nil {
				return err
			}
			j.offer(p, conformer, matches[0], mirror, best)
			j.offer(p, conformer, matches[1], mirror, best)
		default:
			j.offer(p, conformer, atoms, mirror, best)
		}
	}
	return nil
}

// offer makes a match the best if it is close enough, and closer than the best so far.
func (j *exampleJudge) offer(p *pose, conformer fragment.Conformer, atoms []int32, mirror bool, best *found) {
	fit, ok := j.comparer.Compare(conformer, atoms, mirror)
	like := Resemblance{fit.Shells, round.Decimals(fit.Deviation, 2), mirror, fit.Unspecified}
	if !ok || like.Shells < j.MinShells || j.Within != nil && like.Deviation > *j.Within {
		return
	}
	if best.conformer != 0 {
		if order := compareResemblance(&like, best.hit.Resemblance); order > 0 || order == 0 && (mirror || !best.hit.Mirrored) {
			return
		}
	}
	if hit := (Hit{Name: p.Name}); j.geometry == nil || j.geometry.fits(p, atoms, &hit) {
		hit.Resemblance = new(like)
		*best = found{conformer: p.number, atoms: slices.Clone(atoms), hit: hit}
	}
}
