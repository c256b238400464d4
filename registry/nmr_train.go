package registry

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/conreg/conreg/engine/shift"
	"github.com/conreg/conreg/index/spectra"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/predict"
	"github.com/conreg/conreg/registry/internal/round"
	"github.com/conreg/conreg/registry/internal/stream"
)

// TrainShiftsRequest asks for a model of the registry's measured spectra. The
// same request on the same registry gives the same model.
type TrainShiftsRequest struct {
	Filter
	Seed     uint64 `json:"seed,omitempty"`
	Epochs   int    `json:"epochs,omitempty"`   // by default from 80 down to 4, as the spectra grow many
	Networks int    `json:"networks,omitempty"` // that are averaged; by default 2
	// Detail is what the model sees of a structure: constitution, configuration or
	// geometry, which is the default. Each includes those before it.
	Detail string `json:"detail,omitempty"`
}

// TrainedNucleus says how well a nucleus was learnt.
type TrainedNucleus struct {
	Nucleus string `json:"nucleus"`
	Shifts  int    `json:"shifts"`
	HeldOut int    `json:"held_out"` // of those, the ones that the model was not shown
	// The mean absolute errors on those, in ppm.
	LookupError float64 `json:"lookup_error"`
	ModelError  float64 `json:"model_error"`
	BlendError  float64 `json:"blend_error"`
}

const maxEpochs, maxNetworks = 10000, 16

// TrainShifts fits a model, stores it in place of any earlier one, and yields a row
// for each nucleus that it learnt. With too few spectra it says so through Notify,
// and changes nothing.
func (r *Registry) TrainShifts(ctx context.Context, req TrainShiftsRequest) iter.Seq2[TrainedNucleus, error] {
	return stream.Rows(func(emit func(TrainedNucleus) error) error {
		ctx := r.catalog.ReadAhead(ctx)
		detail := slices.Index([]string{shift.Geometry: "geometry", shift.Configuration: "configuration", shift.Constitution: "constitution"}, cmp.Or(req.Detail, "geometry"))
		switch {
		case detail < 0:
			return fault.Invalidf("the detail is constitution, configuration or geometry, not %q", req.Detail)
		case req.Epochs < 0 || req.Epochs > maxEpochs || req.Networks < 0 || req.Networks > maxNetworks:
			return fault.Invalidf("there may be up to %d epochs and %d networks", maxEpochs, maxNetworks)
		case r.options.Mode == ReadOnly:
			return ErrReadOnly
		}
		reports, err := r.trainShifts(ctx, req.Filter, shift.Options{
			Seed: req.Seed, Epochs: req.Epochs, Networks: req.Networks, Detail: shift.Detail(detail),
			Progress: func(done, total int) { r.options.Progress("training", int64(done), int64(total)) },
		})
		if errors.Is(err, shift.ErrTooFew) {
			r.options.Notify(fmt.Sprintf("No model was trained: that takes %d measured, assigned shifts of a nucleus, besides those held out. Predictions fall back on shell lookup.", shift.MinObservations))
			return nil
		}
		for i := 0; i < len(reports) && err == nil; i++ {
			p := reports[i]
			err = emit(TrainedNucleus{p.Nucleus.String(), p.Shifts, p.HeldOut, round.Decimals(p.Lookup, 3), round.Decimals(p.Model, 3), round.Decimals(p.Blend, 3)})
		}
		return err
	})
}

func (r *Registry) trainShifts(ctx context.Context, f Filter, o shift.Options) (reports []predict.Report, err error) {
	var trained *predict.Trained
	err = r.useShifts(ctx, f, CodeParts{}, false, func(source *predict.Source) error {
		keep := func(a *spectra.Assigned) ([]*spectra.Assigned, error) {
			if a.Submission = nil; len(a.Spectra) == 0 {
				return nil, nil
			}
			return []*spectra.Assigned{a}, nil
		}
		records, err := gatherAssigned(ctx, r, source.Admit, func() func(*spectra.Assigned) ([]*spectra.Assigned, error) { return keep })
		if err != nil {
			return err
		}
		trained, reports, err = predict.Train(ctx, source, records, o)
		return err
	})
	if err != nil {
		return nil, err
	}
	data, err := trained.MarshalBinary()
	if err != nil {
		return nil, err
	}
	return reports, r.store.SetBlob(ctx, shiftModelBlob, data)
}
