// Package tautomer names the class of a compound's tautomers and zwitterions,
// without listing them.
//
// The name stands for the skeleton, with the hydrogen count of
// each atom that cannot trade hydrogens, and only a total for each zone of
// those that can. These sites are the heteroatoms, and the carbons that
// enolise. Zones end at saturated carbons. A zone's total is its hydrogens less
// its charge, which a proton's leaving for another zone does not change.
//
// No bond order, aromaticity or stereo mark takes part, and nothing is searched
// for or scored, so every member of a class gives the same name by construction.
// The price is that two groups of one zone may also trade a pair of hydrogens:
// an azo and a hydrazo group on one benzene ring.
package tautomer

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/conreg/conreg/engine/internal/canon"
	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// Namer names tautomer classes. The zero value is ready; it serves one goroutine.
type Namer struct {
	watch     halt.Watch
	roles     []role
	pivots    []int32
	rings     []phenolRing
	colors    []uint64
	insulates []bool
	zones     []int32 // by atom; one that insulates is a zone by itself
	totals    []total // by zone
	valences  []int32
	charge    int64
	anyLoose  bool
	labels    []uint16
	name      []byte

	refiner refiner
	palette []uint64 // the colours, ascending, some more than once
	vertex  []int32  // by atom
	graph   canon.Graph
	labeler canon.Labeler
	bonds   []uint32
}

// total is what a zone keeps of its hydrogens, charges and radicals.
type total struct{ protons, unpaired int32 }

// A colour is, from the top: element, isotope, hydrogens, and for the atom's
// zone its unpaired electrons and its total.
const (
	elementShift  = 57
	isotopeShift  = 41
	hydrogenShift = 35
	unpairedShift = 22

	mobile    = 63 // in place of a site's hydrogen count
	totalMask = 1<<unpairedShift - 1
	spinMask  = 1<<(hydrogenShift-unpairedShift) - 1
)

// SetContext makes the Namer return ctx's error soon after ctx is cancelled.
func (n *Namer) SetContext(ctx context.Context) { n.watch.SetContext(ctx) }

// Name returns the canonical bytes of m's class, valid until the next call. The
// plain hydrogens of m must be counts, as they are in a standard form.
func (n *Namer) Name(m *mol.Molecule) ([]byte, error) {
	if _, err := n.NameUncharged(m); err != nil {
		return nil, err
	}
	n.labels = n.labels[:0]
	for i := 0; n.anyLoose && i < len(m.Atoms); i++ {
		if isotope := m.Atoms[i].Isotope; n.roles[i]&loose != 0 && isotope != 0 {
			n.labels = append(n.labels, isotope)
		}
	}
	n.name = binary.AppendVarint(n.name, n.charge)
	slices.Sort(n.labels)
	for _, isotope := range n.labels {
		n.name = binary.AppendUvarint(n.name, uint64(isotope))
	}
	return n.name, nil
}

// NameUncharged is Name less the net charge and the labels of exchangeable
// hydrogens, so an acid shares it with its anions.
func (n *Namer) NameUncharged(m *mol.Molecule) ([]byte, error) {
	n.roles = buf.Zeroed(n.roles, len(m.Atoms))
	n.findSites(m)
	n.color(m)
	return n.encode(m)
}

// color gives every atom its colour.
func (n *Namer) color(m *mol.Molecule) {
	n.findInsulators(m)
	var zones int
	n.zones, zones = m.Pieces(n.zones, n.insulates)
	n.totals = buf.Zeroed(n.totals, zones)
	n.valences = m.Valences(n.valences)
	n.colors = buf.Sized(n.colors, len(m.Atoms))
	n.charge, n.anyLoose = 0, false
	for i := range m.Atoms {
		a := &m.Atoms[i]
		fixed, moving := int32(a.Hydrogens), int32(0)
		if n.roles[i]&site != 0 {
			fixed, moving = mobile, fixed
		}
		total := &n.totals[n.zones[i]]
		total.protons += moving - int32(a.Charge)
		n.charge += int64(a.Charge)
		if n.roles[i]&loose != 0 {
			total.protons++
			n.anyLoose = true
		}
		if !a.Ordinary(n.valences[i]) && !freeAtom(*a, n.valences[i]) {
			total.unpaired += int32(m.Unpaired(int32(i)))
		}
		n.colors[i] = uint64(a.Element)<<elementShift | uint64(a.Isotope)<<isotopeShift | uint64(fixed)<<hydrogenShift
	}
	for i, zone := range n.zones {
		total := n.totals[zone]
		n.colors[i] |= uint64(min(total.unpaired, spinMask))<<unpairedShift | uint64(total.protons)&totalMask
	}
}

