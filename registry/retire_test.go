package registry

import (
	"fmt"
	"strings"
	"sync"
	"testing"
)

func TestRacingCuration(t *testing.T) {
	onBothStores(t, map[string]func(*testing.T, *Registry){"retirements": racingRetirements})
}

// Each of a ring of compounds is retired for the next, all at once.
func racingRetirements(t *testing.T, r *Registry) {
	ctx, first := t.Context(), 1
	for round := range 20 {
		size := 2 + round%2
		for i := range size {
			allRows(t, r.Register(ctx, RegisterRequest{Inputs: SMILES(strings.Repeat("C", first+i))}))
		}
		errs := make([]error, size)
		var racers sync.WaitGroup
		for i := range size {
			req := RetireRequest{ID: fmt.Sprint("CR-", first+i), ReplacedBy: fmt.Sprint("CR-", first+(i+1)%size), Reason: "duplicate"}
			racers.Go(func() { _, errs[i] = r.Retire(ctx, req) })
		}
		racers.Wait()
		refused := 0
		for _, err := range errs {
			if err != nil {
				if refused++; !strings.Contains(err.Error(), "is itself retired") {
					t.Fatal(err)
				}
			}
		}
		if refused == 0 || refused == size {
			t.Fatalf("%d of %d retirements were refused", refused, size)
		}
		first += size
	}
}
