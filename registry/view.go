package registry

import "github.com/conreg/conreg/registry/internal/indexes"

// View adapts an open registry to one of its many users, such as one request to a server.
type View struct {
	// Notify and Progress, if set, replace those of Options, except for the upkeep of indexes.
	Notify   func(message string)
	Progress func(task string, done, total int64)
	// Shard, if set, narrows Search, CountHits, Similar and Torsions, and the
	// indexes behind them, to a part of the compounds. Split joins the parts.
	Shard Shard
}

// With returns the same registry through a view. A view needs no closing, and to
// close it is to close the registry.
func (r *Registry) With(v View) (*Registry, error) {
	if v.Shard != (Shard{}) {
		if _, err := ParseShard(v.Shard.String()); err != nil {
			return nil, err
		}
	}
	view := *r
	if v.Notify != nil {
		view.options.Notify = v.Notify
	}
	if v.Progress != nil {
		view.options.Progress = v.Progress
	}
	view.indexes = r.indexes.Of(indexes.Shard(v.Shard))
	return &view, nil
}
