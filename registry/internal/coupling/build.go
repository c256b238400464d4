package coupling

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/conreg/conreg/engine/build"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/site"
)

// maxChoices bounds the combinations of torsion ranges that are built.
const maxChoices = 256

// Build builds under each combination of the torsion ranges that some
// couplings allow, and returns the models of lowest energy.
func Build(ctx context.Context, b *build.Builder, m *mol.Molecule, options build.Options, typed []Typed, tolerance float64) ([]build.Model, error) {
	if len(typed) == 0 {
		return b.Build(ctx, m, options)
	}
	var analyzer site.Analyzer
	analyzer.SetContext(ctx)
	s, err := analyzer.Analyze(m)
	if err != nil {
		return nil, err
	}
	constraints, err := Constraints(Subject{s, len(m.Atoms)}, typed, tolerance)
	if err != nil {
		return nil, err
	}
	choices := [][]build.Torsion{options.Torsions}
	for _, c := range constraints {
		var longer [][]build.Torsion
		for _, r := range c.Ranges {
			t := build.Torsion{Min: r[0], Max: r[1]}
			for i, number := range c.Atoms {
				t.Atoms[i] = int32(number - 1)
			}
			for _, choice := range choices {
				longer = append(longer, append(slices.Clip(choice), t))
			}
		}
		if choices = longer; len(choices) > maxChoices {
			return nil, fmt.Errorf("the couplings allow more than %d combinations of torsions; name hydrogens a and b, or give more couplings", maxChoices)
		}
	}
	var all []build.Model
	var unbuilt error
	for _, options.Torsions = range choices {
		models, err := b.Build(ctx, m, options)
		if _, ok := errors.AsType[*build.Error](err); err != nil && !ok {
			return nil, err
		}
		all, unbuilt = append(all, models...), cmp.Or(unbuilt, err)
	}
	if len(all) == 0 {
		return nil, fmt.Errorf("no torsions that the couplings allow could be built; of the first choice: %w", unbuilt)
	}
	slices.SortStableFunc(all, func(a, b build.Model) int { return cmp.Compare(a.Energy, b.Energy) })
	return all[:min(len(all), max(1, options.Conformers))], nil
}
