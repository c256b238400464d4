package registry

import (
	"context"
	"fmt"
	"iter"
	"math"
	"slices"
	"sync"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/round"
	"github.com/conreg/conreg/registry/internal/stream"
)

// pose is a stored conformer, ready to be measured. Its atoms are those of the
// standard form, then the hydrogens that its model placed.
type pose struct {
	*stored.Conformer
	number uint64
	// A conformer that was typed has these in place of coordinates.
	frame *conform.Frame
	shape conform.Shape
}

// poseRun bounds the memory that one compound takes, and the work that is done past the end of a page.
const poseRun = 1024

// poses yields the conformers of a compound that come after one, in order and a run at a time.
func (r *Registry) poses(ctx context.Context, compound, after uint64) iter.Seq2[[]pose, error] {
	return stream.Rows(func(emit func([]pose) error) error {
		frame := sync.OnceValues(func() (*conform.Frame, error) { return r.frameOf(ctx, compound) })
		for after < math.MaxUint64 {
			records, err := r.store.List(ctx, stored.Ref{Kind: stored.ConformerKind, Compound: compound, Number: after + 1}, compound, poseRun)
			if err != nil || len(records) == 0 {
				return err
			}
			run := make([]pose, len(records))
			for i, rec := range records {
				if run[i], err = newPose(rec, frame); err != nil {
					return err
				}
			}
			if err := emit(run); err != nil || len(run) < poseRun {
				return err
			}
			after = run[poseRun-1].number
		}
		return nil
	})
}

func newPose(rec stored.Record, frame func() (*conform.Frame, error)) (p pose, err error) {
	p.number = rec.Number
	if p.Conformer, err = catalog.Decode[stored.Conformer](rec); err != nil || len(p.Coords) > 0 {
		return p, err
	}
	if p.frame, err = frame(); err == nil {
		p.shape, err = naming.StoredShape(p.frame, p.Code, p.Conformation)
	}
	return p, err
}

func (r *Registry) frameOf(ctx context.Context, compound uint64) (*conform.Frame, error) {
	c, err := r.catalog.Compound(ctx, compound)
	if err != nil {
		return nil, err
	}
	var namer identity.Namer
	namer.SetContext(ctx)
	id, err := namer.Name(c.Molecule)
	if err != nil {
		return nil, err
	}
	return id.Frame()
}

func (p *pose) point(atom int32) geom.Vec {
	if int(atom) < len(p.Coords) {
		return p.Coords[atom]
	}
	return p.Hydrogens[int(atom)-len(p.Coords)].At
}

// torsion returns the IUPAC torsion of four atoms, if the conformer has one.
func (p *pose) torsion(atoms [4]int32) (float64, bool) {
	if p.frame != nil {
		angle, ok := p.frame.Torsion(p.shape, atoms)
		return angle, ok && !math.IsInf(angle, 0)
	}
	a, b, c, d := p.point(atoms[0]), p.point(atoms[1]), p.point(atoms[2]), p.point(atoms[3])
	// Three atoms in a line have no plane, and their torsion would be noise.
	const nearlyLinear = 175
	return geom.Torsion(a, b, c, d), max(geom.Angle(a, b, c), geom.Angle(b, c, d)) < nearlyLinear
}

// shapeTest is a Geometry laid on the atoms of one query.
type shapeTest struct {
	Geometry
	torsions, distances [][]int32
	atoms               []int32 // all of those, once each
	parents             []int32 // by query atom: a neighbour, which bears it if it is a hydrogen
}

