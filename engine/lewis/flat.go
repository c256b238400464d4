package lewis

import (
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
)

// Unsaturated reports whether an atom has fewer neighbours than its element's
// least valence, so that it has a multiple bond, a charge or a free electron. It
// depends on the constitution alone.
func Unsaturated(m *mol.Molecule, atom int32) bool {
	v := m.Atoms[atom].Element.ValenceElectrons()
	return v > 2 && m.Connections(atom) < min(v, 8-v)
}

// flat reports whether conjugation holds a ring flat. This stands in for
// aromaticity wherever a key is at stake, as it needs no bond orders: a ring of
// up to six atoms that are all unsaturated or able to share a lone pair, except a
// six-ring that folds as thianthrene does; or a ring of seven unsaturated carbons.
func flat(m *mol.Molecule, r ring.Ring) bool {
	if len(r.Atoms) > 7 {
		return false
	}
	donors, chalcogens := 0, 0
	for _, v := range r.Atoms {
		e := m.Atoms[v].Element
		switch c := m.Connections(v); {
		case len(r.Atoms) == 7 && e != mol.C:
			return false
		case Unsaturated(m, v):
		case c == 3 && (e == mol.N || e == mol.B):
			donors++
		case c == 2 && e.ValenceElectrons() == 6:
			donors++
			chalcogens++
		default:
			return false
		}
	}
	return donors <= len(r.Atoms)-2 && (len(r.Atoms) < 6 || donors < 2 || chalcogens == 0)
}
