package mol

import (
	"math/bits"

	"github.com/conreg/conreg/internal/buf"
)

// Components numbers the connected components from 0, in the order of their
// first atoms. It returns each atom's number, in storage, and the count.
func (m *Molecule) Components(storage []int32) (of []int32, count int) { return m.Pieces(storage, nil) }

// Pieces is Components without the bonds of the atoms that are apart.
func (m *Molecule) Pieces(storage []int32, apart []bool) (of []int32, count int) {
	n := len(m.Atoms)
	storage = buf.Sized(storage, 2*n)
	of, queue := storage[:n], storage[n:n]
	if n <= 64 {
		return of, m.smallPieces(of, apart)
	}
	for i := range of {
		of[i] = -1
	}
	for root := range of {
		if of[root] >= 0 {
			continue
		}
		of[root] = int32(count)
		queue = append(queue[:0], int32(root))
		for i := 0; i < len(queue) && (apart == nil || !apart[root]); i++ {
			for _, e := range m.Edges(queue[i]) {
				if of[e.Atom] < 0 && (apart == nil || !apart[e.Atom]) {
					of[e.Atom] = int32(count)
					queue = append(queue, e.Atom)
				}
			}
		}
		count++
	}
	return of, count
}

// smallPieces floods sets of atoms, with no branch that depends on the graph.
func (m *Molecule) smallPieces(of []int32, apart []bool) (count int) {
	var adjacent [64]uint64
	for _, b := range m.Bonds {
		adjacent[b.A&63] |= 1 << (b.B & 63)
		adjacent[b.B&63] |= 1 << (b.A & 63)
	}
	joined := ^uint64(0)
	for v, is := range apart {
		cut := buf.Bit(is)
		joined &^= cut << (v & 63)
		adjacent[v&63] &= cut - 1
	}
	left, open := ^uint64(0), uint64(0)
	for range of {
		from := open
		if open == 0 {
			from = left
		}
		count += int(buf.Bit(open == 0))
		v := bits.TrailingZeros64(from) & 63
		of[v], left = int32(count-1), left&^(from&-from)
		open = (open | adjacent[v]&joined) & left
	}
	return count
}
