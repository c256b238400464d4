package aromatic

import "github.com/conreg/conreg/engine/mol"

// none stands for the electrons of an atom that cannot be aromatic.
const none = -1

// outer gives the outer electrons of the elements that may be aromatic.
var outer = [256]int8{
	4: 2, mol.B: 3, mol.C: 4, mol.N: 5, mol.O: 6,
	12: 2, 13: 3, mol.Si: 4, mol.P: 5, mol.S: 6, mol.Se: 6, mol.Te: 6,
}

// electrons returns how many electrons a ring atom gives to its rings.
func electrons(m *mol.Molecule, atom int32, ringBond []bool) int8 {
	a, connections := &m.Atoms[atom], m.Connections(atom)
	if outer[a.Element] == 0 || connections > 3 {
		return none
	}
	valence, multiple := int(a.Hydrogens), 0
	var exocyclic mol.Element // what a multiple bond outside the rings leads to
	for _, e := range m.Edges(atom) {
		order := int(m.Bonds[e.Bond].Order)
		valence += order
		if order > 1 {
			multiple++
			if !ringBond[e.Bond] {
				exocyclic = m.Atoms[e.Atom].Element
			}
		}
	}
	own := int(outer[a.Element] - a.Charge)
	unpaired := min(own, 8-own) - valence
	if multiple > 1 || unpaired < 0 || unpaired > 0 && (a.Element != mol.C || a.Charge != 0) {
		return none // cumulated, hypervalent, or a radical other than carbon's
	}
	if unpaired > 1 {
		return 2 // a carbene in a ring keeps a pair, as in imidazol-2-ylidene
	}
	switch {
	case exocyclic != 0 && pullsHarder(exocyclic, a.Element):
		return int8(own-connections-1) &^ 1
	case multiple > 0:
		return 1
	case own-connections-unpaired >= 2:
		return 2
	case a.Element == mol.C && a.Charge == 1:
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
