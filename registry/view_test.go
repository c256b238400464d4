package registry_test

import (
	"errors"
	"testing"

	"github.com/conreg/conreg/registry"
)

// Either would otherwise answer every search with no hits.
func TestImpossibleShardsAreRefused(t *testing.T) {
	r, remove := openExample("CCO")
	defer remove()
	for _, shard := range []registry.Shard{{Count: 2}, {Index: 3, Count: 2}, {Index: 1}, {Index: -1, Count: -1}} {
		if _, err := r.With(registry.View{Shard: shard}); !errors.Is(err, registry.ErrInvalid) {
			t.Errorf("shard %v: %v", shard, err)
		}
	}
	var err error
	for _, err = range (registry.Split{}).Search(t.Context(), registry.SearchRequest{Query: registry.Input{SMILES: "C"}}) {
		break
	}
	if !errors.Is(err, registry.ErrInvalid) {
		t.Errorf("no shards: %v", err)
	}
}
