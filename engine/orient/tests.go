package orient

import (
	"slices"

	"github.com/conreg/conreg/engine/internal/orbit"
	"github.com/conreg/conreg/engine/mol"
)

// Tests is a set of the paper's tests of whether a function can be realised.
type Tests uint16

// The tests. Numbers 4 and 5 are theorems; the others are chemistry.
const (
	Test1   Tests = 1 << iota // a tetrahedral centre is not flat
	Test2a                    // at most one neighbour across a bond lies in the plane of a substituent
	Test2b                    // there is a neighbour on each side of that plane
	Test2c                    // the bond is fully staggered or fully eclipsed
	Test3                     // and it is not eclipsed
	Test4                     // the binary Grassmann-Plücker relations hold
	Test5                     // no Radon partition has an empty side
	Test6                     // no bond pierces a bond angle, and no atom lies inside a tripod
	NoZeros                   // no quadruple is flat
	// SpareRings weakens tests 2c and 3 to 2b for ring bonds, which often
	// cannot be staggered.
	SpareRings

	DefaultTests = Test1 | Test2c | Test3 | Test4 | Test5 | Test6 | SpareRings
)

// term is an orientation that the value of a site decides.
type term struct {
	site   int32
	factor Sign
}

func (t term) of(x orbit.Vector) Sign { return t.factor * signs[x[t.site]] }

// rules holds the checks that can be made as soon as each site has its value.
// As a whole they are invariant under the molecule's symmetry.
type rules struct {
	*Domain
	known  map[Quadruple]term // selected, or following from one that is
	checks [][]func(orbit.Vector) bool
}

// compile turns tests into a filter of prefixes, or nil if they test nothing.
func (d *Domain) compile(tests Tests) func(orbit.Vector) bool {
	r := rules{Domain: d, checks: make([][]func(orbit.Vector) bool, d.space.Sites())}
	r.derive()
	if tests&Test1 != 0 {
		r.addCenters()
	}
	for _, a := range d.axes {
		r.addBond(a, tests)
		a.near, a.far = a.far, a.near
		r.addBond(a, tests)
	}
	if tests&(Test4|Test5|Test6) != 0 {
		r.addQuintuples(tests)
	}
	if !slices.ContainsFunc(r.checks, func(c []func(orbit.Vector) bool) bool { return c != nil }) {
		return nil
	}
	return func(x orbit.Vector) bool {
		for _, holds := range r.checks[len(x)-1] {
			if !holds(x) {
				return false
			}
		}
		return true
	}
}

func (r *rules) add(check func(orbit.Vector) bool, uses ...term) {
	last := slices.MaxFunc(uses, func(a, b term) int { return int(a.site - b.site) }).site
	r.checks[last] = append(r.checks[last], check)
}

// term returns the orientation of a quadruple in any order, if it is known.
func (r *rules) term(q Quadruple) (term, bool) {
	q, sign := q.sorted()
	t, ok := r.known[q]
	return term{t.site, t.factor * sign}, ok
}

// derive finds the known quadruples. A centre lies inside the tetrahedron of
// its neighbours, a Radon partition, so it can stand in for any one of them.
func (r *rules) derive() {
	r.known = map[Quadruple]term{}
	var disputed []Quadruple // shared by two centres, as in bicyclobutane
	for _, c := range r.centers {
		t, selected := r.selected(c.quadruple)
		if !selected || slices.Contains(c.quadruple[:], c.atom) {
			continue
		}
		for i := range c.quadruple {
			q := c.quadruple
			q[i] = c.atom
			q, sign := q.sorted()
			if _, ok := r.known[q]; ok {
				disputed = append(disputed, q)
			}
			r.known[q] = term{t.site, t.factor * sign}
		}
	}
	for _, q := range disputed {
		delete(r.known, q)
	}
	for q, site := range r.sites {
		r.known[q] = term{site, Plus}
	}
}

// addCenters adds test 1. For an allene it also ties together the quadruples
// that give the twist.
func (r *rules) addCenters() {
	for _, c := range r.centers {
		if t, ok := r.selected(c.quadruple); ok {
			r.add(func(x orbit.Vector) bool { return t.of(x) != Zero }, t)
		}
	}
	for _, k := range r.allenes {
		twists := twistsOf(k)
		first, ok := r.selected(twists[0])
		for _, q := range twists {
			if t, also := r.selected(q); ok && also {
				r.add(func(x orbit.Vector) bool { return t.of(x) != Zero && t.of(x) == first.of(x) }, t, first)
			}
		}
	}
}

// addBond adds tests 2 and 3 for each substituent on the near end of a bond,
// against the neighbours of a tetrahedral far end.
func (r *rules) addBond(a axis, tests Tests) {
	if unit := r.units.At(a.far.Atom); unit < 0 || r.units.List[unit].Kind != mol.Tetrahedral || len(a.far.Substituents) < 2 {
		return
	}
	if !a.staggers || a.inRing && tests&SpareRings != 0 {
		if tests&Test2c != 0 {
			tests |= Test2b
		}
		tests &^= Test2c | Test3
	}
	for _, a1 := range a.near.Substituents {
		var across []term
		for _, a4 := range a.far.Substituents {
			if t, ok := r.selected(Quadruple{a1, a.near.Atom, a.far.Atom, a4}); ok {
				across = append(across, t)
			}
		}
		if len(across) < len(a.far.Substituents) {
			continue
		}
		if tests&(Test2a|Test2b|Test2c) != 0 {
			r.addSpread(across, tests)
		}
		if tests&Test3 != 0 {
			r.addStagger(a, across)
		}
	}
}

// addSpread adds the forms of test 2. Of two neighbours the third is a
// hydrogen or a lone pair, which may have any orientation.
func (r *rules) addSpread(across []term, tests Tests) {
	r.add(func(x orbit.Vector) bool {
		var n [3]int // minus, zero, plus
		for _, t := range across {
			n[t.of(x)+1]++
		}
		return n[1] < 2 && (tests&Test2c == 0 || max(n[0], n[2]) < 2) &&
			(tests&Test2b == 0 || max(n[0], n[2]) < 3 && (len(across) < 3 || min(n[0], n[2]) > 0))
	}, across...)
}

// addStagger adds test 3: a neighbour in the substituent's plane is anti to it,
// so the two lie on opposite sides of the plane through another neighbour.
func (r *rules) addStagger(a axis, across []term) {
	for i, p := range across {
		for j, q := range across {
			turn, ok := r.term(Quadruple{a.far.Substituents[i], a.far.Inner, a.far.Atom, a.far.Substituents[j]})
			if i == j || !ok {
				continue
			}
			r.add(func(x orbit.Vector) bool {
				if p.of(x) == Zero {
					return q.of(x) == -turn.of(x)
				}
				// Between two neighbours on opposite sides, the hydrogen is the one in the plane.
				return len(across) == 3 || p.of(x) != -q.of(x) || q.of(x) == turn.of(x)
			}, p, q, turn)
		}
	}
}

// twistsOf returns the torsions across an allene, each ordered so that it is
// Plus when the mark holds.
func twistsOf(k mol.Mark) []Quadruple {
	var twists []Quadruple
	for i, a := range k.Ligands[:2] {
		for j, d := range k.Ligands[2:] {
			switch {
			case a < 0 || d < 0:
			case i != j:
				twists = append(twists, Quadruple{a, k.B, k.A, d})
			default:
				twists = append(twists, Quadruple{a, k.A, k.B, d})
			}
		}
	}
	return twists
}
