package nmr

import (
	"context"
	"errors"
	"fmt"

	"github.com/conreg/conreg/codec/sitecode"
	"github.com/conreg/conreg/engine/shift"
	"github.com/conreg/conreg/index/spectra"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/predict"
	"github.com/conreg/conreg/registry/internal/store"
)

// modelBlob names the trained model in the store.
const modelBlob = "nmr-model"

// Library is a registry's spectra and its shift model. It is safe for concurrent
// use. The zero value serves for work on inputs that needs neither.
type Library struct {
	Catalog catalog.Catalog
	Indexes indexes.Set
	Notify  func(message string)
}

// Evidence says what an answer may draw on.
type Evidence struct {
	Filter indexes.Filter // of the compounds that are looked up
	Parts  sitecode.Parts
	Model  bool // the trained model too, if there is one
}

// wholeCodes is the evidence of lookup alone, by every part of a site's code.
func wholeCodes(f indexes.Filter) Evidence {
	return Evidence{Filter: f, Parts: sitecode.Parts{Configuration: true, Conformation: true}}
}

// useShifts calls use with what the library knows of shifts.
func (l Library) useShifts(ctx context.Context, from Evidence, use func(*predict.Source) error) error {
	selected, err := l.Indexes.Admitted(ctx, from.Filter, l.Notify)
	if err != nil {
		return err
	}
	source := &predict.Source{Admit: selected.Has, Parts: from.Parts}
	if from.Model {
		if source.Trained, err = l.model(ctx); err != nil {
			return err
		}
	}
	return indexes.Use(ctx, l.Indexes, indexes.Spectra, func(ix *spectra.Index) error {
		source.Index = ix
		return use(source)
	})
}

// model returns the trained model, or nil if there is none that can be read.
func (l Library) model(ctx context.Context) (*predict.Trained, error) {
	data, err := l.Catalog.Store.Blob(ctx, modelBlob)
	if errors.Is(err, store.ErrNotFound) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	trained := new(predict.Trained)
	if err := trained.UnmarshalBinary(data); err != nil {
		l.Notify(err.Error() + "; run `conreg nmr train` again")
		return nil, nil
	}
	return trained, nil
}

// Train fits a model to the measured spectra of some compounds, and stores it in
// place of any earlier one. With too few spectra it says so, and changes nothing.
func (l Library) Train(ctx context.Context, f indexes.Filter, o shift.Options) (reports []predict.Report, err error) {
	ctx = l.Catalog.ReadAhead(ctx)
	keep := func(a *spectra.Assigned) ([]*spectra.Assigned, error) {
		if len(a.Spectra) == 0 {
			return nil, nil
		}
		a.Submission = nil // its text is large, and not needed
		return []*spectra.Assigned{a}, nil
	}
	newWorker := func() func(*spectra.Assigned) ([]*spectra.Assigned, error) { return keep }
	var trained *predict.Trained
	err = l.useShifts(ctx, wholeCodes(f), func(source *predict.Source) error {
		records, err := gatherAssigned(ctx, l.Catalog, source.Admit, newWorker)
		if err != nil {
			return err
		}
		trained, reports, err = predict.Train(ctx, source, records, o)
		return err
	})
	if errors.Is(err, shift.ErrTooFew) {
		l.Notify(fmt.Sprintf("No model was trained: that takes %d measured, assigned shifts of a nucleus, "+
			"besides those held out. Predictions fall back on shell lookup.", shift.MinObservations))
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	data, err := trained.MarshalBinary()
	if err != nil {
		return nil, err
	}
	return reports, l.Catalog.Store.SetBlob(ctx, modelBlob, data)
}
