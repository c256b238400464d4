package registry

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/stored"
)

// Property is a named value. A name may have several.
type Property struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// profile is what a compound's submissions and annotations add up to.
type profile struct {
	names      []string // the first is its name, and the rest are synonyms
	properties []record.Property
	submitters []string

	submissions []profileStep // oldest first
	position    uint64        // of the last record that counts
}

// profileStep is a submission, or else an annotation.
type profileStep struct {
	position, conformer uint64
	*stored.Labels
	annotation *stored.Event
}

func (p *profile) submissionCount() int { return len(p.submissions) }

func (p *profile) name() string {
	if len(p.names) == 0 {
		return ""
	}
	return p.names[0]
}

func (p *profile) synonyms() []string { return p.names[min(1, len(p.names)):] }

// visitHistory calls visit with a compound's records of some kinds, in no useful order.
func (r *Registry) visitHistory(ctx context.Context, compound uint64, visit func(stored.Record) error, kinds ...stored.Kind) error {
	for _, kind := range kinds {
		for rec, err := range r.recordsOf(ctx, kind, compound) {
			if err == nil {
				err = visit(rec)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func oldestFirst(a, b stored.Record) int { return cmp.Compare(a.Position, b.Position) }

// profile replays a compound's history. A submission adds its name and values
// to those that are there, and an annotation replaces or removes them.
func (r *Registry) profile(ctx context.Context, compound uint64) (*profile, error) {
	var steps profileSteps
	if err := r.visitHistory(ctx, compound, steps.add, stored.SubmissionKind, stored.AnnotationKind); err != nil {
		return nil, err
	}
	return steps.replay(), nil
}

// profileSteps keeps of a history only what its profile needs.
type profileSteps []profileStep

func (s *profileSteps) add(rec stored.Record) (err error) {
	step := profileStep{position: rec.Position, conformer: rec.Conformer}
	switch rec.Kind {
	case stored.SubmissionKind:
		step.Labels, err = decode[stored.Labels](rec)
	case stored.AnnotationKind:
		step.annotation, err = decode[stored.Event](rec)
	default:
		return nil
	}
	*s = append(*s, step)
	return err
}

// replay uses the steps up.
func (s profileSteps) replay() *profile {
	slices.SortFunc(s, func(a, b profileStep) int { return cmp.Compare(a.position, b.position) })
	p := &profile{submissions: s[:0]}
	for _, step := range s {
		if p.position = step.position; step.annotation != nil {
			p.annotate(step.annotation)
		} else {
			p.submit(step)
		}
	}
	p.names, p.properties, p.submitters = distinct(p.names), distinct(p.properties), distinct(p.submitters)
	return p
}

func (p *profile) submit(s profileStep) {
	p.submissions, p.names, p.submitters = append(p.submissions, s), append(p.names, s.Name), append(p.submitters, s.Who)
	for _, property := range s.Properties {
		if property.Name == record.SynonymField { // from an export
			p.names = append(p.names, property.Value)
		} else {
			p.properties = append(p.properties, property)
		}
	}
}

func (p *profile) annotate(e *stored.Event) {
	p.names = append(slices.DeleteFunc(p.names, func(name string) bool { return containsFold(e.Dropped, name) }), e.Synonyms...)
	for _, set := range e.Set {
		e.Unset = append(e.Unset, set.Name)
	}
	p.properties = slices.DeleteFunc(p.properties, func(old record.Property) bool { return containsFold(e.Unset, old.Name) })
	p.properties = append(p.properties, e.Set...)
}

// profiles gives the rows of one request their names and properties.
type profiles struct {
	r    *Registry
	memo memo[*profile]
}

func (p *profiles) of(ctx context.Context, compound uint64) (*profile, error) {
	return p.memo.of(compound, func() (*profile, error) { return p.r.profile(ctx, compound) })
}

// name returns that of a compound's profile. It is the first submission's, if that
// had one and it has not been dropped, and then no submission is read.
func (p *profiles) name(ctx context.Context, compound uint64, c *stored.Compound) (string, error) {
	if c.Name != "" {
		dropped := false
		err := p.r.visitHistory(ctx, compound, func(rec stored.Record) error {
			e, err := decode[stored.Event](rec)
			dropped = dropped || err == nil && containsFold(e.Dropped, c.Name)
			return err
		}, stored.AnnotationKind)
		if err != nil || !dropped {
			return c.Name, err
		}
	}
	whole, err := p.of(ctx, compound)
	if err != nil {
		return "", err
	}
	return whole.name(), nil
}

func containsFold(list []string, text string) bool {
	return slices.ContainsFunc(list, func(item string) bool { return strings.EqualFold(item, text) })
}

// distinct drops repeats and zero values, in place, and keeps the order.
func distinct[T comparable](list []T) []T {
	var zero T
	seen := map[T]bool{zero: true}
	return slices.DeleteFunc(list, func(item T) bool {
		repeat := seen[item]
		seen[item] = true
		return repeat
	})
}

func publicProperties(properties []record.Property) []Property {
	var public []Property
	for _, p := range properties {
		public = append(public, Property(p))
	}
	return public
}
