package ring

import "slices"

// ringList stores rings end to end.
type ringList struct {
	atoms, bonds []int32
	ends         []int // of each ring, in both
	rings        []Ring
}

// add extends the open ring by an atom and the bond that leads on from it.
func (l *ringList) add(atom, bond int32) {
	l.atoms = append(l.atoms, atom)
	l.bonds = append(l.bonds, bond)
}

func (l *ringList) closeRing() { l.ends = append(l.ends, len(l.atoms)) }

// start returns where a ring begins, or the next one would.
func (l *ringList) start(ring int) int {
	if ring == 0 {
		return 0
	}
	return l.ends[ring-1]
}

func (l *ringList) ring(i int) Ring {
	from, to := l.start(i), l.ends[i]
	return Ring{l.atoms[from:to:to], l.bonds[from:to:to]}
}

// truncate keeps the first rings.
func (l *ringList) truncate(rings int) {
	end := l.start(rings)
	l.atoms = l.atoms[:end]
	l.bonds = l.bonds[:end]
	l.ends = l.ends[:rings]
}

func (l *ringList) all() []Ring {
	l.rings = slices.Grow(l.rings[:0], len(l.ends))
	for i := range l.ends {
		l.rings = append(l.rings, l.ring(i))
	}
	return l.rings
}