// freeAtom reports whether a is a bare atom of a rarer element, such as [B]. Its
// element says all about it, and stored keys leave its unpaired electrons out.
func freeAtom(a mol.Atom, valence int32) bool {
	switch a.Element {
	case mol.C, mol.N, mol.O, mol.F, mol.S, mol.Cl, mol.Br:
		return false
	}
	return valence == 0 && a.Charge == 0
}

// The first byte of a name tells what follows.
const (
	digestFollows = iota
	canonicalFormFollows
)

// encode names the coloured skeleton: by its digest where that is sure, and otherwise
// by its canonical form.
func (n *Namer) encode(m *mol.Molecule) ([]byte, error) {
	n.buildSkeleton(m)
	name, sure := n.refiner.digest(append(n.name[:0], digestFollows), n.colors, n.graph.Edges)
	if !sure {
		var err error
		if name, err = n.appendCanonical(append(name[:0], canonicalFormFollows)); err != nil {
			return nil, err
		}
	}
	n.name = name
	return name, nil
}

// buildSkeleton leaves the loose atoms out of n.colors and the graph's edges.
func (n *Namer) buildSkeleton(m *mol.Molecule) {
	n.graph.Reset()
	if !n.anyLoose {
		n.graph.Edges = buf.Sized(n.graph.Edges, len(m.Bonds))
		for i, b := range m.Bonds {
			n.graph.Edges[i] = [2]int32{b.A, b.B}
		}
		return
	}
	n.vertex = buf.Sized(n.vertex, len(m.Atoms))
	kept := n.colors[:0]
	for i, color := range n.colors {
		n.vertex[i] = int32(len(kept))
		if n.roles[i]&loose == 0 {
			kept = append(kept, color)
		}
	}
	n.colors = kept
	for _, b := range m.Bonds {
		if (n.roles[b.A]|n.roles[b.B])&loose == 0 {
			n.graph.Edges = append(n.graph.Edges, [2]int32{n.vertex[b.A], n.vertex[b.B]})
		}
	}
}

// appendCanonical numbers the skeleton and appends the vertices' colours, then
// the edges, each list led by its length.
func (n *Namer) appendCanonical(dst []byte) ([]byte, error) {
	n.palette = n.palette[:0]
	for v, color := range n.colors {
		if v == 0 || color != n.colors[v-1] { // a standard form has like atoms in runs
			n.palette = append(n.palette, color)
		}
	}
	slices.Sort(n.palette)
	for _, color := range n.colors {
		rank, _ := slices.BinarySearch(n.palette, color)
		n.graph.Colors = append(n.graph.Colors, uint32(rank))
	}
	var labeling *canon.Labeling
	n.labeler.Watch = &n.watch
	err := n.watch.Run(func() (err error) {
		labeling, err = n.labeler.Label(&n.graph)
		return err
	})
	if err != nil {
		return dst, err
	}
	dst = binary.AppendUvarint(dst, uint64(len(labeling.Vertex)))
	for _, v := range labeling.Vertex {
		dst = binary.BigEndian.AppendUint64(dst, n.colors[v])
	}
	n.bonds = n.bonds[:0]
	for _, e := range n.graph.Edges {
		a, b := labeling.Position[e[0]], labeling.Position[e[1]]
		n.bonds = append(n.bonds, uint32(min(a, b))<<16|uint32(max(a, b)))
	}
	slices.Sort(n.bonds)
	dst = binary.AppendUvarint(dst, uint64(len(n.bonds)))
	for _, b := range n.bonds {
		dst = binary.BigEndian.AppendUint32(dst, b)
	}
	return dst, nil
}
