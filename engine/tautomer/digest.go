package tautomer

import (
	"encoding/binary"
	"math/bits"
	"slices"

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
	slots        []uint16 // a hash table of vertices, plus one
	ties         []int32  // the vertices that share a colour
	first        []int32  // for each of those, the first of its colour
	tied         []uint8  // 1 for each of those
	inner        [][2]int32
	trees        group.Sets
}

// digest appends 128 bits that stand for a graph, or reports false.
func (r *refiner) digest(dst []byte, colors []uint64, edges [][2]int32) ([]byte, bool) {
	r.hash, r.around = append(r.hash[:0], colors...), buf.Zeroed(r.around, len(colors))
	mix(r.hash, r.around, 0)
	mix(r.hash, r.around, 0)
	r.refine(edges) // too early to be worth counting
	r.refine(edges)
	r.ties = buf.Identity(r.ties, len(colors))
	r.findTies()
	for round := 1; ; round++ {
		if r.refine(edges); !slices.ContainsFunc(r.ties, func(v int32) bool { return r.hash[v] != r.hash[r.first[v]] }) {
			break
		}
		if r.findTies(); round == maxRounds {
			return dst, false
		}
	}
	if !r.tiesAreForest(edges) {
		return dst, false
	}
	low := sum(r.hash)
	mix(r.hash, r.around, 0)
	high := sum(r.hash)
	return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(dst, low), high), true
}

func (r *refiner) refine(edges [][2]int32) {
	hash, around := r.hash, r.around[:len(r.hash)]
	for _, e := range edges {
		around[e[0]] += hash[e[1]]
		around[e[1]] += hash[e[0]]
	}
	mix(hash, around, 23)
}

func sum(numbers []uint64) (total uint64) {
	for _, n := range numbers {
		total += n
	}
	return total
}

// findTies narrows r.ties to the vertices that share their colour. Colours only
// ever split, so the others need no further look.
func (r *refiner) findTies() {
	r.slots = buf.Zeroed(r.slots, 8<<bits.Len(uint(len(r.ties))))
	r.first, r.tied = buf.Sized(r.first, len(r.hash)), buf.Zeroed(r.tied, len(r.hash))
	hash, slots, mask := r.hash, r.slots, uint64(len(r.slots)-1)
	for _, v := range r.ties {
		// An empty slot counts as holding v.
		at, first := hash[v], v
		for ; ; at++ {
			held := int32(slots[at&mask])
			if first = held - 1 + (v+1)&((held-1)>>31); hash[first] == hash[v] {
				break
			}
		}
		tied := uint8(buf.Bit(first != v))
		slots[at&mask], r.first[v], r.tied[v] = uint16(first+1), first, tied
		r.tied[first] = tied
	}
	kept := 0
	for _, v := range r.ties {
		r.ties[kept] = v
		kept += int(r.tied[v])
	}
	r.ties = r.ties[:kept]
}

func (r *refiner) tiesAreForest(edges [][2]int32) bool {
	if len(r.ties) < 3 {
		return true
	}
	r.inner = buf.Sized(r.inner, len(edges))
	inner := 0
	for _, e := range edges {
		r.inner[inner] = e
		inner += int(r.tied[e[0]] & r.tied[e[1]])
	}
	if inner < 3 {
		return true
	}
	r.trees = buf.Identity(r.trees, len(r.hash))
	for _, e := range r.inner[:inner] {
		if r.trees.Find(e[0]) == r.trees.Find(e[1]) {
			return false
		}
		r.trees.Join(e[0], e[1])
	}
	return true
}
