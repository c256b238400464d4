package cip

import (
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// numberScale makes whole numbers of the mean atomic numbers of duplicates.
const numberScale = 2 * 2 * 2 * 3 * 3 * 5 * 7 * 11 * 13

// averageMancude finds the ring atoms whose double bond could lie on more than
// one side. Each has one duplicate, with the mean atomic number of the possible
// partners, so that no rank depends on the Kekulé structure. In an anion such
// as cyclopentadienide the lone pair takes its turn as a partner of number 0.
// The mean is left 0 for all other atoms.
func (l *Labeler) averageMancude() {
	m := l.m
	l.mean = buf.Zeroed(l.mean, len(m.Atoms))
	member := l.conjugatedRingAtoms()
	var system []int32
	for start := range m.Atoms {
		if !member[start] || l.mean[start] > 0 {
			continue
		}
		system = append(system[:0], int32(start))
		l.mean[start] = 1
		paired := 0
		for i := 0; i < len(system); i++ {
			a := system[i]
			var sum, partners int32
			for _, e := range m.Edges(a) {
				if !member[e.Atom] || !l.rings.Bond[e.Bond] {
					continue
				}
				sum, partners = sum+l.number(e.Atom), partners+1
				paired += int(m.Bonds[e.Bond].Order) - 1
				if l.mean[e.Atom] == 0 {
					l.mean[e.Atom] = 1
					system = append(system, e.Atom)
				}
			}
			l.mean[a] = sum / partners
		}
		for _, a := range system {
			l.mean[a] = int32(int64(l.mean[a]) * int64(paired) / int64(len(system)))
		}
	}
}

// conjugatedRingAtoms returns the largest set of atoms in which each has two
// ring neighbours, and a double bond to one of them or else a negative charge.
func (l *Labeler) conjugatedRingAtoms() []bool {
	m := l.m
	member := make([]bool, len(m.Atoms))
	var doubtful []int32
	for i, a := range m.Atoms {
		atom := int32(i)
		extra := m.Valence(atom) - m.Connections(atom)
		if l.rings.Atom[i] && (extra == 1 || extra == 0 && a.Charge < 0 && m.Connections(atom) <= 3) {
			member[i] = true
			doubtful = append(doubtful, atom)
		}
	}
	for len(doubtful) > 0 {
		a := doubtful[len(doubtful)-1]
		doubtful = doubtful[:len(doubtful)-1]
		if member[a] && !l.conjugated(m.Edges(a), member) {
			member[a] = false
			for _, e := range m.Edges(a) {
				doubtful = append(doubtful, e.Atom)
			}
		}
	}
	return member
}

func (l *Labeler) conjugated(edges []mol.Edge, member []bool) bool {
	neighbours := 0
	for _, e := range edges {
		if member[e.Atom] && l.rings.Bond[e.Bond] {
			neighbours++
		} else if l.m.Bonds[e.Bond].Order > 1 {
			return false
		}
	}
	return neighbours >= 2
}
