package lewis

import (
	"math/bits"

	"github.com/conreg/conreg/engine/mol"
)

// pairing places one double bond at each of some atoms of a small molecule. It is
// the matcher's greedy first pass on sets, so where it succeeds, as it mostly does,
// it gives the matcher's result.
type pairing struct {
	incident mol.BondSets
	doubles  uint64
}

// pair reports whether it has paired all the atoms by usable bonds, which
// must join no others. Those that it chose are in p.doubles.
func (p *pairing) pair(m *mol.Molecule, atoms, usable uint64) bool {
	for p.doubles = 0; atoms != 0; {
		choices := p.incident[bits.TrailingZeros64(atoms)&63] & usable
		if choices == 0 {
			return false
		}
		last := (bits.Len64(choices) - 1) & 63
		x, y := m.Bonds[last].A&63, m.Bonds[last].B&63
		p.doubles, usable, atoms = p.doubles|1<<last, usable&^(p.incident[x]|p.incident[y]), atoms&^(1<<x|1<<y)
	}
	return true
}
