package nmr

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/stream"
)

// Subjects are the structures to work on: registered compounds or conformers first, then the inputs.
type Subjects struct {
	IDs    []string
	Inputs []intake.Source
}

// Answer is what was worked out for one subject, unless its origin has an Error.
type Answer[T any] struct {
	intake.Origin
	ID    string // if it is known to be registered
	Value T
}

// eachSample emits what the workers make of each subject, in order. An error of
// theirs is that of the subject alone.
func eachSample[T any](ctx context.Context, c catalog.Catalog, subjects Subjects, emit func(Answer[T]) error,
	newWorker func() func(*Sample) (T, error),
) error {
	samples, work := sampler{catalog: c}, newWorker()
	for _, id := range subjects.IDs {
		compound, conformer, err := ids.Parse(id)
		if err != nil {
			return err
		}
		var answer Answer[T]
		s, err := samples.registered(ctx, compound, conformer)
		if err == nil {
			answer, err = answerOf(s, intake.Origin{Name: s.Name}, work)
		}
		if ctx.Err() != nil || errors.Is(err, fault.ErrInvalid) {
			return cmp.Or(ctx.Err(), err)
		}
		if err != nil {
			answer = Answer[T]{Origin: intake.Origin{Error: err.Error()}}
		}
		if err := emit(answer); err != nil {
			return err
		}
	}
	return stream.Relay(emit, intake.Each(ctx, subjects.Inputs, func() func(*intake.Entry) Answer[T] {
		samples, work := new(sampler), newWorker()
		return func(e *intake.Entry) (answer Answer[T]) {
			if e.Err != nil {
				return Answer[T]{Origin: e.Origin()}
			}
			s, err := samples.of(ctx, &e.Molecule, e.Name)
			if err == nil {
				answer, err = answerOf(s, e.Origin(), work)
			}
			if err != nil {
				return Answer[T]{Origin: e.Fail(err)}
			}
			return answer
		}
	}))
}

func answerOf[T any](s *Sample, origin intake.Origin, work func(*Sample) (T, error)) (Answer[T], error) {
	value, err := work(s)
	origin.Warnings = append(origin.Warnings, s.warnings...)
	return Answer[T]{origin, s.ID(), value}, err
}

// stateless makes workers of a function that needs no workspace.
func stateless[T any](work func(*Sample) (T, error)) func() func(*Sample) (T, error) {
	return func() func(*Sample) (T, error) { return work }
}

// withConformers puts its conformers that have coordinates in the place of each compound.
func (s Subjects) withConformers(ctx context.Context, c catalog.Catalog) (Subjects, error) {
	expanded := Subjects{Inputs: s.Inputs}
	for _, id := range s.IDs {
		compound, conformer, err := ids.Parse(id)
		if err != nil || conformer != 0 || c.Store == nil { // any fault is reported in its turn
			expanded.IDs = append(expanded.IDs, id)
			continue
		}
		models, err := modelsOf(ctx, c, compound)
		if err != nil {
			return Subjects{}, err
		}
		expanded.IDs = append(expanded.IDs, models...)
	}
	return expanded, nil
}

// modelsOf returns the ids of a compound's conformers that have coordinates, of which there must be some.
func modelsOf(ctx context.Context, c catalog.Catalog, compound uint64) (models []string, err error) {
	if _, err := c.Compound(ctx, compound); err != nil {
		return nil, err
	}
	for rec, err := range c.RecordsOf(ctx, stored.ConformerKind, compound) {
		if err != nil {
			return nil, err
		}
		// One that cannot be read gets a row that says so.
		if conformer, err := catalog.Decode[stored.Conformer](rec); err != nil || len(conformer.Coords) > 0 {
			models = append(models, ids.Conformer(compound, rec.Number))
		}
	}
	if len(models) == 0 {
		return nil, fmt.Errorf("%s has no stored 3D conformer; `conreg build` makes some to register",
			ids.Compound(compound))
	}
	return models, nil
}
