package lewis

import "github.com/conreg/conreg/engine/mol"

// The electrons round an atom with a full shell, and round three-coordinate boron.
const (
	octet  = 8
	sextet = 6
)

// leastMetalCharge is as far as ligands may charge a metal.
const leastMetalCharge = -15

func chalcogen(e mol.Element) bool { return e.ValenceElectrons() == 6 }

// nonbonding returns the electrons that an atom of that valence has outside its bonds.
func nonbonding(a *mol.Atom, valence int) int {
	return a.Element.ValenceElectrons() - int(a.Charge) - valence
}

// shell returns the electrons round an atom of that valence: 12 for the sulfur of a sulfone.
func shell(a *mol.Atom, valence int) int { return 2*valence + nonbonding(a, valence) }

// departures are the ways in which a drawing breaks the octet rule.
type departures struct {
	irregular bool // some atom can have no octet
	metals    bool
	offOctet  bool // some other atom, hydrogen apart, is drawn without one
}

// toOctets rewrites the drawing under the octet rule and notes each atom's
// state. If any atom can have no octet it reports so and saves the drawing.
func (s *Standardizer) toOctets() (irregular bool) {
	m, found := s.m, s.findDepartures()
	if found.irregular {
		s.drawn.Set(m)
	}
	if found.metals || found.offOctet {
		for v := range int32(len(m.Atoms)) {
			if !m.Atoms[v].Ordinary(s.valences[v]) {
				s.donate(v)
				s.shed(v)
			}
		}
	}
	if found.offOctet {
		s.valences = m.Valences(s.valences)
	}
	for v, valence := range s.valences {
		s.atoms[v].note(&m.Atoms[v], int(valence))
	}
	return found.irregular
}

// findDepartures also notes the unpaired electrons of radicals.
func (s *Standardizer) findDepartures() (found departures) {
	m := s.m
	for v := range int32(len(m.Atoms)) {
		a := &m.Atoms[v]
		if a.Element > mol.B && a.Ordinary(s.valences[v]) {
			continue
		}
		valence := int(s.valences[v])
		switch electrons := shell(a, valence); {
		case a.Element.Metal():
			found.irregular, found.metals = true, true
		case a.Element == mol.H: // a proton, a hydride, or the bridge of diborane
			found.irregular = found.irregular || valence != 1
		case a.Element == mol.B, nonbonding(a, valence) < 0: // a borane; the carbon of CH5+
			found.irregular, found.offOctet = true, true
		case electrons < octet, electrons%2 == 1: // a carbocation or a carbene; the oxygen of TEMPO
			found.irregular, found.offOctet = true, true
			s.atoms[v].unpaired = int8(m.Unpaired(v))
		case electrons > octet: // a sulfoxide, or a nitro group drawn without charges
			found.offOctet = true
			// In CN(C)(C)=N(C)(C)C neither nitrogen has room for the pair that the other would shed.
			found.irregular = found.irregular || a.Element == mol.N && m.Connections(v) == 4
		}
	}
	return found
}

// note fills in the state of an atom as if it had no π bonds; countPiBonds adds those.
func (state *atomState) note(a *mol.Atom, valence int) {
	outer, lone := a.Element.ValenceElectrons(), nonbonding(a, valence)
	formsPiBonds := outer >= 4 && outer <= 6            // groups 14 to 16: not boron, a halogen or a metal
	withinOctet := lone >= 0 && 2*valence+lone <= octet // not the carbon of CH5+, nor the sulfur of SF6
	hasNeighbor := valence > int(a.Hydrogens)           // not water or hydroxide
	state.redrawable = formsPiBonds && withinOctet && hasNeighbor
	state.lone = int8(lone)
	state.room = int8(octet/2 - valence)
	state.neutral = int8(octet - outer - valence)
}

