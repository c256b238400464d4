// Package stereo names a configuration as the least parity vector in its orbit
// under the configuration symmetry group (Nourse 1979): the graph's symmetry
// group, acting on stereo units by permuting and inverting them. No CIP rules
// take part.
package stereo

import (
	"slices"

	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/mol"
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
		return Minus - p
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
	unit = u.at[sorted.A]
	if unit < 0 || u.List[unit] != sorted {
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
	var unmatched []mol.Mark
	u.eachMove(u.group.Generators(), func(unit int32) {
		if image, _ := u.Find(u.List[unit].Renumbered(u.image)); image < 0 {
			unmatched = append(unmatched, u.List[unit])
		}
	})
	if len(unmatched) > 0 {
		u.List = slices.DeleteFunc(u.List, func(k mol.Mark) bool { return slices.Contains(unmatched, k) })
	}
	return len(unmatched) > 0
}

// touched reports whether any symmetry moves a unit or its ligands.
func (u *Units) touched(unit int32) bool {
	k := &u.List[unit]
	moved := func(atom int32) bool { return atom >= 0 && u.moved[atom] }
	return moved(k.A) || moved(k.B) || slices.ContainsFunc(k.Ligands[:], moved)
}
