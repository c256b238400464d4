package server

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func drained[Row any](rows []Row, err error) error {
	if err == nil && len(rows) == 0 {
		return errors.New("no rows")
	}
	return err
}

// TestLoad has 32 clients mix reads with registrations of the same compounds,
// and with -v prints their latencies.
func TestLoad(t *testing.T) {
	const clients, rounds, stock, batch = 32, 3, 1000, 40
	ctx, n := t.Context(), start(t, open(t, chains(0, stock)...), Config{Limits: Limits{Queue: 5 * time.Minute}})
	var mu sync.Mutex
	latencies, ids, news := map[string][]time.Duration{}, map[string]string{}, map[string]int{}
	register := func(smiles []string, inputs []registry.Input) error {
		verdicts, err := collect(api.Register.Rows(ctx, n.Client, registry.RegisterRequest{Inputs: inputs}))
		mu.Lock()
		defer mu.Unlock()
		for i, v := range verdicts {
			if earlier := ids[smiles[i]]; v.ID == "" || earlier != "" && earlier != v.ID {
				return fmt.Errorf("%s is %q and %q", smiles[i], earlier, v.ID)
			}
			if ids[smiles[i]] = v.ID; v.Status != registry.StatusExisting {
				news[smiles[i]]++
			}
		}
		return drained(verdicts, err)
	}
	kinds := map[string]func(round int, known registry.Input) error{
		"register one": func(round int, _ registry.Input) error {
			smiles := []string{chain(stock + round)}
			return register(smiles, registry.SMILES(smiles...))
		},
		"register a file": func(round int, _ registry.Input) error {
			smiles := chains(stock+round*batch, stock+(round+1)*batch)
			return register(smiles, file(smiles))
		},
		"lookup": func(_ int, known registry.Input) error {
			return drained(collect(api.Lookup.Rows(ctx, n.Client, registry.LookupRequest{Inputs: []registry.Input{known}})))
		},
		"search": func(_ int, known registry.Input) error {
			return drained(collect(api.Search.Rows(ctx, n.Client, registry.SearchRequest{Query: known, Limit: 20})))
		},
		"similar": func(_ int, known registry.Input) error {
			return drained(collect(api.Similar.Rows(ctx, n.Client, registry.SimilarRequest{Query: known, Limit: 20})))
		},
		"find": func(int, registry.Input) error {
			return drained(collect(api.Find.Rows(ctx, n.Client, registry.FindRequest{Filter: registry.Filter{Where: "mass<200"}, Limit: 20})))
		},
		"build": func(_ int, known registry.Input) error {
			return drained(collect(api.Build.Rows(ctx, n.Client, registry.BuildRequest{Inputs: []registry.Input{known}})))
		},
		"draw": func(_ int, known registry.Input) error {
			_, err := api.Draw.Result(ctx, n.Client, registry.DrawRequest{Inputs: []registry.Input{known}})
			return err
		},
		"show": func(round int, _ registry.Input) error {
			_, err := api.Show.Result(ctx, n.Client, registry.ShowRequest{ID: fmt.Sprint("CR-", round+1)})
			return err
		},
	}
	names := slices.Sorted(maps.Keys(kinds))
	var running sync.WaitGroup
	for client := range clients {
		running.Go(func() {
			random := rand.New(rand.NewPCG(1, uint64(client)))
			for round := range rounds {
				for _, k := range random.Perm(len(names)) {
					began := time.Now()
					if err := kinds[names[k]](round, registry.Input{SMILES: chain(random.IntN(stock))}); err != nil {
						t.Errorf("%s: %v", names[k], err)
					}
					took := time.Since(began).Round(100 * time.Microsecond)
					mu.Lock()
					latencies[names[k]] = append(latencies[names[k]], took)
					mu.Unlock()
				}
			}
		})
	}
	running.Wait()
	for _, smiles := range chains(stock, stock+rounds*batch) {
		if news[smiles] != 1 {
			t.Errorf("%d clients were told that %s is new", news[smiles], smiles)
		}
	}
	for _, name := range names {
		l := slices.Sorted(slices.Values(latencies[name]))
		t.Logf("%-16s %d requests  median %-9v 95%% %-9v most %v", name, len(l), l[len(l)/2], l[len(l)*95/100], l[len(l)-1])
	}
}
