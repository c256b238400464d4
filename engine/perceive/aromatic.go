package perceive

import (
	"context"
	"fmt"
	"slices"

	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/lewis"
	"github.com/conreg/conreg/engine/mol"
)

// Aromatic gives orders to the aromatic bonds of files that, unlike SMILES, do
// not say which nitrogens bear a hydrogen. The zero value is ready for use.
type Aromatic struct {
	kekulizer lewis.Kekulizer
	trial     mol.Molecule
	namer     identity.Namer
	ctx       context.Context
}

// SetContext makes Kekulize return ctx's error soon after ctx is cancelled.
func (a *Aromatic) SetContext(ctx context.Context) {
	a.ctx = ctx
	a.namer.SetContext(ctx)
}

// maxTrials limits the ways of placing hydrogens that are tried, times the
// number of atoms.
const maxTrials = 1 << 21

// Kekulize turns the aromatic bonds of m into single and double ones. If that
// needs hydrogens on nitrogens among the open atoms, and the fewest can be
// placed in one way only, or in ways that give one constitution, it adds them and returns those atoms.
func (a *Aromatic) Kekulize(m *mol.Molecule, open []int32) (added []int32, err error) {
	if err = a.try(m, nil); err == nil {
		m.Set(&a.trial)
		return nil, nil
	}
	open = slices.DeleteFunc(slices.Clone(open), func(i int32) bool {
		return m.Atoms[i].Element != mol.N || m.Atoms[i].Charge != 0 || m.Connections(i) != 2
	})
	budget, first := maxTrials/len(m.Atoms), ""
	for n := 1; n <= len(open) && added == nil; n++ {
		for choice := range combinations(open, n) {
			if budget--; budget < 0 {
				return nil, err
			}
			if a.try(m, choice) != nil {
				continue
			}
			name := a.name()
			if a.ctx != nil && a.ctx.Err() != nil {
				return nil, a.ctx.Err()
			}
			if added == nil {
				added, first = slices.Clone(choice), name
			} else if name != first || name == "" {
				return nil, ambiguous(added, choice)
			}
		}
	}
	if added == nil {
		return nil, err
	}
	err = a.try(m, added)
	m.Set(&a.trial)
	return added, err
}

func (a *Aromatic) try(m *mol.Molecule, protonated []int32) error {
	a.trial.Set(m)
	for _, atom := range protonated {
		a.trial.Atoms[atom].Hydrogens++
	}
	return a.kekulizer.Kekulize(&a.trial)
}

// name returns the constitution of the trial, or "" if it has none.
func (a *Aromatic) name() string {
	bare := a.trial
	if bare.Geometry, bare.Marks = mol.NoCoords, nil; bare.Validate() != nil {
		return ""
	}
	id, err := a.namer.Name(&bare)
	if err != nil {
		return ""
	}
	return string(id.Constitution)
}

func ambiguous(one, other []int32) error {
	only := func(a, b []int32) int32 {
		return a[slices.IndexFunc(a, func(atom int32) bool { return !slices.Contains(b, atom) })]
	}
	return &mol.AtomError{Atom: only(one, other), Cause: fmt.Sprintf(
		"the aromatic bonds do not say whether this nitrogen or atom %d bears a hydrogen; draw the hydrogen, or single and double bonds", only(other, one)+1)}
}

// combinations yields each choice of n items, in one reused slice.
func combinations(items []int32, n int) func(yield func([]int32) bool) {
	return func(yield func([]int32) bool) {
		var extend func(chosen, rest []int32) bool
		extend = func(chosen, rest []int32) bool {
			if len(chosen) == n {
				return yield(chosen)
			}
			for i := 0; len(rest)-i >= n-len(chosen); i++ {
				if !extend(append(chosen, rest[i]), rest[i+1:]) {
					return false
				}
			}
			return true
		}
		extend(make([]int32, 0, n), items)
	}
}
