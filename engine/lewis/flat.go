package lewis

import (
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
)

// Unsaturated reports whether an atom has fewer neighbours than its element's
// least valence, so that it has a multiple bond, a charge or a free electron. It
// depends on the constitution alone.
func Unsaturated(m *mol.Molecule, atom int32) bool {
	return unsaturated(m.Atoms[atom].Element, m.Connections(atom))
}

func unsaturated(e mol.Element, connections int) bool {
	v := e.ValenceElectrons()
	return v > 2 && connections < min(v, 8-v)
}

// census counts a ring's atoms of each kind, four bits to a kind.
type census uint16

const (
	heteroatom census = 1 << (4 * iota)
	donor             // of a lone pair, or boron
	chalcogen         // a donor too
	saturated
)

// kinds gives an atom's census by its element and connections.
var kinds = func() (table [256][8]census) {
	for e := mol.H; e <= mol.MaxElement; e++ {
		for c := range table[e] {
			kind := saturated
			switch {
			case unsaturated(e, c):
				kind = 0
			case c == 3 && (e == mol.N || e == mol.B):
				kind = donor
			case c == 2 && e.ValenceElectrons() == 6:
				kind = donor + chalcogen
			}
			if table[e][c] = kind; e != mol.C {
				table[e][c] += heteroatom
			}
		}
	}
	return table
}()

func censusOf(m *mol.Molecule, r ring.Ring) (sum census) {
	if len(r.Atoms) > 7 {
		return saturated
	}
	for _, v := range r.Atoms {
		sum += kinds[m.Atoms[v].Element][min(m.Connections(v), 7)]
	}
	return sum
}

func (c census) of(kind census) int { return int(c / kind & 15) }

// flat reports whether conjugation holds a ring flat. This stands in for
// aromaticity wherever a key is at stake, as it needs no bond orders: a ring of
// up to six atoms that are all unsaturated or able to share a lone pair, except a
// six-ring that folds as thianthrene does; or a ring of seven unsaturated carbons.
func (c census) flat(size int) bool {
	return c.of(saturated) == 0 && (size < 7 || c.of(heteroatom) == 0) &&
		c.of(donor) <= size-2 && (size < 6 || c.of(donor) < 2 || c.of(chalcogen) == 0)
}
