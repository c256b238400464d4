package registry

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"strings"

	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/orient"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/round"
	"github.com/conreg/conreg/registry/internal/stream"
)

// OrientationsRequest asks for orientation functions (Gugisch and Rücker): that of a
// record if it is a 3D model, and otherwise all that its structure allows.
type OrientationsRequest struct {
	Inputs []Input `json:"inputs"`
	// Types selects quadruples, with commas: "i" for the neighbours of stereocentres,
	// "ii" for torsions, "all" or "none". Empty means "i,ii".
	Types string `json:"types,omitempty"`
	// Quadruples adds more, of atoms from 1, and their images under symmetry.
	Quadruples [][4]int `json:"quadruples,omitempty"`
	// Tests lists the paper's tests, such as "1,2c,3,4", or is "none". Empty means all,
	// with 2b in place of 2c and 3 for ring bonds.
	Tests   string `json:"tests,omitempty"`
	NoZeros bool   `json:"no_zeros,omitempty"`
	// Tolerance is the volume in Å³ up to which four atoms are flat; nil means 0.1.
	Tolerance *float64 `json:"tolerance,omitempty"`
	// Generate generates for a model too, keeping its configuration.
	Generate bool `json:"generate,omitempty"`
	// Models generates, gives each function a conformer from Seed, and drops those for
	// which none is found.
	Models bool   `json:"3d,omitempty"`
	Seed   uint64 `json:"seed,omitempty"`
	// Effort is the most steps to take between two functions, or in all when tests make
	// counting go one by one; 0 means 200 million.
	Effort int64 `json:"effort,omitempty"`
	Limit  int   `json:"limit,omitempty"` // rows in all; 0 means all
}

// Orientation is one orientation function of a record.
type Orientation struct {
	Generated
	// Quadruples, in a record's first row only, are of input atoms from 1.
	Quadruples [][4]int `json:"quadruples,omitempty"`
	Function   string   `json:"function,omitempty"` // +, - or 0 for each quadruple
	// Canonical is the same for all functions of a compound that differ only in how the
	// atoms are numbered. Its quadruples are in an order of their own.
	Canonical string `json:"canonical,omitempty"`
	// Mirror is the canonical form of the mirror image.
	Mirror         string   `json:"mirror,omitempty"`
	Chiral         *bool    `json:"chiral,omitempty"`
	SymmetryNumber uint64   `json:"symmetry_number,omitempty"` // the order of the orientational automorphism group
	Energy         *float64 `json:"energy,omitempty"`          // of the conformer, in kcal/mol
}

func (o *Orientation) abridge() { o.Warnings, o.Quadruples = nil, nil }

// orientations is a request that has been checked.
type orientations struct {
	OrientationsRequest
	selection orient.Selection
	tests     orient.Tests
	tolerance float64
}

var orientationTests = map[string]orient.Tests{
	"none": 0, "1": orient.Test1, "2a": orient.Test2a, "2b": orient.Test2b, "2c": orient.Test2c,
	"3": orient.Test3, "4": orient.Test4, "5": orient.Test5, "6": orient.Test6, "": orient.DefaultTests,
}

func (req OrientationsRequest) check() (o orientations, err error) {
	o = orientations{OrientationsRequest: req, tolerance: *cmp.Or(req.Tolerance, new(orient.Tolerance))}
	if !(o.tolerance >= 0) || math.IsInf(o.tolerance, 0) {
		return o, fault.Invalidf("the tolerance is a volume of 0 or more, not %v", o.tolerance)
	}
	for name := range strings.SplitSeq(req.Tests, ",") {
		test, ok := orientationTests[strings.ToLower(strings.TrimSpace(name))]
		if !ok || test == orient.DefaultTests && req.Tests != "" {
			return o, fault.Invalidf("there is no test %q; the tests are 1, 2a, 2b, 2c, 3, 4, 5 and 6, or none", name)
		}
		o.tests |= test
	}
	if req.NoZeros {
		o.tests |= orient.NoZeros
	}
	for name := range strings.SplitSeq(cmp.Or(req.Types, "i,ii"), ",") {
		switch strings.ToLower(strings.TrimSpace(name)) {
		case "i":
			o.selection.Centers = true
		case "ii":
			o.selection.Torsions = true
		case "all":
			o.selection.All = true
		case "none":
		default:
			return o, fault.Invalidf("there are no quadruples of type %q; the types are i, ii, all and none", name)
		}
	}
	for _, atoms := range req.Quadruples {
		var q orient.Quadruple
		for i, atom := range atoms {
			if atom < 1 || atom > mol.MaxAtoms {
				return o, fault.Invalidf("there is no atom %d; atoms are counted from 1", atom)
			}
			q[i] = int32(atom - 1)
		}
		o.selection.Extra = append(o.selection.Extra, q)
	}
	o.Effort, err = checkEffort(req.Effort)
	return o, err
}

