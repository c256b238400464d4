// Package stereo names a configuration as the least parity vector in its orbit
// under the configuration symmetry group (Nourse 1979): the graph's symmetry
// group, acting on stereo units by permuting and inverting them. No CIP rules
// take part.
package stereo

import (
	"slices"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/lewis"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/internal/buf"
)

// Parity is the state of a unit, relative to its ligands in ascending order.
type Parity uint8

// The parities, in the order that vectors are compared by.
const (
	Plus Parity = iota
	Minus
	Unspecified
)

// String returns "+", "-" or "?".
func (p Parity) String() string { return string("+-?"[min(p, Unspecified)]) }

// Flipped returns the opposite parity if flip is set and p is specified.
func (p Parity) Flipped(flip bool) Parity {
	if flip && p < Unspecified {
		return p ^ 1
	}
	return p
}

// Role says what a unit's parity can mean.
type Role uint8

// The roles.
const (
	// Independent units are stereogenic whatever the others are.
	Independent Role = iota
	// Dependent units can be inverted by a symmetry, or belong to a cage, so that
	// what their marks mean depends on other units.
	Dependent
	// Formal units, such as the CH of isopropyl, are never stereogenic. Their
	// parity only tells their like ligands apart.
	Formal
	// Labile units invert at room temperature, as amines do. Their parity belongs
	// to the conformation.
	Labile
)

// String names the role.
func (r Role) String() string { return [...]string{"independent", "dependent", "formal", "labile"}[r] }

// Units are the places where a constitution has a parity.
type Units struct {
	// List holds each unit as its Plus mark, in ascending order of atom A.
	List  []mol.Mark
	Cages []Cage

	m      *mol.Molecule
	group  *group.Group
	watch  *halt.Watch
	at     []int32 // the unit that an atom is the centre or an end of, or -1
	roles  []Role
	sorted bool    // whether roles tell Independent, Dependent and Formal apart
	moved  []bool  // the atoms that some symmetry moves
	image  []int32 // the identity between uses
	labile []bool  // by atom
	cageWorkspace
}

// At returns the unit that an atom is the centre or an end of, or -1.
func (u *Units) At(atom int32) int32 { return u.at[atom] }

// Mark returns the mark that gives a unit a specified parity.
func (u *Units) Mark(unit int32, p Parity) mol.Mark {
	if p == Minus {
		return u.List[unit].Inverted()
	}
	return u.List[unit]
}

// Find returns the unit that a mark is of, or -1, and the mark's parity.
func (u *Units) Find(k mol.Mark) (unit int32, p Parity) {
	sorted, inverted := k.Sorted()
	sorted.Group = mol.Group{}
	if unit = u.at[sorted.A]; unit < 0 || u.List[unit] != sorted {
		return -1, Unspecified
	}
	return unit, Plus.Flipped(inverted)
}

// Image returns the unit that a symmetry sends a unit to, and whether it inverts
// it on the way: the primes of Nourse's notation.
func (u *Units) Image(unit int32, at []int32) (image int32, inverted bool) {
	k, inverted := u.List[unit].Renumbered(at).Sorted()
	return u.at[k.A], inverted
}

// Under returns a unit's entry in a vector, once atom at[p] takes the place of p.
func (u *Units) Under(unit int32, at []int32, vector []Parity) Parity {
	image, inverted := u.Image(unit, at)
	return vector[image].Flipped(inverted)
}

// Atoms returns the atoms that a unit's parity depends on.
func (u *Units) Atoms(unit int32) []int32 {
	k := u.List[unit]
	atoms := append(make([]int32, 0, 6), k.A, k.B)
	for _, l := range k.Ligands {
		if l >= 0 {
			atoms = append(atoms, l)
		}
	}
	return atoms
}

