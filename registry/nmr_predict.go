package registry

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"
	"strconv"

	"github.com/conreg/conreg/codec/svg"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/shift"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/registry/internal/ids"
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
	return stream.Rows(func(emit func(PredictedSite) error) error {
		nuclei, err := nucleiNamed(req.Nuclei, site.Carbon)
		if err != nil {
			return err
		}
		return r.usePredictions(ctx, req.ShiftSources, nuclei, func(source *predict.Source) error {
			failed := func(o Origin) PredictedSite { return PredictedSite{Origin: o} }
			return stream.Relay(emit, eachSample(ctx, r, req.Subjects, failed, func() func(*sample, Origin) ([]PredictedSite, error) {
				p := predict.NewPredictor(ctx, source)
				return func(s *sample, origin Origin) ([]PredictedSite, error) {
					all, err := r.predictSample(ctx, p, s, nuclei)
					if err != nil {
						return nil, err
					}
					return predictedRows(ctx, s, origin, nuclei, all, req.SVG), nil
				}
			}))
		})
	})
}

// usePredictions calls use if every nucleus can be predicted, and says how.
func (r *Registry) usePredictions(ctx context.Context, from ShiftSources, nuclei []site.Nucleus, use func(*predict.Source) error) error {
	return r.useShifts(ctx, from.Filter, from.CodeParts, !from.LookupOnly, func(source *predict.Source) error {
		for _, n := range nuclei {
			cases, err := source.CalibrationCases(n)
			switch {
			case err != nil:
				return err
			case source.Modelled(n) || from.LookupOnly:
			case source.Trained == nil:
				r.options.Notify(fmt.Sprintf("There is no model, so %v shifts come from shell lookup alone; `conreg nmr train` fits one.", n))
			default:
				r.options.Notify(fmt.Sprintf("The model had too few %v shifts to learn, so they come from shell lookup alone.", n))
			}
			if cases < shift.MinCases {
				r.options.Notify(fmt.Sprintf("Only %d stored %v shifts could test the uncertainties, so they are rough.", cases, n))
			}
		}
		return use(source)
	})
}

// predictSample returns the sites of each nucleus, and notes the sample's compound.
func (r *Registry) predictSample(ctx context.Context, p *predict.Predictor, s *sample, nuclei []site.Nucleus) (all [][]predict.Site, err error) {
	if s.compound == 0 {
		if s.compound, err = r.registeredAs(ctx, s.Structure); err != nil {
			return nil, err
		}
	}
	all = make([][]predict.Site, len(nuclei))
	for i := 0; i < len(nuclei) && err == nil; i++ {
		all[i], err = p.Predict(predict.Subject{Structure: s.Structure, Compound: s.compound}, nuclei[i])
	}
	return all, err
}

func predictedRows(ctx context.Context, s *sample, origin Origin, nuclei []site.Nucleus, all [][]predict.Site, draw bool) (list []PredictedSite) {
	var pictures []*svg.Picture
	for i, n := range nuclei {
		first := len(list)
		for _, at := range all[i] {
			public := publicSite(s.Structure, n, at.Site)
			list = append(list, PredictedSite{Origin: origin, ID: s.id(), Nucleus: n.String(), Site: &public, Prediction: publicPrediction(n, &at)})
			origin.Warnings = nil
		}
		if draw && len(list) > first {
			pictures = append(pictures, drawPrediction(ctx, s, n, list[first:])...)
		}
	}
	if len(list) == 0 {
		origin.Warnings = append(origin.Warnings, "it has none of those nuclei")
		return []PredictedSite{{Origin: origin, ID: s.id()}}
	} else if draw {
		list[0].SVG = string(svg.Append(nil, 2, pictures...))
	}
	return list
}

func publicPrediction(n site.Nucleus, at *predict.Site) *Prediction {
	e := at.Case.Evidence
	p := &Prediction{
		Count: at.Count, Class: at.Class + 1, Shift: rounded(n, at.Shift), Uncertainty: rounded(n, at.Uncertainty),
		Interchangeable: at.Interchangeable, Method: "guess", LookupWeight: round.Decimals(at.Lookup, 2),
		Shells: e.Shells, References: e.References, Compounds: e.Compounds, From: ids.Compounds(at.Compounds),
	}
	if e.Compounds > 0 {
		p.Lookup, p.Method = new(rounded(n, e.Shift)), "lookup"
	}
	if at.Case.Modelled {
		p.Model, p.Method = new(rounded(n, at.Case.Estimate.Shift)), "model"
	}
	if e.Own {
		p.Method = "measured"
	} else if p.Lookup != nil && p.Model != nil {
		p.Method = "blend"
	}
	return p
}

// drawPrediction returns the structure, with shifts beside its atoms, and the spectrum.
func drawPrediction(ctx context.Context, s *sample, n site.Nucleus, sites []PredictedSite) []*svg.Picture {
	places := 1
	if n.Element == mol.H {
		places = 2
	}
	var sticks []svg.Stick
	notes := map[int32]string{}
	for _, at := range sites {
		if at.Class > len(sticks) {
			sticks = append(sticks, svg.Stick{Shift: at.Shift, Uncertainty: at.Uncertainty})
		}
		stick, atom := &sticks[at.Class-1], int32(at.Atom-1)
		stick.Height += float64(at.Count)
		stick.Labels, stick.Atoms = append(stick.Labels, at.Label()), append(stick.Atoms, at.Atom)
		if notes[atom] != "" {
			notes[atom] += "/"
		}
		notes[atom] += strconv.FormatFloat(at.Shift, 'f', places, 64)
	}
	// Drawn hydrogens would only crowd the labels.
	var bare mol.Molecule
	to := s.molecule.FoldHydrogens(&bare, nil)
	o := svg.Options{Numbered: true, Numbers: make([]int, len(bare.Atoms)), Notes: map[int32]string{}}
	for atom, place := range to {
		if place >= 0 {
			if o.Numbers[place] = atom + 1; notes[int32(atom)] != "" {
				o.Notes[place] = notes[int32(atom)]
			}
		}
	}
	if bare.Geometry == mol.Model {
		bare.Geometry, bare.Coords, bare.Marks = mol.NoCoords, nil, nil
		for _, k := range s.InputMarks() {
			bare.Marks = append(bare.Marks, k.Renumbered(to))
		}
	}
	o.Caption = slices.DeleteFunc([]string{s.name, s.id()}, func(line string) bool { return line == "" })
	formula, err := svg.FormulaContext(ctx, &bare, o)
	if err != nil {
		formula = svg.Blank(cmp.Or(s.name, "the structure"), "could not be drawn")
	}
	return []*svg.Picture{formula, svg.Spectrum(sticks, 10*n.Scale(), fmt.Sprintf("%v, predicted (ppm); caps show the uncertainty", n))}
}
