package lewis

import (
	"slices"

	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/internal/matching"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/internal/buf"
)

// Standardizer is a workspace that redraws a molecule as its standard Lewis
// structure.
//
// It first rewrites the drawing under the octet rule, so that S=O becomes S+ O-.
// Each conjugated system then keeps only its electron count and is drawn afresh,
// with as many π bonds as the electrons allow, and with charges on the atoms that
// bear them best. Last, the bonds to expanded octets are made double again.
type Standardizer struct {
	// Rings has run on the molecule, and Cycles are its rings.
	Rings  ring.Finder
	Cycles []ring.Ring
	// FlatAtom and FlatBond tell which atoms and bonds are in a flat ring.
	FlatAtom, FlatBond []bool
	// Watch lets the engine stop long work on the molecule. It may be nil.
	Watch *halt.Watch

	m            *mol.Molecule
	atoms        []atomState
	unstudied    bool     // study has not run
	exit         []uint8  // 1 if a bond leads out of a benzene ring
	members      []int32  // the atoms of the systems, system by system
	systems      []system // those that are not plain, and others once they are asked about
	drawn        mol.Molecule
	matcher      matching.Matcher
	slots, empty []slot
	valences     []int32
	plainAtoms   []int32
	nitro        [][2]mol.Edge // to the oxygens of each such group
	later        [][2]int32
	bonds, near  []int32
}

type atomState struct {
	free    int8  // 1 if its bonds and charge may be redrawn
	benzene uint8 // 1 if it is in a flat ring of six carbons
	flat    int8  // the size of its smallest flat ring, or 0
	room    int8  // the π bonds that its octet has room for
	neutral int8  // the π bonds that leave it uncharged; may be negative
	pi      int8  // the π bonds drawn, to free atoms
	lone    int8  // its non-bonding electrons
	single  int8  // those of them that are unpaired
	system  int32 // or -1
	slot    int32 // its first vertex in the matcher
}

// Standardize redraws m in place. The result depends on the order of m's atoms
// and bonds, but not on which resonance form they were drawn in. Boron, metals
// and atoms with no octet form keep their drawn bonds and charges.
func (s *Standardizer) Standardize(m *mol.Molecule) {
	s.m, s.atoms = m, buf.Zeroed(s.atoms, len(m.Atoms))
	s.Rings.Watch = s.Watch
	s.matcher.Watch = s.Watch
	s.findFlatRings()
	s.valences = m.Valences(s.valences)
	atoms, usual := s.usualAtoms()
	if s.unstudied = usual && s.pairUsual(atoms); s.unstudied {
		return
	}
	odd := s.study()
	s.drawPlain()
	s.expandOctets()
	if odd && (!slices.Equal(electrons(m), electrons(&s.drawn)) || m.Validate() != nil) {
		// The new drawing would be read as another compound, so the old one stays.
		copy(m.Atoms, s.drawn.Atoms)
		copy(m.Bonds, s.drawn.Bonds)
		for i := range s.systems {
			s.systems[i].plain = true // nothing can be said of its other forms
		}
	}
	if !usual { // another drawing of a usual molecule must end as the usual one does
		s.valences = m.Valences(s.valences)
		if atoms, usual = s.usualAtoms(); usual {
			s.pairUsual(atoms)
		}
	}
}

// study notes the states of the atoms, and draws the systems that are not plain.
func (s *Standardizer) study() (odd bool) {
	odd = s.toOctets()
	s.findSystems()
	for i := range s.systems {
		s.draw(&s.systems[i])
	}
	return odd
}

// studyLate does for Fixed what Standardize could do without, and keeps the drawing.
func (s *Standardizer) studyLate() {
	s.drawn.Set(s.m)
	s.matcher.Watch = nil // a usual molecule is small, and must not be left half redrawn
	s.study()
	s.matcher.Watch = s.Watch
	copy(s.m.Atoms, s.drawn.Atoms)
	copy(s.m.Bonds, s.drawn.Bonds)
	s.unstudied = false
}

func electrons(m *mol.Molecule) []mol.Electrons {
	component, count := m.Components(nil)
	return m.Electrons(nil, component, count)
}

func (s *Standardizer) findFlatRings() {
	m := s.m
	s.Rings.Find(m)
	s.Cycles = s.Rings.Rings(m)
	s.FlatAtom, s.FlatBond = buf.Zeroed(s.FlatAtom, len(m.Atoms)), buf.Zeroed(s.FlatBond, len(m.Bonds))
	s.exit = buf.Filled(s.exit, len(m.Bonds), 1)
	atoms, exit := s.atoms, s.exit
	for _, r := range slices.Backward(s.Cycles) { // so that the smallest has the last word
		size, kinds := len(r.Atoms), censusOf(m, r)
		if !kinds.flat(size) {
			continue
		}
		benzene := uint8(buf.Bit(size == 6) & buf.Bit(kinds.of(heteroatom) == 0))
		for i, v := range r.Atoms {
			s.FlatAtom[v], s.FlatBond[r.Bonds[i]] = true, true
			atoms[v].flat, atoms[v].benzene = int8(size), atoms[v].benzene|benzene
			if size >= 5 {
				exit[r.Bonds[i]] = 0
			}
		}
	}
	for i, b := range m.Bonds {
		exit[i] &= atoms[b.A].benzene | atoms[b.B].benzene
	}
}

func nonbonding(m *mol.Molecule, v int32, valence int) int {
	return m.Atoms[v].Element.ValenceElectrons() - int(m.Atoms[v].Charge) - valence
}

