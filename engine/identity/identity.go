// Package identity names a molecule at its three levels. It numbers the graph
// (canon), redraws it (lewis), and then spends the symmetry that is left on the
// configuration (stereo) and the conformation (conform), in that order.
package identity

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/internal/canon"
	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/engine/lewis"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/internal/buf"
)

// Identity is a named molecule.
type Identity struct {
	// Molecule is the standard form: atoms in canonical order, plain hydrogens as
	// counts, the standard Lewis structure, the marks that mean something, and the
	// input's coordinates. No atom or bond is flagged Aromatic.
	Molecule *mol.Molecule
	// Order gives each input atom's index in Molecule, or mol.Hydrogen.
	Order []int32
	// Constitution and Configuration are the canonical bytes. Two molecules are one
	// compound exactly when both are equal.
	Constitution, Configuration []byte
	// Warnings tell, in input numbering, of what was ignored or looks wrong.
	Warnings []string

	Group  *group.Group          // of the constitution, on Molecule's atoms
	Stereo *stereo.Configuration // parities in Molecule's numbering
	Lewis  *lewis.Standardizer   // the rings and fixed double bonds of Molecule

	namer *Namer
	frame *conform.Frame
}

// Namer is a workspace for one goroutine. The zero value is ready.
type Namer struct {
	id           Identity
	input        *mol.Molecule
	folded       mol.Molecule
	standard     mol.Molecule
	graph        canon.Graph
	labeler      canon.Labeler
	standardizer lewis.Standardizer
	solver       stereo.Solver
	component    []int32
	states       []mol.Electrons // of each component
	ranks        []int64
	marks        []mol.Mark
	source       []int32 // each standard atom's index in the input
	scratch      []int32
	coords       []geom.Vec
}

// Name names m, which must be valid, and does not change it. The result is valid
// until the next call, and only while m is.
func (n *Namer) Name(m *mol.Molecule) (*Identity, error) {
	if len(m.Atoms) == 0 {
		return nil, errors.New("the structure has no atoms")
	}
	if m == &n.standard {
		m = m.Clone()
	}
	id := &n.id
	*id = Identity{Molecule: &n.standard, Order: id.Order, Constitution: id.Constitution[:0], Lewis: &n.standardizer, namer: n}
	heavy := m
	if n.input = m; slices.ContainsFunc(m.Atoms, func(a mol.Atom) bool { return a.Element == mol.H }) {
		heavy, id.Order = &n.folded, m.FoldHydrogens(&n.folded, id.Order)
	} else {
		id.Order = buf.Identity(id.Order, len(m.Atoms))
	}
	if err := n.color(heavy); err != nil {
		return nil, err
	}
	labeling, err := n.labeler.Label(&n.graph)
	if err != nil {
		return nil, err
	}
	id.Group = &labeling.Group
	n.arrange(heavy, labeling)
	n.writeConstitution(labeling)
	for v, a := range n.standard.Atoms {
		if a.Charge > 0 && n.standard.Hypercoordinate(int32(v)) {
			n.warn("atom %s is %v with five bonds; check its hydrogens and charge", n.numbers(int32(v)), a.Element)
		}
	}
	n.standardizer.Standardize(&n.standard)
	n.solver.Load(&n.standard, &n.standardizer, id.Group)
	return id, n.configure(heavy, labeling.Position)
}

// color makes the graph: element, isotope, hydrogens, and the rank of the
// component's electrons among those of the molecule.
func (n *Namer) color(m *mol.Molecule) error {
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
	n.graph.Reset()
	for v, a := range m.Atoms {
		state := 0
		if len(n.ranks) > 1 {
			state, _ = slices.BinarySearch(n.ranks, rank(n.states[n.component[v]]))
		}
		n.graph.Colors = append(n.graph.Colors, uint32(a.Element)<<25|uint32(a.Isotope)<<15|uint32(63-a.Hydrogens)<<9|uint32(state))
	}
	for _, b := range m.Bonds {
		n.graph.Edges = append(n.graph.Edges, [2]int32{b.A, b.B})
	}
	return nil
}

