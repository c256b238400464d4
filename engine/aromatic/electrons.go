package aromatic

import (
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// none stands for the electrons of an atom that cannot be aromatic.
const none = -1

const (
	beryllium mol.Element = 4
	magnesium mol.Element = 12
	aluminium mol.Element = 13
)

// outer gives the outer electrons of the elements that may be aromatic.
var outer = [256]int8{
	beryllium: 2, mol.B: 3, mol.C: 4, mol.N: 5, mol.O: 6,
	magnesium: 2, aluminium: 3, mol.Si: 4, mol.P: 5, mol.S: 6, mol.Se: 6, mol.Te: 6,
}

// multipleBonds sums up those of one atom.
type multipleBonds struct {
	count     uint8
	pi        uint8       // their orders past 1
	exocyclic mol.Element // what one outside the rings leads to, or 0
}

// findMultipleBonds returns, in dst's storage, those of each atom. One pass over the bonds
// is quicker than a walk from each atom.
func findMultipleBonds(dst []multipleBonds, m *mol.Molecule, ringBond []bool) []multipleBonds {
	dst = buf.Zeroed(dst, len(m.Atoms))
	for i, b := range m.Bonds {
		if b.Order == 1 {
			continue
		}
		x, y := &dst[b.A], &dst[b.B]
		x.count++
		y.count++
		x.pi += b.Order - 1
		y.pi += b.Order - 1
		if !ringBond[i] {
			x.exocyclic, y.exocyclic = m.Atoms[b.B].Element, m.Atoms[b.A].Element
		}
	}
	return dst
}

// electrons returns how many electrons a ring atom gives to its rings.
func electrons(a *mol.Atom, connections int, multiple multipleBonds) int8 {
	if outer[a.Element] == 0 || connections > 3 {
		return none
	}
	valence := connections + int(multiple.pi)
	own := int(outer[a.Element] - a.Charge)
	unpaired := min(own, 8-own) - valence
	switch {
	case multiple.count > 1: // cumulated, as in a cyclic allene
		return none
	case unpaired < 0: // hypervalent, as in thiophene S-oxide
		return none
	case unpaired > 0 && (a.Element != mol.C || a.Charge != 0): // a radical other than carbon's
		return none
	case unpaired > 1: // a carbene in a ring keeps a pair, as in imidazol-2-ylidene
		return 2
	case multiple.exocyclic != 0 && pullsHarder(multiple.exocyclic, a.Element): // the carbonyl of pyridone
		return int8(own-connections-1) &^ 1 // only whole pairs
	case multiple.count > 0: // benzene
		return 1
	case own-connections-unpaired >= 2: // pyrrole
		return 2
	case a.Element == mol.C && a.Charge == 1: // tropylium
		return 0
	}
	return none
}

// pullsHarder is the model's electronegativity: by column, then by row.
func pullsHarder(a, b mol.Element) bool {
	if x, y := a.ValenceElectrons(), int(outer[b]); x != y {
		return x > y
	}
	return a < b
}
