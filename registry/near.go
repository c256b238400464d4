package registry

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/index"
	"github.com/conreg/conreg/index/shells"
	"github.com/conreg/conreg/registry/internal/follow"
	"github.com/conreg/conreg/registry/internal/store"
)

var shellIndex = follow.Spec{
	Name: "shells", Version: 1, Kinds: []stored.Kind{stored.ConformerKind}, Batch: 10000,
	Open: func(dir string, writable bool) (index.Index, error) { return shells.Open(dir, writable) },
}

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
	return rows(func(emit func(Neighbour) error) error {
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
		newFinder := func() *nearFinder { return &nearFinder{r: r, req: &req, selected: selected} }
		if req.Conformer != "" {
			list, err := newFinder().fromStored(ctx)
			return cmp.Or(err, emitAll(list))
		}
		return emitEach(emitAll, eachRecord(ctx, req.Inputs, func() func(*entry) outcome[[]Neighbour] {
			w := newFinder()
			return func(e *entry) outcome[[]Neighbour] { return outcomeOf(w.fromRecord(ctx, e)) }
		}))
	})
}

func (req *NearRequest) check() error {
	switch {
	case req.MinShells < 0 || req.MinShells > conform.Shells:
		return invalidf("a code has %d shells, so the least to share is from 0 to %[1]d", conform.Shells)
	case req.Within != nil && !(*req.Within >= 0 && *req.Within <= 180):
		return invalidf("the angle to be within is from 0 to 180 degrees")
	case req.Conformer != "" && len(req.Inputs)+len(req.Torsions) > 0:
		return invalidf("give either a stored conformer, or structures and their torsions")
	}
	return nil
}

type nearFinder struct {
	filer
	r        *Registry
	req      *NearRequest
	selected *selection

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

func (w *nearFinder) fromRecord(ctx context.Context, e *entry) ([]Neighbour, error) {
	if w.name(e, w.req.Torsions) && w.conformation == nil {
		e.fail(errors.New("it has no conformation; give a 3D model, or type torsions (--torsion)"))
	}
	if e.err != nil {
		return []Neighbour{{Origin: e.origin()}}, nil
	}
	filing := w.filing(e, "")
	if err := w.r.store.Find(ctx, []*store.Filing{&filing}); err != nil {
		return nil, err
	}
	return w.neighbours(ctx, filing.Match.Compound, e.origin())
}

func (w *nearFinder) fromStored(ctx context.Context) ([]Neighbour, error) {
	compound, _, err := w.nameStored(ctx, w.r, w.req.Conformer)
	if err == nil && w.conformation == nil {
		err = invalidf("%s is a compound; name one of its conformers, as in %s", w.req.Conformer, conformerID(compound, 1))
	}
	if err != nil {
		return nil, err
	}
	return w.neighbours(ctx, compound, Origin{Record: 1})
}

func (w *nearFinder) neighbours(ctx context.Context, compound uint64, origin Origin) (list []Neighbour, err error) {
	if compound == 0 || !w.selected.has(compound) {
		return nil, nil
	}
	w.compound, w.seen, w.hits, w.last = compound, make(map[uint64]bool), w.hits[:0], nil
	if w.frame, err = w.id.Frame(); err == nil {
		err = w.gather(ctx)
	}
	if err != nil {
		return nil, err
	}
	w.rank()
	for i, hit := range w.hits {
		if i == w.req.Limit && i > 0 {
			list[i-1].More = true
			break
		}
		origin.Name = hit.name
		list = append(list, Neighbour{Origin: origin, ID: compoundID(compound), Conformer: conformerID(compound, hit.number), Likeness: likeness(hit.Likeness)})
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

func likeness(l conform.Likeness) *Likeness { return &Likeness{l.Shells, decimals(l.Deviation, 1)} }

// unranked stands for the shells of a conformer that the index cannot rank.
const unranked = -1

// gather takes the conformers shell by shell from the index, most alike first,
// until no more could make the list.
func (w *nearFinder) gather(ctx context.Context) error {
	if !w.conformation.Code.Complete() {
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
	err := useIndex(ctx, w.r, shellIndex, func(x *shells.Index) error {
		indexed = x.Cursor().Position
		numbers, err := x.Partial(ctx, w.keys.Configuration)
		err = cmp.Or(err, w.fetch(ctx, numbers, unranked))
		for shared := conform.Shells; shared > 0 && err == nil && !enough(shared); shared-- {
			numbers, err = x.Sharing(ctx, w.keys.Configuration, w.code, shared)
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
	for rec, err := range w.r.recordsOf(ctx, stored.ConformerKind, w.compound) {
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
	c, err := decode[stored.ConformerHead](rec)
	if err != nil {
		return err
	}
	shape, err := storedShape(w.frame, c.Code, c.Conformation)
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
	if hit.Deviation, err = w.frame.Deviation(w.conformation.Shape, shape, within); err != nil || hit.Deviation > within {
		return err
	}
	if hit.Shells = shared; shared == unranked {
		hit.Likeness, err = w.frame.Compare(w.conformation.Shape, shape)
	}
	if hit.Shells >= w.req.MinShells {
		if w.hits = append(w.hits, hit); w.req.Limit > 0 && len(w.hits)/2 > w.req.Limit {
			w.rank()
		}
	}
	return err
}
