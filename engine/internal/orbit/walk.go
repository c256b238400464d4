package orbit

import (
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// DepthFirst returns each atom's place in a depth-first walk, in which every
// branch is consecutive. It is the order to give to sites.
func DepthFirst(m *mol.Molecule) []int32 {
	rank, next := buf.Filled[int32](nil, len(m.Atoms), -1), int32(0)
	var visit func(atom int32)
	visit = func(atom int32) {
		if rank[atom] >= 0 {
			return
		}
		rank[atom], next = next, next+1
		for _, e := range m.Edges(atom) {
			visit(e.Atom)
		}
	}
	for atom := range rank {
		visit(int32(atom))
	}
	return rank
}
