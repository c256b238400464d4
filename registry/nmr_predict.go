package registry

import (
	"context"
	"iter"

	"github.com/conreg/conreg/engine/shift"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/nmr"
	"github.com/conreg/conreg/registry/internal/predict"
	"github.com/conreg/conreg/registry/internal/round"
	"github.com/conreg/conreg/registry/internal/stream"
)

// ShiftSources says what predictions may draw on.
type ShiftSources struct {
	Filter // of the compounds that are looked up
	CodeParts
	LookupOnly bool `json:"lookup_only,omitempty"` // leave the model out
}

func (s ShiftSources) evidence() nmr.Evidence {
	return nmr.Evidence{Filter: indexes.Filter(s.Filter), Parts: s.parts(), Model: !s.LookupOnly}
}

// PredictShiftsRequest asks for the chemical shifts of some structures.
type PredictShiftsRequest struct {
	Subjects
	ShiftSources
	Nuclei []string `json:"nuclei,omitempty"` // by default 13C
	SVG    bool     `json:"svg,omitempty"`    // give each structure's first row an SVG
}

// PredictedSite is the shift of one site, or why a structure has none.
type PredictedSite struct {
	Origin
	ID      string `json:"id,omitempty"` // of the structure, if it is registered
	Nucleus string `json:"nucleus,omitempty"`
	*Site
	*Prediction
	SVG string `json:"svg,omitempty"` // the labelled structure beside its spectrum
}

// Prediction is a shift in ppm with its evidence.
type Prediction struct {
	Count int     `json:"count"` // nuclei
	Class int     `json:"class"` // from 1, equal for equivalent sites
	Shift float64 `json:"shift"`
	// Uncertainty is calibrated to hold 68% of the errors.
	Uncertainty float64 `json:"uncertainty"`
	// Interchangeable says that hydrogens a and b may be the other way round.
	Interchangeable bool `json:"interchangeable,omitempty"`
	// Method is "blend", "model" (nothing to look up), "lookup" (no model),
	// "measured" (the compound's own spectra) or "guess" (no atom of the kind).
	Method string `json:"method"`

	// The evidence: the stored nuclei that share the most shells with the site.
	Shells     int      `json:"shells"`
	References int      `json:"references"`
	Compounds  int      `json:"compounds"`
	From       []string `json:"from,omitempty"` // the first ten of those compounds
	// What each source says of the atom (for hydrogens, of their mean), and lookup's share.
	Lookup       *float64 `json:"lookup,omitempty"`
	Model        *float64 `json:"model,omitempty"`
	LookupWeight float64  `json:"lookup_weight"`
}

// PredictShifts yields a row for each site of each structure. It says through
// Notify when it has no model for a nucleus.
func (r *Registry) PredictShifts(ctx context.Context, req PredictShiftsRequest) iter.Seq2[PredictedSite, error] {
	nuclei, err := nucleiNamed(req.Nuclei, site.Carbon)
	if err != nil {
		return stream.Refused[PredictedSite](err)
	}
	answers := libraryOf(r).Predict(ctx, req.structures(), req.evidence(), nuclei, req.SVG)
	return rowPerItem(answers, func(origin Origin, id string, p *nmr.Predicted) PredictedSite {
		if p == nil {
			return PredictedSite{Origin: origin, ID: id}
		}
		return PredictedSite{
			Origin: origin, ID: id, Nucleus: p.Nucleus.String(), Site: new(Site(p.Named)),
			Prediction: publicPrediction(p.Nucleus, &p.Site), SVG: p.SVG,
		}
	})
}

func publicPrediction(n site.Nucleus, at *predict.Site) *Prediction {
	e := at.Case.Evidence
	p := &Prediction{
		Count: at.Count, Class: at.Class + 1,
		Shift: nmr.Rounded(n, at.Shift), Uncertainty: nmr.Rounded(n, at.Uncertainty),
		Interchangeable: at.Interchangeable, Method: "guess", LookupWeight: round.Decimals(at.Lookup, 2),
		Shells: e.Shells, References: e.References, Compounds: e.Compounds, From: ids.Compounds(at.Compounds),
	}
	if e.Compounds > 0 {
		p.Lookup, p.Method = new(nmr.Rounded(n, e.Shift)), "lookup"
	}
	if at.Case.Modelled {
		p.Model, p.Method = new(nmr.Rounded(n, at.Case.Estimate.Shift)), "model"
	}
	if e.Own {
		p.Method = "measured"
	} else if p.Lookup != nil && p.Model != nil {
		p.Method = "blend"
	}
	return p
}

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

var shiftDetails = map[string]shift.Detail{
	"": shift.Geometry, "geometry": shift.Geometry,
	"configuration": shift.Configuration, "constitution": shift.Constitution,
}

// TrainShifts fits a model, stores it in place of any earlier one, and yields a row
// for each nucleus that it learnt. With too few spectra it says so through Notify,
// and changes nothing.
func (r *Registry) TrainShifts(ctx context.Context, req TrainShiftsRequest) iter.Seq2[TrainedNucleus, error] {
	return stream.Rows(func(emit func(TrainedNucleus) error) error {
		detail, known := shiftDetails[req.Detail]
		switch {
		case !known:
			return fault.Invalidf("the detail is constitution, configuration or geometry, not %q", req.Detail)
		case req.Epochs < 0 || req.Epochs > maxEpochs || req.Networks < 0 || req.Networks > maxNetworks:
			return fault.Invalidf("there may be up to %d epochs and %d networks", maxEpochs, maxNetworks)
		case r.options.Mode == ReadOnly:
			return ErrReadOnly
		}
		reports, err := libraryOf(r).Train(ctx, indexes.Filter(req.Filter), shift.Options{
			Seed: req.Seed, Epochs: req.Epochs, Networks: req.Networks, Detail: detail,
			Progress: func(done, total int) { r.options.Progress("training", int64(done), int64(total)) },
		})
		if err != nil {
			return err
		}
		return stream.EmitAll(func(p predict.Report) error {
			return emit(TrainedNucleus{
				Nucleus: p.Nucleus.String(), Shifts: p.Shifts, HeldOut: p.HeldOut,
				LookupError: round.Decimals(p.Lookup, 3),
				ModelError:  round.Decimals(p.Model, 3),
				BlendError:  round.Decimals(p.Blend, 3),
			})
		}, reports)
	})
}
