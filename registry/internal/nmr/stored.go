package nmr

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/spectrum"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/index/spectra"
	"github.com/conreg/conreg/internal/effort"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/store"
	"github.com/conreg/conreg/registry/internal/stream"
)

// InSpectrum reports whether a property is part of a spectrum, whose atom numbers
// hold only for the structure that it came with.
func InSpectrum(p record.Property) bool {
	return spectrum.Holds(p.Name) || spectrum.Describes(p) || strings.HasPrefix(p.Name, "NMREDATA_1D_")
}

// AssignedTo returns a compound's records that have spectra, oldest first.
func AssignedTo(ctx context.Context, c catalog.Catalog, compound uint64) (all []*spectra.Assigned, err error) {
	var records []stored.Record
	keep := func(rec stored.Record) error {
		if spectra.MayHold(rec) {
			records = append(records, rec)
		}
		return nil
	}
	if err := c.VisitHistory(ctx, compound, keep, spectra.Kinds...); err != nil || records == nil {
		return nil, err
	}
	slices.SortFunc(records, catalog.OldestFirst)
	var reader spectra.Reader
	reader.SetContext(effort.Lift(ctx))
	for _, rec := range records {
		a, err := reader.Read(rec)
		if ctx.Err() != nil { // which is no damage
			return nil, ctx.Err()
		}
		if err != nil {
			return nil, fmt.Errorf("%w: a %v record of %s: %w", store.ErrDamaged, rec.Kind, ids.Compound(compound), err)
		}
		if a != nil && len(a.Spectra) > 0 {
			all = append(all, a)
		}
	}
	return all, nil
}

// gatherAssigned returns all that the workers make of the stored records with spectra.
func gatherAssigned[Out any](ctx context.Context, c catalog.Catalog, admit func(compound uint64) bool,
	newWorker func() func(*spectra.Assigned) ([]Out, error),
) (all []Out, err error) {
	records := func(yield func(stored.Record, error) bool) {
		for _, kind := range spectra.Kinds {
			for rec, err := range c.AllRecords(ctx, kind) {
				wanted := err != nil || admit(rec.Compound) && spectra.MayHold(rec)
				if wanted && !yield(rec, err) {
					return
				}
			}
		}
	}
	made := stream.MapInParallel(ctx, records, func() func(stored.Record) ([]Out, error) {
		work, reader := newWorker(), new(spectra.Reader)
		reader.SetContext(effort.Lift(ctx))
		return func(rec stored.Record) ([]Out, error) {
			a, err := reader.Read(rec)
			if a == nil {
				return nil, err
			}
			return work(a)
		}
	})
	err = stream.Relay(func(list []Out) error {
		all = append(all, list...)
		return nil
	}, made)
	return all, err
}
