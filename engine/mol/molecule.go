// Package mol is the molecule that every other package works on: flat slices
// of atoms, bonds and stereo marks, with a compressed adjacency list.
//
// A Molecule is always a Kekulé structure with every hydrogen accounted for,
// either as an atom or in its neighbour's count. Atoms are indexed from 0 in
// input order. Reset keeps the storage, so one Molecule can serve a whole file.
package mol

import (
	"slices"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/internal/bitset"
)

// The largest molecule that conreg takes.
const (
	MaxAtoms  = 20000 // drawn hydrogens included
	MaxBonds  = 30000
	MaxDegree = 32 // neighbours of one atom
)

// Atom is one atom. Unpaired electrons follow from its valence: see Unpaired.
// It has too many fields to be kept in registers, so hot loops point to it.
type Atom struct {
	Element   Element
	Charge    int8
	Hydrogens uint8  // attached hydrogens that are not atoms of the molecule
	Aromatic  bool   // set by package aromatic; no key depends on it
	Singlet   bool   // the input says that a carbene's or nitrene's electrons are paired
	Isotope   uint16 // mass number, or 0 for the natural mixture
}

// Bond joins atoms A and B.
type Bond struct {
	A, B     int32
	Order    uint8 // 1 to 4
	Aromatic bool  // set by package aromatic; no key depends on it
}

// Other returns the end of the bond that is not atom, which cancels out of the exclusive or.
func (b Bond) Other(atom int32) int32 { return b.A ^ b.B ^ atom }

// Edge leads from an atom to its neighbour Atom by way of Bond.
type Edge struct{ Atom, Bond int32 }

// Geometry says what a molecule's coordinates are.
type Geometry uint8

// The kinds of coordinates.
const (
	NoCoords Geometry = iota
	Drawing           // a 2D depiction; configuration is in the marks
	Model             // a 3D structure; it decides configuration, and marks only carry stereo groups
)

// Molecule is a structure of one or more components. The zero value is empty.
// Call Link after changing which atoms there are or which are bonded.
type Molecule struct {
	Atoms    []Atom
	Bonds    []Bond
	Marks    []Mark
	Coords   []geom.Vec // one an atom, unless Geometry is NoCoords
	Geometry Geometry

	start []int32
	edges []Edge
}

// Reset empties m and keeps its storage.
func (m *Molecule) Reset() {
	m.Atoms = m.Atoms[:0]
	m.Bonds = m.Bonds[:0]
	m.Marks = m.Marks[:0]
	m.Coords = m.Coords[:0]
	m.start = m.start[:0]
	m.edges = m.edges[:0]
	m.Geometry = NoCoords
}

// Set makes m a copy of src that shares nothing with it.
func (m *Molecule) Set(src *Molecule) {
	m.Atoms = append(m.Atoms[:0], src.Atoms...)
	m.Bonds = append(m.Bonds[:0], src.Bonds...)
	m.Marks = append(m.Marks[:0], src.Marks...)
	m.Coords = append(m.Coords[:0], src.Coords...)
	m.start = append(m.start[:0], src.start...)
	m.edges = append(m.edges[:0], src.edges...)
	m.Geometry = src.Geometry
}

// Share makes m a copy of src with atoms and bonds of its own. It shares the rest, so
// only their fields may be changed, and m must be used for nothing but further calls of Share.
func (m *Molecule) Share(src *Molecule) {
	atoms, bonds := append(m.Atoms[:0], src.Atoms...), append(m.Bonds[:0], src.Bonds...)
	*m = *src
	m.Atoms, m.Bonds = atoms, bonds
}

// Clone returns a copy of m that shares nothing with it.
func (m *Molecule) Clone() *Molecule {
	c := new(Molecule)
	c.Set(m)
	return c
}

// Link builds the adjacency list from the bonds. Each atom's edges are in the
// order of their bonds.
func (m *Molecule) Link() {
	n := len(m.Atoms)
	m.start = slices.Grow(m.start[:0], n+2)[:n+2]
	m.edges = slices.Grow(m.edges[:0], 2*len(m.Bonds))[:2*len(m.Bonds)]
	start, edges := m.start, m.edges
	clear(start)
	// A counting sort in one slice: count[v] ends as next[v+1], and next[v] as start[v+1].
	next, count := start[1:n+1], start[2:]
	for _, b := range m.Bonds {
		count[b.A]++
		count[b.B]++
	}
	var sum int32
	for v, degree := range count {
		sum += degree
		count[v] = sum
	}
	for i, b := range m.Bonds {
		edges[next[b.A]] = Edge{b.B, int32(i)}
		next[b.A]++
		edges[next[b.B]] = Edge{b.A, int32(i)}
		next[b.B]++
	}
	m.start = start[:n+1]
}

// Edges returns the edges of an atom. The caller must not change them.
func (m *Molecule) Edges(atom int32) []Edge { return m.edges[m.start[atom]:m.start[atom+1]] }

// Adjacency returns all edges, and where each atom's start. The caller must not change them.
func (m *Molecule) Adjacency() (edges []Edge, start []int32) { return m.edges, m.start }

// Degree returns the number of atoms bonded to atom, drawn hydrogens included.
func (m *Molecule) Degree(atom int32) int { return int(m.start[atom+1] - m.start[atom]) }

// Connections returns the number of neighbours, counted hydrogens included.
func (m *Molecule) Connections(atom int32) int {
	return m.Degree(atom) + int(m.Atoms[atom].Hydrogens)
}

// BondBetween returns the index of the bond that joins a and b, or -1.
func (m *Molecule) BondBetween(a, b int32) int32 {
	for _, e := range m.Edges(a) {
		if e.Atom == b {
			return e.Bond
		}
	}
	return -1
}

// BondSets holds a set of bonds, a bit each, for every atom of a small molecule.
type BondSets [64]uint64

// Incident fills sets, which must be empty, with the bonds of each atom. It reports
// false if m has more than 64 atoms or bonds, or a loop. Hardly any has, and sets
// spare the hot loops the branches that a walk along Edges mispredicts.
func (m *Molecule) Incident(sets *BondSets) bool {
	if len(m.Atoms) > bitset.Size || len(m.Bonds) > bitset.Size {
		return false
	}
	for i, b := range m.Bonds {
		if b.A == b.B {
			return false
		}
		sets[bitset.Index(b.A)] |= uint64(bitset.Of(i))
		sets[bitset.Index(b.B)] |= uint64(bitset.Of(i))
	}
	return true
}
