// Package cip gives stereo marks their Cahn-Ingold-Prelog descriptors. They are
// for display: no key depends on them.
//
// Ligands are ranked by exploring the hierarchical digraph sphere by sphere
// under sequence rules 1a to 6, in the form proposed by Hanson, Musacchio,
// Mayfield, Vainio, Yerin and Redkin (J. Chem. Inf. Model. 2018, 58, 1755). The
// digraph of a cage grows exponentially, so effort is limited: see Undecided.
package cip

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/internal/buf"
)

// Descriptor is a CIP descriptor as its letter: R or S for a centre, E or Z for
// a double bond and M or P for an axis. The letter is in lower case where the
// unit behaves unusually in a mirror: r, s, m and p stay, e and z change.
type Descriptor byte

// Undecided is the descriptor of a unit whose ligands still tied when the
// effort limit was reached, as may happen deep inside a fullerene.
const Undecided Descriptor = '?'

// none is the descriptor of a unit that is not stereogenic.
const none Descriptor = 0

// String returns the descriptor's letter.
func (d Descriptor) String() string { return string(rune(d)) }

// Label is the descriptor of the mark with index Mark, at one of its atoms.
type Label struct {
	Atom       int32
	Mark       int
	Descriptor Descriptor
}

// String returns the atom's number, counted from 1, and the descriptor: "2R".
func (l Label) String() string { return strconv.Itoa(int(l.Atom)+1) + l.Descriptor.String() }

// The effort limits, in steps through the digraph.
const (
	unitEffort     = 4_000_000
	moleculeEffort = 20_000_000
	leastEffort    = 5_000 // what each unit still gets once the molecule's is spent
	nodeEffort     = 8     // the cost of a new node, which bounds memory
)

// Labeler is a workspace for labelling. The zero value is ready.
type Labeler struct {
	m      *mol.Molecule
	rings  ring.Finder
	markAt []int32 // for each atom, a mark that it is an end of, or -1
	mean   []int32 // see averageMancude

	nodes    []node
	branches []int32 // the nodes' lists of branches
	queue    []pair
	effort   int
	cut      bool // a comparison stopped at its horizon
}

// Labels labels a molecule with a workspace of its own.
func Labels(m *mol.Molecule) []Label { return new(Labeler).Labels(m) }

// Labels returns the labels of m's marks in the order of their atoms. A double
// bond or axis is labelled at both ends, and a mark whose ligands tie at neither.
func (l *Labeler) Labels(m *mol.Molecule) []Label {
	labels, _ := l.LabelsContext(context.Background(), m) // which is never cancelled
	return labels
}

// LabelsContext is Labels, and stops when ctx is cancelled.
func (l *Labeler) LabelsContext(ctx context.Context, m *mol.Molecule) ([]Label, error) {
	if len(m.Marks) == 0 {
		return nil, nil
	}
	l.prepare(m)
	var labels []Label
	left := moleculeEffort
	for i, k := range m.Marks {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		allowed := max(leastEffort, min(unitEffort, left))
		l.effort = allowed
		d := l.label(k)
		left -= allowed - l.effort
		if d == none {
			continue
		}
		labels = append(labels, Label{k.A, i, d})
		if k.B != k.A {
			labels = append(labels, Label{k.B, i, d})
		}
	}
	slices.SortStableFunc(labels, func(a, b Label) int { return cmp.Compare(a.Atom, b.Atom) })
	return labels, nil
}

func (l *Labeler) prepare(m *mol.Molecule) {
	l.m = m
	l.rings.Find(m)
	l.averageMancude()
	l.markAt = buf.Filled(l.markAt, len(m.Atoms), -1)
	for i, k := range m.Marks {
		if k.Kind == mol.Tetrahedral || l.markAt[k.A] < 0 && l.markAt[k.B] < 0 {
			l.markAt[k.A], l.markAt[k.B] = int32(i), int32(i)
		}
	}
}

// label gives each end of a unit a digraph of its own, so that the result does
// not depend on which end comes first.
func (l *Labeler) label(k mol.Mark) Descriptor {
	var r ranking
	if k.Kind == mol.Tetrahedral {
		r = l.rankCenter(l.plant(k.A), k.Ligands)
	} else if r = l.rankAt(l.plant(k.A), k.Ligands[:2]); !r.tied {
		r = r.with(l.rankAt(l.plant(k.B), k.Ligands[2:]))
	}
	if l.effort < 0 {
		return Undecided
	}
	return r.descriptor(k.Kind)
}

// auxiliary returns the descriptor that a node has within the digraph. A double
// bond or axis has it at the end nearer the root.
//
// It is asked for only inside a ligand that ties with another. The way back to
// the root holds that twin, so it outgrows every branch ahead and rule 1a
// settles its rank. Hence a descriptor needs only those further from the root.
func (l *Labeler) auxiliary(n int32) Descriptor {
	if v := l.nodes[n]; v.kind != actual || l.markAt[v.atom] < 0 || v.described {
		return v.descriptor
	}
	l.nodes[n].described = true
	k := l.m.Marks[l.markAt[l.nodes[n].atom]]
	r := ranking{tied: true}
	if k.Kind == mol.Tetrahedral {
		r = l.rankCenter(n, k.Ligands)
	} else {
		near, far := k.Ligands[:2], k.Ligands[2:]
		if l.nodes[n].atom == k.B {
			near, far = far, near
		}
		if end := l.farEnd(n, k.A^k.B^l.nodes[n].atom); end >= 0 {
			r = l.rankAt(n, near).with(l.rankAt(end, far))
		}
	}
	d := r.descriptor(k.Kind)
	l.nodes[n].descriptor = d
	return d
}

// farEnd follows double bonds away from the root, from node n to a node of the
// given atom. It returns -1 if they do not lead there.
func (l *Labeler) farEnd(n, atom int32) int32 {
	for l.nodes[n].atom != atom {
		from, next := l.nodes[n].atom, int32(-1)
		for _, b := range l.branchesOf(n) {
			if v := l.nodes[b]; v.kind == actual && l.m.Bonds[l.m.BondBetween(from, v.atom)].Order == 2 {
				next = b
			}
		}
		if n = next; n < 0 {
			break
		}
	}
	return n
}
