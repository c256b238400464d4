package dump

import (
	"cmp"
	"errors"
	"time"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/stored"
)

type submission struct {
	Name       verbatim   `json:"name,omitempty"`
	Format     verbatim   `json:"format"`
	Text       verbatim   `json:"text"`
	Torsions   []verbatim `json:"torsions,omitempty"`
	Properties []property `json:"properties,omitempty"`
	Notes      []verbatim `json:"notes,omitempty"`
	Order      []int32    `json:"order,omitempty"`
	File       verbatim   `json:"file,omitempty"`
	Line       int        `json:"line,omitempty"`
	Who        verbatim   `json:"who,omitempty"`
	When       time.Time  `json:"when"`
}

func submissionOf(s *stored.Submission) *submission {
	return &submission{
		Name: verbatim(s.Name), Format: verbatim(s.Format), Text: verbatim(s.Text), Torsions: texts[verbatim](s.Torsions),
		Properties: each(s.Properties, propertyOf), Notes: texts[verbatim](s.Notes), Order: s.Order,
		File: verbatim(s.File), Line: s.Line, Who: verbatim(s.Who), When: s.When,
	}
}

func (s *submission) body() []byte {
	return (&stored.Submission{
		Name: string(s.Name), Format: record.Format(s.Format), Text: string(s.Text), Torsions: texts[string](s.Torsions),
		Properties: each(s.Properties, property.stored), Notes: texts[string](s.Notes), Order: s.Order,
		File: string(s.File), Line: s.Line, Who: string(s.Who), When: s.When,
	}).Append(nil)
}

type event struct {
	Who        verbatim   `json:"who,omitempty"`
	When       time.Time  `json:"when"`
	Reason     verbatim   `json:"reason,omitempty"`
	Set        []property `json:"set,omitempty"`
	Unset      []verbatim `json:"unset,omitempty"`
	Synonyms   []verbatim `json:"synonyms,omitempty"`
	Dropped    []verbatim `json:"dropped,omitempty"`
	ReplacedBy uint64     `json:"replaced_by,omitempty"`
	Reinstated bool       `json:"reinstated,omitempty"`
}

func eventOf(e *stored.Event) *event {
	return &event{
		Who: verbatim(e.Who), When: e.When, Reason: verbatim(e.Reason), Set: each(e.Set, propertyOf),
		Unset: texts[verbatim](e.Unset), Synonyms: texts[verbatim](e.Synonyms), Dropped: texts[verbatim](e.Dropped),
		ReplacedBy: e.ReplacedBy, Reinstated: e.Reinstated,
	}
}

func (e *event) body() []byte {
	return (&stored.Event{
		Who: string(e.Who), When: e.When, Reason: string(e.Reason), Set: each(e.Set, property.stored),
		Unset: texts[string](e.Unset), Synonyms: texts[string](e.Synonyms), Dropped: texts[string](e.Dropped),
		ReplacedBy: e.ReplacedBy, Reinstated: e.Reinstated,
	}).Append(nil)
}

type property struct {
	Name  verbatim `json:"name"`
	Value verbatim `json:"value"`
}

func propertyOf(p record.Property) property { return property{verbatim(p.Name), verbatim(p.Value)} }

func (p property) stored() record.Property {
	return record.Property{Name: string(p.Name), Value: string(p.Value)}
}

type claim struct {
	Space   verbatim  `json:"space"`
	Name    verbatim  `json:"name"`
	Release bool      `json:"release,omitempty"`
	Who     verbatim  `json:"who,omitempty"`
	When    time.Time `json:"when"`
}

func claimOf(c *stored.Claim) *claim {
	return &claim{Space: verbatim(c.Space), Name: verbatim(c.Name), Release: c.Release, Who: verbatim(c.Who), When: c.When}
}

func (c *claim) body() []byte {
	return (&stored.Claim{
		Space: string(c.Space), Name: string(c.Name), Release: c.Release, Who: string(c.Who), When: c.When,
	}).Append(nil)
}

type revision struct {
	Kind             string    `json:"kind"`
	Number           uint64    `json:"number,omitempty,string"`
	Before           state     `json:"before,omitzero"`
	After            state     `json:"after,omitzero"`
	MovedTo          uint64    `json:"moved_to,omitempty"`
	MovedToConformer uint64    `json:"moved_to_conformer,omitempty"`
	Who              verbatim  `json:"who,omitempty"`
	When             time.Time `json:"when"`
	Reason           verbatim  `json:"reason,omitempty"`
}

// state is a record before or after a revision.
type state struct {
	Conformer uint64 `json:"conformer,omitempty"`
	content
}

func revisionOf(r *stored.Revision) (*revision, error) {
	before, errBefore := stateOf(r.Kind, r.Before)
	after, errAfter := stateOf(r.Kind, r.After)
	return &revision{
		Kind: r.Kind.String(), Number: r.Number, Before: before, After: after,
		MovedTo: r.MovedTo, MovedToConformer: r.MovedToConformer,
		Who: verbatim(r.Who), When: r.When, Reason: verbatim(r.Reason),
	}, errors.Join(errBefore, errAfter)
}

func (r *revision) body() ([]byte, error) {
	kind, known := stored.KindNamed(r.Kind)
	if !known || !kind.Revisable() {
		return nil, errContent
	}
	before, errBefore := r.Before.stored(kind)
	after, errAfter := r.After.stored(kind)
	return (&stored.Revision{
		Kind: kind, Number: r.Number, Before: before, After: after,
		MovedTo: r.MovedTo, MovedToConformer: r.MovedToConformer,
		Who: string(r.Who), When: r.When, Reason: string(r.Reason),
	}).Append(nil), cmp.Or(errBefore, errAfter)
}

func stateOf(kind stored.Kind, c stored.Content) (s state, err error) {
	if s.Conformer = c.Conformer; len(c.Body) > 0 {
		s.content, err = contentOf(kind, c.Body)
	}
	return s, err
}

func (s *state) stored(kind stored.Kind) (c stored.Content, err error) {
	if c.Conformer = s.Conformer; s.content != (content{}) {
		c.Body, err = s.body(kind)
	}
	return c, err
}
