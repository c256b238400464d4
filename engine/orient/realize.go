package orient

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/conreg/conreg/engine/build"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// Blueprint is what building a domain's functions takes. It outlives the Domain,
// and goroutines may share it.
type Blueprint struct {
	m          mol.Molecule
	quadruples []Quadruple
	tolerance  float64
}

// Blueprint returns one whose models have the heavy atoms in input order.
func (d *Domain) Blueprint(tolerance float64) *Blueprint {
	p := &Blueprint{tolerance: tolerance}
	atoms, place := buf.Identity(nil, len(d.source)), make([]int32, len(d.source))
	slices.SortFunc(atoms, func(a, b int32) int { return int(d.source[a] - d.source[b]) })
	for i, atom := range atoms {
		place[atom], p.m.Atoms = int32(i), append(p.m.Atoms, d.m.Atoms[atom])
	}
	for _, b := range d.m.Bonds {
		p.m.Bonds = append(p.m.Bonds, mol.Bond{A: place[b.A], B: place[b.B], Order: b.Order})
	}
	// Where a quadruple describes a unit, the function decides.
	for _, k := range d.m.Marks {
		if _, described := d.describe(k); !described || k.Group.Kind == mol.Absolute {
			k.Group = mol.Group{}
			p.m.Marks = append(p.m.Marks, k.Renumbered(place))
		}
	}
	p.m.Link()
	for _, q := range d.Quadruples {
		p.quadruples = append(p.quadruples, q.renumbered(place))
	}
	return p
}

// Realize returns a conformer with the function f, or nil if it finds none. That
// is a model built under the function's constraints which keeps the function when
// they are released: the boat of cyclohexane can be built, but is no conformer.
func (p *Blueprint) Realize(ctx context.Context, builder *build.Builder, f Function, seed uint64) (*build.Model, error) {
	const (
		tries    = 4
		attempts = 12
	)
	options := build.Options{Seed: seed, Conformers: tries, Attempts: attempts}
	flat := 6 * p.tolerance
	for i, q := range p.quadruples {
		v := build.Volume{Atoms: q, Min: -flat, Max: flat}
		switch f[i] {
		case Plus:
			v.Min, v.Max = math.Inf(-1), -flat
		case Minus:
			v.Min, v.Max = flat, math.Inf(1)
		}
		options.Volumes = append(options.Volumes, v)
	}
	models, err := builder.Build(ctx, &p.m, options)
	if _, unbuilt := errors.AsType[*build.Error](err); unbuilt {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var best *build.Model
	for _, held := range models {
		free, err := builder.Relax(ctx, held.Molecule)
		if err != nil {
			return nil, err
		}
		// A helix that was begun with the wrong hand is still the answer, in a mirror.
		if !p.has(free.Molecule.Coords, f) && !p.handed() {
			free.Molecule.Mirror()
		}
		if p.has(free.Molecule.Coords, f) && (best == nil || free.Energy < best.Energy) {
			best = &free
		}
	}
	return best, nil
}

// handed reports whether a mirror would invert any mark.
func (p *Blueprint) handed() bool {
	return slices.ContainsFunc(p.m.Marks, func(k mol.Mark) bool { return k.Kind != mol.CisTrans })
}

func (p *Blueprint) has(coords []geom.Vec, f Function) bool {
	return slices.EqualFunc(p.quadruples, f, func(q Quadruple, s Sign) bool { return q.orientation(coords, p.tolerance) == s })
}
