package registry

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/index/shells"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/round"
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
		emitAll := func(list []Neighbour) (err error) {
			for i := 0; i < len(list) && err == nil; i++ {
				err = emit(list[i])
			}
			return err
		}
		newFinder := func() *nearFinder {
			w := &nearFinder{r: r, req: &req, selected: selected}
			w.SetContext(ctx)
			return w
		}
		if req.Conformer != "" {
			list, err := newFinder().fromStored(ctx)
			return cmp.Or(err, emitAll(list))
		}
		return stream.EmitEach(emitAll, intake.Each(ctx, sources(req.Inputs), func() func(*intake.Entry) stream.Outcome[[]Neighbour] {
			w := newFinder()
			return func(e *intake.Entry) stream.Outcome[[]Neighbour] { return stream.OutcomeOf(w.fromRecord(ctx, e)) }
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

type nearFinder struct {
	naming.Namer
	r        *Registry
	req      *NearRequest
	selected *indexes.Selection

	compound uint64
	frame    *conform.Frame
	seen     map[uint64]bool
	hits     []nearHit
	// last is the worst hit that was kept when the list was last cut; no worse one is wanted.
	last *conform.Likeness
}

type nearHit struct {
	conform.Likeness
	number uint64
	name   string
}

func (w *nearFinder) fromRecord(ctx context.Context, e *intake.Entry) ([]Neighbour, error) {
	if w.NameEntry(e, typedTorsions(w.req.Torsions)) && w.Conformation == nil {
		e.Fail(errors.New("it has no conformation; give a 3D model, or type torsions (--torsion)"))
	}
	if e.Err != nil {
		return []Neighbour{{Origin: Origin(e.Origin())}}, nil
	}
	filing := w.Sought()
	if err := w.r.store.Find(ctx, []*store.Filing{&filing}); err != nil {
		return nil, err
	}
	return w.neighbours(ctx, filing.Match.Compound, Origin(e.Origin()))
}

func (w *nearFinder) fromStored(ctx context.Context) ([]Neighbour, error) {
	compound, _, err := w.r.nameStored(ctx, &w.Namer, w.req.Conformer)
	if err == nil && w.Conformation == nil {
		err = fault.Invalidf("%s is a compound; name one of its conformers, as in %s", w.req.Conformer, ids.Conformer(compound, 1))
	}
	if err != nil {
		return nil, err
	}
	return w.neighbours(ctx, compound, Origin{Record: 1})
}

func (w *nearFinder) neighbours(ctx context.Context, compound uint64, origin Origin) (list []Neighbour, err error) {
	if compound == 0 || !w.selected.Has(compound) {
		return nil, nil
	}
	w.compound, w.seen, w.hits, w.last = compound, make(map[uint64]bool), w.hits[:0], nil
	if w.frame, err = w.ID.Frame(); err == nil {
		err = w.gather(ctx)
	}
	if err != nil {
		return nil, err
	}
	title, err := w.r.catalog.Profiles().Titles(ctx, compound)
	if err != nil {
		return nil, err
	}
	w.rank()
	for i, hit := range w.hits {
		if i == w.req.Limit && i > 0 {
			list[i-1].More = true
			break
		}
		origin.Name = title(hit.name)
		list = append(list, Neighbour{Origin: origin, ID: ids.Compound(compound), Conformer: ids.Conformer(compound, hit.number), Likeness: likeness(hit.Likeness)})
		origin.Warnings = nil
	}
	return list, nil
}

// rank sorts the hits, and keeps one more than the limit to tell that there are more.
func (w *nearFinder) rank() {
	slices.SortFunc(w.hits, func(a, b nearHit) int {
		return cmp.Or(b.Shells-a.Shells, cmp.Compare(a.Deviation, b.Deviation), cmp.Compare(a.number, b.number))
	})
	if limit := w.req.Limit; limit > 0 && len(w.hits) > limit {
		w.hits, w.last = w.hits[:limit+1], new(w.hits[limit].Likeness)
	}
}

func likeness(l conform.Likeness) *Likeness {
	return &Likeness{l.Shells, round.Decimals(l.Deviation, 1)}
}

// unranked stands for the shells of a conformer that the index cannot rank.
const unranked = -1

// gather takes the conformers shell by shell from the index, most alike first,
// until no more could make the list.
func (w *nearFinder) gather(ctx context.Context) error {
	if !w.Conformation.Code.Complete() {
		return w.scan(ctx, 0)
	}
	enough := func(shared int) bool {
		ahead := 0
		for _, hit := range w.hits {
			if hit.Shells > shared {
				ahead++
			}
		}
		return shared < w.req.MinShells || w.req.Limit > 0 && ahead > w.req.Limit
	}
	var indexed uint64
	err := indexes.Use(ctx, w.r.indexes, indexes.Shells, func(x *shells.Index) error {
		indexed = x.Cursor().Position
		numbers, err := x.Partial(ctx, w.Keys.Configuration)
		err = cmp.Or(err, w.fetch(ctx, numbers, unranked))
		for shared := conform.Shells; shared > 0 && err == nil && !enough(shared); shared-- {
			numbers, err = x.Sharing(ctx, w.Keys.Configuration, w.Code, shared)
			err = cmp.Or(err, w.fetch(ctx, numbers, shared))
		}
		return err
	})
	if err != nil || enough(0) {
		return err
	}
	return w.scan(ctx, indexed)
}

func (w *nearFinder) fetch(ctx context.Context, numbers []uint64, shared int) error {
	for _, number := range numbers {
		if w.seen[number] {
			continue
		}
		w.seen[number] = true
		rec, err := w.r.store.Get(ctx, stored.Ref{Kind: stored.ConformerKind, Compound: w.compound, Number: number})
		if err == nil {
			err = w.consider(rec, shared)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// scan considers the conformers that have not been seen. Up to a position in the
// log, the index has told that they share no shell.
func (w *nearFinder) scan(ctx context.Context, indexed uint64) error {
	for rec, err := range w.r.catalog.RecordsOf(ctx, stored.ConformerKind, w.compound) {
		switch {
		case err != nil || w.seen[rec.Number]:
		case rec.Position <= indexed:
			err = w.consider(rec, 0)
		default:
			err = w.consider(rec, unranked)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *nearFinder) consider(rec stored.Record, shared int) error {
	c, err := catalog.Decode[stored.ConformerHead](rec)
	if err != nil {
		return err
	}
	shape, err := naming.StoredShape(w.frame, c.Code, c.Conformation)
	if err != nil {
		return err
	}
	hit, within := nearHit{number: rec.Number, name: c.Name}, 180.0
	if w.req.Within != nil {
		within = *w.req.Within
	}
	if w.last != nil && shared == w.last.Shells {
		within = min(within, w.last.Deviation)
	}
	if hit.Deviation, err = w.frame.Deviation(w.Conformation.Shape, shape, within); err != nil || hit.Deviation > within {
		return err
	}
	if hit.Shells = shared; shared == unranked {
		hit.Likeness, err = w.frame.Compare(w.Conformation.Shape, shape)
	}
	if hit.Shells >= w.req.MinShells {
		if w.hits = append(w.hits, hit); w.req.Limit > 0 && len(w.hits)/2 > w.req.Limit {
			w.rank()
		}
	}
	return err
}
