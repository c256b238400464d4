package identity

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/conreg/conreg/engine/internal/canon"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// color makes the graph: element, isotope, hydrogens, and the rank of the
// component's electrons among those of the molecule.
func (n *Namer) color(m *mol.Molecule) error {
	n.scratch = m.Valences(n.scratch)
	colors, edges, ordinary := buf.Sized(n.graph.Colors, len(m.Atoms)), buf.Sized(n.graph.Edges, len(m.Bonds)), true
	for v := range m.Atoms {
		a := &m.Atoms[v]
		colors[v] = uint32(a.Element)<<25 | uint32(a.Isotope)<<15 | uint32(63-a.Hydrogens)<<9
		if !a.Ordinary(n.scratch[v]) {
			ordinary = false
		}
	}
	for i, b := range m.Bonds {
		edges[i] = [2]int32{b.A, b.B}
	}
	if n.graph, n.ordinary = (canon.Graph{Colors: colors, Edges: edges}), ordinary; ordinary {
		return nil
	}
	var count int
	n.component, count = m.Components(n.component)
	n.states = m.Electrons(n.states, n.component, count)
	n.ranks = n.ranks[:0]
	for _, s := range n.states {
		n.ranks = append(n.ranks, rank(s))
	}
	slices.Sort(n.ranks)
	if n.ranks = slices.Compact(n.ranks); len(n.ranks) > 1<<9 {
		return errors.New("its components have more than 512 different charges, which is the limit")
	}
	for v := 0; len(n.ranks) > 1 && v < len(colors); v++ {
		state, _ := slices.BinarySearch(n.ranks, rank(n.states[n.component[v]]))
		colors[v] |= uint32(state)
	}
	return nil
}

func rank(e mol.Electrons) int64 { return int64(e.Charge)<<32 + int64(e.Broken) }

// arrange copies m into the standard form in canonical order, bonds ascending.
func (n *Namer) arrange(m *mol.Molecule, l *canon.Labeling) {
	out := &n.standard
	out.Reset()
	out.Geometry, out.Atoms = m.Geometry, buf.Sized(out.Atoms, len(m.Atoms))
	for p, v := range l.Vertex {
		a := &out.Atoms[p]
		*a = m.Atoms[v]
		a.Aromatic = false
		if a.Singlet {
			a.Singlet = mol.UsualValence(a.Element, int(a.Charge), m.Valence(v)) > m.Valence(v)+1
		}
		if m.Geometry != mol.NoCoords {
			out.Coords = append(out.Coords, m.Coords[v])
		}
	}
	n.arrangeBonds(m, l.Position)
	out.Link()
	n.source = buf.Sized(n.source, len(out.Atoms))
	for i, v := range n.id.Order {
		if v >= 0 {
			n.id.Order[i], n.source[l.Position[v]] = l.Position[v], int32(i)
		}
	}
}

// arrangeBonds is a counting sort by the later atom, and then one by the earlier.
// It leaves in n.scratch where the bonds from each atom to later ones end.
func (n *Namer) arrangeBonds(m *mol.Molecule, position []int32) {
	atoms := len(position)
	n.scratch, n.bonds = buf.Zeroed(n.scratch, 2*atoms), buf.Sized(n.bonds, len(m.Bonds))
	n.standard.Bonds = buf.Sized(n.standard.Bonds, len(m.Bonds))
	byA, byB, spare, bonds := n.scratch[:atoms], n.scratch[atoms:][:atoms], n.bonds, n.standard.Bonds
	for i, b := range m.Bonds {
		p, q := position[b.A], position[b.B]
		first := q + (p-q)&((p-q)>>31) // min, without a branch
		last := p ^ q ^ first
		bonds[i] = mol.Bond{A: first, B: last, Order: b.Order}
		byA[first]++
		byB[last]++
	}
	var sumA, sumB int32
	for v := range byA {
		byA[v], byB[v], sumA, sumB = sumA, sumB, sumA+byA[v], sumB+byB[v]
	}
	for _, b := range bonds {
		spare[byB[b.B]] = b
		byB[b.B]++
	}
	for _, b := range spare {
		bonds[byA[b.A]] = b
		byA[b.A]++
	}
}

// writeConstitution writes, in varints, for each component its size, charge and
// broken pairs, and for each of its atoms the element (doubled, plus 1 if a mass
// number follows), its hydrogens + 64×its later neighbours, and how much later
// each of those is.
func (n *Namer) writeConstitution(l *canon.Labeling) {
	m, out, ends := &n.standard, n.id.Constitution, n.scratch
	var from, first int32
	for _, to := range l.Ends {
		var state mol.Electrons
		if !n.ordinary {
			state = n.states[n.component[l.Vertex[from]]]
		}
		out = binary.AppendUvarint(out, uint64(to-from))
		out = binary.AppendUvarint(binary.AppendVarint(out, int64(state.Charge)), uint64(state.Broken))
		for v := from; v < to; v++ {
			a, later := &m.Atoms[v], m.Bonds[first:ends[v]]
			if a.Isotope == 0 {
				out = binary.AppendUvarint(out, 2*uint64(a.Element))
			} else {
				out = binary.AppendUvarint(binary.AppendUvarint(out, 2*uint64(a.Element)+1), uint64(a.Isotope))
			}
			out = binary.AppendUvarint(out, uint64(a.Hydrogens)+64*uint64(len(later)))
			for _, b := range later {
				out = binary.AppendUvarint(out, uint64(b.B-v))
			}
			first = ends[v]
		}
		from = to
	}
	n.id.Constitution = out
}
