package refile

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/naming"
)

// plan adds to the draft all that a group needs. The order of the records matters: a
// key or a code must have been given up before a new compound or conformer takes it.
func (d *draft) plan(members []*member) error {
	owners := make(map[string]*member) // by configuration key
	for _, m := range members {
		key := m.home.keys.Configuration
		owners[key] = cmp.Or(owners[key], m)
		m.owner = owners[key]
		d.planCompound(m)
	}
	var submissions, spectra []*text
	for _, m := range members {
		submissions, spectra = append(submissions, m.submissions...), append(spectra, m.spectra...)
	}
	slices.SortFunc(submissions, func(a, b *text) int { return catalog.OldestFirst(a.Record, b.Record) })
	for _, t := range submissions {
		if t.now == nil {
			continue
		}
		key := t.now.keys.Configuration
		if owners[key] == nil {
			owners[key] = d.register(t.now)
			members = append(members, owners[key])
		}
		t.to = owners[key]
	}
	for _, t := range spectra {
		if t.now != nil {
			t.to = owners[t.now.keys.Configuration]
		}
		if t.to != nil {
			t.place = t.to.place()
		}
	}
	for _, t := range submissions {
		if t.to != nil && !stored.SameCompound(t.now.compound, t.to.home.compound) {
			return fmt.Errorf("%s of %s: %w", describe(t.Kind, t.was), ids.Compound(t.Compound), naming.ErrCollision)
		}
	}
	gone, err := d.planConformers(members, submissions)
	if err != nil {
		return err
	}
	d.planTexts(slices.Concat(submissions, spectra), gone)
	if err := d.planAnnotations(members); err != nil {
		return err
	}
	d.planRetirements(members)
	return d.err
}

func (d *draft) planCompound(m *member) {
	step := Step{From: m.place(), To: m.owner.place(), What: "the compound", SMILES: m.home.smiles}
	switch {
	case m.merged():
		// It keeps its structure and its records, as history. Only its keys cease to lead to it.
		kept := *m.compound
		kept.MergedInto = m.owner.number
		step.Action = Merged
		d.take(step, m.record, stored.Content{Body: kept.Append(nil)})
	case m.restructured() || m.home.keys != m.compound.Keys || m.home.name != m.compound.Name:
		step.Action = Corrected
		d.take(step, m.record, stored.Content{Body: m.home.compound})
	case m.drift != nil: // but its first submission still gives that structure, so there is none better
		step.Action, step.What = Left, m.drift.Text
		d.steps = append(d.steps, step)
	}
}

func (d *draft) register(first *reading) *member {
	d.lastCompound++
	m := &member{number: d.lastCompound, home: first}
	m.owner = m
	d.add(stored.Ref{Kind: stored.CompoundKind, Compound: m.number}, stored.Content{Body: first.compound})
	return m
}

// planTexts puts each submission, and each set of added spectra, in its place.
func (d *draft) planTexts(texts []*text, goneConformers map[Place]bool) {
	filled := make(map[stored.Ref]bool) // the places of texts in the compounds that they are of
	var moving []*text
	for _, t := range texts {
		step := t.step()
		filled[t.Ref] = t.now == nil || t.to == t.from
		if t.now == nil {
			step.Action, step.What = Left, fmt.Sprintf("%s (refused: %v)", step.What, t.refusal)
			if d.steps = append(d.steps, step); goneConformers[step.From] {
				d.revise(t.Record, stored.Content{Body: t.Body}, step)
			}
			continue
		}
		if t.to == t.from {
			d.correctText(t, step)
			continue
		}
		if d.steps = append(d.steps, step); !t.from.merged() {
			d.revise(t.Record, stored.Content{}, step)
			t.from.vacated[t.Ref] = stored.Record{Ref: t.Ref}
		}
		if t.to != nil {
			moving = append(moving, t)
		}
	}
	for _, t := range moving {
		ref := stored.Ref{Kind: t.Kind, Compound: t.to.number, Number: t.Number}
		switch vacated, wasThere := t.to.vacated[ref]; {
		case filled[ref]: // the same has been registered there since
		case wasThere:
			d.revise(vacated, t.content(), t.step())
		default:
			d.add(ref, t.content())
		}
		filled[ref] = true
	}
}

// step returns that of moving a text to its place, or withdrawing it if it has none.
func (t *text) step() Step {
	step := Step{Action: Moved, From: Place{Compound: t.Compound, Conformer: t.Conformer}, To: t.place}
	if step.What = describe(t.Kind, t.was); t.now != nil {
		step.SMILES = t.now.smiles
	}
	if t.to == nil {
		step.Action = Withdrawn
	}
	return step
}

// content returns a text as it is to be stored. Added spectra have no labels that come of reading it.
func (t *text) content() stored.Content {
	if t.Kind == stored.SpectrumKind {
		return stored.Content{Body: t.Body}
	}
	return stored.Content{Conformer: t.place.Conformer, Body: t.now.submission}
}

func (d *draft) correctText(t *text, step Step) {
	switch {
	case t.Kind == stored.SpectrumKind:
	case t.place.Conformer != t.Conformer:
		d.take(step, t.Record, t.content())
	case !t.now.sameLabels:
		step.Action = Corrected
		d.take(step, t.Record, t.content())
	case t.from.restructured(): // only its atoms' places change, which is part of the compound's own step
		step.Action = Corrected
		d.revise(t.Record, t.content(), step)
	}
}

func (d *draft) planRetirements(members []*member) {
	for _, owner := range members {
		if owner.merged() {
			continue
		}
		var mergedIn []*member
		for _, m := range members {
			if m != owner && m.owner == owner {
				mergedIn = append(mergedIn, m)
			}
		}
		inUse := slices.ContainsFunc(mergedIn, func(m *member) bool { return m.retirement == nil })
		leadsBack := slices.ContainsFunc(members, func(m *member) bool {
			return m.merged() && slices.Contains(owner.replacements, m.number)
		})
		switch {
		case owner.retirement == nil || len(mergedIn) == 0:
		case inUse: // or the compound would vanish from searches
			d.steps = append(d.steps, Step{Action: Reinstated, From: owner.place(), What: "the compound", SMILES: owner.home.smiles})
			d.addEvent(stored.RetirementKind, owner.number, stored.Event{Reason: "a compound in use was merged into it", Reinstated: true})
		case leadsBack: // which could now make a loop
			d.addEvent(stored.RetirementKind, owner.number, stored.Event{Reason: owner.retirement.Reason})
		}
		for _, m := range mergedIn {
			reason := "it turned out to be " + ids.Compound(owner.number)
			d.addEvent(stored.RetirementKind, m.number, stored.Event{Reason: reason, ReplacedBy: owner.number})
		}
	}
}
