package registry

import (
	"context"
	"errors"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/shellcode"
	"github.com/conreg/conreg/engine/build"
	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/registry/internal/coupling"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/round"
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
	return buildModels(ctx, nil, req)
}

// Build is like the function Build, and also gives the ids of what r holds.
func (r *Registry) Build(ctx context.Context, req BuildRequest) iter.Seq2[Built, error] {
	return buildModels(ctx, r, req)
}

func buildModels(ctx context.Context, r *Registry, req BuildRequest) iter.Seq2[Built, error] {
	options, err := req.options()
	var couplings []coupling.Typed
	if err == nil && len(req.Couplings) > 0 {
		couplings, err = parseCouplings(req.Couplings, req.CouplingTolerance)
	}
	if err != nil {
		return stream.Refused[Built](err)
	}
	return stream.Rows(func(emit func(Built) error) error {
		running, stop := context.WithCancel(ctx)
		defer stop()
		emitted := 0
		for list, err := range intake.Each(running, sources(req.Inputs), func() func(*intake.Entry) []Built {
			w := &modelMaker{finisher: newFinisher(ctx, r), options: options, typedCode: req.Code, couplings: couplings, tolerance: req.CouplingTolerance}
			return func(e *intake.Entry) []Built { return w.models(running, e) }
		}) {
			if err != nil {
				return err
			}
			for _, row := range list {
				err := emit(row)
				if emitted++; err != nil || emitted == req.Limit {
					stop() // or the workers would finish their records first
					return err
				}
			}
		}
		return nil
	})
}

func (req BuildRequest) options() (build.Options, error) {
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
			return options, fault.Invalidf("a model has one sign of torsion %s; add + or - to its name, as in gauche+", naming.Dashed(t.Atoms[:]))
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

// modelMaker is the workspace in which one core builds records.
type modelMaker struct {
	*finisher
	options   build.Options
	typedCode string
	couplings []coupling.Typed
	tolerance float64
	inputs    identity.Namer
}

func (w *modelMaker) models(ctx context.Context, e *intake.Entry) []Built {
	var list []Built
	err := e.Err
	if err == nil {
		list, err = w.buildRecord(ctx, e)
	}
	if err == nil {
		return list
	}
	row := Built{Generated: Generated{Origin: Origin(e.Fail(err))}}
	if unbuilt, ok := errors.AsType[*build.Error](err); ok {
		row.Outcome = string(unbuilt.Outcome)
	}
	return []Built{row}
}

func (w *modelMaker) buildRecord(ctx context.Context, e *intake.Entry) ([]Built, error) {
	w.inputs.SetContext(ctx)
	id, err := w.inputs.Name(&e.Molecule)
	if err != nil {
		return nil, err
	}
	e.Notes = append(e.Notes, id.Warnings...)
	options := w.options
	if options.Code, err = decodeFor(id, w.typedCode); err != nil {
		return nil, err
	}
	models, err := coupling.Build(ctx, &w.builder, &e.Molecule, options, w.couplings, w.tolerance)
	if err != nil {
		return nil, err
	}
	list := make([]Built, len(models))
	for i, m := range models {
		row := &list[i]
		row.Number, row.Outcome = int64(i+1), string(build.Success)
		row.Energy, row.RelativeEnergy = new(round.Decimals(m.Energy, 2)), new(round.Decimals(m.Energy-models[0].Energy, 2))
		if err := w.describeModel(ctx, row, e, m.Molecule); err != nil {
			return nil, err
		}
		if i == 0 {
			if err := w.compareWithInput(e, id); err != nil {
				return nil, err
			}
		}
		row.Origin, e.Notes = Origin(e.Origin()), e.Notes[:0]
	}
	return list, nil
}

// decodeFor reads a code of a compound. It returns nil if there is no text.
func decodeFor(id *identity.Identity, text string) (*conform.Code, error) {
	if text == "" {
		return nil, nil
	}
	frame, err := id.Frame()
	if err != nil {
		return nil, err
	}
	code, err := shellcode.Decode(text, len(frame.Centers(id.Stereo.Grouped)))
	return &code, err
}

// describeModel names a model as its SD record will be read, and writes that record.
func (w *modelMaker) describeModel(ctx context.Context, row *Built, e *intake.Entry, m *mol.Molecule) error {
	for i, p := range m.Coords {
		m.Coords[i] = geom.Vec{X: round.Decimals(p.X, 4), Y: round.Decimals(p.Y, 4), Z: round.Decimals(p.Z, 4)}
	}
	id, err := w.describe(ctx, &row.Generated, m, "")
	if err != nil {
		return err
	}
	c, err := id.Conformation(nil)
	if err != nil {
		return err
	}
	row.Conformation = shellcode.Encode(c.Code)
	rec := record.Record{Name: e.Name, Molecule: *m, Properties: slices.Clip(e.Properties)}
	return w.writeRecord(&row.Generated, &rec, "conformation", row.Conformation,
		"energy", strconv.FormatFloat(*row.Energy, 'f', 2, 64), "relative_energy", strconv.FormatFloat(*row.RelativeEnergy, 'f', 2, 64))
}

// compareWithInput tells the user if the model last described is not the input's
// compound. That is to be expected only if the input left something open.
func (w *modelMaker) compareWithInput(e *intake.Entry, input *identity.Identity) error {
	if slices.Equal(w.ID.Configuration, input.Configuration) {
		return nil
	}
	roles, err := input.Units().Roles()
	if err != nil {
		return err
	}
	var open []int
	for unit, role := range roles {
		if drawn := input.Stereo.Drawn; role <= stereo.Dependent && (len(drawn) == 0 || drawn[unit] == stereo.Unspecified) {
			open = append(open, int(input.Source(input.Units().List[unit].A))+1)
		}
	}
	if len(open) == 0 {
		return errors.New("its model would be read as another stereoisomer; please report this with the record")
	}
	slices.Sort(open)
	where := "atom " + naming.Dashed(open)
	if len(open) > 1 {
		where = "atoms " + strings.ReplaceAll(naming.Dashed(open), "-", ", ")
	}
	e.Notes = append(e.Notes, "stereo is unspecified at "+where+", and the model shows one choice; `stereoisomers` lists them all")
	return nil
}
