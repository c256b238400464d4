package shape

import (
	"cmp"
	"context"
	"slices"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/index/shells"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/stream"
)

// Nearness says which conformers are wanted as neighbours.
type Nearness struct {
	MinShells int
	Within    *float64 // degrees; nil for any
	Limit     int      // 0 means all
	Selected  *indexes.Selection
}

// Neighbour is a stored conformer, and how like a given conformation it is.
type Neighbour struct {
	conform.Likeness
	Conformer uint64
	Name      string
}

// Neighbours returns the conformers of a compound that are like the conformation of
// it that was last named: most shells first, then least deviation. more says that
// the limit cut the list.
func Neighbours(ctx context.Context, c catalog.Catalog, set indexes.Set, compound uint64,
	named *naming.Namer, want Nearness,
) (list []Neighbour, more bool, err error) {
	if compound == 0 || !want.Selected.Has(compound) {
		return nil, false, nil
	}
	s := nearSearch{Nearness: want, catalog: c, compound: compound, named: named, seen: map[uint64]bool{}}
	if s.frame, err = named.ID.Frame(); err != nil {
		return nil, false, err
	}
	if err := s.gather(ctx, set); err != nil {
		return nil, false, err
	}
	presentName, err := c.Profiles().Titles(ctx, compound)
	if err != nil {
		return nil, false, err
	}
	s.rank()
	list = stream.Limited(s.kept, want.Limit)
	for i := range list {
		list[i].Name = presentName(list[i].Name)
	}
	return list, len(list) < len(s.kept), nil
}

// unranked stands for the shells of a conformer that the index cannot rank.
const unranked = -1

// nearSearch is the state of one call of Neighbours.
type nearSearch struct {
	Nearness
	catalog  catalog.Catalog
	compound uint64
	named    *naming.Namer
	frame    *conform.Frame

	seen map[uint64]bool
	kept []Neighbour
	// worst is the last that was kept when the list was last cut; no worse one is wanted.
	worst *conform.Likeness
}

// gather takes the conformers shell by shell from the index, most alike first,
// until no more could make the list.
func (s *nearSearch) gather(ctx context.Context, set indexes.Set) error {
	if !s.named.Conformation.Code.Complete() {
		return s.scan(ctx, 0)
	}
	configuration := s.named.Keys.Configuration
	var indexed uint64
	err := indexes.Use(ctx, set, indexes.Shells, func(x *shells.Index) error {
		indexed = x.Cursor().Position
		numbers, err := x.Partial(ctx, configuration)
		if err != nil {
			return err
		}
		if err := s.fetch(ctx, numbers, unranked); err != nil {
			return err
		}
		for shared := conform.Shells; shared > 0 && s.wanted(shared); shared-- {
			numbers, err := x.Sharing(ctx, configuration, s.named.Code, shared)
			if err != nil {
				return err
			}
			if err := s.fetch(ctx, numbers, shared); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil || !s.wanted(0) {
		return err
	}
	return s.scan(ctx, indexed)
}

// wanted reports whether a conformer that shares so many shells could make the list.
func (s *nearSearch) wanted(shared int) bool {
	ahead := 0
	for _, n := range s.kept {
		if n.Shells > shared {
			ahead++
		}
	}
	return shared >= s.MinShells && (s.Limit <= 0 || ahead <= s.Limit)
}

func (s *nearSearch) fetch(ctx context.Context, numbers []uint64, shared int) error {
	for _, number := range numbers {
		if s.seen[number] {
			continue
		}
		s.seen[number] = true
		rec, err := s.catalog.Store.Get(ctx, stored.Ref{Kind: stored.ConformerKind, Compound: s.compound, Number: number})
		if err != nil {
			return err
		}
		if err := s.consider(rec, shared); err != nil {
			return err
		}
	}
	return nil
}

// scan considers the conformers that have not been seen. Up to a position in the
// log, the index has told that they share no shell.
func (s *nearSearch) scan(ctx context.Context, indexed uint64) error {
	for rec, err := range s.catalog.RecordsOf(ctx, stored.ConformerKind, s.compound) {
		switch {
		case err != nil || s.seen[rec.Number]:
		case rec.Position <= indexed:
			err = s.consider(rec, 0)
		default:
			err = s.consider(rec, unranked)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *nearSearch) consider(rec stored.Record, shared int) error {
	c, err := catalog.Decode[stored.ConformerHead](rec)
	if err != nil {
		return err
	}
	shape, err := naming.StoredShape(s.frame, c.Code, c.Conformation)
	if err != nil {
		return err
	}
	given, within := s.named.Conformation.Shape, s.reach(shared)
	deviation, err := s.frame.Deviation(given, shape, within)
	if err != nil || deviation > within {
		return err
	}
	like := conform.Likeness{Shells: shared, Deviation: deviation}
	if shared == unranked {
		if like, err = s.frame.Compare(given, shape); err != nil {
			return err
		}
	}
	if like.Shells >= s.MinShells {
		s.kept = append(s.kept, Neighbour{like, rec.Number, c.Name})
	}
	if s.Limit > 0 && len(s.kept)/2 > s.Limit {
		s.rank()
	}
	return nil
}

// reach returns the largest deviation with which a conformer that shares so many shells is wanted.
func (s *nearSearch) reach(shared int) float64 {
	within := 180.0
	if s.Within != nil {
		within = *s.Within
	}
	if s.worst != nil && shared == s.worst.Shells {
		within = min(within, s.worst.Deviation)
	}
	return within
}

// rank sorts the neighbours, and keeps one more than the limit to tell that there are more.
func (s *nearSearch) rank() {
	slices.SortFunc(s.kept, func(a, b Neighbour) int {
		return cmp.Or(b.Shells-a.Shells, cmp.Compare(a.Deviation, b.Deviation), cmp.Compare(a.Conformer, b.Conformer))
	})
	if s.Limit > 0 && len(s.kept) > s.Limit {
		s.kept = s.kept[:s.Limit+1]
		s.worst = new(s.kept[s.Limit].Likeness)
	}
}
