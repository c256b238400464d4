package lewis

import (
	"math/bits"

	"github.com/conreg/conreg/engine/mol"
)

// A usual molecule is a small one whose atoms are all neutral, at their least valence
// and with at most one double bond, but for groups that have only one best form: nitro,
// sulfonyl, phosphoryl and a triple bond to an end. Its standard form differs from the
// drawing only as a Kekulé form does, so it needs no weighing.

// usualAtoms reports whether the molecule is usual, and returns the atoms outside those
// groups that have a double bond.
func (s *Standardizer) usualAtoms() (atoms uint64, usual bool) {
	m := s.m
	if len(m.Atoms) > 64 {
		return 0, false
	}
	var unusual, grouped uint64
	for v, valence := range s.valences {
		a, pi := &m.Atoms[v], uint64(int(valence)-m.Connections(int32(v)))
		if a.Element <= mol.B || !a.Ordinary(valence) || pi > 1 {
			unusual |= 1 << (v & 63)
		}
		atoms |= pi & 1 << (v & 63)
	}
	s.nitro = s.nitro[:0]
	for rest := unusual; rest != 0; rest &= rest - 1 {
		grouped |= s.groupAt(int32(bits.TrailingZeros64(rest)))
	}
	return atoms &^ grouped, unusual&^grouped == 0
}

// groupAt returns the atoms of the group whose centre is v, if there is one.
func (s *Standardizer) groupAt(v int32) (group uint64) {
	m := s.m
	a, connections, valence := &m.Atoms[v], m.Connections(v), int(s.valences[v])
	var oxo, oxide mol.Edge
	var oxos, oxides int
	for _, e := range m.Edges(v) {
		b, order := &m.Atoms[e.Atom], m.Bonds[e.Bond].Order
		oxygen := b.Element == mol.O && b.Hydrogens == 0
		switch {
		case m.Degree(e.Atom) > 1:
			continue
		case order == 3 && a.Element == mol.C && a.Ordinary(s.valences[v]) && b.Ordinary(s.valences[e.Atom]) && (b.Element == mol.C || b.Element == mol.N):
			return 1<<v | 1<<e.Atom
		case oxygen && order == 2 && b.Charge == 0:
			oxo, oxos = e, oxos+1
		case oxygen && order == 1 && b.Charge == -1:
			oxide, oxides = e, oxides+1
		default:
			continue
		}
		group |= 1<<v | 1<<e.Atom
	}
	switch {
	case valence != connections+oxos:
	case a.Element == mol.N && a.Charge == 1 && connections == 3 && oxos == 1 && oxides == 1:
		s.nitro = append(s.nitro, [2]mol.Edge{oxo, oxide})
		return group
	case (a.Element == mol.S || a.Element == mol.P) && a.Charge == 0 && connections == 4 && oxides == 0 && valence == a.Element.ValenceElectrons():
		return group
	}
	return 0
}

// pairUsual draws a usual molecule, or reports false.
func (s *Standardizer) pairUsual(atoms uint64) bool {
	m := s.m
	if !s.pairAtoms(atoms) {
		return false
	}
	for _, oxygens := range s.nitro {
		if oxo, oxide := oxygens[0], oxygens[1]; oxo.Atom > oxide.Atom {
			m.Bonds[oxo.Bond].Order, m.Bonds[oxide.Bond].Order = 1, 2
			m.Atoms[oxo.Atom].Charge, m.Atoms[oxide.Atom].Charge = -1, 0
			s.valences[oxo.Atom], s.valences[oxide.Atom] = 1, 2
		}
	}
	return true
}
