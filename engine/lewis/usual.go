package lewis

import (
	"github.com/conreg/conreg/engine/internal/bitset"
	"github.com/conreg/conreg/engine/mol"
)

// A usual molecule has at most 64 atoms and bonds. Its atoms are all neutral, at their
// least valence and with at most one double bond, but for groups that have only one best
// form: nitro, sulfonyl, phosphoryl and a triple bond to an end. Its standard form differs
// from the drawing only as a Kekulé form does, so it needs no weighing.
//
// This is a rule of the standard form, and no mere short cut: weighing would give some
// nitropyridines their other Kekulé form, and registries hold the one made here.

// nitroGroup holds the edges from its nitrogen.
type nitroGroup struct{ oxo, oxide mol.Edge }

// usualAtoms reports whether the molecule is usual, and returns the atoms outside those
// groups that have a double bond.
func (s *Standardizer) usualAtoms() (doubled bitset.Set, usual bool) {
	m := s.m
	if len(m.Atoms) > bitset.Size || len(m.Bonds) > bitset.Size {
		return 0, false
	}
	var unusual, grouped bitset.Set
	for v, valence := range s.valences {
		a, piBonds := &m.Atoms[v], int(valence)-m.Connections(int32(v))
		if a.Element <= mol.B || !a.Ordinary(valence) || piBonds > 1 {
			unusual |= bitset.Of(v)
		}
		doubled |= bitset.Of(v).If(piBonds == 1)
	}
	s.nitroGroups = s.nitroGroups[:0]
	for v := range unusual.All() {
		grouped |= s.groupAt(int32(v))
	}
	return doubled &^ grouped, unusual&^grouped == 0
}

// groupAt returns the atoms of the group whose centre is v, if there is one.
func (s *Standardizer) groupAt(v int32) bitset.Set {
	m, group := s.m, bitset.Of(v)
	var nitro nitroGroup
	var oxos, oxides int
	for _, e := range m.Edges(v) {
		if m.Degree(e.Atom) > 1 {
			continue
		}
		end, order := &m.Atoms[e.Atom], m.Bonds[e.Bond].Order
		oxygen := end.Element == mol.O && end.Hydrogens == 0
		switch {
		case order == 3 && s.nitrileOrAlkyne(v, e.Atom):
			return bitset.Of(v) | bitset.Of(e.Atom)
		case oxygen && order == 2 && end.Charge == 0:
			nitro.oxo = e
			oxos++
			group |= bitset.Of(e.Atom)
		case oxygen && order == 1 && end.Charge == -1:
			nitro.oxide = e
			oxides++
			group |= bitset.Of(e.Atom)
		}
	}
	a, connections := &m.Atoms[v], m.Connections(v)
	if int(s.valences[v]) != connections+oxos { // it has some other multiple bond
		return 0
	}
	switch a.Element {
	case mol.N:
		if a.Charge == 1 && connections == 3 && oxos == 1 && oxides == 1 {
			s.nitroGroups = append(s.nitroGroups, nitro)
			return group
		}
	case mol.S, mol.P: // a sulfone or a phosphine oxide, with no lone pair left
		if a.Charge == 0 && connections == 4 && oxides == 0 && connections+oxos == a.Element.ValenceElectrons() {
			return group
		}
	}
	return 0
}

// nitrileOrAlkyne asks that of a triple bond from an atom to an end.
func (s *Standardizer) nitrileOrAlkyne(inner, end int32) bool {
	a, b := &s.m.Atoms[inner], &s.m.Atoms[end]
	ordinary := a.Ordinary(s.valences[inner]) && b.Ordinary(s.valences[end])
	return ordinary && a.Element == mol.C && (b.Element == mol.C || b.Element == mol.N)
}

// drawUsual draws a usual molecule, or changes nothing and reports false.
func (s *Standardizer) drawUsual(doubled bitset.Set) bool {
	m := s.m
	var among bitset.Set // the bonds that join two of the atoms
	for i := range m.Bonds {
		b := &m.Bonds[i]
		ends := bitset.Of(b.A) | bitset.Of(b.B)
		among |= bitset.Of(i).If(ends&doubled == ends)
	}
	doubles, ok := s.pairGreedily(doubled, among)
	if !ok {
		return false
	}
	for i := range (among &^ doubles).All() {
		m.Bonds[i].Order = 1
	}
	for i := range doubles.All() {
		m.Bonds[i].Order = 2
	}
	for _, nitro := range s.nitroGroups {
		if nitro.oxo.Atom > nitro.oxide.Atom { // the earlier oxygen gets the double bond
			m.Bonds[nitro.oxo.Bond].Order, m.Bonds[nitro.oxide.Bond].Order = 1, 2
			m.Atoms[nitro.oxo.Atom].Charge, m.Atoms[nitro.oxide.Atom].Charge = -1, 0
			s.valences[nitro.oxo.Atom], s.valences[nitro.oxide.Atom] = 1, 2
		}
	}
	return true
}

// pairGreedily gives each atom in turn the last of its bonds that is still free and leads
// out of no benzene ring, as the matcher's first pass would. It fails if an atom has none.
func (s *Standardizer) pairGreedily(atoms, free bitset.Set) (doubles bitset.Set, ok bool) {
	var bondsAt [bitset.Size]bitset.Set
	for i := range free.All() {
		b := &s.m.Bonds[i]
		usable := bitset.Of(i).If(!s.exit(int32(i)))
		bondsAt[bitset.Index(b.A)] |= usable
		bondsAt[bitset.Index(b.B)] |= usable
	}
	for atoms != 0 {
		choices := bondsAt[atoms.First()] & free
		if choices == 0 {
			return 0, false
		}
		b := &s.m.Bonds[choices.Last()]
		doubles |= bitset.Of(choices.Last())
		free &^= bondsAt[bitset.Index(b.A)] | bondsAt[bitset.Index(b.B)]
		atoms &^= bitset.Of(b.A) | bitset.Of(b.B)
	}
	return doubles, true
}
