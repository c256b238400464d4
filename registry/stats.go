package registry

import (
	"context"
	"io/fs"
	"path/filepath"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store/postgres"
)

// Stats is the size of a registry.
type Stats struct {
	Compounds   uint64 `json:"compounds"` // retired ones included
	Retired     uint64 `json:"retired"`
	Conformers  uint64 `json:"conformers"`
	Submissions uint64 `json:"submissions"`
	Annotations uint64 `json:"annotations"`
	StoreBytes  int64  `json:"store_bytes"`
	IndexBytes  int64  `json:"index_bytes"`
	Format      int    `json:"store_format"` // of the store; see Upgrade
}

// Stats counts what the registry holds.
func (r *Registry) Stats(ctx context.Context) (Stats, error) {
	counts, err := r.store.Count(ctx)
	if err != nil {
		return Stats{}, err
	}
	format, err := r.store.Format(ctx)
	if err != nil {
		return Stats{}, err
	}
	retired, err := r.catalog.Retired(ctx)
	storeBytes, indexBytes := r.sizes(ctx)
	return Stats{
		Compounds: counts[stored.CompoundKind], Retired: uint64(len(retired)),
		Conformers: counts[stored.ConformerKind], Submissions: counts[stored.SubmissionKind],
		Annotations: counts[stored.AnnotationKind],
		StoreBytes:  storeBytes, IndexBytes: indexBytes, Format: format,
	}, err
}

func (r *Registry) sizes(ctx context.Context) (storeBytes, indexBytes int64) {
	if db, ok := r.store.(*postgres.Store); ok {
		return db.Size(ctx), diskSize(r.cache.Dir)
	}
	return diskSize(filepath.Join(r.dir, storeFile)), diskSize(filepath.Join(r.dir, indexFolder))
}

// diskSize passes over files that vanish as it goes: an index may be merging them.
func diskSize(path string) (size int64) {
	_ = filepath.Walk(path, func(_ string, info fs.FileInfo, err error) error {
		if err == nil && !info.IsDir() {
			size += info.Size()
		}
		return nil
	})
	return size
}
