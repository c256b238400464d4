package registry

import (
	"fmt"
	"slices"
	"time"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/index/spectra"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/store"
)

// Event is one step in a compound's history.
type Event struct {
	Action string    `json:"action"` // submitted, added spectra, annotated, retired, reinstated or re-filed
	Who    string    `json:"who,omitempty"`
	When   time.Time `json:"when"`
	// Properties are those submitted, or set by an annotation.
	Properties []Property `json:"properties,omitempty"`

	Name      string   `json:"name,omitempty"`
	Conformer string   `json:"conformer,omitempty"`
	File      string   `json:"file,omitempty"`
	Line      int      `json:"line,omitempty"`
	Format    string   `json:"format,omitempty"` // with the options that it was read by
	Text      string   `json:"text,omitempty"`   // the record as it came
	Torsions  []string `json:"torsions,omitempty"`
	Notes     []string `json:"notes,omitempty"` // repairs and normalisations

	Unset        []string `json:"unset,omitempty"`
	Synonyms     []string `json:"synonyms,omitempty"`
	DropSynonyms []string `json:"drop_synonyms,omitempty"`
	Reason       string   `json:"reason,omitempty"`
	ReplacedBy   string   `json:"replaced_by,omitempty"`
}

// historyKinds are those of the records that are Events.
var historyKinds = []stored.Kind{
	stored.SubmissionKind, stored.SpectrumKind, stored.AnnotationKind, stored.RetirementKind, stored.RevisionKind,
}

// showReader takes what Show needs from one pass over a history.
type showReader struct {
	limit     int
	conformer uint64 // whose submissions alone are wanted, or 0

	steps   catalog.Steps
	spectra bool // some record may hold one
	records [stored.KindCount][]stored.Record
	events  int // whether they are kept or not
}

func (h *showReader) add(rec stored.Record) error {
	h.spectra = h.spectra || spectra.MayHold(rec)
	if h.conformer == 0 || rec.Kind != stored.SubmissionKind || rec.Conformer == h.conformer {
		h.events++
		if h.records[rec.Kind] = append(h.records[rec.Kind], rec); h.limit > 0 && len(h.records[rec.Kind])/2 > h.limit {
			h.cut(rec.Kind)
		}
	}
	return h.steps.Add(rec)
}

func (h *showReader) cut(kind stored.Kind) {
	slices.SortFunc(h.records[kind], catalog.OldestFirst)
	h.records[kind], _ = firstOf(h.records[kind], h.limit)
}

func (h *showReader) history() (events []Event, omitted int, err error) {
	for _, kind := range historyKinds {
		h.cut(kind)
	}
	for _, rec := range slices.SortedFunc(slices.Values(slices.Concat(h.records[:]...)), catalog.OldestFirst) {
		event, err := publicEvent(rec)
		if err != nil {
			return nil, 0, err
		}
		events = append(events, event)
	}
	return events, h.events - len(events), nil
}

func publicEvent(rec stored.Record) (Event, error) {
	body, err := rec.Kind.Decode(rec.Body)
	if err != nil {
		return Event{}, store.Undecodable(rec, err)
	}
	switch body := body.(type) {
	case *stored.Submission:
		return submissionEvent(rec, body), nil
	case *stored.Event:
		return curationEvent(rec.Kind, body), nil
	case *stored.Revision:
		return revisionEvent(rec.Compound, body)
	}
	return Event{}, fmt.Errorf("a %v record is no event", rec.Kind)
}

func submissionEvent(rec stored.Record, s *stored.Submission) Event {
	event := Event{
		Action: "submitted", Who: s.Who, When: s.When, Properties: publicProperties(s.Properties),
		Name: s.Name, Conformer: ids.Conformer(rec.Compound, rec.Conformer), File: s.File, Line: s.Line,
		Format: string(s.Format), Text: s.Text, Torsions: s.Torsions, Notes: s.Notes,
	}
	if rec.Kind == stored.SpectrumKind {
		event.Action = "added spectra"
	}
	return event
}

func curationEvent(kind stored.Kind, e *stored.Event) Event {
	event := Event{
		Action: "annotated", Who: e.Who, When: e.When, Properties: publicProperties(e.Set),
		Unset: e.Unset, Synonyms: e.Synonyms, DropSynonyms: e.Dropped,
		Reason: e.Reason, ReplacedBy: ids.Compound(e.ReplacedBy),
	}
	if e.Reinstated {
		event.Action = "reinstated"
	} else if kind == stored.RetirementKind {
		event.Action = "retired"
	}
	return event
}

// revisionEvent gives in full a text that has been withdrawn, which may be nowhere else to be seen.
func revisionEvent(compound uint64, r *stored.Revision) (event Event, err error) {
	if _, isText := r.Kind.NewBody().(*stored.Submission); isText && len(r.After.Body) == 0 {
		event, err = publicEvent(stored.Record{Ref: r.Target(compound), Conformer: r.Before.Conformer, Body: r.Before.Body})
	}
	event.Action, event.Reason = "re-filed", r.Reason
	event.Who, event.When = r.Who, r.When
	return event, err
}
