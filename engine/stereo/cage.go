package stereo

import (
	"slices"

	"github.com/conreg/conreg/engine/internal/group"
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
	bridgehead []bool
	forks      []bool
	bridges    []bridge
	bicycles   []bicycle
}

// forces reports whether bridges of these ascending lengths leave no room for an
// inward substituent. The smallest in,out bicycles that have been made are the
// [4.3.1] and [5.1.1]; of fused ones, trans [3.2.0] and [4.1.0].
func forces(a, b, c int) bool {
	if a == 0 {
		return b+c <= 4
	}
	return c <= 3 || b <= 2
}

func (u *Units) findBridges(s *lewis.Standardizer) {
	m := u.m
	u.bridgehead, u.forks, u.bicycles = buf.Zeroed(u.bridgehead, len(m.Atoms)), buf.Zeroed(u.forks, len(m.Atoms)), u.bicycles[:0]
	forks := 0
	for v := range int32(len(m.Atoms)) {
		if !s.Rings.Atom[v] || m.Degree(v) < 3 || s.FlatAtom[v] || lewis.Unsaturated(m, v) || !ordinary(m, v) {
			continue
		}
		bonds := 0
		for _, e := range m.Edges(v) {
			if s.Rings.Bond[e.Bond] {
				bonds++
			}
		}
		if u.forks[v] = bonds >= 3; u.forks[v] {
			forks++
		}
	}
	for v := range int32(len(m.Atoms)) {
		if !u.forks[v] {
			continue
		}
		// A lone nitrogen is still held if the other bridgehead is flat.
		if forks--; forks > 0 || m.Atoms[v].Element == mol.N {
			u.bridges = u.bridges[:0]
			u.walk(s, v, v, bridge{})
			u.findBicycles(v)
			u.watch.Step(len(u.bridges))
		}
	}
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
		if u.forks[w] && w > head || !u.forks[w] && u.m.Atoms[head].Element == mol.N && u.m.Degree(w) > 2 {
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
	slices.SortFunc(u.bridges, func(a, b bridge) int { return int(a.to-b.to)*(longestBridge+1) + a.length - b.length })
	for rest := u.bridges; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].to == rest[0].to {
			n++
		}
		// Between bonded atoms, three longer bridges make a propellane, whose
		// fourth ligand does not point outward.
		firsts := n
		if rest[0].length == 0 {
			firsts = 1
		}
		for i, a := range rest[:firsts] {
			for j := i + 1; j < n; j++ {
				for _, c := range rest[j+1 : n] {
					if b := rest[j]; forces(a.length, b.length, c.length) && apart(a, b) && apart(a, c) && apart(b, c) {
						u.addBicycle(head, [3]bridge{a, b, c})
					}
				}
			}
		}
		rest = rest[n:]
	}
}

func apart(a, b bridge) bool {
	return !slices.ContainsFunc(a.atoms[:a.length], func(v int32) bool { return slices.Contains(b.atoms[:b.length], v) })
}

func (u *Units) addBicycle(head int32, bridges [3]bridge) {
	c := bicycle{heads: [2]int32{head, bridges[0].to}}
	for i, b := range bridges {
		if c.arms[0][i], c.arms[1][i] = b.to, head; b.length > 0 {
			c.arms[0][i], c.arms[1][i] = b.atoms[0], b.atoms[b.length-1]
		}
	}
	u.bicycles = append(u.bicycles, c)
	u.bridgehead[head], u.bridgehead[c.heads[1]] = true, u.bridgehead[c.heads[1]] || u.forks[c.heads[1]]
}

// findCages ties each bicycle's bridgeheads together: seen from outside, the
// bridges run one way round the first and the other way round the second.
func (u *Units) findCages() {
	if u.Cages = u.Cages[:0]; len(u.bicycles) == 0 {
		return
	}
	states := group.Sets(buf.Identity(nil, 2*len(u.List)))
	for _, c := range u.bicycles {
		a, b := u.outward(c.heads[0], c.arms[0]), u.outward(c.heads[1], c.arms[1])
		if a >= 0 && b >= 0 {
			states.Join(a, b^1)
			states.Join(a^1, b)
		}
	}
	index := map[int32]int{}
	for unit := range int32(len(u.List)) {
		root := states.Find(2 * unit)
		// A cage that contradicts itself has no geometry at all, and forces nothing.
		if root/2 == unit || root == states.Find(2*unit+1) {
			continue
		}
		i, ok := index[root/2]
		if !ok {
			i, index[root/2] = len(u.Cages), len(u.Cages)
			u.Cages = append(u.Cages, Cage{[]int32{root / 2}, []Parity{Plus}})
		}
		c := &u.Cages[i]
		c.Units, c.Parities = append(c.Units, unit), append(c.Parities, Parity(root&1))
	}
}

// outward returns 2×unit + parity for the state in which the arms run
// anticlockwise as seen from the fourth ligand, or -1 if there is no such unit.
func (u *Units) outward(head int32, arms [3]int32) int32 {
	unit := u.at[head]
	if unit < 0 || u.List[unit].Kind != mol.Tetrahedral || u.roles[unit] == Labile {
		return -1
	}
	k := u.List[unit]
	l := k.Ligands
	k.Ligands = [4]int32{l[0] ^ l[1] ^ l[2] ^ l[3] ^ arms[0] ^ arms[1] ^ arms[2], arms[0], arms[1], arms[2]}
	_, p := u.Find(k)
	return 2*unit + int32(p)
}
