package mol

import "fmt"

// AtomError says what is wrong at one atom.
type AtomError struct {
	Atom  int32 // index from 0
	Cause string
}

func (e *AtomError) Error() string { return fmt.Sprintf("atom %d: %s", e.Atom+1, e.Cause) }

// Validate returns the first reason why the linked molecule m cannot be a
// structure: its size, a doubled bond, or more bonds than an atom has electrons
// for. Readers call it last. A fault at one atom is an *AtomError.
func (m *Molecule) Validate() error {
	switch {
	case len(m.Atoms) > MaxAtoms:
		return fmt.Errorf("%d atoms, and the limit is %d", len(m.Atoms), MaxAtoms)
	case len(m.Bonds) > MaxBonds:
		return fmt.Errorf("%d bonds, and the limit is %d", len(m.Bonds), MaxBonds)
	}
	var storage [64]int32
	simple := m.simple()
	for i, valence := range m.Valences(storage[:]) {
		if a := &m.Atoms[i]; simple && a.Ordinary(valence) && a.Isotope == 0 {
			continue
		}
		if cause := m.fault(int32(i)); cause != "" {
			return &AtomError{int32(i), cause}
		}
	}
	return nil
}

// simple reports whether m has no loop, no doubled bond and no atom past MaxDegree.
func (m *Molecule) simple() bool {
	for i, b := range m.Bonds {
		if b.A == b.B || m.Degree(b.B) > MaxDegree || m.BondBetween(b.B, b.A) != int32(i) {
			return false
		}
	}
	return true
}

// fault says what is wrong at an atom, or returns "".
func (m *Molecule) fault(atom int32) string {
	if n := m.Connections(atom); n > MaxDegree {
		return fmt.Sprintf("%d neighbours, and the limit is %d", n, MaxDegree)
	}
	edges := m.Edges(atom)
	for i, e := range edges {
		if e.Atom == atom {
			return "it is bonded to itself; remove that bond"
		}
		for _, earlier := range edges[:i] {
			if earlier.Atom == e.Atom {
				return fmt.Sprintf("two bonds join it to atom %d; draw one, with the right order", e.Atom+1)
			}
		}
	}
	a, valence := m.Atoms[atom], m.pairedValence(atom)
	mayExpandOctet := a.Element.PastNeon() && valence <= 8 // as in PF6 drawn without its charge
	switch {
	case a.Isotope != 0 && int(a.Isotope) < int(a.Element):
		return fmt.Sprintf("%v has no isotope of mass %d", a.Element, a.Isotope)
	case int(a.Charge) > int(a.Element):
		return fmt.Sprintf("%v cannot have charge %+d", a.Element, a.Charge)
	case a.Element.Metal() || a.Element == B || valence == 0:
		return ""
	case m.Hypercoordinate(atom):
		return ""
	case a.Element == N && a.Charge == 0 && m.Connections(atom) == 4 && valence == 4:
		return "N with four single bonds needs a positive charge"
	case UsualValence(a.Element, int(a.Charge), valence) < 0 && !mayExpandOctet:
		return fmt.Sprintf("%v with charge %d cannot have valence %d; check its bonds, hydrogens and charge",
			a.Element, a.Charge, valence)
	}
	return ""
}

// pairedValence is Valence without the bonds that need not be an electron pair each.
func (m *Molecule) pairedValence(atom int32) int {
	valence := int(m.Atoms[atom].Hydrogens)
	for _, e := range m.Edges(atom) {
		switch other := m.Atoms[e.Atom].Element; {
		case other.Metal(): // drawings disagree on whether a carbon of ferrocene spends a valence on iron
		case other == B && m.Connections(e.Atom) >= 4: // a cluster, such as a carborane
		default:
			valence += int(m.Bonds[e.Bond].Order)
		}
	}
	return valence
}

// Hypercoordinate reports whether an atom is a cation like the carbon of CH5+: it
// has boron's electrons and five bonds. That can exist, but is mostly a misdrawing.
func (m *Molecule) Hypercoordinate(atom int32) bool {
	a := m.Atoms[atom]
	likeBoron := a.Element < neon && a.Element.ValenceElectrons()-int(a.Charge) == 3
	return a.Charge > 0 && likeBoron && m.Valence(atom) == 5
}
