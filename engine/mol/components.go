package mol

import "github.com/conreg/conreg/internal/buf"

// Components numbers the connected components from 0, in the order of their
// first atoms. It returns each atom's number, in storage, and the count.
func (m *Molecule) Components(storage []int32) (of []int32, count int) { return m.Pieces(storage, nil) }

// Pieces is Components without the bonds of the atoms that are apart.
func (m *Molecule) Pieces(storage []int32, apart []bool) (of []int32, count int) {
	earlier := buf.Identity(storage, len(m.Atoms))
	for _, b := range m.Bonds {
		if apart == nil || !apart[b.A] && !apart[b.B] {
			join(earlier, b.A, b.B)
		}
	}
	of = earlier // each entry is read before it is replaced
	for v, w := range earlier {
		if int(w) == v {
			of[v] = int32(count)
			count++
		} else {
			of[v] = of[w]
		}
	}
	return of, count
}

// join merges two sets of a partition in which each atom points to an earlier one of its
// set, or to itself. This is Rem's union-find, which shortens both paths as it climbs them.
func join(earlier []int32, a, b int32) {
	for earlier[a] != earlier[b] {
		if earlier[a] < earlier[b] {
			a, b = b, a
		}
		next := earlier[a]
		earlier[a] = earlier[b]
		a = next
	}
}
