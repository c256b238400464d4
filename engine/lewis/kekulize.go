package lewis

import (
	"slices"

	"github.com/conreg/conreg/engine/internal/matching"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// Kekulizer is a workspace that gives aromatic bonds their orders.
type Kekulizer struct {
	matcher  matching.Matcher
	valences []int32
	vertex   []int32 // by atom: its vertex in the matcher, or -1 if it takes no double bond
	atoms    []int32 // by vertex
	bonds    []int32 // the aromatic ones between such atoms
}

// Kekulize turns the bonds flagged Aromatic, which must have order 1, into
// single and double bonds, and clears all Aromatic flags. Hydrogen counts must
// be final: an atom on such a bond gets a double bond if its valence has room.
// If no arrangement fits, the error is a *mol.AtomError.
func (k *Kekulizer) Kekulize(m *mol.Molecule) error {
	k.findUnsaturated(m)
	k.joinBonds(m)
	if k.matcher.Maximize() > 0 && !k.matchAllButOptional(m) {
		return &mol.AtomError{
			Atom:  k.atoms[slices.Index(k.matcher.Mate, -1)],
			Cause: "its aromatic ring has no Kekulé form; a ring nitrogen may lack its hydrogen or charge, as in [nH]",
		}
	}
	for _, bond := range k.bonds {
		b := &m.Bonds[bond]
		b.Order += uint8(buf.Bit(k.matcher.Mate[k.vertex[b.A]] == k.vertex[b.B]))
	}
	for i := range m.Bonds {
		m.Bonds[i].Aromatic = false
	}
	for i := range m.Atoms {
		m.Atoms[i].Aromatic = false
	}
	return nil
}

// findUnsaturated lists the atoms that take a double bond.
func (k *Kekulizer) findUnsaturated(m *mol.Molecule) {
	k.valences = m.Valences(k.valences)
	k.vertex = buf.Zeroed(k.vertex, len(m.Atoms))
	aromaticBonds := k.vertex // each atom's count is read before its vertex replaces it
	for _, b := range m.Bonds {
		aromaticBonds[b.A] += int32(buf.Bit(b.Aromatic))
		aromaticBonds[b.B] += int32(buf.Bit(b.Aromatic))
	}
	k.atoms = k.atoms[:0]
	for v, count := range aromaticBonds {
		k.vertex[v] = -1
		if count > 0 && hasRoom(&m.Atoms[v], k.valences[v]) {
			k.vertex[v] = int32(len(k.atoms))
			k.atoms = append(k.atoms, int32(v))
		}
	}
}

// joinBonds starts the matcher on the bonds that may be double, and lists them.
func (k *Kekulizer) joinBonds(m *mol.Molecule) {
	k.matcher.Reset(len(k.atoms))
	k.bonds = k.bonds[:0]
	for i, b := range m.Bonds {
		if b.Aromatic && k.vertex[b.A] >= 0 && k.vertex[b.B] >= 0 {
			k.bonds = append(k.bonds, int32(i))
			k.join(b)
		}
	}
}

// hasRoom reports whether an atom of that valence can take a double bond, as the
// nitrogen of pyridine can and that of pyrrole cannot.
func hasRoom(a *mol.Atom, valence int32) bool {
	return a.Ordinary(valence+1) || mol.UsualValence(a.Element, int(a.Charge), int(valence)) > int(valence)
}

func (k *Kekulizer) join(b mol.Bond) { k.matcher.Join(k.vertex[b.A], k.vertex[b.B]) }

// matchAllButOptional starts again, and reports whether every atom that is not optional
// can have a double bond. Those atoms pair among themselves first.
func (k *Kekulizer) matchAllButOptional(m *mol.Molecule) bool {
	k.matcher.Reset(len(k.atoms))
	for _, bond := range k.bonds {
		if b := m.Bonds[bond]; !optional(m, b.A) && !optional(m, b.B) {
			k.join(b)
		}
	}
	k.matcher.Maximize()
	for _, bond := range k.bonds {
		if b := m.Bonds[bond]; optional(m, b.A) || optional(m, b.B) {
			k.join(b)
		}
	}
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
