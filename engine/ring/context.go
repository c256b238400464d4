package ring

import (
	"context"

	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/mol"
)

// Relevant returns the relevant cycles of m, shortest first, and stops when ctx is cancelled.
func Relevant(ctx context.Context, m *mol.Molecule) (rings []Ring, err error) {
	f := Finder{Watch: new(halt.Watch)}
	err = f.Watch.Do(ctx, func() {
		f.Find(m)
		rings = f.Rings(m)
	})
	return rings, err
}
