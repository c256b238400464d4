package rotamers

import (
	"context"
	"errors"
	"math"

	"github.com/conreg/conreg/engine/build"
	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
)

// maxBend is how far, in degrees, holding the torsions may bend a bond angle. A force
// field meets almost any torsions by opening angles: syn-pentane takes about 5°,
// and a chain that would run into itself 12° or more.
const maxBend = 10

// Modeler is a workspace that builds rotamers. The zero value is ready.
type Modeler struct {
	builder build.Builder
	namer   identity.Namer
}

// Build returns a model of a rotamer and the model's own code, or nil if its rings
// do not close or its atoms clash. The code is the rotamer's in the shells of the
// grid that it came from. A ring or a crowded bond can make it differ in finer ones.
func (b *Modeler) Build(ctx context.Context, r *Rotamer, seed uint64) (*build.Model, conform.Code, error) {
	const attempts = 8
	models, err := b.builder.Build(ctx, r.Molecule, build.Options{Seed: seed, Attempts: attempts, Torsions: r.windows})
	if _, unbuilt := errors.AsType[*build.Error](err); unbuilt {
		return nil, conform.Code{}, nil
	} else if err != nil {
		return nil, conform.Code{}, err
	}
	free, err := b.builder.Relax(ctx, models[0].Molecule)
	if err != nil || bend(models[0].Molecule, free.Molecule, len(r.Molecule.Atoms)) > maxBend {
		return nil, conform.Code{}, err
	}
	b.namer.SetContext(ctx)
	id, err := b.namer.Name(models[0].Molecule)
	if err != nil {
		return nil, conform.Code{}, err
	}
	c, err := id.Conformation(nil)
	if err != nil || c.Code.Shared(r.Code) < r.shells {
		return nil, conform.Code{}, err
	}
	return &models[0], c.Code, nil
}

// windows returns the constraints of a shape. A bond of a chain is held at its angle.
// A ring has to close, so there each torsion may lie anywhere that is nearer to its
// position than to the next on the grid.
func (s *Set) windows(shape conform.Shape) (windows []build.Torsion) {
	for _, b := range s.frame.Bonds {
		fronts, rears, leeway := b.Ends[0].Substituents[:1], b.Ends[1].Substituents[:1], 0.0
		if s.inRing(b) {
			fronts, rears = b.Ends[0].Substituents, b.Ends[1].Substituents
			leeway = 0.95 * 180 / float64(b.Grid<<max(0, s.options.Shells-1))
		}
		for _, front := range fronts {
			for _, rear := range rears {
				atoms := [4]int32{front, b.Ends[0].Atom, b.Ends[1].Atom, rear}
				if angle, ok := s.frame.Torsion(shape, atoms); ok && front != rear {
					windows = append(windows, build.Torsion{Atoms: atoms, Min: angle - leeway, Max: angle + leeway})
				}
			}
		}
	}
	return windows
}

// bend returns the largest difference between two models in a bond angle among their
// first atoms.
func bend(a, b *mol.Molecule, atoms int) (most float64) {
	for center := range int32(atoms) {
		edges := a.Edges(center)
		for i, e := range edges {
			for _, f := range edges[:i] {
				if int(max(e.Atom, f.Atom)) < atoms {
					angle := func(at []geom.Vec) float64 { return geom.Angle(at[e.Atom], at[center], at[f.Atom]) }
					most = max(most, math.Abs(angle(a.Coords)-angle(b.Coords)))
				}
			}
		}
	}
	return most
}
