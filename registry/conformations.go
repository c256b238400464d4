package registry

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/conreg/conreg/codec/shellcode"
	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/rotamers"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/round"
	"github.com/conreg/conreg/registry/internal/stream"
)

// ConformationsRequest asks for the combinations of rotamers of each record, and of
// each of its stereoisomers if it leaves centres open. By default bonds take their
// staggered positions.
type ConformationsRequest struct {
	Inputs []Input `json:"inputs"`
	// Planar gives bonds to sp2 atoms their eclipsed positions in place of the
	// staggered ones, as amides, esters and dienes have them.
	Planar bool `json:"planar,omitempty"`
	// Shells, from 1 to 4, gives every position on that shell's grid. The first has
	// the staggered and the eclipsed ones.
	Shells      int  `json:"shells,omitempty"`
	MergeMirror bool `json:"merge_mirror,omitempty"` // take two mirror images as one
	// Models gives each row a model, from Seed, and drops those that cannot be built.
	Models bool   `json:"3d,omitempty"`
	Seed   uint64 `json:"seed,omitempty"`
	Limit  int    `json:"limit,omitempty"` // rows in all; 0 means all
}

// Rotamer is one conformation of a record.
type Rotamer struct {
	Generated
	// Conformation is the shell code of a model with exactly these torsions, or that
	// of the model if one was built.
	Conformation string    `json:"conformation,omitempty"`
	Torsions     []Torsion `json:"torsions,omitempty"` // one for each listed bond, of the input's atoms
	// Weight, in decimal, is how many combinations of positions are this conformation.
	Weight         string   `json:"weight,omitempty"`
	Symmetry       string   `json:"symmetry,omitempty"`        // the point group of its heavy atoms
	SymmetryNumber uint64   `json:"symmetry_number,omitempty"` // its proper rotations
	Chiral         *bool    `json:"chiral,omitempty"`
	Energy         *float64 `json:"energy,omitempty"` // of the model, in kcal/mol
}

func (req ConformationsRequest) check() error {
	switch {
	case req.Shells < 0 || req.Shells > conform.Shells:
		return fault.Invalidf("a code has shells 1 to %d, not %d", conform.Shells, req.Shells)
	case req.Planar && req.Shells > 0:
		return fault.Invalidf("planar positions (--planar) add nothing to a shell's grid (--eclipsed, --shells), which has them")
	}
	return nil
}

// Conformations yields each conformation once.
func Conformations(ctx context.Context, req ConformationsRequest) iter.Seq2[Rotamer, error] {
	return req.generate(ctx, nil)
}

// Conformations is the function of that name, and marks what is registered: the
// compound, and a conformer that has the same code.
func (r *Registry) Conformations(ctx context.Context, req ConformationsRequest) iter.Seq2[Rotamer, error] {
	return req.generate(ctx, r)
}

func (req ConformationsRequest) generate(ctx context.Context, r *Registry) iter.Seq2[Rotamer, error] {
	if err := req.check(); err != nil {
		return stream.Refused[Rotamer](err)
	}
	return generate(ctx, r, req.Limit, prospectsOf(req.Inputs, req.expand))
}

// CountConformations counts each record's conformations by Nourse's equation, which
// ignores ring closure and clashes. With Models it counts the models.
func CountConformations(ctx context.Context, req ConformationsRequest) iter.Seq2[Count, error] {
	if err := req.check(); err != nil {
		return stream.Refused[Count](err)
	}
	return eachCount(ctx, req.Inputs, func(e *intake.Entry, id *identity.Identity) (Count, error) {
		if req.Models {
			return countBuilt(ctx, func(yield func(prospect[Rotamer]) bool) error {
				return req.expand(ctx, e, id, yield)
			})
		}
		set, err := req.set(ctx, e, id)
		if err != nil {
			return Count{}, err
		}
		n, err := set.Count(ctx)
		return Count{Count: n.String()}, err
	})
}

// set prepares a record's conformations, and notes what a user would not expect.
func (req ConformationsRequest) set(ctx context.Context, e *intake.Entry, id *identity.Identity) (*rotamers.Set, error) {
	set, err := rotamers.New(ctx, id, rotamers.Options{Planar: req.Planar, Shells: req.Shells, MergeMirror: req.MergeMirror})
	if err != nil {
		return nil, err
	}
	isomers, err := set.Stereoisomers(ctx)
	if err != nil {
		return nil, err
	}
	if isomers.BitLen() > 1 {
		e.Notes = append(e.Notes, fmt.Sprintf("its configuration is open, so these are the conformations of all %v stereoisomers", isomers))
	}
	all, inRings, atTrigonal := set.Bonds()
	if inRings > 0 && !req.Models {
		e.Notes = append(e.Notes, fmt.Sprintf("ring closure is ignored, and rings hold %d of its %d bonds, so most of these cannot exist; asking for models (--3d) keeps those that can be built", inRings, all))
	}
	if atTrigonal > 0 && !req.Planar && req.Shells == 0 {
		e.Notes = append(e.Notes, "staggered bonds to sp2 atoms are out of the plane; planar positions (--planar) give flat amides, esters and dienes")
	}
	return set, nil
}

func (req ConformationsRequest) expand(ctx context.Context, e *intake.Entry, id *identity.Identity, yield func(prospect[Rotamer]) bool) error {
	set, err := req.set(ctx, e, id)
	if err != nil {
		return err
	}
	head := Generated{Origin: Origin(e.Origin())}
	for r, err := range set.Generate(ctx) {
		if err != nil {
			return err
		}
		head.Number++
		torsions := inputTorsions(id, r.Torsions)
		if !yield(prospect[Rotamer]{head, func(ctx context.Context, f *finisher, head Generated) (*Rotamer, error) {
			return req.finish(ctx, f, head, r, torsions)
		}}) {
			break
		}
	}
	return nil
}

// inputTorsions numbers torsions as the input does, and sorts them by their bonds.
func inputTorsions(id *identity.Identity, standard []conform.Torsion) []Torsion {
	torsions := make([]Torsion, len(standard))
	for i, from := range standard {
		t := &torsions[i]
		for j, atom := range from.Atoms {
			t.Atoms[j] = int(id.Source(atom)) + 1
		}
		if t.Angle = from.Angle; t.Atoms[1] > t.Atoms[2] {
			slices.Reverse(t.Atoms[:])
		}
	}
	slices.SortFunc(torsions, func(a, b Torsion) int { return slices.Compare(a.Atoms[1:3], b.Atoms[1:3]) })
	return torsions
}

func (req ConformationsRequest) finish(ctx context.Context, f *finisher, head Generated, r *rotamers.Rotamer, torsions []Torsion) (*Rotamer, error) {
	row := &Rotamer{Generated: head, Weight: r.Weight.String(), Symmetry: r.PointGroup, SymmetryNumber: r.Symmetry, Chiral: &r.Chiral}
	row.Torsions = torsions
	if !req.Models {
		row.Conformation = shellcode.Encode(r.Code)
		_, err := f.describe(ctx, &row.Generated, r.Molecule, row.Conformation)
		return row, err
	}
	model, code, err := f.modeler.Build(ctx, r, req.Seed)
	if model == nil {
		return nil, err
	}
	row.Conformation, row.Energy = shellcode.Encode(code), new(round.Decimals(model.Energy, 3))
	if _, err := f.describe(ctx, &row.Generated, r.Molecule, row.Conformation); err != nil {
		return nil, err
	}
	return row, f.writeSD(&row.Generated, model.Molecule,
		"conformation", row.Conformation, "weight", row.Weight, "symmetry", row.Symmetry, "energy", fmt.Sprint(*row.Energy))
}
