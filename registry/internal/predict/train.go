package predict

import (
	"context"
	"hash/crc32"
	"math"
	"slices"

	"github.com/conreg/conreg/engine/shift"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/index/spectra"
)

// Report says how a nucleus fared on the compounds that were held out.
type Report struct {
	Nucleus         site.Nucleus
	Shifts, HeldOut int
	// Mean absolute errors, in ppm.
	Lookup, Model, Blend float64
}

// heldOutShare leaves enough compounds to calibrate on, and no more.
func heldOutShare(records int) float64 {
	n := float64(records)
	return min(max(1.0/16, 40/n), 1.0/5, 600/n)
}

// Train fits a model to the measured spectra of most records, and then its blends
// to the rest. Stereoisomers stay on one side.
func Train(ctx context.Context, source *Source, records []*spectra.Assigned, o shift.Options) (*Trained, []Report, error) {
	var taught []shift.Example
	var kept []int
	heldOut, examples := map[uint64]bool{}, examplesOf(records)
	for i, a := range records {
		draw := crc32.Update(uint32(o.Seed), crc32.IEEETable, a.Structure.Constitution)
		if float64(draw) < heldOutShare(len(records))*math.MaxUint32 {
			kept, heldOut[a.Compound] = append(kept, i), true
		} else {
			taught = append(taught, examples[i])
		}
	}
	model, err := shift.Train(ctx, taught, o)
	if err != nil {
		return nil, nil, err
	}
	admit := func(compound uint64) bool { return !heldOut[compound] && source.Admit(compound) }
	p := NewPredictor(ctx, &Source{Index: source.Index, Admit: admit, Parts: source.Parts})
	t := &Trained{Model: model}
	var reports []Report
	for _, n := range model.Nuclei() {
		var cases []shift.Case
		for _, i := range kept {
			if cases, err = p.appendCases(cases, model, n, records[i].Structure, examples[i].Observations); err != nil {
				return nil, nil, err
			}
		}
		t.Blends = append(t.Blends, shift.FitBlend(n, cases))
		reports = append(reports, report(t.blend(n), cases, examples))
	}
	return t, reports, ctx.Err()
}

// examplesOf returns an example for each record. A site that is measured many
// times weighs no more than one that is measured once.
func examplesOf(records []*spectra.Assigned) []shift.Example {
	type key struct {
		compound uint64
		nucleus  site.Nucleus
		atom     int32
	}
	examples, times := make([]shift.Example, len(records)), map[key]float64{}
	for i, a := range records {
		e := &examples[i]
		e.Molecule = a.Structure.Known(false)
		for _, s := range a.Spectra {
			measured := spectra.Measurements(&s)
			resolved := slices.ContainsFunc(measured, func(m spectra.Measurement) bool { return m.Split > 0 && a.Structure.Methylene(m.Atom) })
			for _, m := range measured {
				if m.Hydrogen == 0 && !s.Calculated {
					e.Observations = append(e.Observations, shift.Observation{Nucleus: s.Nucleus, Atom: m.Atom, Shift: m.Shift, Split: m.Split, Resolved: resolved})
					times[key{a.Compound, s.Nucleus, m.Atom}]++
				}
			}
		}
	}
	for i, e := range examples {
		for j, o := range e.Observations {
			e.Observations[j].Weight = 1 / times[key{records[i].Compound, o.Nucleus, o.Atom}]
		}
	}
	return examples
}

func (p *Predictor) appendCases(cases []shift.Case, model *shift.Model, n site.Nucleus, s *site.Structure, observed []shift.Observation) ([]shift.Case, error) {
	estimates := p.network.Predict(model, s.Known(true), n)
	for _, o := range observed {
		if o.Nucleus != n {
			continue
		}
		c, _, err := p.gather(Subject{Structure: s}, n, o.Atom, estimates)
		if err != nil {
			return nil, err
		}
		c.Measured = o.Shift
		cases = append(cases, c)
	}
	return cases, nil
}

func report(b *shift.Blend, cases []shift.Case, examples []shift.Example) Report {
	r, found := Report{Nucleus: b.Nucleus, HeldOut: len(cases)}, 0.0
	for _, e := range examples {
		for _, o := range e.Observations {
			if o.Nucleus == b.Nucleus {
				r.Shifts++
			}
		}
	}
	for _, c := range cases {
		r.Model += math.Abs(c.Estimate.Shift-c.Measured) / float64(len(cases))
		r.Blend += math.Abs(b.Predict(&c).Shift-c.Measured) / float64(len(cases))
		if c.Evidence.Compounds > 0 {
			r.Lookup, found = r.Lookup+math.Abs(c.Evidence.Shift-c.Measured), found+1
		}
	}
	r.Lookup /= max(1, found)
	return r
}
