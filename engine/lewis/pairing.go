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

// pairPlain does the work of drawPlain, or reports false.
func (s *Standardizer) pairPlain() bool {
	var atoms uint64
	for v := range s.atoms {
		if a := &s.atoms[v]; a.system < 0 || s.systems[a.system].plain {
			if a.pi > 1 {
				return false
			}
			atoms |= uint64(a.pi) << (v & 63)
		}
	}
	return s.pairAtoms(atoms)
}

// pairAtoms redraws the bonds among atoms that have one double bond each.
func (s *Standardizer) pairAtoms(atoms uint64) bool {
	var p pairing
	bonds := s.m.Bonds
	if !s.m.Incident(&p.incident) {
		return false
	}
	var among, exits uint64
	for i := len(bonds) - 1; i >= 0; i-- {
		among, exits = among<<1|atoms>>(bonds[i].A&63)&(atoms>>(bonds[i].B&63))&1, exits<<1|uint64(s.exit[i])
	}
	if !p.pair(s.m, atoms, among&^exits) {
		return false
	}
	for ; among != 0; among &= among - 1 {
		i := bits.TrailingZeros64(among)
		bonds[i].Order = 1 + uint8(p.doubles>>i&1)
	}
	return true
}
