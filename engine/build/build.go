// Package build makes three-dimensional models from connection tables.
//
// Each trial embeds the heavy atoms by distance geometry (BUILD3D, Wenger and
// Smith 1982), adds hydrogens, turns the bonds outside rings into good
// positions, and minimises a force field. A model is returned only after its
// marks, its constraints and its bond lengths have been measured and found right.
package build

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/internal/forcefield"
	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// The limits of one Build. Smoothing the bounds takes time as the cube of the size.
const (
	maxHeavyAtoms = 1000
	maxAtoms      = 2500 // hydrogens included
	MaxConformers = 1000
)

// Options say what to build. Atoms are numbered as in the model: the molecule's
// own, and then its counted hydrogens in the order of mol.AddHydrogens.
type Options struct {
	Seed       uint64
	Conformers int // at most this many; 0 means 1
	Torsions   []Torsion
	Distances  []Distance
	Volumes    []Volume
	// Code, if not nil, is a conformation of the molecule that models must have,
	// in its first Shells shells; 0 means in all.
	Code   *conform.Code
	Shells int
	// Attempts is how many trials may fail before Build gives up; 0 lets it choose.
	Attempts int
}

// Model is a molecule with all its hydrogens as atoms, and coordinates.
type Model struct {
	Molecule *mol.Molecule
	Energy   float64 // kcal/mol, without restraints; comparable only among models of one molecule
}

// Outcome is how building ended, in the paper's three cases.
type Outcome string

// The outcomes.
const (
	Success Outcome = "success"
	// Indeterminate means that every trial came to rest with a demand unmet: strong
	// evidence, but no proof, that there is no such model.
	Indeterminate Outcome = "indeterminate"
	// Failure means that the demands contradict each other, or no refinement converged.
	Failure Outcome = "failure"
)

// Error says why no model was found.
type Error struct {
	Outcome Outcome
	cause   string
}

func (e *Error) Error() string { return fmt.Sprintf("no model (%v): %s", e.Outcome, e.cause) }

// Builder is a workspace for one goroutine. The zero value is ready.
type Builder struct {
	m       mol.Molecule // with hydrogens, and the marks that trials must keep
	marks   []mol.Mark   // those of the input
	options Options
	std     forcefield.Standard
	field   forcefield.Field
	walls   forcefield.Restraints
	// contradiction is what the bounds hold against a torsion. Strained cages
	// defy their standard angles, so it is believed only once trials fail too.
	contradiction string
	skeleton
	naming
	source rand.PCG
	rng    *rand.Rand
	at     []geom.Vec
	placed []bool
	spare  *Builder // builds the molecule free of marks and constraints, to measure strain against
	watch  halt.Watch
}

// Build returns models of m, lowest in energy first. The result depends only on
// m and the options. Units that m leaves unspecified get one configuration,
// the same in all its models.
func (b *Builder) Build(ctx context.Context, m *mol.Molecule, options Options) (models []Model, err error) {
	err = b.run(ctx, func() error {
		models, err = b.build(ctx, m, options)
		return err
	})
	return models, err
}

// run lets ctx stop a job at any step of the naming, the embedding or the force field.
func (b *Builder) run(ctx context.Context, job func() error) error {
	b.namer.SetContext(ctx)
	b.watch.SetContext(ctx)
	b.field.Watch = &b.watch
	return b.watch.Run(job)
}

func (b *Builder) build(ctx context.Context, m *mol.Molecule, options Options) ([]Model, error) {
	if err := b.load(m, options); err != nil {
		return nil, err
	}
	if err := b.identify(m); err != nil {
		return nil, err
	}
	if err := b.prepare(); err != nil {
		return nil, err
	}
	first, err := b.first(ctx)
	if err != nil {
		return nil, err
	}
	found := []candidate{first}
	if options.Conformers > 1 {
		if found, err = b.ensemble(ctx, first); err != nil {
			return nil, err
		}
	}
	models := make([]Model, len(found))
	for i, c := range found {
		models[i] = b.model(c)
	}
	return models, nil
}