// Orientations yields a model's function, or one function of each isomorphism class.
func Orientations(ctx context.Context, req OrientationsRequest) iter.Seq2[Orientation, error] {
	return req.generate(ctx, nil)
}

// Orientations is the function of that name, and marks the models that are registered.
func (r *Registry) Orientations(ctx context.Context, req OrientationsRequest) iter.Seq2[Orientation, error] {
	return req.generate(ctx, r)
}

func (req OrientationsRequest) generate(ctx context.Context, r *Registry) iter.Seq2[Orientation, error] {
	o, err := req.check()
	if err != nil {
		return stream.Refused[Orientation](err)
	}
	return generate(ctx, r, req.Limit, prospectsOf(req.Inputs, o.expand))
}

// CountOrientations counts the functions that can be generated for each record, model
// or not. With Models it counts those that have a conformer.
func CountOrientations(ctx context.Context, req OrientationsRequest) iter.Seq2[Count, error] {
	o, err := req.check()
	if err != nil {
		return stream.Refused[Count](err)
	}
	return eachCount(ctx, req.Inputs, func(e *intake.Entry, id *identity.Identity) (Count, error) {
		if req.Models {
			return countBuilt(ctx, func(yield func(prospect[Orientation]) bool) error {
				return o.expand(ctx, e, id, yield)
			})
		}
		d, err := o.domain(e, id)
		if err != nil {
			return Count{}, err
		}
		n, err := d.Count(ctx, o.tests, o.Effort)
		return Count{Count: n.String()}, o.advise(err)
	})
}

func (o *orientations) advise(err error) error {
	if errors.Is(err, orient.ErrEffort) {
		return fmt.Errorf("%w in %d steps: select fewer quadruples, or raise the effort (--effort)", err, o.Effort)
	}
	return err
}

func (o *orientations) domain(e *intake.Entry, id *identity.Identity) (*orient.Domain, error) {
	d, err := orient.NewDomain(id, o.selection)
	if err == nil && len(d.Quadruples) == 0 {
		e.Notes = append(e.Notes, "no quadruple is selected, so its one function is empty; add some (--quadruple) or select all types (--types all)")
	}
	if frame, _ := id.Frame(); err == nil && o.Models && len(d.Quadruples) > 0 && len(frame.Bonds) == 0 && (o.selection.All || o.selection.Extra != nil) {
		e.Notes = append(e.Notes, "it has no listed bond, so a registry tells these models apart only by their stereocentres and double bonds")
	}
	return d, err
}

func (o *orientations) expand(ctx context.Context, e *intake.Entry, id *identity.Identity, yield func(prospect[Orientation]) bool) error {
	d, err := o.domain(e, id)
	if err != nil {
		return err
	}
	d.SetContext(ctx)
	functions := d.Generate(ctx, o.tests, o.Effort)
	var measured *mol.Molecule
	if id.Molecule.Geometry == mol.Model && !o.Generate && !o.Models {
		measured = e.Molecule.Clone()
		functions = func(yield func(orient.Function, error) bool) { yield(d.Measure(id.Molecule.Coords, o.tolerance), nil) }
	}
	view, blueprint := d.View(), d.Blueprint(o.tolerance)
	quadruples := make([][4]int, len(view.Quadruples))
	for i, q := range view.Quadruples {
		quadruples[i] = [4]int{int(q[0]) + 1, int(q[1]) + 1, int(q[2]) + 1, int(q[3]) + 1}
	}
	head := Generated{Origin: Origin(e.Origin())}
	for f, err := range functions {
		if err != nil {
			return o.advise(err)
		}
		class, err := d.Classify(f)
		if err != nil {
			return err
		}
		if measured == nil {
			head.Number++
		}
		row := &Orientation{Generated: head, Quadruples: quadruples, Function: view.Of(f).String(),
			Canonical: class.Canonical.String(), Mirror: class.Mirror.String(), Chiral: new(class.Chiral), SymmetryNumber: class.Symmetry}
		f := append(orient.Function(nil), f...)
		if !yield(prospect[Orientation]{head, func(ctx context.Context, w *finisher, _ Generated) (_ *Orientation, err error) {
			if o.Models {
				return o.realize(ctx, w, row, blueprint, f)
			} else if measured != nil {
				_, err = w.describe(ctx, &row.Generated, measured, "")
			}
			return row, err
		}}) {
			break
		}
	}
	return nil
}

func (o *orientations) realize(ctx context.Context, w *finisher, row *Orientation, blueprint *orient.Blueprint, f orient.Function) (*Orientation, error) {
	model, err := blueprint.Realize(ctx, &w.builder, f, o.Seed)
	if model == nil {
		return nil, err
	}
	if _, err := w.describe(ctx, &row.Generated, model.Molecule, ""); err != nil {
		return nil, err
	}
	row.Energy = new(round.Decimals(model.Energy, 3))
	return row, w.writeSD(&row.Generated, model.Molecule,
		"orientations", row.Function, "chiral", fmt.Sprint(*row.Chiral), "energy", fmt.Sprint(*row.Energy))
}
