package parent

import (
	"iter"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// pieces takes a molecule apart into its components, each in time that depends
// on its own size only.
type pieces struct {
	m            *mol.Molecule
	count        int
	component    []int32 // each atom's component
	atoms, marks chains
	to           []int32 // each atom's index in the molecule that it was last added to
}

// chains lists the items of each component; -1 ends a list.
type chains struct{ first, next []int32 }

func (c *chains) build(components, items int, component func(item int) int32) {
	c.first = buf.Filled(c.first, components, -1)
	c.next = buf.Sized(c.next, items)
	for i := items - 1; i >= 0; i-- {
		k := component(i)
		c.next[i], c.first[k] = c.first[k], int32(i)
	}
}

// of yields the items of a component in ascending order.
func (c *chains) of(component int) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for i := c.first[component]; i >= 0; i = c.next[i] {
			if !yield(i) {
				return
			}
		}
	}
}

func (p *pieces) split(m *mol.Molecule) {
	p.m = m
	p.component, p.count = m.Components(p.component)
	p.to = buf.Sized(p.to, len(m.Atoms))
	p.atoms.build(p.count, len(m.Atoms), func(i int) int32 { return p.component[i] })
	p.marks.build(p.count, len(m.Marks), func(i int) int32 { return p.component[m.Marks[i].A] })
}

// extract makes dst component k alone.
func (p *pieces) extract(dst *mol.Molecule, k int) {
	dst.Reset()
	p.appendTo(dst, k)
	dst.Link()
}

// appendTo adds component k to dst, which is left to be linked.
func (p *pieces) appendTo(dst *mol.Molecule, k int) {
	for i := range p.atoms.of(k) {
		p.to[i] = int32(len(dst.Atoms))
		dst.Atoms = append(dst.Atoms, p.m.Atoms[i])
		for _, e := range p.m.Edges(i) {
			if e.Atom < i {
				dst.Bonds = append(dst.Bonds, mol.Bond{A: p.to[e.Atom], B: p.to[i], Order: p.m.Bonds[e.Bond].Order})
			}
		}
	}
	for i := range p.marks.of(k) {
		dst.Marks = append(dst.Marks, p.m.Marks[i].Renumbered(p.to))
	}
}
