package registry

import (
	"context"

	"github.com/conreg/conreg/registry/internal/indexes"
)

// Filter narrows a search. The zero value admits every compound that is not retired.
type Filter struct {
	// Where is a query in the language of Find.
	Where string `json:"where,omitempty"`
	// Retired admits retired compounds too.
	Retired bool `json:"retired,omitempty"`
}

// selection returns the compounds that a filter admits.
func (r *Registry) selection(ctx context.Context, f Filter) (*indexes.Selection, error) {
	return r.indexes.Admitted(ctx, indexes.Filter(f), r.options.Notify)
}