// toOctets rewrites the drawing under the octet rule and notes each atom's
// state. If any atom can have no octet it reports so and saves the drawing.
func (s *Standardizer) toOctets() (odd bool) {
	m := s.m
	var excess, metals bool
	valences := s.valences[:len(m.Atoms)]
	for i := range m.Atoms {
		a := &m.Atoms[i]
		if a.Element > mol.B && a.Ordinary(valences[i]) {
			continue
		}
		v, e, valence := int32(i), a.Element, int(valences[i])
		shell := 2*valence + nonbonding(m, v, valence)
		switch {
		case e.Metal():
			odd, metals = true, true
		case e == mol.H:
			odd = odd || valence != 1
		case e == mol.B || 2*valence > shell:
			odd, excess = true, true
		case shell < 8 || shell&1 == 1:
			odd, excess = true, true
			s.atoms[v].single = int8(m.Unpaired(v))
		case shell > 8:
			// Such a nitrogen has no room for the lone pair that a like neighbour would shed.
			odd, excess = odd || e == mol.N && m.Connections(v) == 4, true
		}
	}
	if odd {
		s.drawn.Set(m)
	}
	for v := range int32(len(m.Atoms)) {
		if !metals && !excess {
			break
		}
		if !m.Atoms[v].Ordinary(s.valences[v]) {
			s.donate(v)
			s.shed(v)
		}
	}
	if excess {
		s.valences = m.Valences(s.valences)
	}
	atoms := s.atoms[:len(m.Atoms)]
	for v, valence := range s.valences[:len(atoms)] {
		a, state := &m.Atoms[v], &atoms[v]
		outer := int32(a.Element.ValenceElectrons())
		lone := outer - int32(a.Charge) - valence
		// No term may be negative.
		state.free = int8(buf.Bit((outer-4)|(6-outer)|lone|(8-2*valence-lone)|(valence-int32(a.Hydrogens)-1) >= 0))
		state.lone, state.room, state.neutral = int8(lone), int8(4-valence), int8(8-outer-valence) // findSystems adds the π bonds
	}
	return odd
}

// donate charges an atom whose lone pair is drawn as a plain bond to a metal.
func (s *Standardizer) donate(v int32) {
	m := s.m
	a, valence := &m.Atoms[v], m.Valence(v)
	if lone := nonbonding(m, v, valence); a.Element.Metal() || lone < 1 || 2*valence+lone != 9 {
		return
	}
	for _, e := range m.Edges(v) {
		if metal := &m.Atoms[e.Atom]; metal.Element.Metal() && metal.Charge > -15 {
			a.Charge++
			metal.Charge--
			s.atoms[v].single = 0
			return
		}
	}
}

// shed gives π bonds to an atom's neighbours as lone pairs, until it has no more
// than an octet or, if it is three-coordinate boron beside N or O, a sextet.
func (s *Standardizer) shed(v int32) {
	m := s.m
	a, most, weakest := &m.Atoms[v], 8, 1
	if a.Element == mol.B && m.Connections(v) == 3 {
		most, weakest = 6, 5
	}
	for !a.Element.Metal() {
		valence, to := m.Valence(v), mol.Edge{Atom: -1}
		if 2*valence+nonbonding(m, v, valence) <= most {
			return
		}
		for _, e := range m.Edges(v) {
			outer := m.Atoms[e.Atom].Element.ValenceElectrons()
			if m.Bonds[e.Bond].Order > 1 && outer >= weakest && (to.Atom < 0 || outer > m.Atoms[to.Atom].Element.ValenceElectrons()) {
				to = e
			}
		}
		if to.Atom < 0 {
			return
		}
		m.Bonds[to.Bond].Order--
		a.Charge++
		m.Atoms[to.Atom].Charge--
	}
}

// expandOctets joins each cation from phosphorus on to neighbouring anions by a
// double bond, terminal oxygen first.
func (s *Standardizer) expandOctets() {
	m := s.m
	if !slices.ContainsFunc(m.Atoms, func(a mol.Atom) bool { return a.Charge > 0 }) {
		return
	}
	for _, terminal := range [2]bool{true, false} {
		var pairs []int32
		for v := range int32(len(m.Atoms)) {
			a := &m.Atoms[v]
			if a.Charge <= 0 || a.Element <= 10 || a.Element.Metal() {
				continue
			}
			for _, e := range m.Edges(v) {
				b := &m.Atoms[e.Atom]
				switch {
				case b.Charge >= 0 || a.Charge == 0 || s.atoms[e.Atom].free == 0 || s.atoms[e.Atom].room == 0:
				case !terminal:
					pairs = append(pairs, e.Bond)
				case m.Connections(e.Atom) == 1 && b.Element.ValenceElectrons() == 6:
					s.neutralize(e.Bond)
				}
			}
		}
		if len(pairs) > 0 {
			s.pairUp(pairs)
		}
	}
}

// pairUp neutralises as many of the bonds as it can; in a phosphazene ring each
// charge has two to choose from.
func (s *Standardizer) pairUp(bonds []int32) {
	m := s.m
	for changed := true; changed; {
		changed = false
		s.matcher.Reset(len(m.Atoms))
		for _, i := range bonds {
			if b := m.Bonds[i]; int(m.Atoms[b.A].Charge)*int(m.Atoms[b.B].Charge) < 0 && b.Order < 3 {
				s.matcher.Join(b.A, b.B)
			}
		}
		s.matcher.Maximize()
		for _, i := range bonds {
			if b := m.Bonds[i]; s.matcher.Mate[b.A] == b.B {
				s.neutralize(i)
				changed = true
			}
		}
	}
}

func (s *Standardizer) neutralize(bond int32) {
	b := &s.m.Bonds[bond]
	plus, minus := &s.m.Atoms[b.A], &s.m.Atoms[b.B]
	if plus.Charge < 0 {
		plus, minus = minus, plus
	}
	b.Order++
	plus.Charge--
	minus.Charge++
}
