// Package conform names a conformation by the torsions of its rotatable bonds, on
// grids that double from shell to shell, least under the molecule's symmetry
// (CNFCAN: Fella, Nourse and Smith 1983).
package conform

import (
	"cmp"
	"slices"

	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/lewis"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/internal/buf"
)

// The positions in the first shell, by the hybridisation of the two ends.
const (
	sp3sp3Grid = 6
	sp3sp2Grid = 12
	sp2sp2Grid = 4
)

// Bond is a listed bond, or a linear run that counts as one.
type Bond struct {
	Ends [2]End
	Grid int // positions in the first shell: 6, 12 or 4
}

// Atoms returns the four atoms whose torsion names the bond.
func (b *Bond) Atoms() [4]int32 {
	return [4]int32{b.Ends[0].Substituents[0], b.Ends[0].Atom, b.Ends[1].Atom, b.Ends[1].Substituents[0]}
}

// End is one end of a listed bond.
type End struct {
	Atom  int32
	Inner int32 // its neighbour along the bond
	// Substituents are its other heavy neighbours, the reference first.
	Substituents []int32
	// Like is how many of them, from the first, are equivalent by symmetry.
	Like int

	trigonal bool
	azimuth  int // where its substituents start in a Shape's Azimuths
}

// Frame is all that the conformations of one constitution share.
type Frame struct {
	Bonds []Bond // in the order of the code
	Units *stereo.Units

	m        *mol.Molecule
	group    *group.Group
	watch    *halt.Watch
	roles    []stereo.Role
	ordered  []int32    // the units, as compared
	named    int        // how many of those, from the first, are stereogenic
	labile   int        // how many, from the last, are labile
	index    [][]bondAt // by atom, the listed bonds that end there
	azimuths int
	chain    *group.Chain // for naming
	pairs    *group.Chain // for comparing
}

type bondAt struct{ bond, end int32 }

// NewFrame lists the bonds of a standard form, which does the work of the paper's
// ROTBND and BNDPRP. The Frame serves one goroutine, while its arguments last.
func NewFrame(m *mol.Molecule, s *lewis.Standardizer, g *group.Group, units *stereo.Units) (*Frame, error) {
	f := &Frame{Units: units, m: m, group: g, watch: s.Watch, index: make([][]bondAt, len(m.Atoms))}
	var err error
	if f.ordered, err = units.Ordered(stereo.Independent, stereo.Dependent, stereo.Formal, stereo.Labile); err != nil {
		return nil, err
	}
	if f.roles, err = units.Roles(); err != nil {
		return nil, err
	}
	for _, role := range f.roles {
		if role <= stereo.Dependent {
			f.named++
		} else if role == stereo.Labile {
			f.labile++
		}
	}
	f.list(s)
	slices.SortFunc(f.Bonds, f.compare)
	for i := range f.Bonds {
		for j := range f.Bonds[i].Ends {
			e := &f.Bonds[i].Ends[j]
			e.azimuth = f.azimuths
			f.azimuths += len(e.Substituents)
			f.index[e.Atom] = append(f.index[e.Atom], bondAt{int32(i), int32(j)})
		}
	}
	return f, nil
}

// compare orders sp3-sp3, sp3-sp2, sp2-sp2, then by elements, then by numbers.
func (f *Frame) compare(a, b Bond) int {
	rank := func(grid int) int { return slices.Index([]int{sp3sp3Grid, sp3sp2Grid, sp2sp2Grid}, grid) }
	element := func(e End) mol.Element { return f.m.Atoms[e.Atom].Element }
	return cmp.Or(
		rank(a.Grid)-rank(b.Grid),
		cmp.Compare(element(a.Ends[0]), element(b.Ends[0])), cmp.Compare(element(a.Ends[1]), element(b.Ends[1])),
		cmp.Compare(a.Ends[0].Atom, b.Ends[0].Atom), cmp.Compare(a.Ends[1].Atom, b.Ends[1].Atom),
		cmp.Compare(a.Ends[0].Inner, b.Ends[0].Inner))
}

// list finds the listed bonds, in any order.
func (f *Frame) list(s *lewis.Standardizer) {
	m, orbit := f.m, f.group.Orbits(nil)
	// Whatever rests on bond orders is settled for a whole orbit at once.
	linear := make([]bool, len(m.Atoms))
	for v, a := range m.Atoms {
		v := int32(v)
		if a.Element <= mol.N && m.Degree(v) == 2 && a.Hydrogens == 0 && m.Valence(v) >= 4 { // alkyne, allene, azide
			linear[orbit[v]] = true
		}
	}
	isLinear := func(v int32) bool { return linear[orbit[v]] }
	turns := f.turning(s)
	for a := range int32(len(m.Atoms)) {
		if isLinear(a) {
			continue
		}
		for _, e := range m.Edges(a) {
			before, last := a, e
			for isLinear(last.Atom) {
				before, last = last.Atom, onward(m, before, last.Atom)
			}
			b := last.Atom
			if b <= a || !turns[e.Bond] || !turns[last.Bond] {
				continue
			}
			f.add(f.end(a, e.Atom, orbit), f.end(b, before, orbit))
		}
	}
}

