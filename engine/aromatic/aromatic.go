// Package aromatic finds aromatic atoms and bonds by RDKit's default model.
//
// Each ring atom offers 0, 1 or 2 electrons, or rules its rings out. A smallest
// ring, or the rim of up to six fused ones, is aromatic if it holds 4n+2. The
// result depends on neither the atom order nor the Kekulé form, and drawn
// hydrogens change nothing.
package aromatic

import (
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/internal/buf"
)

// Perceiver is a workspace for one goroutine. The zero value is ready.
type Perceiver struct {
	finder    ring.Finder
	electrons []int8          // by atom; none if it cannot be aromatic
	multiple  []multipleBonds // by atom
	open      []ring.Ring     // rings that could be aromatic, but are not on their own
	closed    []ring.Ring     // rings that are aromatic on their own
	fused     fused
}

// Perceive sets the Aromatic flag of every atom and bond of the Kekulé
// structure m. Bond orders stay as they are.
func (p *Perceiver) Perceive(m *mol.Molecule) {
	p.finder.Find(m)
	var rings []ring.Ring
	if p.countElectrons(m, p.finder.Atom, p.finder.Bond) {
		rings = p.finder.Rings(m)
	}
	p.mark(m, rings)
}

// PerceiveIn is Perceive for a caller that has the rings already: found has
// been run on m, and rings are its smallest rings.
func (p *Perceiver) PerceiveIn(m *mol.Molecule, found *ring.Finder, rings []ring.Ring) {
	p.countElectrons(m, found.Atom, found.Bond)
	p.mark(m, rings)
}

// countElectrons reports whether enough atoms qualify to make a ring.
func (p *Perceiver) countElectrons(m *mol.Molecule, ringAtom, ringBond []bool) bool {
	p.electrons = buf.Sized(p.electrons, len(m.Atoms))
	p.multiple = findMultipleBonds(p.multiple, m, ringBond)
	qualified := 0
	for atom, inRing := range ringAtom[:len(m.Atoms)] {
		p.electrons[atom] = none
		if inRing {
			p.electrons[atom] = electrons(&m.Atoms[atom], m.Connections(int32(atom)), p.multiple[atom])
		}
		if p.electrons[atom] != none {
			qualified++
		}
	}
	return qualified >= 3
}

func (p *Perceiver) mark(m *mol.Molecule, rings []ring.Ring) {
	for i := range m.Atoms {
		m.Atoms[i].Aromatic = false
	}
	for i := range m.Bonds {
		m.Bonds[i].Aromatic = false
	}
	p.open, p.closed = p.open[:0], p.closed[:0]
	for _, r := range rings {
		switch sum := p.sum(r); {
		case sum == none:
		case huckel(sum):
			p.closed = append(p.closed, r)
			for _, b := range r.Bonds {
				markBond(m, b)
			}
		default:
			p.open = append(p.open, r)
		}
	}
	if len(p.open) > 0 && len(p.open)+len(p.closed) > 1 {
		p.fused.mark(m, p.electrons, p.open, p.closed)
	}
}

// sum returns a ring's electrons, or none if one of its atoms rules it out.
func (p *Perceiver) sum(r ring.Ring) int {
	sum := 0
	for _, a := range r.Atoms {
		if p.electrons[a] == none {
			return none
		}
		sum += int(p.electrons[a])
	}
	return sum
}

func huckel(electrons int) bool { return electrons%4 == 2 }

func markBond(m *mol.Molecule, bond int32) {
	b := &m.Bonds[bond]
	b.Aromatic = true
	m.Atoms[b.A].Aromatic, m.Atoms[b.B].Aromatic = true, true
}
