package stereo

import (
	"cmp"
	"slices"

	"github.com/conreg/conreg/engine/lewis"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// Cage is a set of bridgeheads that can only point outward. Geometry allows them
// these parities, or the opposite of all.
type Cage struct {
	Units    []int32 // ascending
	Parities []Parity
}

// longestBridge is the most atoms in a bridge that can force its bridgeheads.
const longestBridge = 4

// bridge is a path between two ring atoms.
type bridge struct {
	to     int32
	length int
	atoms  [longestBridge]int32
}

// bicycle is two bridgeheads and, in matching order, their neighbours on three
// bridges.
type bicycle struct {
	heads [2]int32
	arms  [2][3]int32
}

type cageWorkspace struct {
	bridgehead []bool   // by atom: a fork that heads one of bicycles
	forks      []bool   // by atom: saturated, with three ring bonds or more
	bridges    []bridge // from the fork at hand
	bicycles   []bicycle
}

// forces reports whether bridges of these ascending lengths leave no room for an
// inward substituent. The smallest in,out bicycles that have been made are the
// [4.3.1] and [5.1.1]; of fused ones, trans [3.2.0] and [4.1.0].
func forces(a, b, c int) bool {
	if fused := a == 0; fused { // [3.1.0] and [2.2.0]
		return b+c <= 4
	}
	return c <= 3 || b <= 2 // up to [3.3.3], and [4.2.2]
}

// findBridges lists the bicycles that force their bridgeheads.
func (u *Units) findBridges(s *lewis.Standardizer) {
	m := u.m
	u.bridgehead = buf.Zeroed(u.bridgehead, len(m.Atoms))
	u.forks = buf.Zeroed(u.forks, len(m.Atoms))
	u.bicycles = u.bicycles[:0]
	lastFork := int32(-1)
	for v := range int32(len(m.Atoms)) {
		if s.Rings.Atom[v] && m.Degree(v) >= 3 && isFork(m, s, v) {
			u.forks[v] = true
			lastFork = v
		}
	}
	for v := range lastFork + 1 {
		// A bicycle is found from its earlier head. A nitrogen is held even if the other is flat.
		if u.forks[v] && (v < lastFork || m.Atoms[v].Element == mol.N) {
			u.bridges = u.bridges[:0]
			u.walk(s, v, v, bridge{})
			u.findBicycles(v)
			u.watch.Step(len(u.bridges))
		}
	}
}

func isFork(m *mol.Molecule, s *lewis.Standardizer, v int32) bool {
	if s.FlatAtom[v] || lewis.Unsaturated(m, v) || !ordinary(m, v) {
		return false
	}
	ringBonds := 0
	for _, e := range m.Edges(v) {
		if s.Rings.Bond[e.Bond] {
			ringBonds++
		}
	}
	return ringBonds >= 3
}

// ordinary reports whether an atom has the geometry that the rules assume.
func ordinary(m *mol.Molecule, v int32) bool {
	return !m.Atoms[v].Element.Metal() && m.Connections(v) <= 4
}

// walk extends a path from head, which has reached v, in every way.
func (u *Units) walk(s *lewis.Standardizer, head, v int32, path bridge) {
	for _, e := range u.m.Edges(v) {
		w := e.Atom
		if !s.Rings.Bond[e.Bond] || w == head || !ordinary(u.m, w) || slices.Contains(path.atoms[:path.length], w) {
			continue
		}
		laterFork := u.forks[w] && w > head
		holdsNitrogen := !u.forks[w] && u.m.Atoms[head].Element == mol.N && u.m.Degree(w) > 2
		if laterFork || holdsNitrogen {
			path.to = w
			u.bridges = append(u.bridges, path)
		}
		if next := path; next.length < longestBridge {
			next.atoms[next.length] = w
			next.length++
			u.walk(s, head, w, next)
		}
	}
}

func (u *Units) findBicycles(head int32) {
	slices.SortFunc(u.bridges, func(a, b bridge) int { return cmp.Or(int(a.to-b.to), a.length-b.length) })
	for rest := u.bridges; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].to == rest[0].to {
			n++
		}
		u.combineBridges(head, rest[:n])
		rest = rest[n:]
	}
}

// combineBridges tries every three of the bridges between two atoms, which ascend in length.
func (u *Units) combineBridges(head int32, bridges []bridge) {
	// Between bonded atoms, three longer bridges make a propellane, whose
	// fourth ligand does not point outward.
	shortest := bridges
	if bridges[0].length == 0 {
		shortest = bridges[:1]
	}
	for i, a := range shortest {
		for j := i + 1; j < len(bridges); j++ {
			b := bridges[j]
			for _, c := range bridges[j+1:] {
				if forces(a.length, b.length, c.length) && apart(a, b) && apart(a, c) && apart(b, c) {
					u.addBicycle(head, [3]bridge{a, b, c})
				}
			}
		}
	}
}

func apart(a, b bridge) bool {
	inB := func(v int32) bool { return slices.Contains(b.atoms[:b.length], v) }
	return !slices.ContainsFunc(a.atoms[:a.length], inB)
}

func (u *Units) addBicycle(head int32, bridges [3]bridge) {
	other := bridges[0].to
	c := bicycle{heads: [2]int32{head, other}}
	for i, b := range bridges {
		if b.length == 0 {
			c.arms[0][i], c.arms[1][i] = other, head
		} else {
			c.arms[0][i], c.arms[1][i] = b.atoms[0], b.atoms[b.length-1]
		}
	}
	u.bicycles = append(u.bicycles, c)
	u.bridgehead[head] = true
	if u.forks[other] {
		u.bridgehead[other] = true
	}
}

// findCages ties each bicycle's bridgeheads together: seen from outside, the
// bridges run one way round the first and the other way round the second.
func (u *Units) findCages() {
	u.Cages = u.Cages[:0]
	if len(u.bicycles) == 0 {
		return
	}
	together := newStateSets(len(u.List))
	for _, c := range u.bicycles {
		a, okA := u.outward(c.heads[0], c.arms[0])
		b, okB := u.outward(c.heads[1], c.arms[1])
		if okA && okB {
			together.tie(a, b.opposite())
		}
	}
	cageOf := map[int32]int{} // by its first unit
	for unit := range int32(len(u.List)) {
		first := together.find(stateOf(unit, Plus))
		// A cage that contradicts itself has no geometry at all, and forces nothing.
		if first.unit() == unit || first == together.find(stateOf(unit, Minus)) {
			continue
		}
		if _, ok := cageOf[first.unit()]; !ok {
			cageOf[first.unit()] = len(u.Cages)
			u.Cages = append(u.Cages, Cage{[]int32{first.unit()}, []Parity{Plus}})
		}
		c := &u.Cages[cageOf[first.unit()]]
		c.Units = append(c.Units, unit)
		c.Parities = append(c.Parities, first.parity())
	}
}

// outward returns the state of a bridgehead in which the arms run anticlockwise as
// seen from the fourth ligand, or false if it is no stable centre.
func (u *Units) outward(head int32, arms [3]int32) (state, bool) {
	unit := u.at[head]
	if unit < 0 || u.List[unit].Kind != mol.Tetrahedral || u.roles[unit] == Labile {
		return 0, false
	}
	k := u.List[unit]
	k.Ligands = [4]int32{k.FourthLigand(arms[0], arms[1], arms[2]), arms[0], arms[1], arms[2]}
	_, p := u.Find(k)
	return stateOf(unit, p), true
}
