package registry

import (
	"context"
	"iter"

	"github.com/conreg/conreg/engine/build"
	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/generate"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/stream"
)

// BuildRequest asks for 3D models of structures.
type BuildRequest struct {
	Inputs     []Input `json:"inputs"`
	Conformers int     `json:"conformers,omitempty"` // at most this many of each; 0 means 1
	// Seed and a record decide its models, whatever else is in the input.
	Seed uint64 `json:"seed,omitempty"`
	// Geometry constrains every record. Atoms count from 1 in input order, and go
	// on through the added hydrogens. A range whose ends are equal is a value.
	Geometry
	// Couplings are measured vicinal proton couplings that models must fit, and
	// CouplingTolerance how closely, as in MeasuredCouplingsRequest.
	Couplings         []string `json:"couplings,omitempty"`
	CouplingTolerance float64  `json:"coupling_tolerance,omitempty"`
	// Code is a shell code that models must have, in its first Shells shells; 0 means in all.
	Code   string `json:"code,omitempty"`
	Shells int    `json:"shells,omitempty"`
	Limit  int    `json:"limit,omitempty"` // of rows; 0 means all
}

// Built is one model, or the reason why a record has none.
type Built struct {
	Generated
	// Outcome is success, indeterminate (every trial came to rest with a demand
	// unmet) or failure. It is empty if building could not start.
	Outcome      string `json:"outcome,omitempty"`
	Conformation string `json:"conformation,omitempty"` // the model's shell code
	// Energy is in kcal/mol, and RelativeEnergy is above the record's first model.
	Energy         *float64 `json:"energy,omitempty"`
	RelativeEnergy *float64 `json:"relative_energy,omitempty"`
}

// Build yields the models of each record, lowest in energy first.
func Build(ctx context.Context, req BuildRequest) iter.Seq2[Built, error] {
	return req.rows(ctx, nil)
}

// Build is like the function Build, and also gives the ids of what r holds.
func (r *Registry) Build(ctx context.Context, req BuildRequest) iter.Seq2[Built, error] {
	return req.rows(ctx, r)
}

func (req BuildRequest) rows(ctx context.Context, r *Registry) iter.Seq2[Built, error] {
	constraints, err := req.constraints()
	options := generate.ModelOptions{Build: constraints, Code: req.Code, Tolerance: req.CouplingTolerance}
	if err == nil && len(req.Couplings) > 0 {
		options.Couplings, err = parseCouplings(req.Couplings, req.CouplingTolerance)
	}
	if err != nil {
		return stream.Refused[Built](err)
	}
	return stream.Map(generatorJob(r, req.Inputs, req.Limit).Models(ctx, options), func(m generate.Model) Built {
		return Built{
			Generated: publicGenerated(m.Head), Outcome: string(m.Outcome), Conformation: m.Code,
			Energy: m.Energy, RelativeEnergy: m.RelativeEnergy,
		}
	})
}

func (req BuildRequest) constraints() (build.Options, error) {
	options := build.Options{Seed: req.Seed, Conformers: req.Conformers, Shells: req.Shells}
	switch {
	case req.Conformers < 0 || req.Conformers > build.MaxConformers:
		return options, fault.Invalidf("the number of conformers runs from 1 to %d", build.MaxConformers)
	case req.Shells < 0 || req.Shells > conform.Shells:
		return options, fault.Invalidf("a code has 1 to %d shells", conform.Shells)
	case req.Shells > 0 && req.Code == "":
		return options, fault.Invalidf("a number of shells needs a code")
	}
	for _, t := range req.Torsions {
		if t.EitherSign && geom.Wrap(t.Min+t.Max) != 0 {
			return options, fault.Invalidf("a model has one sign of torsion %s; add + or - to its name, as in gauche+",
				naming.Dashed(t.Atoms[:]))
		}
		out := build.Torsion{Min: t.Min, Max: t.Max}
		naming.SetAtoms(out.Atoms[:], t.Atoms[:])
		options.Torsions = append(options.Torsions, out)
	}
	for _, d := range req.Distances {
		out := build.Distance{Min: d.Min, Max: d.Max}
		naming.SetAtoms(out.Atoms[:], d.Atoms[:])
		options.Distances = append(options.Distances, out)
	}
	return options, req.check()
}
