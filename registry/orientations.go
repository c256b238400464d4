package registry

import (
	"cmp"
	"context"
	"iter"
	"math"
	"strings"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/orient"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/generate"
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

var orientationTests = map[string]orient.Tests{
	"none": 0, "1": orient.Test1, "2a": orient.Test2a, "2b": orient.Test2b, "2c": orient.Test2c,
	"3": orient.Test3, "4": orient.Test4, "5": orient.Test5, "6": orient.Test6, "": orient.DefaultTests,
}

func (req OrientationsRequest) options() (o generate.OrientationOptions, err error) {
	o = generate.OrientationOptions{
		Tolerance: *cmp.Or(req.Tolerance, new(orient.Tolerance)),
		Generate:  req.Generate, Models: req.Models, Seed: req.Seed,
	}
	if !(o.Tolerance >= 0) || math.IsInf(o.Tolerance, 0) {
		return o, fault.Invalidf("the tolerance is a volume of 0 or more, not %v", o.Tolerance)
	}
	if o.Tests, err = req.tests(); err != nil {
		return o, err
	}
	if o.Selection, err = req.selection(); err != nil {
		return o, err
	}
	o.Effort, err = checkEffort(req.Effort)
	return o, err
}

func (req OrientationsRequest) tests() (tests orient.Tests, err error) {
	for name := range strings.SplitSeq(req.Tests, ",") {
		test, ok := orientationTests[strings.ToLower(strings.TrimSpace(name))]
		if !ok || test == orient.DefaultTests && req.Tests != "" {
			return 0, fault.Invalidf("there is no test %q; the tests are 1, 2a, 2b, 2c, 3, 4, 5 and 6, or none", name)
		}
		tests |= test
	}
	if req.NoZeros {
		tests |= orient.NoZeros
	}
	return tests, nil
}

func (req OrientationsRequest) selection() (s orient.Selection, err error) {
	for name := range strings.SplitSeq(cmp.Or(req.Types, "i,ii"), ",") {
		switch strings.ToLower(strings.TrimSpace(name)) {
		case "i":
			s.Centers = true
		case "ii":
			s.Torsions = true
		case "all":
			s.All = true
		case "none":
		default:
			return s, fault.Invalidf("there are no quadruples of type %q; the types are i, ii, all and none", name)
		}
	}
	for _, atoms := range req.Quadruples {
		var q orient.Quadruple
		for i, atom := range atoms {
			if atom < 1 || atom > mol.MaxAtoms {
				return s, fault.Invalidf("there is no atom %d; atoms are counted from 1", atom)
			}
			q[i] = int32(atom - 1)
		}
		s.Extra = append(s.Extra, q)
	}
	return s, nil
}

// Orientations yields a model's function, or one function of each isomorphism class.
func Orientations(ctx context.Context, req OrientationsRequest) iter.Seq2[Orientation, error] {
	return req.rows(ctx, nil)
}

// Orientations is the function of that name, and marks the models that are registered.
func (r *Registry) Orientations(ctx context.Context, req OrientationsRequest) iter.Seq2[Orientation, error] {
	return req.rows(ctx, r)
}

func (req OrientationsRequest) rows(ctx context.Context, r *Registry) iter.Seq2[Orientation, error] {
	options, err := req.options()
	if err != nil {
		return stream.Refused[Orientation](err)
	}
	return stream.Map(generatorJob(r, req.Inputs, req.Limit).Orientations(ctx, options), publicOrientation)
}

func publicOrientation(result generate.Result[generate.Orientation]) Orientation {
	o := result.Details
	if o == nil {
		return Orientation{Generated: publicGenerated(result.Head)}
	}
	row := Orientation{
		Generated: publicGenerated(result.Head), Function: o.Function, Canonical: o.Canonical, Mirror: o.Mirror,
		Chiral: new(o.Chiral), SymmetryNumber: o.SymmetryNumber, Energy: o.Energy,
	}
	if result.First {
		row.Quadruples = o.Quadruples
	}
	return row
}

// CountOrientations counts the functions that can be generated for each record, model
// or not. With Models it counts those that have a conformer.
func CountOrientations(ctx context.Context, req OrientationsRequest) iter.Seq2[Count, error] {
	options, err := req.options()
	if err != nil {
		return stream.Refused[Count](err)
	}
	return stream.Map(generatorJob(nil, req.Inputs, 0).CountOrientations(ctx, options), publicCount)
}
