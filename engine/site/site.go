// Package site finds the places in a structure that give NMR signals, tells
// which of them are equivalent, and describes the surroundings of each in
// canonical shells (Fella, Nourse and Smith 1983, last section).
//
// A spectrum tells apart more than a compound's identity does: the two hydrogens
// of a CH2, the two methyls of an isopropyl group. So a Structure gives every such
// prochiral unit a fixed sense, and numbers its input to agree with it.
package site

import (
	"fmt"
	"slices"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/engine/mol"
)

// maxAtoms is the size of the largest structure taken, hydrogens apart.
const maxAtoms = 1000

// errTooLarge is returned for a structure of more than MaxAtoms atoms.
var errTooLarge = fmt.Errorf("NMR takes structures of up to %d atoms besides hydrogen", maxAtoms)

// Site is an atom, or for a spectrum of hydrogen the counted hydrogens on it.
//
// Hydrogen is 0 for all of those, and 1 or 2 (a or b) for one of two. Seen from
// hydrogen a, the lower-numbered neighbour, the higher one and hydrogen b run
// anticlockwise. In =CH2, a is cis to the lowest-numbered substituent.
type Site struct {
	Atom     int32
	Hydrogen uint8
}

// Structure is a standard form made ready for NMR. Its sites are in the standard
// numbering; FromInput and ToInput translate.
type Structure struct {
	// Molecule has coordinates only if the input was a 3D model.
	Molecule *mol.Molecule

	// Constitution and Configuration are the compound's canonical bytes.
	Constitution, Configuration []byte

	kinds []Kind
	group group.Group // the symmetry of the constitution, within components
	orbit []int32     // under all its symmetry
	grids []int       // by bond, in a model

	known    []mol.Mark // the specified marks, and prochiral ones that the input showed
	marks    []mol.Mark // the specified marks, and all prochiral ones
	complete []mol.Mark // marks, and an arbitrary one for each unspecified unit

	input []int32 // of each standard atom
	sites []Site  // of each input atom

	// By standard atom, its hydrogens that are atoms of the input, and where a model has them.
	hydrogens [][]int32
	placed    [][]geom.Vec
}

// Known returns the molecule with the marks that are known to hold for its
// numbering, prochiral ones included. With guess it also has those of prochiral
// double bonds that the input left open, so that the two groups differ.
func (s *Structure) Known(guess bool) *mol.Molecule {
	m := *s.Molecule
	m.Marks = slices.Clone(s.known)
	for _, k := range s.marks {
		if guess && k.Kind == mol.CisTrans && markAt(s.known, unitOf(k)) == nil {
			m.Marks = append(m.Marks, k)
		}
	}
	return &m
}

// FromInput returns the site of an input atom, or of hydrogen a or b on it.
func (s *Structure) FromInput(in Site) Site {
	at := s.sites[in.Atom]
	if in.Hydrogen != 0 {
		at.Hydrogen = s.exchange(at.Atom, in.Hydrogen)
	}
	return at
}

// ToInput is the inverse of FromInput. It also returns the index of the site's
// hydrogen if that is one atom of the input, and otherwise -1.
func (s *Structure) ToInput(at Site) (in Site, hydrogen int32) {
	hydrogen = -1
	for _, h := range s.hydrogens[at.Atom] {
		if s.sites[h] == at && (at.Hydrogen != 0 || s.Molecule.Atoms[at.Atom].Hydrogens == 1) {
			hydrogen = h
		}
	}
	return Site{s.input[at.Atom], s.exchange(at.Atom, at.Hydrogen)}, hydrogen
}

// exchange turns a or b from one numbering into the other, or gives 0 if the atom
// has no such pair.
func (s *Structure) exchange(atom int32, hydrogen uint8) uint8 {
	k, ok := methylene(s.Molecule, atom)
	if !ok || hydrogen == 0 {
		return 0
	}
	lower, higher := k.Ligands[1], k.Ligands[2]
	if k.Kind == mol.CisTrans {
		lower, higher = k.Ligands[2], k.Ligands[3]
	}
	if higher >= 0 && s.input[lower] > s.input[higher] {
		return 3 - hydrogen
	}
	return hydrogen
}

// In the mark of a methylene group these stand for its two hydrogens.
const (
	hydrogenA = mol.Hydrogen
	hydrogenB = mol.LonePair
)

