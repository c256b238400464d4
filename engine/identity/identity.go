// Package identity names a molecule at its three levels. It numbers the graph
// (canon), redraws it (lewis), and then spends the symmetry that is left on the
// configuration (stereo) and the conformation (conform), in that order.
package identity

import (
	"context"
	"errors"

	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/internal/canon"
	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/engine/internal/halt"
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

	Stereo *stereo.Configuration // parities in Molecule's numbering
	Lewis  *lewis.Standardizer   // the rings and fixed double bonds of Molecule

	namer *Namer
	frame *conform.Frame
}

// Namer is a workspace for one goroutine. The zero value is ready.
type Namer struct {
	watch halt.Watch
	id    Identity

	input    *mol.Molecule
	folded   mol.Molecule // the input with its plain hydrogens as counts
	standard mol.Molecule
	source   []int32 // each standard atom's index in the input

	ordinary       bool            // no atom has a charge or an unusual valence
	component      []int32         // of each atom, unless the molecule is ordinary
	states         []mol.Electrons // of each component
	distinctStates []mol.Electrons // ascending

	graph        canon.Graph
	labeler      canon.Labeler
	labeling     *canon.Labeling
	standardizer lewis.Standardizer
	solver       stereo.Solver

	valences    []int32
	marks       []mol.Mark
	bondCounts  []bondCount
	spareBonds  []mol.Bond
	spareSource []int32
	spareCoords []geom.Vec
}

// SetContext makes the Namer, and the methods of its results that can fail, return
// ctx's error soon after ctx is cancelled. The Namer can be used again after that.
func (n *Namer) SetContext(ctx context.Context) { n.watch.SetContext(ctx) }

// Name names m, which must be valid, and does not change it. The result is valid
// until the next call, and only while m is.
func (n *Namer) Name(m *mol.Molecule) (*Identity, error) {
	err := n.watch.Run(func() error {
		heavy, err := n.number(m)
		if err != nil {
			return err
		}
		return n.complete(heavy)
	})
	if err != nil {
		return nil, err
	}
	return &n.id, nil
}

// Bytes returns the Constitution and Configuration of m, and a drawing that differs
// from its standard form at most as a Kekulé form does. That is often less work than Name.
func (n *Namer) Bytes(m *mol.Molecule) (constitution, configuration []byte, drawing *mol.Molecule, err error) {
	err = n.watch.Run(func() error {
		heavy, err := n.number(m)
		if err == nil && (!n.ordinary || len(heavy.Marks) > 0 || heavy.Geometry == mol.Model) {
			err = n.complete(heavy)
		}
		return err
	})
	if err != nil {
		return nil, nil, nil, err
	}
	return n.id.Constitution, n.id.Configuration, &n.standard, nil
}

// number names the constitution, and returns m with its plain hydrogens as counts.
func (n *Namer) number(m *mol.Molecule) (heavy *mol.Molecule, err error) {
	if len(m.Atoms) == 0 {
		return nil, errors.New("the structure has no atoms")
	}
	if m == &n.standard {
		m = m.Clone()
	}
	n.labeler.Watch = &n.watch
	n.standardizer.Watch = &n.watch
	id := &n.id
	*id = Identity{
		Molecule:     &n.standard,
		Order:        id.Order,
		Constitution: id.Constitution[:0],
		Lewis:        &n.standardizer,
		namer:        n,
	}
	n.input, heavy = m, m
	if hasHydrogen(m) {
		heavy = &n.folded
		id.Order = m.FoldHydrogens(heavy, id.Order)
	} else {
		id.Order = buf.Identity(id.Order, len(m.Atoms))
	}
	if err := n.makeGraph(heavy); err != nil {
		return nil, err
	}
	if n.labeling, err = n.labeler.Label(&n.graph); err != nil {
		return nil, err
	}
	n.arrange(heavy, n.labeling)
	n.writeConstitution(n.labeling)
	return heavy, nil
}

func hasHydrogen(m *mol.Molecule) bool {
	for i := range m.Atoms {
		if m.Atoms[i].Element == mol.H {
			return true
		}
	}
	return false
}

// complete redraws the numbered molecule and names its configuration.
func (n *Namer) complete(heavy *mol.Molecule) error {
	if !n.ordinary {
		n.warnOfHypercoordinateAtoms()
	}
	n.standardizer.Standardize(&n.standard)
	n.solver.Load(&n.standard, &n.standardizer, &n.labeling.Group)
	return n.configure(heavy, n.labeling.Position)
}

func (n *Namer) warnOfHypercoordinateAtoms() {
	for v := range int32(len(n.standard.Atoms)) {
		if a := &n.standard.Atoms[v]; a.Charge > 0 && n.standard.Hypercoordinate(v) {
			n.warn("atom %s is %v with five bonds; check its hydrogens and charge", n.numbers(v), a.Element)
		}
	}
}

// renumber puts atom at[p] of the standard form in the place of p. That is a
// symmetry, so only coordinates and the link to the input change.
func (n *Namer) renumber(at []int32) {
	n.spareSource = append(n.spareSource[:0], n.source...)
	n.spareCoords = append(n.spareCoords[:0], n.standard.Coords...)
	for p, q := range at {
		n.source[p] = n.spareSource[q]
		n.id.Order[n.source[p]] = int32(p)
		if len(n.spareCoords) > 0 {
			n.standard.Coords[p] = n.spareCoords[q]
		}
	}
}

// Group returns the symmetry group of the constitution, on Molecule's atoms.
func (id *Identity) Group() *group.Group { return &id.namer.labeling.Group }

// Units returns the stereo units of the constitution.
func (id *Identity) Units() *stereo.Units { return id.namer.solver.Units() }

// Source returns the input atom that an atom of Molecule is.
func (id *Identity) Source(atom int32) int32 { return id.namer.source[atom] }
