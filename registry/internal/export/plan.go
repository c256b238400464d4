package export

import (
	"cmp"
	"context"
	"slices"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/index/spectra"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/stream"
)

// sdPlan shares out a compound's names, properties and spectra among its SD records.
type sdPlan struct {
	number   uint64
	compound *stored.Compound
	*catalog.Profile

	models []sdModel // in order
	typed  []uint64  // conformers without coordinates
	flat   bool      // some submission had no model

	otherNames       []string            // the synonyms that are no model's title
	common           []record.Property   // those that came with no model
	spectra, orphans []*spectra.Assigned // all, and those that came with no model
}

// sdModel is a conformer that has coordinates, with what came with it.
type sdModel struct {
	stored.Record
	name       string
	properties []record.Property
	spectra    []*spectra.Assigned
}

// planSD leaves out every conformer if the export is to be flat.
func planSD(ctx context.Context, c catalog.Catalog, number uint64, compound *stored.Compound, flat bool) (*sdPlan, error) {
	profile, assigned, err := profileAndSpectra(ctx, c, number)
	if err != nil {
		return nil, err
	}
	plan := &sdPlan{number: number, compound: compound, Profile: profile, spectra: assigned}
	if !flat {
		if err := c.VisitHistory(ctx, number, plan.addConformer, stored.ConformerKind); err != nil {
			return nil, err
		}
	}
	plan.shareNames()
	plan.shareProperties()
	plan.shareSpectra()
	return plan, nil
}

func (plan *sdPlan) addConformer(rec stored.Record) error {
	switch head, err := catalog.Decode[stored.ConformerHead](rec); {
	case err != nil:
		return err
	case head.Atoms == len(plan.compound.Molecule.Atoms):
		plan.models = append(plan.models, sdModel{Record: rec, name: head.Name})
	default:
		plan.typed = append(plan.typed, rec.Number)
	}
	return nil
}

// model returns nil if there is no such conformer, or it has no coordinates.
func (plan *sdPlan) model(conformer uint64) *sdModel {
	byNumber := func(m sdModel, n uint64) int { return cmp.Compare(m.Number, n) }
	if i, ok := slices.BinarySearchFunc(plan.models, conformer, byNumber); ok {
		return &plan.models[i]
	}
	return nil
}

// only returns models and typed as they would be with just one conformer.
func (plan *sdPlan) only(conformer uint64) (models []sdModel, typed []uint64) {
	if m := plan.model(conformer); m != nil {
		return []sdModel{*m}, nil
	}
	if _, ok := slices.BinarySearch(plan.typed, conformer); ok {
		return nil, []uint64{conformer}
	}
	return nil, nil
}

// shareNames gives the compound's name to a model whose own has been dropped.
func (plan *sdPlan) shareNames() {
	isTitle := make(map[string]bool, len(plan.Names)) // of each present name
	for _, name := range plan.Names {
		isTitle[name] = false
	}
	for i := range plan.models {
		m := &plan.models[i]
		if _, present := isTitle[m.name]; !present {
			m.name = plan.Name()
		}
		isTitle[m.name] = true
	}
	plan.otherNames = slices.DeleteFunc(slices.Clone(plan.Synonyms()), func(name string) bool { return isTitle[name] })
}

// shareProperties gives each property, such as an energy, to the models that it
// was submitted with, unless it also came without one.
func (plan *sdPlan) shareProperties() {
	type arrival struct{ withModel, without bool }
	arrivals := make(map[record.Property]arrival, len(plan.Properties)) // of each present property
	for _, property := range plan.Properties {
		arrivals[property] = arrival{}
	}
	for _, s := range plan.Submissions {
		m := plan.model(s.Conformer)
		plan.flat = plan.flat || m == nil
		for _, property := range s.Properties {
			came, present := arrivals[property]
			switch {
			case !present:
				continue
			case m == nil:
				came.without = true
			default:
				came.withModel = true
				m.properties = append(m.properties, property)
			}
			arrivals[property] = came
		}
	}
	ofModels := func(p record.Property) bool { return arrivals[p] == arrival{withModel: true} }
	common := func(p record.Property) bool { return !ofModels(p) }
	for i := range plan.models {
		m := &plan.models[i]
		m.properties = slices.DeleteFunc(stream.Distinct(m.properties), common)
	}
	plan.common = slices.DeleteFunc(slices.Clone(plan.Properties), ofModels)
}

func (plan *sdPlan) shareSpectra() {
	for _, a := range plan.spectra {
		if m := plan.model(a.Conformer); m != nil {
			m.spectra = append(m.spectra, a)
		} else {
			plan.orphans = append(plan.orphans, a)
		}
	}
}

// spectraWithOrphans returns a model's spectra and those that came with no model, oldest first.
func (plan *sdPlan) spectraWithOrphans(conformer uint64) []*spectra.Assigned {
	return slices.DeleteFunc(slices.Clone(plan.spectra), func(a *spectra.Assigned) bool {
		return a.Conformer != conformer && plan.model(a.Conformer) != nil
	})
}
