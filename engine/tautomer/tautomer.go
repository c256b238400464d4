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
	"encoding/binary"
	"slices"

	"github.com/conreg/conreg/engine/internal/canon"
	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// Namer names tautomer classes. The zero value is ready; it serves one goroutine.
type Namer struct {
	roles   []role
	pivots  []int32
	rings   []phenolRing
	colors  []uint64
	zones   group.Sets
	totals  []total // by zone
	valence []uint8 // without counted hydrogens
	labels  []uint16
	name    []byte

	refiner refiner
	palette []uint64 // the colours, ascending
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
	elementShift, isotopeShift, hydrogenShift, unpairedShift = 57, 41, 35, 22

	mobile    = 63 // in place of a site's hydrogen count
	totalMask = 1<<unpairedShift - 1
	spinMask  = 1<<(hydrogenShift-unpairedShift) - 1
)

// Name returns the canonical bytes of m's class, valid until the next call. The
// plain hydrogens of m must be counts, as they are in a standard form.
func (n *Namer) Name(m *mol.Molecule) ([]byte, error) {
	if _, err := n.NameUncharged(m); err != nil {
		return nil, err
	}
	var charge int64
	n.labels = n.labels[:0]
	for i, a := range m.Atoms {
		charge += int64(a.Charge)
		if n.roles[i]&loose != 0 && a.Isotope != 0 {
			n.labels = append(n.labels, a.Isotope)
		}
	}
	n.name = binary.AppendVarint(n.name, charge)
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
	// The zones: an atom that insulates is one by itself.
	n.zones, n.valence = buf.Identity(n.zones, len(m.Atoms)), buf.Zeroed(n.valence, len(m.Atoms))
	n.findInsulators(m)
	for _, b := range m.Bonds {
		n.valence[b.A] += b.Order
		n.valence[b.B] += b.Order
		if (n.roles[b.A]|n.roles[b.B])&insulator == 0 {
			n.zones.Join(b.A, b.B)
		}
	}
	n.colors, n.totals = buf.Sized(n.colors, len(m.Atoms)), buf.Zeroed(n.totals, len(m.Atoms))
	for i, a := range m.Atoms {
		// A zone's least atom stands for it, so every earlier atom points there already.
		n.zones[i] = n.zones[n.zones[i]]
		total, hydrogens := &n.totals[n.zones[i]], uint64(a.Hydrogens)
		total.protons -= int32(a.Charge)
		if n.roles[i]&site != 0 {
			total.protons, hydrogens = total.protons+int32(a.Hydrogens), mobile
		} else if n.roles[i]&loose != 0 {
			total.protons++
		}
		if a.Charge != 0 || n.valence[i]+a.Hydrogens != ordinaryValence[a.Element] {
			total.unpaired += int32(m.Unpaired(int32(i)))
		}
		n.colors[i] = uint64(a.Element)<<elementShift | uint64(a.Isotope)<<isotopeShift | hydrogens<<hydrogenShift
	}
	for i, zone := range n.zones {
		total := n.totals[zone]
		n.colors[i] |= uint64(min(total.unpaired, spinMask))<<unpairedShift | uint64(total.protons)&totalMask
	}
}

// ordinaryValence spares the common atoms the search for unpaired electrons.
var ordinaryValence = [256]uint8{mol.C: 4, mol.N: 3, mol.O: 2, mol.F: 1, mol.S: 2, mol.Cl: 1, mol.Br: 1}

// encode names the coloured skeleton: by a 0 and its digest where that is sure,
// and otherwise by a 1 and its canonical form.
func (n *Namer) encode(m *mol.Molecule) (name []byte, err error) {
	n.buildSkeleton(m)
	var sure bool
	if n.name, sure = n.refiner.digest(append(n.name[:0], 0), n.colors, n.graph.Edges); !sure {
		n.name, err = n.appendCanonical(append(n.name[:0], 1))
	}
	return n.name, err
}

// buildSkeleton leaves the loose atoms out of n.colors and the graph's edges.
func (n *Namer) buildSkeleton(m *mol.Molecule) {
	n.vertex = buf.Sized(n.vertex, len(m.Atoms))
	kept := n.colors[:0]
	for i, color := range n.colors {
		if n.vertex[i] = int32(len(kept)); n.roles[i]&loose == 0 {
			kept = append(kept, color)
		}
	}
	n.colors = kept
	n.graph.Reset()
	for _, b := range m.Bonds {
		if (n.roles[b.A]|n.roles[b.B])&loose == 0 {
			n.graph.Edges = append(n.graph.Edges, [2]int32{n.vertex[b.A], n.vertex[b.B]})
		}
	}
}

// appendCanonical numbers the skeleton and appends the vertices' colours, then
// the edges, each list led by its length.
func (n *Namer) appendCanonical(dst []byte) ([]byte, error) {
	n.palette = append(n.palette[:0], n.colors...)
	slices.Sort(n.palette)
	for _, color := range n.colors {
		rank, _ := slices.BinarySearch(n.palette, color)
		n.graph.Colors = append(n.graph.Colors, uint32(rank))
	}
	labeling, err := n.labeler.Label(&n.graph)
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
