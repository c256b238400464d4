package registry

import (
	"context"
	"fmt"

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
	selected, err := r.indexes.Select(ctx, f.Where, f.Retired)
	if err != nil {
		return nil, err
	}
	for _, name := range selected.Unknown {
		r.options.Notify(fmt.Sprintf("No compound has a property %q. A name with spaces goes in double quotes.", name))
	}
	return selected, nil
}
