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
	k.vertex, k.atoms, k.valences = buf.Filled(k.vertex, len(m.Atoms), -1), k.atoms[:0], m.Valences(k.valences)
	for _, b := range m.Bonds {
		if b.Aromatic {
			k.vertex[b.A], k.vertex[b.B] = 0, 0
		}
	}
	for v, a := range m.Atoms {
		if k.vertex[v] < 0 {
			continue
		}
		k.vertex[v] = -1
		if valence := k.valences[v]; a.Ordinary(valence+1) || mol.UsualValence(a.Element, int(a.Charge), int(valence)) > int(valence) {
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
	for i := range m.Atoms {
		m.Atoms[i].Aromatic = false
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
