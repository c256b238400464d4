package identity

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/conreg/conreg/engine/internal/canon"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// A colour is, from the top: element, isotope, the hydrogens short of 63 (so that CH3 comes
// before CH2), and the rank of the component's electrons among those of the molecule.
const (
	elementShift  = 25
	isotopeShift  = 15
	hydrogenShift = 9
	maxHydrogens  = 63
	maxStates     = 1 << hydrogenShift
)

// makeGraph colours m's atoms, and notes whether all are ordinary.
func (n *Namer) makeGraph(m *mol.Molecule) error {
	n.valences = m.Valences(n.valences)
	colors := buf.Sized(n.graph.Colors, len(m.Atoms))
	edges := buf.Sized(n.graph.Edges, len(m.Bonds))
	n.graph = canon.Graph{Colors: colors, Edges: edges}
	n.ordinary = true
	for v, valence := range n.valences {
		a := &m.Atoms[v]
		colors[v] = uint32(a.Element)<<elementShift |
			uint32(a.Isotope)<<isotopeShift |
			uint32(maxHydrogens-a.Hydrogens)<<hydrogenShift
		if !a.Ordinary(valence) {
			n.ordinary = false
		}
	}
	for i, b := range m.Bonds {
		edges[i] = [2]int32{b.A, b.B}
	}
	if n.ordinary {
		return nil
	}
	return n.colorByElectrons(m)
}

// colorByElectrons tells apart components that differ only in charge or unpaired
// electrons, as the two irons of magnetite do.
func (n *Namer) colorByElectrons(m *mol.Molecule) error {
	var count int
	n.component, count = m.Components(n.component)
	n.states = m.Electrons(n.states, n.component, count)
	n.distinctStates = append(n.distinctStates[:0], n.states...)
	slices.SortFunc(n.distinctStates, compareElectrons)
	n.distinctStates = slices.Compact(n.distinctStates)
	if len(n.distinctStates) > maxStates {
		return fmt.Errorf("its components have more than %d different charges, which is the limit", maxStates)
	}
	if len(n.distinctStates) > 1 {
		for v, component := range n.component {
			rank, _ := slices.BinarySearchFunc(n.distinctStates, n.states[component], compareElectrons)
			n.graph.Colors[v] |= uint32(rank)
		}
	}
	return nil
}

func compareElectrons(a, b mol.Electrons) int {
	return cmp.Or(cmp.Compare(a.Charge, b.Charge), cmp.Compare(a.Broken, b.Broken))
}

// arrange copies m into the standard form in canonical order, bonds ascending.
func (n *Namer) arrange(m *mol.Molecule, l *canon.Labeling) {
	out := &n.standard
	out.Reset()
	out.Geometry = m.Geometry
	out.Atoms = buf.Sized(out.Atoms, len(m.Atoms))
	for p, v := range l.Vertex {
		a := &out.Atoms[p]
		*a = m.Atoms[v]
		a.Aromatic = false
		if a.Singlet { // only a carbene or nitrene has electrons to pair
			valence := m.Valence(v)
			a.Singlet = mol.UsualValence(a.Element, int(a.Charge), valence) >= valence+2
		}
		if m.Geometry != mol.NoCoords {
			out.Coords = append(out.Coords, m.Coords[v])
		}
	}
	n.arrangeBonds(m, l)
	out.Link()
	n.source = buf.Sized(n.source, len(out.Atoms))
	for input, v := range n.id.Order {
		if v != mol.Hydrogen {
			n.id.Order[input] = l.Position[v]
			n.source[l.Position[v]] = int32(input)
		}
	}
}

// arrangeBonds is a counting sort by the later atom, and then one by the earlier.
func (n *Namer) arrangeBonds(m *mol.Molecule, l *canon.Labeling) {
	n.standard.Bonds = buf.Sized(n.standard.Bonds, len(m.Bonds))
	n.spareBonds = buf.Sized(n.spareBonds, len(m.Bonds))
	n.bondCounts = buf.Zeroed(n.bondCounts, len(m.Atoms))
	bonds, counts := n.standard.Bonds, n.bondCounts
	for i, b := range m.Bonds {
		p, q := l.Position[b.A], l.Position[b.B]
		earlier := q + (p-q)&((p-q)>>31) // min(p, q), which would compile to a mispredicted branch
		later := p + q - earlier
		bonds[i] = mol.Bond{A: earlier, B: later, Order: b.Order}
		counts[earlier].from++
		counts[later].to++
	}
	var sum bondCount
	for v, count := range counts {
		counts[v] = sum
		sum = bondCount{sum.from + count.from, sum.to + count.to}
	}
	spare := n.spareBonds
	for _, b := range bonds {
		spare[counts[b.B].to] = b
		counts[b.B].to++
	}
	for _, b := range spare {
		bonds[counts[b.A].from] = b
		counts[b.A].from++
	}
}

// bondCount counts the bonds from an atom to later ones, and to it from earlier ones.
// After arrangeBonds it counts those of all earlier atoms too.
type bondCount struct{ from, to int32 }

// writeConstitution writes, in varints, for each component its size, charge and
// broken pairs, and for each of its atoms the element (doubled, plus 1 if a mass
// number follows), its hydrogens + 64×its later neighbours, and how much later
// each of those is.
func (n *Namer) writeConstitution(l *canon.Labeling) {
	m, out := &n.standard, n.id.Constitution
	var firstAtom, firstBond int32
	for _, end := range l.Ends {
		var state mol.Electrons
		if !n.ordinary {
			state = n.states[n.component[l.Vertex[firstAtom]]]
		}
		out = binary.AppendUvarint(out, uint64(end-firstAtom))
		out = binary.AppendVarint(out, int64(state.Charge))
		out = binary.AppendUvarint(out, uint64(state.Broken))
		for v := firstAtom; v < end; v++ {
			a, later := &m.Atoms[v], m.Bonds[firstBond:n.bondCounts[v].from]
			if a.Isotope == 0 {
				out = binary.AppendUvarint(out, 2*uint64(a.Element))
			} else {
				out = binary.AppendUvarint(out, 2*uint64(a.Element)+1)
				out = binary.AppendUvarint(out, uint64(a.Isotope))
			}
			out = binary.AppendUvarint(out, uint64(a.Hydrogens)+64*uint64(len(later)))
			for _, b := range later {
				out = binary.AppendUvarint(out, uint64(b.B-v))
			}
			firstBond = n.bondCounts[v].from
		}
		firstAtom = end
	}
	n.id.Constitution = out
}