// methylene returns the mark that defines hydrogens a and b of an atom.
func methylene(m *mol.Molecule, atom int32) (k mol.Mark, ok bool) {
	a, edges := m.Atoms[atom], m.Edges(atom)
	switch {
	case a.Hydrogens != 2 || a.Element == mol.N || a.Element.Metal():
		return k, false
	case len(edges) == 2:
		p, q := edges[0].Atom, edges[1].Atom
		return mol.Mark{A: atom, B: atom, Ligands: [4]int32{hydrogenA, min(p, q), max(p, q), hydrogenB}}, true
	case len(edges) != 1 || m.Bonds[edges[0].Bond].Order != 2:
		return k, false
	}
	end := edges[0].Atom
	far, ok := m.EndLigands(end, atom)
	if !ok || far[0] < 0 || m.Connections(end) == 2 && m.Atoms[end].Element != mol.N {
		return k, false
	}
	if far[1] >= 0 && far[1] < far[0] {
		far[0], far[1] = far[1], far[0]
	}
	return mol.Mark{Kind: mol.CisTrans, A: atom, B: end, Ligands: [4]int32{hydrogenA, hydrogenB, far[0], far[1]}}, true
}

// Methylene reports whether an atom has hydrogens a and b.
func (s *Structure) Methylene(atom int32) bool {
	_, ok := methylene(s.Molecule, atom)
	return ok
}

// Counted reports whether, for a nucleus, an atom's site is its counted hydrogens.
func (s *Structure) Counted(n Nucleus, atom int32) bool {
	return n.Element == mol.H && !n.Seen(s.Molecule.Atoms[atom])
}

// Exchangeable reports whether a site is a hydrogen on N, O or S, whose shift
// depends much on the solvent.
func (s *Structure) Exchangeable(n Nucleus, atom int32) bool {
	e := s.Molecule.Atoms[atom].Element
	return n.Element == mol.H && (e == mol.N || e == mol.O || e == mol.S)
}

// Posed returns a model of the same compound with the input numbering of s.
func (s *Structure) Posed(model *Structure) *Structure {
	posed := *model
	posed.input, posed.sites, posed.hydrogens = s.input, s.sites, s.hydrogens
	return &posed
}

// Signal is a site with its place among the others.
type Signal struct {
	Site
	Count int // nuclei
	Class int // from 0, equal for equivalent sites
}

// Signals lists the sites of a nucleus in the input's order, diastereotopic
// hydrogens one by one. Rotation about single bonds is taken to be free. Where the
// configuration is unspecified, the classes are those of one of the stereoisomers.
func (c *Coder) Signals(s *Structure, n Nucleus) ([]Signal, error) {
	var signals []Signal
	classes := map[string]int{}
	add := func(at Site, count int, key string) {
		if _, ok := classes[key]; !ok {
			classes[key] = len(classes)
		}
		signals = append(signals, Signal{at, count, classes[key]})
	}
	for input, at := range s.sites {
		a := s.Molecule.Atoms[at.Atom]
		counted := s.Counted(n, at.Atom)
		if s.input[at.Atom] != int32(input) || counted && a.Hydrogens == 0 || !counted && !n.Seen(a) {
			continue
		}
		if !counted || !s.Methylene(at.Atom) {
			key, err := c.classKey(s, at)
			if err != nil {
				return nil, err
			}
			add(at, max(1, one(counted)*int(a.Hydrogens)), key)
			continue
		}
		first, second := Site{at.Atom, s.exchange(at.Atom, 1)}, Site{at.Atom, s.exchange(at.Atom, 2)}
		keyA, err := c.classKey(s, first)
		if err != nil {
			return nil, err
		}
		switch keyB, err := c.classKey(s, second); {
		case err != nil:
			return nil, err
		case keyA == keyB:
			add(at, 2, keyA)
		default:
			add(first, 1, keyA)
			add(second, 1, keyB)
		}
	}
	return signals, nil
}

func one(b bool) int {
	if b {
		return 1
	}
	return 0
}

// InputMarks returns the compound's marks in the input's numbering.
func (s *Structure) InputMarks() (marks []mol.Mark) {
	for _, k := range s.Molecule.Marks {
		marks = append(marks, k.Renumbered(s.input))
	}
	return marks
}
