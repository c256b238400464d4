package registry

import "context"

// Reindex builds every index anew from the store, and returns their names. It is
// never needed for right answers, but spares a first search the wait.
func (r *Registry) Reindex(ctx context.Context) (names []string, err error) {
	for _, spec := range r.allIndexes() {
		if err := r.follower(spec).Rebuild(ctx); err != nil {
			return names, err
		}
		names = append(names, spec.Name)
	}
	return names, nil
}
