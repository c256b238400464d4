package smiles

import (
	"fmt"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
)

// marks turns @ and / into the molecule's marks.
func (p *Parser) marks() error {
	for i, t := range p.atoms {
		if t.chirality == 0 {
			continue
		}
		if err := p.center(int32(i)); err != nil {
			return err
		}
	}
	for i, b := range p.m.Bonds {
		if b.Order != 2 {
			continue
		}
		// Each chain of double bonds is taken from its lower end.
		for _, from := range [2]int32{b.A, b.B} {
			p.doubleBond(from, mol.Edge{Atom: b.Other(from), Bond: int32(i)})
		}
	}
	return nil
}

// place returns where the text names a ligand of an atom. A counted hydrogen or
// lone pair comes just after the atom that precedes it.
func (p *Parser) place(atom, ligand int32) int32 {
	if ligand < 0 {
		return 4*p.atoms[atom].at - ligand
	}
	bond := p.m.BondBetween(atom, ligand)
	if p.m.Bonds[bond].A == atom {
		return 4 * p.bonds[bond].atA
	}
	return 4 * p.bonds[bond].atB
}

func (p *Parser) center(atom int32) error {
	m := p.m
	k, ok := mol.Mark{A: atom, B: atom}, false
	switch n := m.Connections(atom); {
	case n > 4 || m.Atoms[atom].Element.Metal() && n != 4:
		return &mol.AtomError{Atom: atom, Cause: "stereo that is not tetrahedral, as at metals, cannot be represented; remove the @ to take the compound without it"}
	case m.Degree(atom) == 2 && m.Valence(atom) == 4 && n == 2:
		k, ok = axis(m, atom)
	default:
		k.Ligands, ok = m.CenterLigands(atom)
	}
	if !ok {
		return nil // two hydrogens or too few ligands: the mark can say nothing
	}
	var places [4]int32
	for i, l := range k.Ligands {
		places[i] = p.place([2]int32{k.A, k.B}[i/2], l)
	}
	if odd(places) != (p.atoms[atom].chirality == 2) {
		k = k.Inverted()
	}
	m.Marks = append(m.Marks, k)
	return nil
}

// odd reports whether the text has the ligands in an odd permutation.
func odd(places [4]int32) (odd bool) {
	for i, a := range places {
		for _, b := range places[:i] {
			odd = odd != (b > a)
		}
	}
	return odd
}

// axis returns a mark, of either hand, for the allene whose middle atom is given.
func axis(m *mol.Molecule, middle int32) (k mol.Mark, ok bool) {
	edges := m.Edges(middle)
	if m.Bonds[edges[0].Bond].Order != 2 {
		return k, false
	}
	a, beforeA, left := m.Cumulene(middle, edges[0])
	b, beforeB, right := m.Cumulene(middle, edges[1])
	onA, okA := m.EndLigands(a, beforeA)
	onB, okB := m.EndLigands(b, beforeB)
	k = mol.Mark{Kind: mol.Axial, A: a, B: b, Ligands: [4]int32{onA[0], onA[1], onB[0], onB[1]}}
	return k, okA && okB && left > 0 && left == right && a != b
}

func (p *Parser) doubleBond(a int32, e mol.Edge) {
	m := p.m
	onA, ok := m.EndLigands(a, e.Atom)
	if !ok || !p.directed(a) {
		return
	}
	b, before, bonds := m.Cumulene(a, e)
	onB, ok := m.EndLigands(b, before)
	if !ok || bonds%2 == 0 || b < a || !p.directed(b) {
		return
	}
	sideA, sideB := p.side(a, onA), p.side(b, onB)
	if sideA == 0 || sideB == 0 {
		if p.smallestRing(e.Bond) == 0 {
			p.rec.Notes = append(p.rec.Notes, fmt.Sprintf("the slashes at double bond %d=%d put two substituents on one side, so it is left unspecified", a+1, b+1))
		}
		return
	}
	k := mol.Mark{Kind: mol.CisTrans, A: a, B: b, Ligands: [4]int32{onA[0], onA[1], onB[0], onB[1]}}
	if sideA != sideB {
		k = k.Inverted()
	}
	m.Marks = append(m.Marks, k)
}

func (p *Parser) directed(atom int32) bool {
	for _, e := range p.m.Edges(atom) {
		if p.bonds[e.Bond].direction != 0 && p.m.Bonds[e.Bond].Order == 1 {
			return true
		}
	}
	return false
}

// side returns +1 if an end's first ligand is above it, -1 if below, and 0 if
// the slashes contradict each other.
func (p *Parser) side(end int32, ligands [2]int32) int8 {
	var sides [2]int8
	for i, l := range ligands {
		if l < 0 {
			continue
		}
		bond := p.m.BondBetween(end, l)
		if sides[i] = p.bonds[bond].direction; p.m.Bonds[bond].A != end {
			sides[i] = -sides[i]
		}
	}
	return max(-1, min(1, sides[0]-sides[1]))
}

func (p *Parser) findRings() {
	if !p.ringsFound {
		p.rings.Find(p.m)
		p.ringsFound = true
	}
}

// smallestRing returns the size of a bond's ring, if that is too small for trans.
func (p *Parser) smallestRing(bond int32) int {
	p.findRings()
	return p.rings.Smallest(p.m, bond, ring.SmallestTrans-1)
}
