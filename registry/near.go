package registry

import (
	"cmp"
	"context"
	"errors"
	"iter"

	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/round"
	"github.com/conreg/conreg/registry/internal/shape"
	"github.com/conreg/conreg/registry/internal/store"
	"github.com/conreg/conreg/registry/internal/stream"
)

// NearRequest asks for the stored conformers of a compound that are like a given one.
type NearRequest struct {
	// Inputs are 3D models, or structures whose Torsions are typed.
	Inputs   []Input   `json:"inputs,omitempty"`
	Torsions []Torsion `json:"torsions,omitempty"`
	// Conformer is the id of a stored conformer to start from, in place of Inputs.
	Conformer string `json:"conformer,omitempty"`
	MinShells int    `json:"min_shells,omitempty"` // from 0 to 4
	// Within, if set, admits only conformers whose deviation is at most this many
	// degrees. Unlike MinShells it misses nothing at the edge of a grid.
	Within *float64 `json:"within,omitempty"`
	Limit  int      `json:"limit,omitempty"` // for each record; 0 means all
	Filter
}

// Neighbour is a stored conformer that is like a record. A record that cannot
// be used gives one row, with no Likeness.
type Neighbour struct {
	Origin           // whose Name is the conformer's, if there is one
	ID        string `json:"id,omitempty"`
	Conformer string `json:"conformer,omitempty"`
	*Likeness
	// More, on a record's last row, says that the limit cut its list.
	More bool `json:"more,omitempty"`
}

// Likeness says how close two conformations of one compound are.
type Likeness struct {
	Shells int `json:"shells"` // shared, from 0 to 4; what is unspecified matches anything
	// Deviation is the largest difference in any torsion, in degrees, under the
	// symmetry that makes it least.
	Deviation float64 `json:"deviation"`
}

// Near yields each record's neighbours: most shells first, then least deviation.
func (r *Registry) Near(ctx context.Context, req NearRequest) iter.Seq2[Neighbour, error] {
	return stream.Rows(func(emit func(Neighbour) error) error {
		if err := req.check(); err != nil {
			return err
		}
		selected, err := r.selection(ctx, req.Filter)
		if err != nil {
			return err
		}
		want := shape.Nearness{MinShells: req.MinShells, Within: req.Within, Limit: req.Limit, Selected: selected}
		emitAll := func(rows []Neighbour) error { return stream.EmitAll(emit, rows) }
		if req.Conformer != "" {
			rows, err := newNearFinder(ctx, r, want).ofStored(ctx, req.Conformer)
			return cmp.Or(err, emitAll(rows))
		}
		type outcome = stream.Outcome[[]Neighbour]
		typed := typedTorsions(req.Torsions)
		return stream.EmitEach(emitAll, intake.Each(ctx, sources(req.Inputs), func() func(*intake.Entry) outcome {
			w := newNearFinder(ctx, r, want)
			return func(e *intake.Entry) outcome { return stream.OutcomeOf(w.ofRecord(ctx, e, typed)) }
		}))
	})
}

func (req *NearRequest) check() error {
	switch {
	case req.MinShells < 0 || req.MinShells > conform.Shells:
		return fault.Invalidf("a code has %d shells, so the least to share is from 0 to %[1]d", conform.Shells)
	case req.Within != nil && !(*req.Within >= 0 && *req.Within <= 180):
		return fault.Invalidf("the angle to be within is from 0 to 180 degrees")
	case req.Conformer != "" && len(req.Inputs)+len(req.Torsions) > 0:
		return fault.Invalidf("give either a stored conformer, or structures and their torsions")
	}
	return nil
}

func likeness(l conform.Likeness) *Likeness {
	return &Likeness{l.Shells, round.Decimals(l.Deviation, 1)}
}

// nearFinder finds neighbours on one goroutine.
type nearFinder struct {
	registry *Registry
	want     shape.Nearness
	namer    naming.Namer
}

func newNearFinder(ctx context.Context, r *Registry, want shape.Nearness) *nearFinder {
	w := &nearFinder{registry: r, want: want}
	w.namer.SetContext(ctx)
	return w
}

func (w *nearFinder) ofRecord(ctx context.Context, e *intake.Entry, typed []naming.Torsion) ([]Neighbour, error) {
	if w.namer.NameEntry(e, typed) && w.namer.Conformation == nil {
		e.Fail(errors.New("it has no conformation; give a 3D model, or type torsions (--torsion)"))
	}
	if e.Err != nil {
		return []Neighbour{{Origin: Origin(e.Origin())}}, nil
	}
	filing := w.namer.Sought()
	if err := w.registry.store.Find(ctx, []*store.Filing{&filing}); err != nil {
		return nil, err
	}
	return w.rows(ctx, filing.Match.Compound, Origin(e.Origin()))
}

func (w *nearFinder) ofStored(ctx context.Context, id string) ([]Neighbour, error) {
	compound, _, err := w.registry.nameStored(ctx, &w.namer, id)
	if err != nil {
		return nil, err
	}
	if w.namer.Conformation == nil {
		return nil, fault.Invalidf("%s is a compound; name one of its conformers, as in %s", id, ids.Conformer(compound, 1))
	}
	return w.rows(ctx, compound, Origin{Record: 1})
}

// rows returns the neighbours of what was last named.
func (w *nearFinder) rows(ctx context.Context, compound uint64, origin Origin) (rows []Neighbour, err error) {
	list, more, err := shape.Neighbours(ctx, w.registry.catalog, w.registry.indexes, compound, &w.namer, w.want)
	for i, n := range list {
		origin.Name = n.Name
		rows = append(rows, Neighbour{
			Origin: origin, ID: ids.Compound(compound), Conformer: ids.Conformer(compound, n.Conformer),
			Likeness: likeness(n.Likeness), More: more && i == len(list)-1,
		})
		origin.Warnings = nil
	}
	return rows, err
}