// donate charges an atom whose lone pair is drawn as a plain bond to a metal, which
// leaves it one electron too many: [NH3][Pt] becomes [NH3+][Pt-].
func (s *Standardizer) donate(v int32) {
	m := s.m
	a, valence := &m.Atoms[v], m.Valence(v)
	if a.Element.Metal() || nonbonding(a, valence) < 1 || shell(a, valence) != octet+1 {
		return
	}
	for _, e := range m.Edges(v) {
		if metal := &m.Atoms[e.Atom]; metal.Element.Metal() && metal.Charge > leastMetalCharge {
			a.Charge++
			metal.Charge--
			s.atoms[v].unpaired = 0
			return
		}
	}
}

// shed gives π bonds to an atom's neighbours as lone pairs, until it has no more than an
// octet: CS(C)=O becomes C[S+](C)[O-]. Three-coordinate boron gives them to N, O and
// the like until it has a sextet: C[B-](C)=[N+](C)C becomes CB(C)N(C)C.
func (s *Standardizer) shed(v int32) {
	m := s.m
	a := &m.Atoms[v]
	if a.Element.Metal() {
		return
	}
	most, leastOuter := octet, 1
	if a.Element == mol.B && m.Connections(v) == 3 {
		most, leastOuter = sextet, mol.N.ValenceElectrons()
	}
	for shell(a, m.Valence(v)) > most {
		acceptor, outer := bestAcceptor(m, v)
		if outer < leastOuter {
			return
		}
		m.Bonds[acceptor.Bond].Order--
		a.Charge++
		m.Atoms[acceptor.Atom].Charge--
	}
}

// bestAcceptor returns the multiple bond of an atom that leads to the most outer
// electrons, O before N before C, and their number. That is 0 if there is none.
func bestAcceptor(m *mol.Molecule, v int32) (best mol.Edge, most int) {
	for _, e := range m.Edges(v) {
		if outer := m.Atoms[e.Atom].Element.ValenceElectrons(); m.Bonds[e.Bond].Order > 1 && outer > most {
			best, most = e, outer
		}
	}
	return best, most
}

// expandOctets joins each cation from the third row on to neighbouring anions by double
// bonds. Terminal oxygen and sulfur go first, so a sulfonamide anion keeps its charge on N.
func (s *Standardizer) expandOctets() {
	m := s.m
	var bonds []int32
	cations := make([]int32, 0, 8)
	for v := range int32(len(m.Atoms)) {
		if a := &m.Atoms[v]; a.Charge > 0 && a.Element.PastNeon() && !a.Element.Metal() {
			cations = append(cations, v)
		}
	}
	for _, v := range cations {
		for _, e := range m.Edges(v) {
			if s.canExpand(v, e.Atom) && terminalChalcogen(m, e.Atom) {
				s.neutralize(e.Bond)
			}
		}
	}
	for _, v := range cations {
		for _, e := range m.Edges(v) {
			if s.canExpand(v, e.Atom) {
				bonds = append(bonds, e.Bond)
			}
		}
	}
	if len(bonds) > 0 {
		s.neutralizeMost(bonds)
	}
}

func (s *Standardizer) canExpand(cation, anion int32) bool {
	charged := s.m.Atoms[cation].Charge > 0 && s.m.Atoms[anion].Charge < 0
	return charged && s.atoms[anion].redrawable && s.atoms[anion].room != 0
}

// neutralizeMost neutralises as many of the bonds as it can; in a phosphazene ring each
// charge has two to choose from.
func (s *Standardizer) neutralizeMost(bonds []int32) {
	m := s.m
	for changed := true; changed; {
		changed = false
		s.matcher.Reset(len(m.Atoms))
		for _, i := range bonds {
			b := m.Bonds[i]
			if opposite := int(m.Atoms[b.A].Charge)*int(m.Atoms[b.B].Charge) < 0; opposite && b.Order < 3 {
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

// neutralize turns the opposite charges at the ends of a bond into a π bond.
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
