package registry

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"

	"github.com/conreg/conreg/codec/composition"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/isomers"
	"github.com/conreg/conreg/engine/match"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/stream"
)

// IsomersRequest asks for the connected constitutions of a molecular formula, with all
// atoms neutral and at their lowest usual valences.
type IsomersRequest struct {
	Formula string `json:"formula"` // such as C4H9NO
	// An isomer has every substructure in Require and none in Forbid. They are read as
	// search reads them: as SMILES, or with SMARTS set, as SMARTS.
	Require []string `json:"require,omitempty"`
	Forbid  []string `json:"forbid,omitempty"`
	SMARTS  bool     `json:"smarts,omitempty"`
	// Merge keeps one of the bond-order patterns that share a constitution key.
	Merge bool `json:"merge,omitempty"`
	SDF   bool `json:"sdf,omitempty"` // give each row an SD record with a drawing
	// Effort is the most steps to take between two isomers, or in all when counting;
	// 0 means 200 million.
	Effort int64 `json:"effort,omitempty"`
	Limit  int   `json:"limit,omitempty"` // 0 means all
}

// Isomer is one isomer of a formula, which is its Name. Its SMILES is in Kekulé form.
type Isomer struct{ Generated }

// Isomers yields each isomer once.
func Isomers(ctx context.Context, req IsomersRequest) iter.Seq2[Isomer, error] {
	return req.generate(ctx, nil)
}

// Isomers is the function of that name, and marks those that are registered with no
// stereo marks.
func (r *Registry) Isomers(ctx context.Context, req IsomersRequest) iter.Seq2[Isomer, error] {
	return req.generate(ctx, r)
}

// CountIsomers counts the isomers, which takes generating them all.
func CountIsomers(ctx context.Context, req IsomersRequest) (Count, error) {
	formula, options, err := req.check(ctx)
	if err != nil {
		return Count{}, err
	}
	count := Count{Origin: Origin{Name: req.Formula}, Count: "0"}
	if _, possible := formula.Unsaturation(); !possible {
		count.Warnings = []string{noMolecule}
	}
	n, err := formula.Count(ctx, options)
	if errors.Is(err, isomers.ErrEffort) {
		err = fmt.Errorf("%s: %w in %d steps, which found %d; raise the effort (--effort) to go on", req.Formula, err, options.MaxSteps, n)
	}
	count.Count = strconv.FormatInt(n, 10)
	return count, err
}

const noMolecule = "no neutral molecule without unpaired electrons has that many hydrogens and halogens"

func (req IsomersRequest) generate(ctx context.Context, r *Registry) iter.Seq2[Isomer, error] {
	formula, options, err := req.check(ctx)
	if err != nil {
		return stream.Refused[Isomer](err)
	}
	return generate(ctx, r, req.Limit, func(ctx context.Context) iter.Seq[prospect[Isomer]] {
		return func(yield func(prospect[Isomer]) bool) {
			head := Generated{Origin: Origin{Name: req.Formula}}
			for m, err := range formula.Generate(ctx, options) {
				if errors.Is(err, isomers.ErrEffort) {
					err = fmt.Errorf("%s: no further isomer was found in %d steps; raise the effort (--effort) to go on", req.Formula, options.MaxSteps)
				}
				if err != nil {
					yield(prospect[Isomer]{head: Generated{Origin: Origin{Name: req.Formula, Error: err.Error()}}})
					return
				}
				head.Number++
				m := m.Clone()
				if !yield(prospect[Isomer]{head, func(ctx context.Context, f *finisher, head Generated) (*Isomer, error) {
					return req.finish(ctx, f, &Isomer{head}, m)
				}}) {
					return
				}
			}
		}
	})
}

// finish writes an isomer in canonical atom order, but with its own bond orders.
func (req IsomersRequest) finish(ctx context.Context, f *finisher, row *Isomer, m *mol.Molecule) (*Isomer, error) {
	id, err := f.describe(ctx, &row.Generated, m, "")
	if err != nil {
		return nil, err
	}
	drawn := id.Molecule.Clone()
	for i, a := range m.Atoms {
		drawn.Atoms[id.Order[i]] = a
	}
	for _, b := range m.Bonds {
		bond := &drawn.Bonds[drawn.BondBetween(id.Order[b.A], id.Order[b.B])]
		bond.Order, bond.Aromatic = b.Order, false
	}
	if row.SMILES = string(f.smiles.Append(nil, drawn)); req.SDF {
		err = f.writeSD(&row.Generated, drawn)
	}
	return row, err
}

func (req IsomersRequest) check(ctx context.Context) (formula *isomers.Formula, options isomers.Options, err error) {
	counts, err := composition.Parse(req.Formula)
	if err == nil {
		formula, err = isomers.NewFormula(counts)
	}
	if err != nil {
		return nil, options, fault.Invalid(err)
	}
	if options.MaxSteps, err = checkEffort(req.Effort); err != nil {
		return nil, options, err
	}
	options.Merge = req.Merge
	options.Filter, err = req.filter(ctx)
	return formula, options, err
}

// filter compiles the substructures. It returns nil if there are none.
func (req IsomersRequest) filter(ctx context.Context) (func() func(*mol.Molecule) (bool, error), error) {
	var patterns []*match.Pattern
	matching := Matching{SMARTS: req.SMARTS}
	for _, text := range slices.Concat(req.Require, req.Forbid) {
		q, err := matching.parse(ctx, record.Raw{Format: record.SMILES, Text: text})
		if err != nil {
			return nil, fault.Invalid(err)
		}
		patterns = append(patterns, matching.compile(q.Query))
	}
	if patterns == nil {
		return nil, nil
	}
	return func() func(*mol.Molecule) (bool, error) {
		var preparer match.Preparer
		var matcher match.Matcher
		var target match.Target
		return func(m *mol.Molecule) (bool, error) {
			target = preparer.Append(target[:0], m)
			for i, p := range patterns {
				found := matcher.Matches(p, target)
				if !found && matcher.Incomplete() {
					return false, fmt.Errorf("a substructure is too hard to look for in %s", smiles.String(m))
				}
				if found != (i < len(req.Require)) {
					return false, nil
				}
			}
			return true, nil
		}
	}, nil
}
