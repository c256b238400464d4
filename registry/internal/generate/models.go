package generate

import (
	"context"
	"errors"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/engine/build"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/registry/internal/coupling"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/round"
	"github.com/conreg/conreg/registry/internal/stream"
)

// ModelOptions say which 3D models are wanted.
type ModelOptions struct {
	Build     build.Options // but for its Code, which depends on the record
	Code      string
	Couplings []coupling.Typed
	Tolerance float64 // of the couplings
}

// Model is one model, or the reason why a record has none.
type Model struct {
	Head
	Outcome                build.Outcome // empty if building could not start
	Code                   string
	Energy, RelativeEnergy *float64
}

// Models yields the models of each record, lowest in energy first.
func (job Job) Models(ctx context.Context, o ModelOptions) iter.Seq2[Model, error] {
	return stream.First(stream.Rows(func(emit func(Model) error) error {
		running, stop := context.WithCancel(ctx)
		defer stop()
		emitAll := func(models []Model) error {
			err := stream.EmitAll(emit, models)
			if err != nil {
				stop() // or the workers would finish their records first
			}
			return err
		}
		return stream.Relay(emitAll, intake.Each(running, job.Inputs, func() func(*intake.Entry) []Model {
			w := &modelMaker{newFinisher(running, job.Catalog), &o, newNamer(running, naming.CompoundOnly)}
			w.namer.Depth = naming.NoRelatives // a model has its code with or without a registry
			return w.models
		}))
	}), job.Limit)
}

// modelMaker is the workspace in which one core builds records.
type modelMaker struct {
	*finisher
	options *ModelOptions
	input   *naming.Namer
}

func (w *modelMaker) models(e *intake.Entry) []Model {
	if !w.input.NameEntry(e, nil) {
		return []Model{{Head: Head{Origin: e.Origin()}}}
	}
	models, err := w.buildRecord(e)
	if err == nil {
		return models
	}
	failed := Model{Head: Head{Origin: e.Fail(err)}}
	if unbuilt, ok := errors.AsType[*build.Error](err); ok {
		failed.Outcome = unbuilt.Outcome
	}
	return []Model{failed}
}

func (w *modelMaker) buildRecord(e *intake.Entry) (models []Model, err error) {
	options := w.options.Build
	if w.options.Code != "" {
		code, err := w.input.DecodeCode(w.options.Code)
		if err != nil {
			return nil, err
		}
		options.Code = &code
	}
	built, err := coupling.Build(w.ctx, &w.builder, &e.Molecule, options, w.options.Couplings, w.options.Tolerance)
	if err != nil {
		return nil, err
	}
	models = make([]Model, len(built))
	for i, b := range built {
		m := &models[i]
		m.Number, m.Outcome = int64(i+1), build.Success
		m.Energy = new(round.Decimals(b.Energy, 2))
		m.RelativeEnergy = new(round.Decimals(b.Energy-built[0].Energy, 2))
		if err := w.describe(m, e, b.Molecule); err != nil {
			return nil, err
		}
		if i == 0 {
			if err := w.compareWithInput(e); err != nil {
				return nil, err
			}
		}
		m.Origin = e.Origin()
		e.Notes = e.Notes[:0] // only the first has them
	}
	return models, nil
}

// describe names a model as its SD record will be read, and writes that record.
func (w *modelMaker) describe(model *Model, e *intake.Entry, m *mol.Molecule) error {
	written := func(x float64) float64 { return round.Decimals(x, 4) } // as a molfile has it
	for i, p := range m.Coords {
		m.Coords[i] = geom.Vec{X: written(p.X), Y: written(p.Y), Z: written(p.Z)}
	}
	if err := w.identify(&model.Head, m, ""); err != nil {
		return err
	}
	model.Code = w.namer.Code
	rec := record.Record{Name: e.Name, Molecule: *m, Properties: slices.Clip(e.Properties)}
	return w.writeRecord(&model.Head, &rec,
		field{"conformation", model.Code},
		field{"energy", strconv.FormatFloat(*model.Energy, 'f', 2, 64)},
		field{"relative_energy", strconv.FormatFloat(*model.RelativeEnergy, 'f', 2, 64)})
}

// compareWithInput tells the user if the model last described is not the input's
// compound. That is to be expected only if the input left something open.
func (w *modelMaker) compareWithInput(e *intake.Entry) error {
	if slices.Equal(w.namer.ID.Configuration, w.input.ID.Configuration) {
		return nil
	}
	open, err := openAtoms(w.input.ID)
	if err != nil {
		return err
	}
	if len(open) == 0 {
		return errors.New("its model would be read as another stereoisomer; please report this with the record")
	}
	where := "atom " + naming.Dashed(open)
	if len(open) > 1 {
		where = "atoms " + strings.ReplaceAll(naming.Dashed(open), "-", ", ")
	}
	e.Notes = append(e.Notes,
		"stereo is unspecified at "+where+", and the model shows one choice; `stereoisomers` lists them all")
	return nil
}

// openAtoms returns, in order, the input's numbers of the stereo units that have no mark.
func openAtoms(id *identity.Identity) (open []int, err error) {
	roles, err := id.Units().Roles()
	if err != nil {
		return nil, err
	}
	for unit, role := range roles {
		unmarked := len(id.Stereo.Drawn) == 0 || id.Stereo.Drawn[unit] == stereo.Unspecified
		if role <= stereo.Dependent && unmarked {
			open = append(open, int(id.Source(id.Units().List[unit].A))+1)
		}
	}
	slices.Sort(open)
	return open, nil
}
