package lewis

import (
	"github.com/conreg/conreg/engine/internal/matching"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// Kekulizer is a workspace that gives aromatic bonds their orders.
type Kekulizer struct {
	matcher  matching.Matcher
	vertex   []int32 // of each atom that needs a double bond, or -1
	atoms    []int32
	valences []int32
}

// Kekulize turns the bonds flagged Aromatic, which must have order 1, into
// single and double bonds, and clears all Aromatic flags. Hydrogen counts must
// be final: an atom on such a bond gets a double bond if its valence has room.
// If no arrangement fits, the error is a *mol.AtomError.
func (k *Kekulizer) Kekulize(m *mol.Molecule) error {
	if k.valences = m.Valences(k.valences); !k.pairSmall(m) {
		if err := k.pairAny(m); err != nil {
			return err
		}
	}
	for i := range m.Atoms {
		m.Atoms[i].Aromatic = false
	}
	return nil
}

// hasRoom reports whether an atom of that valence can take a double bond.
func hasRoom(a mol.Atom, valence int32) bool {
	return mol.UsualValence(a.Element, int(a.Charge), int(valence)) > int(valence)
}

func (k *Kekulizer) pairSmall(m *mol.Molecule) bool {
	var p pairing
	if !m.Incident(&p.incident) {
		return false
	}
	var aromatic, atoms, full uint64
	for i, b := range m.Bonds {
		aromatic |= buf.Bit(b.Aromatic) << (i & 63)
	}
	for v := range m.Atoms {
		a := &m.Atoms[v]
		valence := k.valences[v]
		room := buf.Bit(a.Ordinary(valence + 1))
		if room|buf.Bit(a.Ordinary(valence)) == 0 {
			room = buf.Bit(hasRoom(*a, valence))
		}
		atoms |= room & buf.Bit(p.incident[v&63]&aromatic != 0) << (v & 63)
		full |= p.incident[v&63] & (room - 1)
	}
	if !p.pair(m, atoms, aromatic&^full) {
		return false
	}
	for i := range m.Bonds {
		b := &m.Bonds[i]
		b.Order, b.Aromatic = b.Order+uint8(p.doubles>>(i&63)&1), false
	}
	return true
}

func (k *Kekulizer) pairAny(m *mol.Molecule) error {
	k.vertex, k.atoms = buf.Filled(k.vertex, len(m.Atoms), -1), k.atoms[:0]
	for _, b := range m.Bonds {
		if b.Aromatic {
			k.vertex[b.A], k.vertex[b.B] = 0, 0
		}
	}
	for v := range m.Atoms {
		a := &m.Atoms[v]
		if k.vertex[v] < 0 {
			continue
		}
		k.vertex[v] = -1
		if a.Ordinary(k.valences[v]+1) || hasRoom(*a, k.valences[v]) {
			k.vertex[v], k.atoms = int32(len(k.atoms)), append(k.atoms, int32(v))
		}
	}
	if k.match(m, false) > 0 && !k.relax(m) {
		for i, v := range k.atoms {
			if k.matcher.Mate[i] < 0 {
				return &mol.AtomError{Atom: v, Cause: "its aromatic ring has no Kekulé form; a ring nitrogen may lack its hydrogen or charge, as in [nH]"}
			}
		}
	}
	for i := range m.Bonds {
		b := &m.Bonds[i]
		if b.Aromatic && k.vertex[b.A] >= 0 && k.vertex[b.B] >= 0 && k.matcher.Mate[k.vertex[b.A]] == k.vertex[b.B] {
			b.Order = 2
		}
		b.Aromatic = false
	}
	return nil
}

// match pairs the atoms, leaving out the optional ones if asked.
func (k *Kekulizer) match(m *mol.Molecule, strict bool) (unmatched int) {
	k.matcher.Reset(len(k.atoms))
	k.join(m, func(a, b int32) bool { return !strict || !optional(m, a) && !optional(m, b) })
	return k.matcher.Maximize()
}

func (k *Kekulizer) join(m *mol.Molecule, wanted func(a, b int32) bool) {
	for _, b := range m.Bonds {
		if b.Aromatic && k.vertex[b.A] >= 0 && k.vertex[b.B] >= 0 && wanted(b.A, b.B) {
			k.matcher.Join(k.vertex[b.A], k.vertex[b.B])
		}
	}
}

// relax reports whether every atom that is not optional can have a double bond.
func (k *Kekulizer) relax(m *mol.Molecule) bool {
	k.match(m, true)
	k.join(m, func(a, b int32) bool { return optional(m, a) || optional(m, b) })
	for i, v := range k.atoms {
		if k.matcher.Mate[i] < 0 && !optional(m, v) && !k.matcher.Augment(int32(i), -1) {
			return false
		}
	}
	return true
}

// optional reports whether an atom may give the ring a lone pair or an empty
// orbital in place of a double bond, as in cyclopentadienylidene or borole.
func optional(m *mol.Molecule, v int32) bool {
	a, valence := m.Atoms[v], m.Valence(v)
	return mol.UsualValence(a.Element, int(a.Charge), valence)-valence > 1
}
