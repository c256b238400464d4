package ring

import (
	"slices"

	"github.com/conreg/conreg/engine/internal/bitset"
	"github.com/conreg/conreg/engine/mol"
)

// maxSmallRank is the most independent rings in a system whose sums are all tried.
// Their number, 2^6, must fit a bitset.
const maxSmallRank = 6

// small does the job for molecules of at most 64 atoms and bonds, as nearly all are.
// A cycle is then a set of bonds, and the sum of two is their exclusive or.
type small struct {
	fits     bool
	incident mol.BondSets
	basis    []bitset.Set // the cycle that each bond outside a spanning forest closes
	relevant []bitset.Set
}

func (s *small) load(m *mol.Molecule) bool {
	s.incident = mol.BondSets{}
	s.fits = m.Incident(&s.incident)
	return s.fits
}

func (s *small) bondsAt(atom int32) bitset.Set { return bitset.Set(s.incident[bitset.Index(atom)]) }

// markRings flags the ring atoms and bonds, and returns the number of independent rings.
func (s *small) markRings(m *mol.Molecule, ringAtom, ringBond []bool) int {
	var path [bitset.Size]bitset.Set
	forest := s.span(m, &path)
	var inRings bitset.Set
	s.basis = s.basis[:0]
	for closure := range (bitset.Below(len(m.Bonds)) &^ forest).All() {
		b := &m.Bonds[closure]
		cycle := path[bitset.Index(b.A)] ^ path[bitset.Index(b.B)] ^ bitset.Of(closure)
		s.basis = append(s.basis, cycle)
		inRings |= cycle
	}
	for atom := range ringAtom {
		ringAtom[atom] = s.bondsAt(int32(atom))&inRings != 0
	}
	for bond := range ringBond {
		ringBond[bond] = inRings.Has(bond)
	}
	return len(s.basis)
}

// span returns the bonds of a spanning forest, and notes the path to each atom from its root.
func (s *small) span(m *mol.Molecule, path *[bitset.Size]bitset.Set) (forest bitset.Set) {
	for untouched := bitset.Below(len(m.Bonds)); untouched != 0; {
		root := m.Bonds[untouched.First()].A
		reached := bitset.Of(root)
		cut := s.bondsAt(root) // the bonds that have just one end in the tree
		untouched &^= cut
		for cut != 0 {
			bond := cut.First()
			b := &m.Bonds[bond]
			outside := int32(((bitset.Of(b.A) | bitset.Of(b.B)) &^ reached).First())
			path[outside] = path[bitset.Index(b.Other(outside))] | bitset.Of(bond)
			forest |= bitset.Of(bond)
			reached |= bitset.Of(outside)
			cut ^= s.bondsAt(outside)
			untouched &^= s.bondsAt(outside)
		}
	}
	return forest
}

// listRings adds the rings to list, shortest first, or reports false if some system has too many.
func (s *small) listRings(m *mol.Molecule, list *ringList) bool {
	s.relevant = s.relevant[:0]
	for rest := s.basis; len(rest) > 0; {
		rank := gatherSystem(rest)
		switch {
		case rank == 1:
			s.relevant = append(s.relevant, rest[0])
		case rank <= maxSmallRank:
			s.addRelevantSums(rest[:rank])
		default:
			return false
		}
		rest = rest[rank:]
	}
	slices.SortStableFunc(s.relevant, func(a, b bitset.Set) int { return a.Len() - b.Len() })
	for _, cycle := range s.relevant {
		s.trace(m, cycle, list)
	}
	return true
}

// gatherSystem moves to the front the cycles that share bonds with the first, however
// indirectly, and counts them.
func gatherSystem(cycles []bitset.Set) (rank int) {
	system, rank := cycles[0], 1
	for i := 1; i < len(cycles); i++ {
		if cycles[i]&system != 0 {
			system |= cycles[i]
			cycles[rank], cycles[i] = cycles[i], cycles[rank]
			i = rank // those passed over may touch the system now
			rank++
		}
	}
	return rank
}

// addRelevantSums adds those sums of a system's cycles that are no sum of shorter ones.
// A sum is numbered by the set of its terms, so sums i and j add up to sum i^j.
func (s *small) addRelevantSums(basis []bitset.Set) {
	var sums [1 << maxSmallRank]bitset.Set
	var ofLength [bitset.Size]bitset.Set // the numbers of the sums, by their bonds less one
	var lengths bitset.Set
	count := 1 << len(basis)
	for i := 1; i < count; i++ {
		terms := bitset.Set(i)
		sums[i] = sums[terms.Rest()] ^ basis[terms.First()]
		length := bitset.Index(sums[i].Len() - 1)
		ofLength[length] |= bitset.Of(i)
		lengths |= bitset.Of(length)
	}
	spanned := bitset.Of(0)
	for ; spanned != bitset.Below(count); lengths = lengths.Rest() {
		for i := range (ofLength[lengths.First()] &^ spanned).All() {
			s.relevant = append(s.relevant, sums[i])
			for j := range spanned.All() {
				spanned |= bitset.Of(i ^ j)
			}
		}
	}
}

// trace walks round a cycle.
func (s *small) trace(m *mol.Molecule, cycle bitset.Set, list *ringList) {
	bond := cycle.First()
	atom := m.Bonds[bond].A
	for cycle != 0 {
		list.add(atom, int32(bond))
		cycle &^= bitset.Of(bond)
		atom = m.Bonds[bond].Other(atom)
		bond = (s.bondsAt(atom) & cycle).First()
	}
	list.closeRing()
}
