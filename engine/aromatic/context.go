package aromatic

import (
	"context"

	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/mol"
)

// PerceiveContext is Perceive, and leaves m as it was if ctx is cancelled.
func (p *Perceiver) PerceiveContext(ctx context.Context, m *mol.Molecule) error {
	if p.finder.Watch == nil {
		p.finder.Watch = new(halt.Watch)
	}
	return p.finder.Watch.Do(ctx, func() { p.Perceive(m) })
}
