package refile

import (
	"context"
	"maps"
	"slices"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/stream"
)

// survey reads every record again, and returns the compounds that differ. Those whose
// fates depend on each other, since they have or will have a key in common, make one
// group. Groups, and the compounds in each, ascend.
func survey(ctx context.Context, c catalog.Catalog, progress func(done, total int64)) ([][]uint64, error) {
	counts, err := c.Store.Count(ctx)
	if err != nil {
		return nil, err
	}
	var done, total int64
	for _, kind := range Kinds {
		total += int64(counts[kind])
	}
	defer progress(1, 1)
	ctx = c.ReadAhead(ctx)
	groups := grouping{parent: map[uint64]uint64{}, byKey: map[string]uint64{}}
	for _, kind := range Kinds {
		differences := stream.MapInParallel(ctx, c.AllRecords(ctx, kind), func() func(stored.Record) (*Difference, error) {
			reader := NewReader(ctx, c)
			return func(rec stored.Record) (*Difference, error) { return reader.Difference(ctx, rec) }
		})
		for d, err := range differences {
			if err == nil && d != nil {
				err = groups.add(ctx, c, d)
			}
			if err != nil {
				return nil, err
			}
			if done++; done%1024 == 0 {
				progress(done, total)
			}
		}
	}
	return groups.list(), nil
}

// grouping is a union-find of compounds. The root of a group is its lowest.
type grouping struct {
	parent map[uint64]uint64
	byKey  map[string]uint64 // some compound that has or will have each key
}

func (g *grouping) add(ctx context.Context, c catalog.Catalog, d *Difference) error {
	if g.parent[d.Compound] == 0 {
		compound, err := c.Compound(ctx, d.Compound)
		if err != nil {
			return err
		}
		g.parent[d.Compound] = d.Compound
		g.join(d.Compound, compound.Keys.Configuration)
	}
	if d.key != "" {
		g.join(d.Compound, d.key)
	}
	return nil
}

func (g *grouping) join(compound uint64, key string) {
	other, known := g.byKey[key]
	if !known {
		g.byKey[key] = compound
		return
	}
	a, b := g.root(compound), g.root(other)
	g.parent[max(a, b)] = min(a, b)
}

func (g *grouping) root(n uint64) uint64 {
	for g.parent[n] != n {
		g.parent[n] = g.parent[g.parent[n]]
		n = g.parent[n]
	}
	return n
}

func (g *grouping) list() (groups [][]uint64) {
	index := map[uint64]int{}
	for _, n := range slices.Sorted(maps.Keys(g.parent)) {
		root := g.root(n)
		if root == n {
			index[n] = len(groups)
			groups = append(groups, nil)
		}
		groups[index[root]] = append(groups[index[root]], n)
	}
	return groups
}
