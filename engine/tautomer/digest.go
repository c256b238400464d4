package tautomer

import (
	"encoding/binary"
	"math/bits"

	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/internal/buf"
)

// maxRounds keeps long uniform chains, which need a round an atom, from taking quadratic time.
const maxRounds = 24

// refiner names most graphs without numbering them, several times faster.
//
// Each vertex's colour is hashed with its neighbours' until no class splits. The
// colours then tell how many neighbours every vertex has in each class. If the
// vertices that share a colour form a forest, that fixes the whole graph:
// refinement identifies any coloured forest, and a vertex with a colour of its
// own is joined to all of a class or none. Whether this holds is the same for
// isomorphic graphs, so they never get names of different kinds.
type refiner struct {
	hash, around []uint64
	slots        []int32 // a hash table of vertices, plus one
	tied         []bool  // whether a vertex shares its colour
	trees        group.Sets
}

// digest appends 128 bits that stand for a graph, or reports false.
func (r *refiner) digest(dst []byte, colors []uint64, edges [][2]int32) ([]byte, bool) {
	r.hash, r.around = buf.Sized(r.hash, len(colors)), buf.Zeroed(r.around, len(colors))
	for v, color := range colors {
		r.hash[v] = scramble(scramble(color))
	}
	r.refine(edges) // too early to be worth counting
	for round, before := 0, -1; ; round++ {
		r.refine(edges)
		classes := r.classes()
		if classes == before {
			break
		}
		if before = classes; round == maxRounds {
			return dst, false
		}
	}
	if !r.tiesAreForest(edges) {
		return dst, false
	}
	var low, high uint64
	for _, h := range r.hash {
		low, high = low+h, high+scramble(h)
	}
	return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(dst, low), high), true
}

func (r *refiner) refine(edges [][2]int32) {
	hash, around := r.hash, r.around[:len(r.hash)]
	for _, e := range edges {
		around[e[0]] += hash[e[1]]
		around[e[1]] += hash[e[0]]
	}
	for v, h := range hash {
		hash[v], around[v] = scramble(bits.RotateLeft64(h, 23)+around[v]), 0
	}
}

// classes counts the colours, and sets r.tied.
func (r *refiner) classes() (count int) {
	r.slots, r.tied = buf.Zeroed(r.slots, 4<<bits.Len(uint(len(r.hash)))), buf.Zeroed(r.tied, len(r.hash))
	mask := uint64(len(r.slots) - 1)
	for v, h := range r.hash {
		at := h & mask
		for r.slots[at] != 0 && r.hash[r.slots[at]-1] != h {
			at = (at + 1) & mask
		}
		if first := r.slots[at]; first != 0 {
			r.tied[first-1], r.tied[v] = true, true
		} else {
			r.slots[at] = int32(v) + 1
			count++
		}
	}
	return count
}

func (r *refiner) tiesAreForest(edges [][2]int32) bool {
	r.trees = buf.Identity(r.trees, len(r.hash))
	for _, e := range edges {
		if r.tied[e[0]] && r.tied[e[1]] {
			if r.trees.Find(e[0]) == r.trees.Find(e[1]) {
				return false
			}
			r.trees.Join(e[0], e[1])
		}
	}
	return true
}

// scramble is a one-to-one mixing of 64 bits.
func scramble(x uint64) uint64 {
	x = (x ^ x>>32 + 0x9e3779b97f4a7c15) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>29) * 0x94d049bb133111eb
	return x ^ x>>32
}
