package registry

import (
	"context"

	"github.com/conreg/conreg/registry/internal/indexes"
)

// Reindexed names the indexes that were built.
type Reindexed struct {
	Indexes []string `json:"indexes,omitempty"`
}

// Reindex builds every index anew from the store. It is never needed for right
// answers, but spares a first search the wait.
func (r *Registry) Reindex(ctx context.Context) (built Reindexed, err error) {
	for _, row := range indexes.All {
		if err := r.indexes.Follower(row).Rebuild(ctx); err != nil {
			return built, err
		}
		built.Indexes = append(built.Indexes, row.Name)
	}
	return built, nil
}
