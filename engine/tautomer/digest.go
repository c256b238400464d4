package tautomer

import (
	"encoding/binary"
	"math/bits"

	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/internal/buf"
)

const (
	// blindRounds are run before ties are looked for, since nearly every molecule needs them.
	blindRounds = 2
	// maxRounds keeps long uniform chains, which need a round an atom, from taking quadratic time.
	maxRounds = 24
)

// refiner names most graphs without numbering them, several times faster. Stored keys
// depend on every step of its hashing, and on the number of rounds.
//
// Each vertex's colour is hashed with its neighbours' until no class splits. The
// colours then tell how many neighbours every vertex has in each class. If the
// vertices that share a colour form a forest, that fixes the whole graph:
// refinement identifies any coloured forest, and a vertex with a colour of its
// own is joined to all of a class or none. Whether this holds is the same for
// isomorphic graphs, so they never get names of different kinds.
type refiner struct {
	colors []uint64
	around []uint64 // the sum of each vertex's neighbours' colours; zero between rounds
	table  []uint16 // a hash table of vertices by colour; an entry is 0, or a vertex plus one
	ties   []tie
	tied   []bool // by vertex
	trees  group.Sets
}

// tie is a vertex that has the colour of an earlier one, and the first of those.
type tie struct{ vertex, first int32 }

// digest appends 128 bits that stand for a graph, or reports false.
func (r *refiner) digest(dst []byte, colors []uint64, edges [][2]int32) ([]byte, bool) {
	r.colors = buf.Sized(r.colors, len(colors))
	r.around = buf.Zeroed(r.around, len(colors))
	for v, color := range colors {
		r.colors[v] = scramble(scramble(color))
	}
	for range blindRounds {
		r.refine(edges)
	}
	if !r.refineUntilStable(edges) || !r.tiesAreForest(edges) {
		return dst, false
	}
	var first, second uint64
	for _, color := range r.colors {
		first += color
		second += scramble(color)
	}
	dst = binary.BigEndian.AppendUint64(dst, first)
	return binary.BigEndian.AppendUint64(dst, second), true
}

// scramble is a one-to-one mixing of 64 bits, with the constants of SplitMix64.
func scramble(x uint64) uint64 {
	x = ((x ^ x>>32) + 0x9e3779b97f4a7c15) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>29) * 0x94d049bb133111eb
	return x ^ x>>32
}

// refine hashes each colour with those of the neighbours.
func (r *refiner) refine(edges [][2]int32) {
	colors, around := r.colors, r.around[:len(r.colors)]
	for _, e := range edges {
		around[e[0]] += colors[e[1]]
		around[e[1]] += colors[e[0]]
	}
	for v, color := range colors {
		// The rotation tells a vertex's own colour from a neighbour's.
		colors[v] = scramble(bits.RotateLeft64(color, 23) + around[v])
		around[v] = 0
	}
}

// refineUntilStable refines until a round has broken no tie, or reports false.
func (r *refiner) refineUntilStable(edges [][2]int32) bool {
	r.findTies()
	for range maxRounds {
		r.refine(edges)
		if !r.breakTies() {
			return true
		}
	}
	return false
}

func (r *refiner) findTies() {
	r.ties = r.ties[:0]
	r.clearTable(len(r.colors))
	for v := range int32(len(r.colors)) {
		r.enter(v)
	}
}

// breakTies brings the ties up to date, and reports whether any was broken. Colours only
// ever split, so only a vertex that has left its class can be in a new one.
func (r *refiner) breakTies() (broken bool) {
	ties := r.ties
	r.ties = ties[:0]
	for _, t := range ties {
		if r.colors[t.vertex] == r.colors[t.first] {
			r.ties = append(r.ties, t)
			continue
		}
		if !broken {
			r.clearTable(len(ties))
			broken = true
		}
		r.enter(t.vertex)
	}
	return broken
}

// clearTable makes room for so many vertices, sparsely enough that few collide.
func (r *refiner) clearTable(vertices int) {
	r.table = buf.Zeroed(r.table, 8<<bits.Len(uint(vertices)))
}

// enter puts a vertex in the table, or notes a tie if one of its colour is there.
func (r *refiner) enter(v int32) {
	mask := uint64(len(r.table) - 1)
	for at := r.colors[v]; ; at++ {
		other := int32(r.table[at&mask]) - 1
		if other < 0 {
			r.table[at&mask] = uint16(v + 1)
			return
		}
		if r.colors[other] == r.colors[v] {
			r.ties = append(r.ties, tie{v, other})
			return
		}
	}
}

// tiesAreForest reports whether no cycle runs through tied vertices alone. One of a phenyl
// group passes two that are not tied; both rings of biphenyl are tied throughout.
func (r *refiner) tiesAreForest(edges [][2]int32) bool {
	if len(r.ties) < 2 { // two vertices make no cycle
		return true
	}
	r.tied = buf.Zeroed(r.tied, len(r.colors))
	r.trees = buf.Sized(r.trees, len(r.colors))
	for _, t := range r.ties {
		r.tied[t.vertex], r.tied[t.first] = true, true
		r.trees[t.vertex], r.trees[t.first] = t.vertex, t.first
	}
	for _, e := range edges {
		if !r.tied[e[0]] || !r.tied[e[1]] {
			continue
		}
		if r.trees.Find(e[0]) == r.trees.Find(e[1]) {
			return false
		}
		r.trees.Join(e[0], e[1])
	}
	return true
}
