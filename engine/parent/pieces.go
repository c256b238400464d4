package parent

import (
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// pieces takes a molecule apart into its components, each in time that depends
// on its own size only.
type pieces struct {
	m          *mol.Molecule
	count      int
	of         []int32 // each atom's component
	atom, mark chains
	to         []int32
}

// chains lists the items of each component; -1 ends a list.
type chains struct{ first, next []int32 }

func (c *chains) build(components, items int, component func(item int) int32) {
	c.first, c.next = buf.Filled(c.first, components, -1), buf.Sized(c.next, items)
	for i := items - 1; i >= 0; i-- {
		k := component(i)
		c.next[i], c.first[k] = c.first[k], int32(i)
	}
}

func (p *pieces) split(m *mol.Molecule) {
	p.m = m
	p.of, p.count = m.Components(p.of)
	p.to = buf.Sized(p.to, len(m.Atoms))
	p.atom.build(p.count, len(m.Atoms), func(i int) int32 { return p.of[i] })
	p.mark.build(p.count, len(m.Marks), func(i int) int32 { return p.of[m.Marks[i].A] })
}

// extract makes dst component k alone.
func (p *pieces) extract(dst *mol.Molecule, k int) {
	dst.Reset()
	p.appendTo(dst, k)
	dst.Link()
}

// appendTo adds component k to dst, which is left to be linked.
func (p *pieces) appendTo(dst *mol.Molecule, k int) {
	for i := p.atom.first[k]; i >= 0; i = p.atom.next[i] {
		p.to[i] = int32(len(dst.Atoms))
		dst.Atoms = append(dst.Atoms, p.m.Atoms[i])
		for _, e := range p.m.Edges(i) {
			if e.Atom < i {
				dst.Bonds = append(dst.Bonds, mol.Bond{A: p.to[e.Atom], B: p.to[i], Order: p.m.Bonds[e.Bond].Order})
			}
		}
	}
	for i := p.mark.first[k]; i >= 0; i = p.mark.next[i] {
		dst.Marks = append(dst.Marks, p.m.Marks[i].Renumbered(p.to))
	}
}