// Relax returns the nearest minimum to a model whose hydrogens are all atoms.
func (b *Builder) Relax(ctx context.Context, m *mol.Molecule) (Model, error) {
	if err := b.load(m, Options{}); err != nil {
		return Model{}, err
	}
	if m.Geometry != mol.Model || len(b.m.Atoms) != len(m.Atoms) {
		return Model{}, fmt.Errorf("only a 3D model with all its hydrogens can be relaxed")
	}
	b.m.Marks = b.m.Marks[:0]
	b.std.Set(&b.m)
	b.findPieces()
	b.field.Set(&b.std, b.piece)
	at := slices.Clone(m.Coords)
	err := b.run(ctx, func() error {
		b.field.Minimize(ctx, at, fineTolerance)
		return ctx.Err()
	})
	if err != nil {
		return Model{}, err
	}
	return b.model(candidate{at: at, energy: b.field.Energy(at)}), nil
}

// load takes a working copy of m and checks the request.
func (b *Builder) load(m *mol.Molecule, options Options) error {
	heavy, all := 0, len(m.Atoms)
	for _, a := range m.Atoms {
		if all += int(a.Hydrogens); a.Element != mol.H {
			heavy++
		}
	}
	switch {
	case all == 0:
		return fmt.Errorf("there are no atoms to build")
	case heavy > maxHeavyAtoms || all > maxAtoms:
		return fmt.Errorf("%d atoms, %d of them heavy; the limits for building are %d and %d", all, heavy, maxAtoms, maxHeavyAtoms)
	case options.Conformers < 0 || options.Conformers > MaxConformers:
		return fmt.Errorf("%d conformers asked for; the limit is %d", options.Conformers, MaxConformers)
	case options.Shells < 0 || options.Shells > conform.Shells:
		return fmt.Errorf("a code has %d shells, not %d", conform.Shells, options.Shells)
	}
	b.m.Set(m)
	b.coded, b.contradiction = b.coded[:0], ""
	b.m.Coords, b.m.Geometry = b.m.Coords[:0], mol.NoCoords
	b.m.AddHydrogens()
	b.marks, b.options = append(b.marks[:0], b.m.Marks...), options
	b.at, b.placed = buf.Sized(b.at, all), buf.Sized(b.placed, all)
	if b.rng == nil {
		b.rng = rand.New(&b.source)
	}
	b.source.Seed(options.Seed, 1982)
	return b.checkConstraints()
}

// prepare derives all that the trials share.
func (b *Builder) prepare() error {
	b.std.Set(&b.m)
	b.dropIdleMarks()
	b.findPieces()
	b.field.Set(&b.std, b.piece)
	return b.constrain()
}

// constrain puts the marks and constraints into the bounds and the force field.
func (b *Builder) constrain() error {
	b.setWalls()
	b.field.Restrain(b.walls)
	return b.setBounds()
}

func (b *Builder) model(c candidate) Model {
	m := b.m.Clone()
	m.Marks, m.Coords, m.Geometry = append(m.Marks[:0], b.marks...), c.at, mol.Model
	for i, k := range m.Marks {
		// A code chooses which isomer of a mixture the model shows.
		if holds(k.Inverted(), c.at) {
			m.Marks[i] = k.Inverted()
		}
	}
	b.arrange(m.Coords)
	return Model{m, c.energy}
}

// gap is the least distance between the atoms of two pieces: more than any
// program takes for a bond, even between caesium and iodine.
const gap = 4.5

// arrange centres a model and sets its pieces side by side, in rows if there are many.
func (b *Builder) arrange(at []geom.Vec) {
	perRow := 4
	for perRow*perRow < len(b.pieces) {
		perRow++
	}
	var corner geom.Vec // of the next box
	width := 0.0
	for i := range b.pieces {
		atoms := b.pieces[i].all
		low, high := at[atoms[0]], at[atoms[0]]
		for _, a := range atoms {
			p := at[a]
			low = geom.Vec{X: min(low.X, p.X), Y: min(low.Y, p.Y), Z: min(low.Z, p.Z)}
			high = geom.Vec{X: max(high.X, p.X), Y: max(high.Y, p.Y), Z: max(high.Z, p.Z)}
		}
		// Rows run along z, so that a salt of two atoms is not taken for a flat drawing.
		shift := corner.Sub(geom.Vec{X: low.X, Y: (low.Y + high.Y) / 2, Z: low.Z})
		for _, a := range atoms {
			at[a] = at[a].Add(shift)
		}
		corner.Z, width = corner.Z+high.Z-low.Z+gap, max(width, high.X-low.X)
		if (i+1)%perRow == 0 {
			corner, width = geom.Vec{X: corner.X + width + gap}, 0
		}
	}
	var center geom.Vec
	for _, p := range at {
		center = center.Add(p.Scale(1 / float64(len(at))))
	}
	for a := range at {
		at[a] = at[a].Sub(center)
	}
}
