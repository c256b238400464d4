package shape

import (
	"context"
	"iter"
	"math"
	"slices"
	"sync"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/internal/effort"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/stream"
)

// RunLength is how many conformers are read at a time. It bounds the memory that
// one compound takes, and the work that is done past the end of a page.
const RunLength = 1024

// Compound is a registered compound that contains a query.
type Compound struct {
	Catalog catalog.Catalog
	Number  uint64
	// Matches yields, each time it is ranged over, the standard form's atom for
	// each query atom, or mol.Hydrogen for a counted hydrogen.
	Matches iter.Seq[[]int32]
}

// pose is a stored conformer, ready to be measured. Its atoms are those of the
// standard form, then the hydrogens that its model placed.
type pose struct {
	*stored.Conformer
	number uint64
	// A conformer that was typed has these in place of coordinates.
	frame *conform.Frame
	shape conform.Shape
}

// poses yields the conformers that come after one, in order and a run at a time.
func (c Compound) poses(ctx context.Context, after uint64) iter.Seq2[[]pose, error] {
	return stream.Rows(func(emit func([]pose) error) error {
		frame := sync.OnceValues(func() (*conform.Frame, error) { return c.frame(ctx) })
		for after < math.MaxUint64 {
			from := stored.Ref{Kind: stored.ConformerKind, Compound: c.Number, Number: after + 1}
			records, err := c.Catalog.Store.List(ctx, from, c.Number, RunLength)
			if err != nil || len(records) == 0 {
				return err
			}
			run := make([]pose, len(records))
			for i, rec := range records {
				if run[i], err = newPose(rec, frame); err != nil {
					return err
				}
			}
			if err := emit(run); err != nil || len(run) < RunLength {
				return err
			}
			after = run[RunLength-1].number
		}
		return nil
	})
}

func (c Compound) frame(ctx context.Context) (*conform.Frame, error) {
	compound, err := c.Catalog.Compound(ctx, c.Number)
	if err != nil {
		return nil, err
	}
	namer := naming.Namer{Depth: naming.CompoundOnly}
	namer.SetContext(effort.Lift(ctx))
	if err := namer.NameStored(compound, nil); err != nil {
		return nil, err
	}
	return namer.ID.Frame()
}

func newPose(rec stored.Record, frame func() (*conform.Frame, error)) (p pose, err error) {
	p.number = rec.Number
	p.Conformer, err = catalog.Decode[stored.Conformer](rec)
	if err != nil || len(p.Coords) > 0 {
		return p, err
	}
	if p.frame, err = frame(); err != nil {
		return p, err
	}
	p.shape, err = naming.StoredShape(p.frame, p.Code, p.Conformation)
	return p, err
}

func (p *pose) typed() bool { return p.frame != nil }

func (p *pose) point(atom int32) geom.Vec {
	if int(atom) < len(p.Coords) {
		return p.Coords[atom]
	}
	return p.Hydrogens[int(atom)-len(p.Coords)].At
}

// torsion returns the IUPAC torsion of four atoms, if the conformer has one.
func (p *pose) torsion(atoms [4]int32) (float64, bool) {
	if p.typed() {
		angle, ok := p.frame.Torsion(p.shape, atoms)
		return angle, ok && !math.IsInf(angle, 0)
	}
	a, b := p.point(atoms[0]), p.point(atoms[1])
	c, d := p.point(atoms[2]), p.point(atoms[3])
	// Three atoms in a line have no plane, and their torsion would be noise.
	const nearlyLinear = 175
	return geom.Torsion(a, b, c, d), max(geom.Angle(a, b, c), geom.Angle(b, c, d)) < nearlyLinear
}

// freeHydrogens yields the placed hydrogens on an atom that a match has not taken.
func (p *pose) freeHydrogens(bearer int32, match []int32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for i, h := range p.Hydrogens {
			atom := int32(len(p.Coords) + i)
			if h.On == bearer && !slices.Contains(match, atom) && !yield(atom) {
				return
			}
		}
	}
}