// load finds the units of a standard form.
func (u *Units) load(m *mol.Molecule, s *lewis.Standardizer, g *group.Group) {
	n := len(m.Atoms)
	u.m, u.group, u.sorted, u.List = m, g, false, u.List[:0]
	u.watch = s.Watch
	u.labile = buf.Zeroed(u.labile, n)
	u.findBridges(s)
	for v := range int32(n) {
		if ligands, ok := m.CenterLigands(v); ok && u.pyramidal(s, v) {
			k, _ := mol.Mark{A: v, B: v, Ligands: ligands}.Sorted()
			u.List = append(u.List, k)
			continue
		}
		for _, e := range m.Edges(v) {
			if m.Bonds[e.Bond].Order == 2 && !s.FlatBond[e.Bond] {
				u.addDoubleBond(s, v, e)
			}
		}
	}
	u.index()
	u.moved, u.image = buf.Zeroed(u.moved, n), buf.Identity(u.image, n)
	for u.dropAsymmetric() {
		u.index()
	}
	u.roles = buf.Zeroed(u.roles, len(u.List))
	for i, k := range u.List {
		if k.Kind == mol.Tetrahedral && u.labile[k.A] {
			u.roles[i] = Labile
		}
	}
	u.findCages()
}

func (u *Units) index() {
	u.at = buf.Filled(u.at, len(u.m.Atoms), -1)
	for i, k := range u.List {
		u.at[k.A], u.at[k.B] = int32(i), int32(i)
	}
}

// pyramidal reports whether an atom of three or four connections has a parity,
// and notes whether that is labile.
func (u *Units) pyramidal(s *lewis.Standardizer, v int32) bool {
	m := u.m
	a := m.Atoms[v]
	outer := a.Element.ValenceElectrons()
	switch {
	case m.Connections(v) == 4:
		u.labile[v] = a.Element > 10 && outer >= 5 && tautomeric(m, v)
		return outer >= 3 && outer <= 6 || a.Element == mol.Sn
	case a.Element == mol.N:
		conjugated := s.FlatAtom[v] || slices.ContainsFunc(m.Edges(v), func(e mol.Edge) bool { return lewis.Unsaturated(m, e.Atom) })
		aziridine := s.Rings.Atom[v] && slices.ContainsFunc(m.Edges(v), func(e mol.Edge) bool { return s.Rings.Smallest(m, e.Bond, 3) > 0 })
		u.labile[v] = !u.bridgehead[v] && (!aziridine || conjugated)
		return a.Hydrogens == 0 && m.TotalHydrogens(v) == 0 && m.Valence(v) == 3 && (u.bridgehead[v] || aziridine || !conjugated)
	case a.Element == mol.Sb:
		return m.Valence(v) == 3
	}
	u.labile[v] = tautomeric(m, v)
	return a.Element > 10 && (outer == 5 || outer == 6) && outer-int(a.Charge)-m.Valence(v) == 2
}

// tautomeric reports whether a centre has both an OH and a bare O, which a moving
// proton exchanges, as in a phosphate diester.
func tautomeric(m *mol.Molecule, v int32) bool {
	for _, e := range m.Edges(v) {
		if a := m.Atoms[e.Atom]; a.Element.ValenceElectrons() == 6 && m.Connections(e.Atom) == 1 {
			for _, f := range m.Edges(v) {
				if b := m.Atoms[f.Atom]; b.Element == a.Element && b.Isotope == a.Isotope && m.Connections(f.Atom) == 2 && m.TotalHydrogens(f.Atom) == 1 {
					return true
				}
			}
		}
	}
	return false
}

