package grow

import (
	"math/rand/v2"
	"slices"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/mol"
)

// A host is a kind of atom whose hydrogen may be replaced.
type host uint8

const (
	aryl   host = iota // aromatic carbon
	alkyl              // any other carbon that has carbon neighbours alone
	hetero             // nitrogen or oxygen, likewise
	alpha              // carbon next to a heteroatom, where a second one would make an acetal or the like
	hosts
)

// A substituent is written as its hydride, and joined by its first atom.
var (
	carbonGroups = parseAll("C", "CC", "CCC", "C(C)C", "C1CC1", "CC(F)(F)F", "CC#N", "CCO", "CCOC", "CCN(C)C",
		"CC(N)=O", "CC(=O)O", "C1COC1", "Cc1ccccc1", "c1ccccc1", "c1ccncc1", "c1cccnc1", "c1cccs1", "c1cnn(C)c1")
	acylGroups  = parseAll("C(C)=O", "C(N)=O", "C(=O)NC", "C(=O)OC", "[SH](C)(=O)=O")
	polarGroups = parseAll("F", "Cl", "O", "OC", "OCC", "N", "NC", "N(C)C", "NC(C)=O", "C#N", "C(F)(F)F", "C(=O)O",
		"SC", "[SH](N)(=O)=O", "N1CCOCC1", "N1CCCC1")
	arylGroups = parseAll("Br", "OC(F)(F)F", "OC(F)F", "[NH+](=O)[O-]")

	substituents = [hosts][]*mol.Molecule{
		aryl:   slices.Concat(carbonGroups, acylGroups, polarGroups, arylGroups),
		alkyl:  slices.Concat(carbonGroups, acylGroups, polarGroups),
		hetero: slices.Concat(carbonGroups, acylGroups),
		alpha:  carbonGroups,
	}
)

func parseAll(texts ...string) []*mol.Molecule {
	groups := make([]*mol.Molecule, len(texts))
	for i, text := range texts {
		groups[i] = smiles.MustParse(text)
	}
	return groups
}

// hostOf says what kind of host an atom is. Atoms of a stereo mark are none,
// so that the parent's configuration is kept.
func hostOf(m *mol.Molecule, atom int32) (host, bool) {
	a := m.Atoms[atom]
	if a.Hydrogens == 0 || a.Charge != 0 || m.Degree(atom) == 0 && a.Element != mol.C {
		return 0, false
	}
	if slices.ContainsFunc(m.Marks, func(k mol.Mark) bool { return k.A == atom || k.B == atom }) {
		return 0, false
	}
	amongCarbons := !slices.ContainsFunc(m.Edges(atom), func(e mol.Edge) bool { return m.Atoms[e.Atom].Element != mol.C })
	switch {
	case a.Element == mol.C && a.Aromatic:
		return aryl, true
	case a.Element == mol.C && amongCarbons:
		return alkyl, true
	case a.Element == mol.C:
		return alpha, true
	}
	return hetero, amongCarbons && (a.Element == mol.N || a.Element == mol.O)
}

// substitute replaces one hydrogen of m, which has its aromatic flags, by a
// group. It reports false if there is none to replace.
func substitute(m *mol.Molecule, random *rand.Rand) bool {
	var site int32
	var kind host
	sites := 0
	for atom := range int32(len(m.Atoms)) {
		if k, ok := hostOf(m, atom); ok {
			if sites++; random.IntN(sites) == 0 {
				site, kind = atom, k
			}
		}
	}
	if sites == 0 {
		return false
	}
	group := substituents[kind][random.IntN(len(substituents[kind]))]
	first := int32(len(m.Atoms))
	m.Atoms = append(m.Atoms, group.Atoms...)
	for _, b := range group.Bonds {
		b.A, b.B = b.A+first, b.B+first
		m.Bonds = append(m.Bonds, b)
	}
	m.Bonds = append(m.Bonds, mol.Bond{A: site, B: first, Order: 1})
	m.Atoms[site].Hydrogens--
	m.Atoms[first].Hydrogens--
	m.Link()
	return true
}