// on returns the test of g on q, or nil if g is empty, and any notes for the user.
func (g Geometry) on(q *query.Query) (s *shapeTest, notes []string, err error) {
	if len(g.Torsions)+len(g.Distances) == 0 {
		return nil, nil, nil
	}
	s = &shapeTest{Geometry: g, parents: make([]int32, len(q.Atoms))}
	maps := make([]int, len(q.Atoms))
	for i, a := range q.Atoms {
		maps[i] = a.Map
	}
	bonded := make(map[[2]int32]bool)
	for _, b := range q.Bonds {
		s.parents[b.A], s.parents[b.B], bonded[[2]int32{b.A, b.B}], bonded[[2]int32{b.B, b.A}] = b.B, b.A, true, true
	}
	for _, t := range g.Torsions {
		atoms, err := queryAtoms(maps, t.Atoms[:])
		if err != nil {
			return nil, nil, fmt.Errorf("torsion %w", err)
		}
		if !bonded[[2]int32(atoms)] || !bonded[[2]int32(atoms[1:])] || !bonded[[2]int32(atoms[2:])] {
			notes = append(notes, "the atoms of torsion "+naming.Dashed(t.Atoms[:])+" are not a chain in the query; their dihedral angle is measured all the same")
		}
		s.torsions = append(s.torsions, atoms)
	}
	for _, d := range g.Distances {
		atoms, err := queryAtoms(maps, d.Atoms[:])
		if err != nil {
			return nil, nil, fmt.Errorf("distance %w", err)
		}
		s.distances = append(s.distances, atoms)
	}
	s.atoms = distinctAtoms(slices.Concat(slices.Concat(s.torsions...), slices.Concat(s.distances...)))
	return s, notes, nil
}

func distinctAtoms(atoms []int32) []int32 {
	slices.Sort(atoms)
	return slices.Compact(atoms)
}

// conformers appends the conformers of the worker's compound, after a given one,
// that some match fits. Unless enough is 0 it may stop once the list is so long.
func (s *shapeTest) conformers(r *Registry, w *scanWorker, list []found, after uint64, enough int) ([]found, error) {
	for poses, err := range r.poses(w.ctx, w.compound, after) {
		if err != nil {
			return list, err
		}
		if list = append(list, s.fitting(w, poses)...); enough > 0 && len(list) >= enough {
			break
		}
	}
	return list, w.ctx.Err()
}

// fitting returns a hit for each pose that some match fits.
func (s *shapeTest) fitting(w *scanWorker, poses []pose) []found {
	hits, left := make([]found, len(poses)), len(poses)
	var trial Hit
	var placed []int32
	for atoms := range w.mappings() {
		for i := range poses {
			if hits[i].compound != 0 {
				continue
			}
			if placed = append(placed[:0], atoms...); s.place(&poses[i], placed, s.atoms, &trial) {
				trial.Name = poses[i].Name
				hits[i], trial = found{w.compound, poses[i].number, slices.Clone(atoms), trial}, Hit{}
				left--
			}
		}
		if left == 0 || w.ctx.Err() != nil {
			break
		}
	}
	return slices.DeleteFunc(hits, func(f found) bool { return f.compound == 0 })
}

// place tries each of a pose's hydrogens for every counted one among the query
// atoms rest, and reports whether the match then fits.
func (s *shapeTest) place(p *pose, match, rest []int32, hit *Hit) bool {
	i := slices.IndexFunc(rest, func(atom int32) bool { return match[atom] == mol.Hydrogen })
	if i < 0 {
		return s.fits(p, match, hit)
	}
	atom := rest[i]
	for j, h := range p.Hydrogens {
		if index := int32(len(p.Coords) + j); h.On == match[s.parents[atom]] && !slices.Contains(match, index) {
			if match[atom] = index; s.place(p, match, rest[i+1:], hit) {
				return true
			}
		}
	}
	match[atom] = mol.Hydrogen
	return false
}

// fits measures a match into hit, and reports whether it meets every range.
func (s *shapeTest) fits(p *pose, match []int32, hit *Hit) bool {
	hit.Torsions, hit.Distances = hit.Torsions[:0], hit.Distances[:0]
	for i, a := range s.torsions {
		angle, ok := p.torsion([4]int32{match[a[0]], match[a[1]], match[a[2]], match[a[3]]})
		if !ok || !s.Torsions[i].holds(angle) {
			return false
		}
		hit.Torsions = append(hit.Torsions, round.Decimals(geom.Wrap(angle), 2))
	}
	for i, a := range s.distances {
		if p.frame != nil {
			return false
		}
		d := geom.Distance(p.point(match[a[0]]), p.point(match[a[1]]))
		if d < s.Distances[i].Min || d > s.Distances[i].Max {
			return false
		}
		hit.Distances = append(hit.Distances, round.Decimals(d, 3))
	}
	return true
}
