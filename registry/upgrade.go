package registry

import (
	"context"

	"github.com/conreg/conreg/codec/stored"
)

// Upgraded gives a registry's format before and after Upgrade. They are equal if there was nothing to do.
type Upgraded struct {
	From int `json:"old_format"`
	To   int `json:"store_format"`
}

// Upgrade brings the registry to the newest format, which the first write would do
// anyway. It is one commit, and ids stay. Older versions cannot open the result.
func (r *Registry) Upgrade(ctx context.Context) (Upgraded, error) {
	from, err := r.store.Format(ctx)
	if err == nil {
		err = r.store.Upgrade(ctx)
	}
	if err != nil {
		return Upgraded{}, err
	}
	return Upgraded{From: from, To: stored.Format}, nil
}
