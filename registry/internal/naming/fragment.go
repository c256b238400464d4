package naming

import (
	"fmt"
	"slices"

	"github.com/conreg/conreg/engine/fragment"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/registry/internal/intake"
)

// CutFragment cuts out some of an input's atoms, or all if none is named. It
// returns each atom's number in the input, and a note if it had to add any.
func CutFragment(id *identity.Identity, wanted []int) (part *mol.Molecule, numbers []int, notes []string, err error) {
	var atoms []int32
	for _, n := range wanted {
		atoms = append(atoms, AtomIndex(n))
	}
	for atom := 0; len(wanted) == 0 && atom < len(id.Order); atom++ {
		atoms = append(atoms, int32(atom))
	}
	part, source, err := fragment.Cut(id, atoms)
	if err != nil {
		return nil, nil, nil, err
	}
	var added []int
	for _, atom := range source {
		if numbers = append(numbers, int(atom)+1); len(wanted) > 0 && !slices.Contains(wanted, int(atom)+1) {
			added = append(added, int(atom)+1)
		}
	}
	if len(added) > 0 {
		notes = append(notes, fmt.Sprintf("the fragment also takes in atoms %v: a multiple bond, an aromatic ring or a charged group is never cut", added))
	}
	return part, numbers, notes, nil
}

// NameFragment is NameEntry for some of an entry's atoms, which take the place of its
// molecule. It returns their numbers in the input, or nil if it failed.
func (n *Namer) NameFragment(e *intake.Entry, atoms []int, typed []Torsion) (numbers []int) {
	if e.Err != nil {
		return nil
	}
	whole, err := n.identities.Name(&e.Molecule)
	if err != nil {
		e.Fail(err)
		return nil
	}
	e.Notes = append(e.Notes, whole.Warnings...)
	part, numbers, notes, err := CutFragment(whole, atoms)
	if err == nil {
		typed, err = renumberedTorsions(typed, numbers)
	}
	if err != nil {
		e.Fail(err)
		return nil
	}
	e.Molecule.Set(part)
	if err := n.Name(Structure{Molecule: &e.Molecule, Torsions: typed}); err != nil {
		e.Fail(fmt.Errorf("with the fragment's atoms %v counted from 1: %w", numbers, err))
		return nil
	}
	e.Notes = append(e.Notes, notes...)
	return numbers
}

// renumberedTorsions gives torsions the atom numbers of a fragment.
func renumberedTorsions(typed []Torsion, numbers []int) ([]Torsion, error) {
	renumbered := slices.Clone(typed)
	for i, t := range typed {
		for j, number := range t.Atoms {
			if renumbered[i].Atoms[j] = slices.Index(numbers, number) + 1; renumbered[i].Atoms[j] == 0 {
				return nil, fmt.Errorf("torsion %s: atom %d is not a heavy atom of the fragment", Dashed(t.Atoms[:]), number)
			}
		}
	}
	return renumbered, nil
}
