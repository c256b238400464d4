package generate

import (
	"context"
	"fmt"
	"iter"
	"math/big"
	"slices"

	"github.com/conreg/conreg/codec/shellcode"
	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/rotamers"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/round"
)

// ConformationOptions say which combinations of rotamers are wanted.
type ConformationOptions struct {
	rotamers.Options
	Models bool // build each from Seed, and drop those that cannot be built
	Seed   uint64
}

// Conformation is the details of one.
type Conformation struct {
	Rotamer  *rotamers.Rotamer
	Code     string           // of the model, if one was built
	Torsions []naming.Torsion // of the input's atoms
	Energy   *float64         // of the model
}

// Conformations yields each conformation of each record once.
func (job Job) Conformations(ctx context.Context, o ConformationOptions) iter.Seq2[Result[Conformation], error] {
	return expandEach(ctx, job, o.expand)
}

// CountConformations counts them by Nourse's equation, or else counts the models.
func (job Job) CountConformations(ctx context.Context, o ConformationOptions) iter.Seq2[Summary[Count], error] {
	if o.Models {
		return countBuilt(ctx, job, o.expand)
	}
	return summarize(ctx, job, func(e *intake.Entry, id *identity.Identity) (Count, error) {
		set, err := o.set(ctx, e, id)
		if err != nil {
			return Count{}, err
		}
		n, err := set.Count(ctx)
		return Count{All: n}, err
	})
}

// set prepares a record's conformations, and notes what a user would not expect.
func (o ConformationOptions) set(ctx context.Context, e *intake.Entry, id *identity.Identity) (*rotamers.Set, error) {
	set, err := rotamers.New(ctx, id, o.Options)
	if err != nil {
		return nil, err
	}
	isomers, err := set.Stereoisomers(ctx)
	if err != nil {
		return nil, err
	}
	if isomers.Cmp(big.NewInt(1)) > 0 {
		e.Notes = append(e.Notes,
			fmt.Sprintf("its configuration is open, so these are the conformations of all %v stereoisomers", isomers))
	}
	all, inRings, atTrigonal := set.Bonds()
	if inRings > 0 && !o.Models {
		e.Notes = append(e.Notes, fmt.Sprintf("ring closure is ignored, and rings hold %d of its %d bonds, "+
			"so most of these cannot exist; asking for models (--3d) keeps those that can be built", inRings, all))
	}
	if atTrigonal > 0 && !o.Planar && o.Shells == 0 {
		e.Notes = append(e.Notes, "staggered bonds to sp2 atoms are out of the plane; "+
			"planar positions (--planar) give flat amides, esters and dienes")
	}
	return set, nil
}

func (o ConformationOptions) expand(ctx context.Context, e *intake.Entry, id *identity.Identity,
	yield func(candidate[Conformation]) bool,
) error {
	set, err := o.set(ctx, e, id)
	if err != nil {
		return err
	}
	head := Head{Origin: e.Origin()}
	for r, err := range set.Generate(ctx) {
		if err != nil {
			return err
		}
		head.Number++
		c := &Conformation{Rotamer: r, Torsions: inputTorsions(id, r.Torsions)}
		finish := func(f *finisher, head *Head) (*Conformation, error) { return o.finish(f, head, c) }
		if !yield(candidate[Conformation]{head, finish}) {
			break
		}
	}
	return nil
}

// inputTorsions numbers torsions as the input does, and sorts them by their bonds.
func inputTorsions(id *identity.Identity, standard []conform.Torsion) []naming.Torsion {
	torsions := make([]naming.Torsion, len(standard))
	for i, from := range standard {
		t := &torsions[i]
		t.Angle = from.Angle
		for j, atom := range from.Atoms {
			t.Atoms[j] = int(id.Source(atom)) + 1
		}
		if t.Atoms[1] > t.Atoms[2] {
			slices.Reverse(t.Atoms[:])
		}
	}
	slices.SortFunc(torsions, func(a, b naming.Torsion) int { return slices.Compare(a.Atoms[1:3], b.Atoms[1:3]) })
	return torsions
}

func (o ConformationOptions) finish(f *finisher, head *Head, c *Conformation) (*Conformation, error) {
	r := c.Rotamer
	if !o.Models {
		c.Code = shellcode.Encode(r.Code)
		return c, f.identify(head, r.Molecule, c.Code)
	}
	model, code, err := f.modeler.Build(f.ctx, r, o.Seed)
	if model == nil {
		return nil, err
	}
	c.Code, c.Energy = shellcode.Encode(code), new(round.Decimals(model.Energy, 3))
	if err := f.identify(head, r.Molecule, c.Code); err != nil {
		return nil, err
	}
	return c, f.writeSD(head, model.Molecule,
		field{"conformation", c.Code}, field{"weight", r.Weight.String()},
		field{"symmetry", r.PointGroup}, field{"energy", fmt.Sprint(*c.Energy)})
}
