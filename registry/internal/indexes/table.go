// Package indexes holds the one table of a registry's derived indexes, and hands
// each out once it covers all that has been committed.
package indexes

import (
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/index"
	"github.com/conreg/conreg/index/screen"
	"github.com/conreg/conreg/index/shells"
	"github.com/conreg/conreg/index/similar"
	"github.com/conreg/conreg/index/spectra"
	"github.com/conreg/conreg/index/text"
	"github.com/conreg/conreg/registry/internal/catalog"
)

// Row describes one index.
type Row struct {
	Name    string        // of its directory
	Version int           // a change rebuilds it
	Kinds   []stored.Kind // the records that it is given
	Batch   int           // the most records that it is given at a time
	// Sharded says that each shard has an index of its own compounds.
	Sharded bool
	// VerifyFirst says that its queries give rows as they go, and so cannot start again.
	VerifyFirst bool

	open func(c catalog.Catalog, dir string, writable bool) (index.Snapshotter, error)
}

// Of is a Row whose index has the type I.
type Of[I index.Snapshotter] struct{ *Row }

func row[I index.Snapshotter](r Row, open func(c catalog.Catalog, dir string, writable bool) (I, error)) Of[I] {
	r.open = func(c catalog.Catalog, dir string, writable bool) (index.Snapshotter, error) {
		return open(c, dir, writable)
	}
	return Of[I]{&r}
}

// The indexes.
var (
	Substructure = row(Row{
		Name: "substructure", Version: screen.Version, Batch: 1 << 15, Sharded: true,
		Kinds: []stored.Kind{stored.CompoundKind},
	}, func(_ catalog.Catalog, dir string, _ bool) (*screen.Index, error) { return screen.Open(dir) })

	Similarity = row(Row{
		Name: "similarity", Version: similar.Version, Batch: 1 << 16, Sharded: true,
		Kinds: []stored.Kind{stored.CompoundKind},
	}, func(_ catalog.Catalog, dir string, _ bool) (*similar.Index, error) { return similar.Open(dir) })

	Spectra = row(Row{
		Name: "spectra", Version: spectra.Version, Batch: 4000, VerifyFirst: true,
		Kinds: spectra.Kinds,
	}, func(_ catalog.Catalog, dir string, _ bool) (*spectra.Index, error) { return spectra.Open(dir) })

	Shells = row(Row{
		Name: "shells", Version: shells.Version, Batch: 10000,
		Kinds: []stored.Kind{stored.ConformerKind},
	}, func(_ catalog.Catalog, dir string, writable bool) (*shells.Index, error) {
		return shells.Open(dir, writable)
	})

	Text = row(Row{
		Name: "text", Version: text.Version, Batch: 1 << 16,
		Kinds: []stored.Kind{stored.CompoundKind, stored.SubmissionKind, stored.AnnotationKind},
	}, func(c catalog.Catalog, dir string, writable bool) (*text.Index, error) {
		return text.Open(dir, writable, documentsOf(c))
	})
)

// All lists every index, in the order in which they are checked and rebuilt.
var All = []*Row{Substructure.Row, Similarity.Row, Spectra.Row, Shells.Row, Text.Row}
