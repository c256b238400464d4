package mol

import "slices"

// UsualValence returns the least usual valence, not below valence, of an
// element at a charge, or -1 if there is none or e is a metal. Nitrogen may be
// five-valent, as in nitro groups drawn without charges.
func UsualValence(e Element, charge, valence int) int {
	electrons := e.ValenceElectrons() - charge
	if e.Metal() || electrons < 0 || electrons > 8 {
		return -1
	}
	least := min(electrons, 8-electrons)
	most := least
	switch {
	case e <= helium: // two electrons fill the shell
		least = max(0, min(electrons, 2-electrons))
		most = least
	case e.PastNeon() || e == N && charge == 0: // sulfur may have 2, 4 or 6
		most = electrons
	}
	switch {
	case valence <= least:
		return least
	case valence <= most:
		return valence + (valence-least)%2 // a lone pair makes two bonds
	}
	return -1
}

// Valence returns the sum of an atom's bond orders, counted hydrogens included.
func (m *Molecule) Valence(atom int32) int {
	v := int(m.Atoms[atom].Hydrogens)
	for _, e := range m.Edges(atom) {
		v += int(m.Bonds[e.Bond].Order)
	}
	return v
}

// Valences returns, in buf's storage, the Valence of every atom. One pass over the
// bonds is several times quicker than asking atom by atom.
func (m *Molecule) Valences(buf []int32) []int32 {
	buf = slices.Grow(buf[:0], len(m.Atoms))[:len(m.Atoms)]
	for i := range m.Atoms {
		a := &m.Atoms[i]
		buf[i] = int32(a.Hydrogens)
	}
	for _, b := range m.Bonds {
		buf[b.A] += int32(b.Order)
		buf[b.B] += int32(b.Order)
	}
	return buf
}

var leastValence = func() (table [256]int32) {
	for e := range table {
		table[e] = -1
		if e > 0 && e <= int(MaxElement) {
			table[e] = int32(UsualValence(Element(e), 0, 0))
		}
	}
	return table
}()

// LeastValence returns the least usual valence of the uncharged element, or -1 for a metal.
func (e Element) LeastValence() int { return int(leastValence[e]) }

// Ordinary reports whether an atom of that valence is uncharged and at its element's
// least valence, as nearly all atoms are.
func (a *Atom) Ordinary(valence int32) bool {
	return leastValence[a.Element] == valence && a.Charge == 0
}

// Unpaired returns the number of unpaired electrons that an atom's valence
// leaves. Metals and their neighbours have none, and neither has a carbene or
// nitrene that is marked singlet or has a neighbour's lone pair to draw on.
func (m *Molecule) Unpaired(atom int32) int {
	a, v := m.Atoms[atom], m.Valence(atom)
	missing := UsualValence(a.Element, int(a.Charge), v) - v
	if missing <= 0 {
		return 0
	}
	paired := a.Singlet
	for _, e := range m.Edges(atom) {
		if m.Atoms[e.Atom].Element.Metal() {
			return 0
		}
		paired = paired || m.hasLonePair(e.Atom) // as in an isocyanide drawn CN=[C]
	}
	if paired {
		return missing % 2
	}
	return missing
}

// hasLonePair reports whether an atom has one, and is no carbene or radical itself.
func (m *Molecule) hasLonePair(atom int32) bool {
	a, valence := &m.Atoms[atom], m.Valence(atom)
	nonbonding := a.Element.ValenceElectrons() - int(a.Charge) - valence
	return nonbonding >= 2 && UsualValence(a.Element, int(a.Charge), valence) == valence
}

// TotalHydrogens returns the hydrogens on an atom, counted and drawn.
func (m *Molecule) TotalHydrogens(atom int32) int {
	n := int(m.Atoms[atom].Hydrogens)
	for _, e := range m.Edges(atom) {
		if m.Atoms[e.Atom].Element == H {
			n++
		}
	}
	return n
}

// Electrons is what a constitution keeps of a component's charges and radicals.
type Electrons struct {
	Charge int32
	// Broken is half the unpaired electrons. Whether their number is odd follows from
	// the rest, except beside a metal, where it would depend on the drawing.
	Broken int32
}

// Electrons returns, in buf's storage, those of each of the Components.
func (m *Molecule) Electrons(buf []Electrons, component []int32, count int) []Electrons {
	buf = append(buf[:0], make([]Electrons, count)...)
	var storage [64]int32
	for v, valence := range m.Valences(storage[:]) {
		if a := &m.Atoms[v]; !a.Ordinary(valence) {
			e := &buf[component[v]]
			e.Charge += int32(a.Charge)
			e.Broken += int32(m.Unpaired(int32(v)))
		}
	}
	for i := range buf {
		buf[i].Broken /= 2
	}
	return buf
}

// Charge returns the sum of the atoms' charges.
func (m *Molecule) Charge() (net int) {
	for i := range m.Atoms {
		a := &m.Atoms[i]
		net += int(a.Charge)
	}
	return net
}
