package lewis

import (
	"errors"
	"slices"

	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/internal/matching"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/internal/buf"
)

// maxEffort bounds the steps of matching that one molecule may take.
const maxEffort = 1.5e8

var errTooConjugated = errors.New("its conjugated system is too large to redraw within the limit of effort")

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
	drawn        mol.Molecule // a copy to go back to
	valences     []int32
	atoms        []atomState
	inHuckelRing []bool // by bond: in a flat ring of five atoms or more
	movable      []bool // by bond: seen single in a form as good as the standard one
	nitroGroups  []nitroGroup

	studied    bool     // whether the atoms' states and the systems are known
	systems    []system // those that are not plain, and others once they are asked about
	members    []int32  // their atoms, system by system
	plainAtoms []int32

	matcher    matching.Matcher
	slots      []slot     // the matcher's vertices
	slotBonds  []int32    // the bonds between their atoms
	lightPairs [][2]int32 // of slots that the matcher has yet to be offered
	emptySlots []slot
	nearBonds  []int32
}

// atomState is what redrawing knows of an atom. The counts hold under the octet rule.
type atomState struct {
	redrawable bool  // whether its bonds and charge may change
	inBenzene  bool  // in a flat ring of six carbons
	flatSize   int8  // of its smallest flat ring, or 0
	room       int8  // the π bonds that its octet has room for
	neutral    int8  // the π bonds that leave it uncharged: -1 for the N of an ammonium ion
	pi         int8  // the π bonds drawn, to redrawable atoms
	lone       int8  // its non-bonding electrons
	unpaired   int8  // those of them that are
	system     int32 // or -1
	slot       int32 // its first vertex in the matcher
}

// Standardize redraws m in place. The result depends on the order of m's atoms
// and bonds, but not on which resonance form they were drawn in. Boron, metals
// and atoms with no octet form keep their drawn bonds and charges.
func (s *Standardizer) Standardize(m *mol.Molecule) {
	s.start(m)
	doubled, usual := s.usualAtoms()
	if usual && s.drawUsual(doubled) {
		return
	}
	irregular := s.study()
	s.drawPlainSystems()
	s.expandOctets()
	if irregular && s.becameAnotherCompound() {
		s.restoreDrawing()
		for i := range s.systems {
			s.systems[i].plain = true // nothing can be said of its other forms
		}
	}
	if !usual { // another drawing of a usual molecule must end as the usual one does
		s.valences = m.Valences(s.valences)
		if doubled, usual := s.usualAtoms(); usual {
			s.drawUsual(doubled)
		}
	}
}

func (s *Standardizer) start(m *mol.Molecule) {
	s.m = m
	s.atoms = buf.Zeroed(s.atoms, len(m.Atoms))
	s.valences = m.Valences(s.valences)
	s.movable = s.movable[:0]
	s.studied = false
	s.Rings.Watch = s.Watch
	s.matcher.Watch = s.Watch
	s.matcher.Work = 0
	s.findFlatRings()
}

// study notes the states of the atoms, and draws the systems that are not plain.
// It reports whether some atom can have no octet.
func (s *Standardizer) study() (irregular bool) {
	irregular = s.toOctets()
	s.findSystems()
	for i := range s.systems {
		s.drawBestForm(&s.systems[i])
	}
	s.studied = true
	return irregular
}

func (s *Standardizer) becameAnotherCompound() bool {
	electrons := func(m *mol.Molecule) []mol.Electrons {
		component, count := m.Components(nil)
		return m.Electrons(nil, component, count)
	}
	return !slices.Equal(electrons(s.m), electrons(&s.drawn)) || s.m.Validate() != nil
}

func (s *Standardizer) restoreDrawing() {
	copy(s.m.Atoms, s.drawn.Atoms)
	copy(s.m.Bonds, s.drawn.Bonds)
}

// checkEffort is called before each search of a whole system.
func (s *Standardizer) checkEffort() {
	if s.matcher.Work > maxEffort {
		s.Watch.Refuse(errTooConjugated)
	}
}
