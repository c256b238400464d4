package isomers

import (
	"math/bits"
	"slices"
)

// atomSet has a bit for each atom of a skeleton.
type atomSet uint64

func (s atomSet) len() int   { return bits.OnesCount64(uint64(s)) }
func (s atomSet) first() int { return bits.TrailingZeros64(uint64(s)) }

func (s atomSet) moved(g []int32) (image atomSet) {
	for ; s != 0; s &= s - 1 {
		image |= 1 << g[s.first()]
	}
	return image
}

// stage is what is known of the skeleton at one size.
type stage struct {
	generators []int32 // of its symmetry group, end to end
	known      bool    // whether they have been found
}

// grower holds a connected skeleton that grows and shrinks by its last atom.
type grower struct {
	size, edges int
	neighbours  [maxAtoms]atomSet
	canBear     [maxValence + 2]int // atoms of the formula with at least this valence
	stages      []stage             // by size
	orbit       []atomSet
	labeller
}

// grow goes through all full skeletons that descend from the present one. It
// reports whether to go on.
func (w *worker) grow() bool {
	if w.claim != nil && w.size == max(1, min(w.atoms-2, 9)) && !w.claim() {
		return true
	}
	if w.size == w.atoms {
		return w.dress()
	}
	var open, ends atomSet
	for a, n := range w.neighbours[:w.size] {
		if w.canBear[n.len()+1] > 0 {
			open |= 1 << a
		}
		if n.len() == 1 {
			ends |= 1 << a
		}
	}
	ringsLeft := w.bonds - w.atoms + 1 - (w.edges - w.size + 1)
	for degree := min(maxValence, ringsLeft+1); degree > 1; degree-- {
		// A chain end that is left would be removed before the new atom.
		if ends&^open == 0 && !w.choose(ends, open&^ends, degree-ends.len()) {
			return false
		}
	}
	return w.choose(0, open, 1)
}

// choose tries each way to bond a new atom to those chosen and n more.
func (w *worker) choose(chosen, from atomSet, n int) bool {
	if n == 0 {
		return w.try(chosen)
	}
	for ; n > 0 && from != 0; from &= from - 1 {
		if !w.choose(chosen|from&-from, from&(from-1), n-1) {
			return false
		}
	}
	return true
}

// try adds an atom with the given neighbours, and grows the result if this is
// the one way to reach it.
func (w *worker) try(bonded atomSet) bool {
	if !w.step() {
		return false
	}
	if !w.leastOfOrbit(bonded) {
		return true
	}
	w.toggle(w.size, bonded)
	w.size, w.edges = w.size+1, w.edges+bonded.len()
	w.stages[w.size].known = false
	goOn := !w.fitsValences() || !w.lastIsCanonical() || w.grow()
	w.size, w.edges = w.size-1, w.edges-bonded.len()
	w.toggle(w.size, bonded)
	return goOn
}

// toggle makes or breaks the bonds of an atom.
func (g *grower) toggle(atom int, bonded atomSet) {
	g.neighbours[atom] ^= bonded
	for ; bonded != 0; bonded &= bonded - 1 {
		g.neighbours[bonded.first()] ^= 1 << atom
	}
}

// leastOfOrbit reports whether no symmetry maps a set of atoms to a lesser one.
func (g *grower) leastOfOrbit(set atomSet) bool {
	generators := g.symmetries()
	g.orbit = append(g.orbit[:0], set)
	for i := 0; i < len(g.orbit); i++ {
		for at := 0; at < len(generators); at += g.size {
			image := g.orbit[i].moved(generators[at:])
			if image < set {
				return false
			}
			if !slices.Contains(g.orbit, image) {
				g.orbit = append(g.orbit, image)
			}
		}
	}
	return true
}

// fitsValences reports whether the formula has an atom for each place.
func (g *grower) fitsValences() bool {
	var degrees [maxValence + 1]int
	for _, n := range g.neighbours[:g.size] {
		degrees[n.len()]++
	}
	need := 0
	for d := maxValence; d > 0; d-- {
		if need += degrees[d]; need > g.canBear[d] {
			return false
		}
	}
	return true
}

// lastIsCanonical reports whether the last atom is, up to symmetry, the one
// to remove from this skeleton: of those whose loss leaves it connected, the
// one of least degree, then of least surroundings, then of least canonical number.
func (g *grower) lastIsCanonical() bool {
	last := g.size - 1
	degree, own := g.neighbours[last].len(), g.surroundings(last)
	tied, twins := atomSet(1)<<last, true
	for a, n := range g.neighbours[:last] {
		if n.len() > degree {
			continue
		}
		other := g.surroundings(a)
		if other > own || n.len() > 1 && !g.connectedWithout(a) {
			continue
		}
		if other < own {
			return false
		}
		tied |= 1 << a
		twins = twins && n&^(1<<last) == g.neighbours[last]&^(1<<a)
	}
	return twins || g.firstOf(tied, last)
}

// surroundings is an invariant of an atom that sorts by degree first.
func (g *grower) surroundings(atom int) uint64 {
	var sum uint64
	for near := g.neighbours[atom]; near != 0; near &= near - 1 {
		next := g.neighbours[near.first()]
		v := uint64((next & g.neighbours[atom]).len())
		for ; next != 0; next &= next - 1 {
			v += 1 << (3 * g.neighbours[next.first()].len())
		}
		sum += v * v
	}
	return uint64(g.neighbours[atom].len())<<48 | sum
}

func (g *grower) connectedWithout(atom int) bool {
	want := g.neighbours[atom]
	reached := want&-want | 1<<atom
	for todo := want & -want; todo != 0 && want&^reached != 0; {
		fresh := g.neighbours[todo.first()] &^ reached
		reached, todo = reached|fresh, todo&(todo-1)|fresh
	}
	return want&^reached == 0
}
