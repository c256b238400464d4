package generate

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math/big"
	"slices"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/isomers"
	"github.com/conreg/conreg/engine/match"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/search"
)

const noMolecule = "no neutral molecule without unpaired electrons has that many hydrogens and halogens"

// IsomerOptions say which constitutions are wanted.
type IsomerOptions struct {
	isomers.Options
	Formula *isomers.Formula
	Name    string // the formula as it was typed
	SDF     bool
}

// Isomer has no details beyond its Head, whose SMILES is in Kekulé form.
type Isomer struct{}

// Isomers yields each isomer of a formula once. The job's inputs are not used.
func (job Job) Isomers(ctx context.Context, o IsomerOptions) iter.Seq2[Result[Isomer], error] {
	return run(ctx, job, func(ctx context.Context, yield func(candidate[Isomer]) bool) {
		head := Head{Origin: intake.Origin{Name: o.Name}}
		for m, err := range o.Formula.Generate(ctx, o.Options) {
			if errors.Is(err, isomers.ErrEffort) {
				err = fmt.Errorf("%s: no further isomer was found in %d steps; raise the effort (--effort) to go on",
					o.Name, o.MaxSteps)
			}
			if err != nil {
				yield(candidate[Isomer]{head: Head{Origin: intake.Origin{Name: o.Name, Error: err.Error()}}})
				return
			}
			head.Number++
			m := m.Clone()
			finish := func(f *finisher, head *Head) (*Isomer, error) { return new(Isomer), o.finish(f, head, m) }
			if !yield(candidate[Isomer]{head, finish}) {
				return
			}
		}
	})
}

// CountIsomers counts the isomers of a formula by generating them. With an error,
// it has those that were found before.
func CountIsomers(ctx context.Context, o IsomerOptions) (Summary[Count], error) {
	origin := intake.Origin{Name: o.Name}
	if _, possible := o.Formula.Unsaturation(); !possible {
		origin.Warnings = []string{noMolecule}
	}
	n, err := o.Formula.Count(ctx, o.Options)
	if errors.Is(err, isomers.ErrEffort) {
		err = fmt.Errorf("%s: %w in %d steps, which found %d; raise the effort (--effort) to go on",
			o.Name, err, o.MaxSteps, n)
	}
	return Summary[Count]{origin, &Count{All: big.NewInt(n)}}, err
}

// finish writes an isomer in canonical atom order, but with its own bond orders.
func (o *IsomerOptions) finish(f *finisher, head *Head, m *mol.Molecule) error {
	if err := f.identify(head, m, ""); err != nil {
		return err
	}
	id := f.namer.ID
	drawn := id.Molecule.Clone()
	for i, a := range m.Atoms {
		drawn.Atoms[id.Order[i]] = a
	}
	for _, b := range m.Bonds {
		bond := &drawn.Bonds[drawn.BondBetween(id.Order[b.A], id.Order[b.B])]
		bond.Order, bond.Aromatic = b.Order, false
	}
	head.SMILES = string(f.smiles.Append(nil, drawn))
	if !o.SDF {
		return nil
	}
	return f.writeSD(head, drawn)
}

// Restrict keeps only the isomers that have every required substructure and no forbidden one.
func (o *IsomerOptions) Restrict(ctx context.Context, matching search.Matching, required, forbidden []string) error {
	var patterns []*match.Pattern
	for _, text := range slices.Concat(required, forbidden) {
		q, err := matching.Parse(ctx, text)
		if err != nil {
			return err
		}
		patterns = append(patterns, matching.Compile(q))
	}
	if len(patterns) > 0 {
		o.Filter = func() func(*mol.Molecule) (bool, error) {
			return (&sieve{patterns: patterns, required: len(required)}).admits
		}
	}
	return nil
}

// sieve looks for substructures on one goroutine.
type sieve struct {
	patterns []*match.Pattern
	required int // so many patterns come first, and the rest are forbidden

	preparer match.Preparer
	matcher  match.Matcher
	target   match.Target
}

func (s *sieve) admits(m *mol.Molecule) (bool, error) {
	s.target = s.preparer.Append(s.target[:0], m)
	for i, p := range s.patterns {
		contains := s.matcher.Matches(p, s.target)
		if !contains && s.matcher.Incomplete() {
			return false, fmt.Errorf("a substructure is too hard to look for in %s", smiles.String(m))
		}
		if required := i < s.required; contains != required {
			return false, nil
		}
	}
	return true, nil
}