func (u *Units) addDoubleBond(s *lewis.Standardizer, a int32, e mol.Edge) {
	m := u.m
	if m.Valence(a) != m.Connections(a)+1 {
		return
	}
	b, before, bonds := m.Cumulene(a, e)
	onA, okA := m.EndLigands(a, e.Atom)
	onB, okB := m.EndLigands(b, before)
	if b <= a || !okA || !okB || m.Valence(b) != m.Connections(b)+1 {
		return
	}
	k := mol.Mark{Kind: mol.CisTrans, A: a, B: b, Ligands: [4]int32{onA[0], onA[1], onB[0], onB[1]}}
	if bonds%2 == 0 {
		// Carbodiimides and ketenimines invert at nitrogen.
		if k.Kind = mol.Axial; onA[1] == mol.LonePair || onB[1] == mol.LonePair {
			return
		}
	} else if s.Rings.Smallest(m, e.Bond, ring.SmallestTrans-1) > 0 {
		return
	}
	if s.Fixed(e.Bond) && (bonds == 1 || s.Fixed(m.BondBetween(b, before))) {
		k, _ = k.Sorted()
		u.List = append(u.List, k)
	}
}

// eachMove calls visit for every unit that a generator moves or inverts, perhaps
// more than once, while u.image is that generator.
func (u *Units) eachMove(generators []group.Perm, visit func(unit int32)) {
	for _, p := range generators {
		for _, move := range p {
			u.image[move.From], u.moved[move.From] = move.To, true
		}
		for _, move := range p {
			if unit := u.at[move.From]; unit >= 0 {
				visit(unit)
			}
			for _, e := range u.m.Edges(move.From) {
				if unit := u.at[e.Atom]; unit >= 0 {
					visit(unit)
				}
			}
		}
		for _, move := range p {
			u.image[move.From] = move.From
		}
	}
}

// dropAsymmetric removes the units whose image is no unit, and reports whether
// there were any. Only a charge that the key does not place can cause that.
func (u *Units) dropAsymmetric() bool {
	var odd []mol.Mark
	u.eachMove(u.group.Generators(), func(unit int32) {
		if image, _ := u.Find(u.List[unit].Renumbered(u.image)); image < 0 {
			odd = append(odd, u.List[unit])
		}
	})
	if len(odd) > 0 {
		u.List = slices.DeleteFunc(u.List, func(k mol.Mark) bool { return slices.Contains(odd, k) })
	}
	return len(odd) > 0
}

// touched reports whether any symmetry moves a unit or its ligands.
func (u *Units) touched(unit int32) bool {
	k := &u.List[unit]
	return u.moved[k.A] || u.moved[k.B] || slices.ContainsFunc(k.Ligands[:], func(l int32) bool { return l >= 0 && u.moved[l] })
}

// Measure returns a unit's parity in a model, or Unspecified if the model cannot
// tell: the unit is flat or half twisted, or a hydrogen that matters is missing.
// hydrogen gives the place of an atom's counted hydrogen, and may be nil.
func (u *Units) Measure(unit int32, coords []geom.Vec, hydrogen func(atom int32) (geom.Vec, bool)) Parity {
	k := u.List[unit]
	var arms [4]geom.Vec
	var known [4]bool
	for i, l := range k.Ligands {
		end, tip := [2]int32{k.A, k.B}[i/2], geom.Vec{}
		if known[i] = l >= 0; known[i] {
			tip = coords[l]
		} else if l == mol.Hydrogen && hydrogen != nil && slices.Contains(k.Ligands[i&2:i&2+2], mol.LonePair) {
			// Other hydrogens are passed over, so that they cannot change the answer.
			tip, known[i] = hydrogen(end)
		}
		if known[i] {
			arms[i] = tip.Sub(coords[end]).Unit()
		}
	}
	var sign, least float64
	if k.Kind == mol.Tetrahedral {
		// A missing ligand stands at the centre, which lies on its side of the rest.
		sign, least = geom.Volume(arms[0], arms[1], arms[2], arms[3]), 0.01
	} else {
		axis := coords[k.B].Sub(coords[k.A]).Unit()
		front, rear := axis.Cross(arms[0].Sub(arms[1])), axis.Cross(arms[2].Sub(arms[3]))
		if sign, least = front.Dot(rear), 0.02; k.Kind == mol.Axial {
			sign = front.Cross(rear).Dot(axis)
		}
	}
	switch {
	case sign > least:
		return Plus
	case sign < -least:
		return Minus
	}
	return Unspecified
}
