package perceive

import (
	"cmp"
	"math"
	"slices"

	"github.com/conreg/conreg/engine/internal/matching"
	"github.com/conreg/conreg/engine/mol"
)

// slot is room on an atom for one more bond order, or a way to do without.
type slot struct {
	atom int32
	kind slotKind
	// Of a slot that is not needed: the charge that using it puts on the atom,
	// and how unlikely that is.
	charge int8
	cost   float64
}

type slotKind uint8

const (
	needed slotKind = iota // the atom lacks a bond
	spare                  // the atom can take a bond if a neighbour needs one
	excuse                 // the atom's needed slot can stay empty
)

// slots pairs the slots of bonded atoms. The sets of slots that some matching
// covers form a matroid, so taking the optional ones in order of cost, each if
// it serves a needed one, gives the cheapest solution.
type slots struct {
	m       *mol.Molecule
	all     []slot // grouped by atom, in the order of the atoms
	open    func(bond int32) bool
	matcher matching.Matcher
}

func (s *slots) need(atom int32, n int) {
	for range n {
		s.all = append(s.all, slot{atom: atom})
	}
}

func (s *slots) offer(atom int32, kind slotKind, charge int8, cost float64) {
	s.all = append(s.all, slot{atom, kind, charge, cost})
}

func (s *slots) free(v int32) bool { return s.matcher.Mate[v] < 0 }

// match pairs as many needed slots as can be, the shortest bonds first, and
// then serves the rest. bias is added to the cost of a positive charge.
func (s *slots) match(bias float64) {
	m, g := s.m, &s.matcher
	g.Reset(len(s.all))
	first := make([]int32, len(m.Atoms)+1)
	for _, v := range s.all {
		first[v.atom+1]++
	}
	for i := range m.Atoms {
		first[i+1] += first[i]
	}
	var bonds []int32
	for i := range int32(len(m.Bonds)) {
		if s.open(i) {
			bonds = append(bonds, i)
		}
	}
	slices.SortStableFunc(bonds, func(a, b int32) int { return cmp.Compare(shortening(m, m.Bonds[b]), shortening(m, m.Bonds[a])) })
	var later [][2]int32
	for _, bond := range bonds {
		b := m.Bonds[bond]
		for u := first[b.A]; u < first[b.A+1]; u++ {
			for v := first[b.B]; v < first[b.B+1]; v++ {
				if worst := max(s.all[u].kind, s.all[v].kind); worst == spare {
					later = append(later, [2]int32{u, v})
				} else if worst == needed {
					if g.Join(u, v); s.free(u) && s.free(v) {
						g.Mate[u], g.Mate[v] = v, u
					}
				}
			}
		}
	}
	g.Maximize()
	for _, pair := range later {
		g.Join(pair[0], pair[1])
	}
	for u, x := range s.all {
		for v := first[x.atom]; x.kind == excuse && s.all[v].kind == needed; v++ {
			g.Join(int32(u), v)
		}
	}
	for _, v := range s.optional(bias) {
		s.extend(v, func(x slot) float64 { return float64(x.kind) }, 0)
	}
}

// optional returns the slots that are not needed, cheapest first.
func (s *slots) optional(bias float64) (list []int32) {
	for v, x := range s.all {
		if x.kind != needed {
			list = append(list, int32(v))
		}
	}
	cost := func(v int32) float64 { return s.all[v].cost + bias*float64(max(0, s.all[v].charge)) }
	slices.SortStableFunc(list, func(a, b int32) int { return cmp.Compare(cost(a), cost(b)) })
	return list
}

// extend uses the free slot v together with the free slot of least rank that it
// can reach, unless that rank passes the limit.
func (s *slots) extend(v int32, rank func(slot) float64, limit float64) bool {
	if !s.free(v) {
		return false
	}
	best := int32(-1)
	s.matcher.Reach(v, func(u int32) {
		if r := rank(s.all[u]); r < limit || r == limit && best < 0 {
			best, limit = u, r
		}
	})
	return best >= 0 && s.matcher.Augment(v, best)
}

// pair uses the free slot v together with the cheapest other, if both are allowed.
func (s *slots) pair(v int32, allowed func(slot) bool) bool {
	return allowed(s.all[v]) && s.extend(v, func(x slot) float64 {
		if !allowed(x) {
			return math.Inf(1)
		}
		return x.cost
	}, math.MaxFloat64)
}

// pairWhereFit uses allowed slots two at a time, wherever that makes the bond
// orders agree better with the lengths.
func (s *slots) pairWhereFit(margin float64, allowed func(slot) bool) {
	before := slices.Clone(s.matcher.Mate)
	for _, v := range s.optional(0) {
		if !s.pair(v, allowed) {
			continue
		}
		if s.fit(s.matcher.Mate, margin) > s.fit(before, margin) {
			copy(before, s.matcher.Mate)
		} else {
			copy(s.matcher.Mate, before)
		}
	}
}

// fit sums how far the shortening of each raised bond passes a margin.
func (s *slots) fit(mates []int32, margin float64) (sum float64) {
	for u, v := range mates {
		if v >= 0 && s.all[u].atom < s.all[v].atom {
			b := mol.Bond{A: s.all[u].atom, B: s.all[v].atom}
			sum += shortening(s.m, b) - margin
			if x, y := s.m.Atoms[b.A].Element, s.m.Atoms[b.B].Element; min(x, y) == mol.C && max(x, y) == mol.O {
				sum -= 0.07 // even a phenol's bond is this short
			}
		}
	}
	return sum
}

// apply raises the order of each bond whose slots are paired, and sets the
// charges of the optional slots in use.
func (s *slots) apply() {
	for u, x := range s.all {
		v := s.matcher.Mate[u]
		if v < 0 {
			continue
		}
		s.m.Atoms[x.atom].Charge += x.charge
		if other := s.all[v].atom; x.atom < other {
			s.m.Bonds[s.m.BondBetween(x.atom, other)].Order++
		}
	}
}