func rank(e mol.Electrons) int64 { return int64(e.Charge)<<32 + int64(e.Broken) }

// arrange copies m into the standard form in canonical order, bonds ascending.
func (n *Namer) arrange(m *mol.Molecule, l *canon.Labeling) {
	out := &n.standard
	out.Reset()
	out.Geometry = m.Geometry
	for p, v := range l.Vertex {
		a := m.Atoms[v]
		a.Aromatic, a.Singlet = false, a.Singlet && mol.UsualValence(a.Element, int(a.Charge), m.Valence(v)) > m.Valence(v)+1
		out.Atoms = append(out.Atoms, a)
		if m.Geometry != mol.NoCoords {
			out.Coords = append(out.Coords, m.Coords[v])
		}
		first := len(out.Bonds)
		for _, e := range m.Edges(v) {
			if q := l.Position[e.Atom]; q > int32(p) {
				out.Bonds = append(out.Bonds, mol.Bond{A: int32(p), B: q, Order: m.Bonds[e.Bond].Order})
				for i := len(out.Bonds) - 1; i > first && out.Bonds[i-1].B > q; i-- {
					out.Bonds[i], out.Bonds[i-1] = out.Bonds[i-1], out.Bonds[i]
				}
			}
		}
	}
	out.Link()
	n.source = buf.Sized(n.source, len(out.Atoms))
	for i, v := range n.id.Order {
		if v >= 0 {
			n.id.Order[i], n.source[l.Position[v]] = l.Position[v], int32(i)
		}
	}
}

// writeConstitution writes, in varints, for each component its size, charge and
// broken pairs, and for each of its atoms the element (doubled, plus 1 if a mass
// number follows), its hydrogens + 64×its later neighbours, and how much later
// each of those is.
func (n *Namer) writeConstitution(l *canon.Labeling) {
	m, out, from := &n.standard, n.id.Constitution, int32(0)
	bonds := m.Bonds
	for _, to := range l.Ends {
		state := n.states[n.component[l.Vertex[from]]]
		out = binary.AppendUvarint(out, uint64(to-from))
		out = binary.AppendUvarint(binary.AppendVarint(out, int64(state.Charge)), uint64(state.Broken))
		for v := from; v < to; v++ {
			a, later := m.Atoms[v], 0
			if a.Isotope == 0 {
				out = binary.AppendUvarint(out, 2*uint64(a.Element))
			} else {
				out = binary.AppendUvarint(binary.AppendUvarint(out, 2*uint64(a.Element)+1), uint64(a.Isotope))
			}
			for later < len(bonds) && bonds[later].A == v {
				later++
			}
			out = binary.AppendUvarint(out, uint64(a.Hydrogens)+64*uint64(later))
			for _, b := range bonds[:later] {
				out = binary.AppendUvarint(out, uint64(b.B-v))
			}
			bonds = bonds[later:]
		}
		from = to
	}
	n.id.Constitution = out
}

// renumber puts atom at[p] of the standard form in the place of p. That is a
// symmetry, so only coordinates and the link to the input change.
func (n *Namer) renumber(at []int32) {
	n.scratch, n.coords = append(n.scratch[:0], n.source...), append(n.coords[:0], n.standard.Coords...)
	for p, q := range at {
		n.source[p], n.id.Order[n.scratch[q]] = n.scratch[q], int32(p)
		if len(n.coords) > 0 {
			n.standard.Coords[p] = n.coords[q]
		}
	}
}

// Units returns the stereo units of the constitution.
func (id *Identity) Units() *stereo.Units { return id.namer.solver.Units() }

// Source returns the input atom that an atom of Molecule is.
func (id *Identity) Source(atom int32) int32 { return id.namer.source[atom] }
