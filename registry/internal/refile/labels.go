package refile

import (
	"slices"
	"strings"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/stream"
)

// A submission that is filed anew brings all its names and values, even those that
// have been dropped or replaced since. An annotation in its new compound puts that right,
// brings what was annotated on a compound that is merged, and tells both sides of the move.

// arrivals is what a compound gets from others.
type arrivals struct {
	sources    []uint64
	brought    labels // by submissions
	current    labels // those of them, and of annotations, that held where they came from
	annotated  labels
	departures []uint64 // the compounds that it gives submissions to
}

type labels struct {
	names      []string
	properties []record.Property
}

func (l *labels) add(p *catalog.Profile) {
	l.names, l.properties = append(l.names, p.Names...), append(l.properties, p.Properties...)
}

// replay returns the profile that some submissions, as they are read now, and some annotations make.
func replay(submissions []*text, annotations []stored.Record) (*catalog.Profile, error) {
	var steps catalog.Steps
	records := slices.Clone(annotations)
	for _, t := range submissions {
		rec := t.Record
		if t.now != nil {
			rec.Body = t.now.submission
		}
		records = append(records, rec)
	}
	for _, rec := range records {
		if err := steps.Add(rec); err != nil {
			return nil, err
		}
	}
	return steps.Replay(), nil
}

func (d *draft) planAnnotations(members []*member) error {
	traffic := make(map[*member]*arrivals)
	for _, m := range members {
		traffic[m] = new(arrivals)
	}
	for _, m := range members {
		if err := m.send(traffic); err != nil {
			return err
		}
	}
	for _, m := range members {
		a := traffic[m]
		if len(a.sources)+len(a.departures) == 0 {
			continue
		}
		staying := slices.DeleteFunc(slices.Clone(m.submissions), func(t *text) bool { return t.to != nil && t.to != m })
		own, err := replay(staying, m.annotations)
		if err != nil {
			return err
		}
		d.addEvent(stored.AnnotationKind, m.number, a.annotation(own))
	}
	return nil
}

// send notes what a member gives to others.
func (m *member) send(traffic map[*member]*arrivals) error {
	leaving := make(map[*member][]*text)
	for _, t := range m.submissions {
		if t.to != nil && t.to != m {
			leaving[t.to] = append(leaving[t.to], t)
		}
	}
	if m.merged() {
		annotated, err := replay(nil, m.annotations)
		if err != nil {
			return err
		}
		traffic[m.owner].annotated.add(annotated)
		traffic[m.owner].sources = append(traffic[m.owner].sources, m.number)
	}
	if len(leaving) == 0 {
		return nil
	}
	whole, err := replay(m.submissions, m.annotations)
	if err != nil {
		return err
	}
	names, properties := setOf(whole.Names), setOf(whole.Properties)
	for to, texts := range leaving {
		brought, err := replay(texts, nil)
		if err != nil {
			return err
		}
		a := traffic[to]
		a.brought.add(brought)
		brought.Names = slices.DeleteFunc(brought.Names, func(name string) bool { return !names[name] })
		brought.Properties = slices.DeleteFunc(brought.Properties, func(p record.Property) bool { return !properties[p] })
		a.current.add(brought)
		a.sources = append(a.sources, m.number)
		traffic[m].departures = append(traffic[m].departures, to.number)
	}
	return nil
}

func setOf[T comparable](list []T) map[T]bool {
	set := make(map[T]bool, len(list))
	for _, item := range list {
		set[item] = true
	}
	return set
}

// annotation returns the event after which a compound has its own labels, and those
// that held where its arrivals came from.
func (a *arrivals) annotation(own *catalog.Profile) stored.Event {
	e := stored.Event{Reason: a.account(), Synonyms: stream.Distinct(a.annotated.names)}

	wantedNames := make(map[string]bool)
	for _, name := range slices.Concat(own.Names, a.current.names, e.Synonyms) {
		wantedNames[strings.ToLower(name)] = true
	}
	for _, name := range stream.Distinct(a.brought.names) {
		if !wantedNames[strings.ToLower(name)] {
			e.Dropped = append(e.Dropped, name)
		}
	}

	// An annotation replaces all values of a property, so it gives all that are wanted.
	wanted := stream.Distinct(slices.Concat(own.Properties, a.current.properties, a.annotated.properties))
	isWanted := setOf(wanted)
	wrong := slices.DeleteFunc(a.brought.properties, func(p record.Property) bool { return isWanted[p] })
	replaced := make(map[string]bool)
	for _, p := range slices.Concat(wrong, a.annotated.properties) {
		replaced[strings.ToLower(p.Name)] = true
	}
	set := make(map[string]bool)
	for _, p := range wanted {
		if name := strings.ToLower(p.Name); replaced[name] {
			e.Set, set[name] = append(e.Set, p), true
		}
	}
	for _, p := range wrong {
		if !set[strings.ToLower(p.Name)] {
			e.Unset = append(e.Unset, p.Name)
		}
	}
	e.Unset = stream.Distinct(e.Unset)
	return e
}

func (a *arrivals) account() string {
	var parts []string
	if slices.Sort(a.sources); len(a.sources) > 0 {
		parts = append(parts, "records were re-filed here from "+strings.Join(ids.Compounds(a.sources), ", "))
	}
	if slices.Sort(a.departures); len(a.departures) > 0 {
		parts = append(parts, "records were re-filed from here to "+strings.Join(ids.Compounds(a.departures), ", "))
	}
	return strings.Join(parts, "; ")
}
