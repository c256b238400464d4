package mol

// MarkKind is the shape of a stereo unit.
type MarkKind uint8

// The kinds of stereo unit. In a mark the order of the ligands is the
// configuration, so exchanging the first two inverts any kind.
const (
	// Tetrahedral: seen from ligand 0, ligands 1, 2 and 3 run anticlockwise
	// round the centre (SMILES @; geom.Volume is positive).
	Tetrahedral MarkKind = iota
	// CisTrans is a double bond, or an odd number of cumulated ones. Ligands 0
	// and 1 are on end A, 2 and 3 on end B, and ligand 0 is cis to ligand 2.
	CisTrans
	// Axial is an even number of cumulated double bonds. Ligands 0 and 1 are on
	// end A, 2 and 3 on end B, and the four are read as a Tetrahedral mark's.
	Axial
)

// Ligands that are not atoms of the molecule.
const (
	Hydrogen int32 = -1 // one of the atom's counted hydrogens
	LonePair int32 = -2
)

// GroupKind says how a mark is meant, as in CXSMILES and V3000 enhanced stereo.
type GroupKind uint8

// The kinds of stereo group.
const (
	Absolute GroupKind = iota // as drawn
	And                       // a mixture of the drawn form and that with the whole group inverted
	Or                        // one of those two, and it is not known which
)

// Group is a stereo group. Marks with equal Groups, unless absolute, are
// inverted together. The zero value is absolute.
type Group struct {
	Kind   GroupKind
	Number uint16 // from 1; 0 when absolute
}

// Mark gives the configuration of one stereo unit. A unit without a mark is
// unspecified.
type Mark struct {
	Kind    MarkKind
	Group   Group
	A, B    int32    // the two ends; both are the centre when Tetrahedral
	Ligands [4]int32 // atoms, Hydrogen or LonePair
}

// End returns the atom that ligand i is on.
func (k Mark) End(i int) int32 {
	if i < 2 {
		return k.A
	}
	return k.B
}

// FourthLigand returns the ligand that is none of three others.
func (k Mark) FourthLigand(a, b, c int32) int32 {
	return k.Ligands[0] + k.Ligands[1] + k.Ligands[2] + k.Ligands[3] - a - b - c
}

// Inverted returns the mark of the opposite configuration.
func (k Mark) Inverted() Mark {
	k.Ligands[0], k.Ligands[1] = k.Ligands[1], k.Ligands[0]
	return k
}

// Renumbered returns the mark with each atom a replaced by to[a]. A ligand may
// be sent to Hydrogen.
func (k Mark) Renumbered(to []int32) Mark {
	k.A, k.B = to[k.A], to[k.B]
	for i, l := range k.Ligands {
		if l >= 0 {
			k.Ligands[i] = to[l]
		}
	}
	return k
}

// Sorted returns the mark of the same unit with its ends and ligands in
// ascending order, and whether that is the opposite configuration.
func (k Mark) Sorted() (sorted Mark, inverted bool) {
	l := &k.Ligands
	order := func(i, j int) {
		if l[i] > l[j] {
			l[i], l[j] = l[j], l[i]
			inverted = !inverted
		}
	}
	order(0, 1)
	order(2, 3)
	switch {
	case k.Kind == Tetrahedral: // the rest of a sorting network for four
		order(0, 2)
		order(1, 3)
		order(1, 2)
	case k.A > k.B:
		k.A, k.B = k.B, k.A
		*l = [4]int32{l[2], l[3], l[0], l[1]}
	}
	return k, inverted
}

// Agrees reports whether two marks of one unit give the same configuration.
func (k Mark) Agrees(other Mark) bool {
	_, a := k.Sorted()
	_, b := other.Sorted()
	return a == b
}

// Mirror turns m into its mirror image.
func (m *Molecule) Mirror() {
	for i, k := range m.Marks {
		if k.Kind != CisTrans {
			m.Marks[i] = k.Inverted()
		}
	}
	if m.Geometry == Model {
		for i := range m.Coords {
			m.Coords[i].X = -m.Coords[i].X
		}
	}
}

// Cumulene follows the double bond e out of an atom, through any further
// cumulated double bonds. It returns the far end, the atom before that end and
// the number of bonds, which is 0 if they close a ring.
func (m *Molecule) Cumulene(from int32, e Edge) (end, before int32, bonds int) {
	before, end = from, e.Atom
	for bonds = 1; end != from; bonds++ {
		edges := m.Edges(end)
		if len(edges) != 2 || m.Atoms[end].Hydrogens > 0 ||
			m.Bonds[edges[0].Bond].Order != 2 || m.Bonds[edges[1].Bond].Order != 2 {
			return end, before, bonds
		}
		next := edges[0].Atom
		if next == before {
			next = edges[1].Atom
		}
		before, end = end, next
	}
	return end, before, 0
}

// EndLigands returns the two ligands of the end of a double bond whose other
// atom is inner: atoms first, then Hydrogen, then LonePair. It reports false
// unless the end has one or two substituents, at most one a counted hydrogen.
func (m *Molecule) EndLigands(end, inner int32) (ligands [2]int32, ok bool) {
	h := m.Atoms[end].Hydrogens
	if c := m.Connections(end); c < 2 || c > 3 || h > 1 {
		return ligands, false
	}
	ligands[1] = LonePair
	n := 0
	for _, e := range m.Edges(end) {
		if e.Atom != inner {
			ligands[n] = e.Atom
			n++
		}
	}
	if h == 1 {
		ligands[n] = Hydrogen
	}
	return ligands, true
}

// CenterLigands returns the four ligands of a centre: atoms first, then
// Hydrogen, then LonePair. It reports false unless the atom has three or four
// connections, at most one a counted hydrogen.
func (m *Molecule) CenterLigands(center int32) (ligands [4]int32, ok bool) {
	h := m.Atoms[center].Hydrogens
	if c := m.Connections(center); c < 3 || c > 4 || h > 1 {
		return ligands, false
	}
	ligands[3] = LonePair
	edges := m.Edges(center)
	for i, e := range edges {
		ligands[i] = e.Atom
	}
	if h == 1 {
		ligands[len(edges)] = Hydrogen
	}
	return ligands, true
}