// onward returns the edge that leaves an atom of two neighbours away from the one before.
func onward(m *mol.Molecule, before, atom int32) mol.Edge {
	edges := m.Edges(atom)
	if edges[0].Atom == before {
		return edges[1]
	}
	return edges[0]
}

// turning tells which bonds are neither double, nor in a flat or three-ring.
func (f *Frame) turning(s *lewis.Standardizer) []bool {
	m := f.m
	orbits := group.Sets(buf.Identity(nil, len(m.Bonds)))
	var image []int32
	for _, p := range f.group.Generators() {
		f.watch.Step(len(m.Atoms))
		image = p.Dense(image, len(m.Atoms))
		for _, move := range p {
			for _, e := range m.Edges(move.From) {
				orbits.Join(e.Bond, m.BondBetween(move.To, image[e.Atom]))
			}
		}
	}
	turns := make([]bool, len(m.Bonds))
	for i := range int32(len(m.Bonds)) {
		if root := orbits.Find(i); !turns[root] {
			turns[root] = !s.FlatBond[i] && s.Rings.Smallest(m, i, 3) == 0 && !s.Fixed(i)
		}
	}
	for i := range turns {
		turns[i] = turns[orbits.Find(int32(i))]
	}
	return turns
}

// end takes as reference the lowest substituent of the lowest orbit.
func (f *Frame) end(atom, inner int32, orbit []int32) End {
	m, end := f.m, End{Atom: atom, Inner: inner}
	for _, e := range m.Edges(atom) {
		if e.Atom != inner && m.Atoms[e.Atom].Element != mol.H {
			end.Substituents = append(end.Substituents, e.Atom)
		}
	}
	slices.SortFunc(end.Substituents, func(a, b int32) int {
		return cmp.Or(cmp.Compare(orbit[a], orbit[b]), cmp.Compare(a, b))
	})
	for _, v := range end.Substituents {
		if orbit[v] == orbit[end.Substituents[0]] {
			end.Like++
		}
	}
	end.trigonal = f.trigonal(atom, len(end.Substituents))
	return end
}

// trigonal reports whether an end with so many heavy substituents counts as sp2.
func (f *Frame) trigonal(atom int32, substituents int) bool {
	m := f.m
	element := m.Atoms[atom].Element
	switch {
	case f.center(atom) >= 0 || element.Metal():
		return false
	case lewis.Unsaturated(m, atom): // an alkene, a carbonyl group, an imine
		return true
	case m.Connections(atom) != 3:
		return false
	case substituents == 2 && element.ValenceElectrons() < 7: // no centre, so flat: a tertiary amide
		return true
	case element == mol.N: // a secondary amide or aniline
		return slices.ContainsFunc(m.Edges(atom), func(e mol.Edge) bool { return lewis.Unsaturated(m, e.Atom) })
	}
	return element == mol.B
}

// center returns the tetrahedral unit at an atom, or -1.
func (f *Frame) center(atom int32) int32 {
	if unit := f.Units.At(atom); unit >= 0 && f.Units.List[unit].Kind == mol.Tetrahedral {
		return unit
	}
	return -1
}

// add lists a bond if it has a torsion of heavy atoms. The sp3 end comes first, or else the lighter.
func (f *Frame) add(a, b End) {
	elementA, elementB := f.m.Atoms[a.Atom].Element, f.m.Atoms[b.Atom].Element
	if len(a.Substituents) == 0 || len(b.Substituents) == 0 || elementA == mol.H || elementB == mol.H {
		return
	}
	grid, reversed := sp3sp3Grid, elementA > elementB
	switch {
	case a.trigonal != b.trigonal:
		grid, reversed = sp3sp2Grid, a.trigonal
	case a.trigonal:
		grid = sp2sp2Grid
	}
	if reversed {
		a, b = b, a
	}
	f.Bonds = append(f.Bonds, Bond{[2]End{a, b}, grid})
}

// Find returns the listed bond from atom a to atom b and the end that a is, or -1.
func (f *Frame) Find(a, b int32) (bond, end int) {
	for _, at := range f.index[a] {
		if f.Bonds[at.bond].Ends[1-at.end].Atom == b {
			return int(at.bond), int(at.end)
		}
	}
	return -1, 0
}

// image returns the ends that a symmetry sends a bond's ends to, and whether it
// reverses the bond's direction.
func (f *Frame) image(b *Bond, at []int32) (front, rear *End, reversed bool) {
	for _, ref := range f.index[at[b.Ends[0].Atom]] {
		ends := &f.Bonds[ref.bond].Ends
		if ends[ref.end].Inner == at[b.Ends[0].Inner] {
			return &ends[ref.end], &ends[1-ref.end], ref.end == 1
		}
	}
	panic("conform: the numbering is no symmetry")
}

// items lists what each unit and then each bond depends on, bonds that many times.
func (f *Frame) items(units []int32, repeats int) [][]int32 {
	var items [][]int32
	for _, unit := range units {
		items = append(items, f.Units.Atoms(unit))
	}
	first := len(items)
	for _, b := range f.Bonds {
		x, y := b.Ends[0], b.Ends[1]
		items = append(items, slices.Concat([]int32{x.Atom, x.Inner, y.Atom, y.Inner}, x.Substituents, y.Substituents))
	}
	for range repeats - 1 {
		items = append(items, items[first:first+len(f.Bonds)]...)
	}
	return items
}
