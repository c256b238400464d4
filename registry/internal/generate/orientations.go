package generate

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/conreg/conreg/engine/build"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/orient"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/round"
)

// OrientationOptions say which orientation functions are wanted.
type OrientationOptions struct {
	Selection orient.Selection
	Tests     orient.Tests
	Tolerance float64 // the volume up to which four atoms are flat
	Generate  bool    // for a model too, in place of measuring it
	Models    bool    // generate, build each from Seed, and drop those that cannot be built
	Seed      uint64
	Effort    int64 // steps
}

// Orientation is the details of one function.
type Orientation struct {
	Quadruples        [][4]int // of input atoms from 1; a record's results share it
	Function          string   // a sign for each of those
	Canonical, Mirror string
	Chiral            bool
	SymmetryNumber    uint64
	Energy            *float64 // of the model
}

// Orientations yields each model's function, or one function of each isomorphism class.
func (job Job) Orientations(ctx context.Context, o OrientationOptions) iter.Seq2[Result[Orientation], error] {
	return expandEach(ctx, job, o.expand)
}

// CountOrientations counts the functions that can be generated, or else those that have a model.
func (job Job) CountOrientations(ctx context.Context, o OrientationOptions) iter.Seq2[Summary[Count], error] {
	if o.Models {
		return countBuilt(ctx, job, o.expand)
	}
	return summarize(ctx, job, func(e *intake.Entry, id *identity.Identity) (Count, error) {
		d, err := o.domain(ctx, e, id)
		if err != nil {
			return Count{}, err
		}
		n, err := d.Count(ctx, o.Tests, o.Effort)
		return Count{All: n}, o.withRemedy(err)
	})
}

func (o *OrientationOptions) withRemedy(err error) error {
	if errors.Is(err, orient.ErrEffort) {
		return fmt.Errorf("%w in %d steps: select fewer quadruples, or raise the effort (--effort)", err, o.Effort)
	}
	return err
}

// domain selects a record's quadruples, and notes what a user would not expect.
func (o *OrientationOptions) domain(ctx context.Context, e *intake.Entry, id *identity.Identity) (*orient.Domain, error) {
	d, err := orient.NewDomain(id, o.Selection)
	if err != nil {
		return nil, err
	}
	d.SetContext(ctx)
	if len(d.Quadruples) == 0 {
		e.Notes = append(e.Notes, "no quadruple is selected, so its one function is empty; "+
			"add some (--quadruple) or select all types (--types all)")
	} else if o.Models && (o.Selection.All || o.Selection.Extra != nil) {
		frame, err := id.Frame()
		if err != nil {
			return nil, err
		}
		if len(frame.Bonds) == 0 {
			e.Notes = append(e.Notes, "it has no listed bond, "+
				"so a registry tells these models apart only by their stereocentres and double bonds")
		}
	}
	return d, nil
}

func (o *OrientationOptions) expand(ctx context.Context, e *intake.Entry, id *identity.Identity,
	yield func(candidate[Orientation]) bool,
) error {
	d, err := o.domain(ctx, e, id)
	if err != nil {
		return err
	}
	classify := classifier(d)
	head := Head{Origin: e.Origin()}
	if id.Molecule.Geometry == mol.Model && !o.Generate && !o.Models {
		details, err := classify(d.Measure(id.Molecule.Coords, o.Tolerance))
		if err != nil {
			return err
		}
		model := e.Molecule.Clone()
		yield(candidate[Orientation]{head, func(f *finisher, head *Head) (*Orientation, error) {
			return details, f.identify(head, model, "")
		}})
		return nil
	}
	blueprint := d.Blueprint(o.Tolerance)
	for function, err := range d.Generate(ctx, o.Tests, o.Effort) {
		if err != nil {
			return o.withRemedy(err)
		}
		details, err := classify(function)
		if err != nil {
			return err
		}
		head.Number++
		function := slices.Clone(function)
		finish := func(f *finisher, head *Head) (*Orientation, error) {
			if !o.Models {
				return details, nil
			}
			model, err := blueprint.Realize(f.ctx, &f.builder, function, o.Seed)
			if model == nil {
				return nil, err
			}
			return details, details.describeModel(f, head, model)
		}
		if !yield(candidate[Orientation]{head, finish}) {
			break
		}
	}
	return nil
}

// classifier returns a function that gives the details of a domain's functions.
func classifier(d *orient.Domain) func(orient.Function) (*Orientation, error) {
	view := d.View()
	quadruples := make([][4]int, len(view.Quadruples))
	for i, q := range view.Quadruples {
		for j, atom := range q {
			quadruples[i][j] = int(atom) + 1
		}
	}
	return func(f orient.Function) (*Orientation, error) {
		class, err := d.Classify(f)
		if err != nil {
			return nil, err
		}
		return &Orientation{
			Quadruples: quadruples, Function: view.Of(f).String(),
			Canonical: class.Canonical.String(), Mirror: class.Mirror.String(),
			Chiral: class.Chiral, SymmetryNumber: class.Symmetry,
		}, nil
	}
}

func (o *Orientation) describeModel(f *finisher, head *Head, model *build.Model) error {
	if err := f.identify(head, model.Molecule, ""); err != nil {
		return err
	}
	o.Energy = new(round.Decimals(model.Energy, 3))
	return f.writeSD(head, model.Molecule,
		field{"orientations", o.Function}, field{"chiral", fmt.Sprint(o.Chiral)}, field{"energy", fmt.Sprint(*o.Energy)})
}
