package catalog

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/stream"
)

// Profile is what a compound's submissions and annotations add up to.
type Profile struct {
	Names      []string // the first is its name, and the rest are synonyms
	Properties []record.Property
	Submitters []string

	Submissions []Step // oldest first
	Position    uint64 // of the last record that counts
}

// Step is a submission, or else an annotation.
type Step struct {
	Position, Conformer uint64
	*stored.Labels
	annotation *stored.Event
}

// SubmissionCount says how long a history the profile took.
func (p *Profile) SubmissionCount() int { return len(p.Submissions) }

// Name returns the compound's name, if it has one.
func (p *Profile) Name() string {
	if len(p.Names) == 0 {
		return ""
	}
	return p.Names[0]
}

// HasName reports whether the compound has a name or synonym, in any case.
func (p *Profile) HasName(name string) bool { return containsFold(p.Names, name) }

// Synonyms returns its other names.
func (p *Profile) Synonyms() []string { return p.Names[min(1, len(p.Names)):] }

// VisitHistory calls visit with a compound's records of some kinds, in no useful order.
func (c Catalog) VisitHistory(ctx context.Context, compound uint64, visit func(stored.Record) error, kinds ...stored.Kind) error {
	for _, kind := range kinds {
		for rec, err := range c.RecordsOf(ctx, kind, compound) {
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

// OldestFirst orders records as the log does.
func OldestFirst(a, b stored.Record) int { return cmp.Compare(a.Position, b.Position) }

// Profile replays a compound's history. A submission adds its name and values
// to those that are there, and an annotation replaces or removes them.
func (c Catalog) Profile(ctx context.Context, compound uint64) (*Profile, error) {
	var steps Steps
	if err := c.VisitHistory(ctx, compound, steps.Add, stored.SubmissionKind, stored.AnnotationKind); err != nil {
		return nil, err
	}
	return steps.Replay(), nil
}

// Steps keeps of a history only what its profile needs.
type Steps []Step

// Add takes a record of any kind, in any order.
func (s *Steps) Add(rec stored.Record) (err error) {
	step := Step{Position: rec.Position, Conformer: rec.Conformer}
	switch rec.Kind {
	case stored.SubmissionKind:
		step.Labels, err = Decode[stored.Labels](rec)
	case stored.AnnotationKind:
		step.annotation, err = Decode[stored.Event](rec)
	default:
		return nil
	}
	*s = append(*s, step)
	return err
}

// Replay uses the steps up.
func (s Steps) Replay() *Profile {
	slices.SortFunc(s, func(a, b Step) int { return cmp.Compare(a.Position, b.Position) })
	p := &Profile{Submissions: s[:0]}
	for _, step := range s {
		if p.Position = step.Position; step.annotation != nil {
			p.annotate(step.annotation)
		} else {
			p.submit(step)
		}
	}
	p.Names, p.Properties, p.Submitters = stream.Distinct(p.Names), stream.Distinct(p.Properties), stream.Distinct(p.Submitters)
	return p
}

func (p *Profile) submit(s Step) {
	p.Submissions, p.Names, p.Submitters = append(p.Submissions, s), append(p.Names, s.Name), append(p.Submitters, s.Who)
	for _, property := range s.Properties {
		if property.Name == record.SynonymField { // from an export
			p.Names = append(p.Names, property.Value)
		} else {
			p.Properties = append(p.Properties, property)
		}
	}
}

func (p *Profile) annotate(e *stored.Event) {
	p.Names = append(slices.DeleteFunc(p.Names, func(name string) bool { return containsFold(e.Dropped, name) }), e.Synonyms...)
	for _, set := range e.Set {
		e.Unset = append(e.Unset, set.Name)
	}
	p.Properties = slices.DeleteFunc(p.Properties, func(old record.Property) bool { return containsFold(e.Unset, old.Name) })
	p.Properties = append(p.Properties, e.Set...)
}

// Profiles gives the rows of one request their names and properties. It is safe for concurrent use.
type Profiles struct {
	catalog Catalog
	memo    Memo[*Profile]
}

// Profiles returns a Profiles for one request.
func (c Catalog) Profiles() *Profiles { return &Profiles{catalog: c} }

// Of returns a compound's profile, which the caller must not change.
func (p *Profiles) Of(ctx context.Context, compound uint64) (*Profile, error) {
	return p.memo.Of(compound, func() (*Profile, error) { return p.catalog.Profile(ctx, compound) })
}

// Name returns that of a compound's profile. It is the first submission's, if that
// had one and it has not been dropped, and then no submission is read.
func (p *Profiles) Name(ctx context.Context, compound uint64, c *stored.Compound) (string, error) {
	if c.Name != "" {
		if dropped, err := p.everDropped(ctx, compound); err != nil || !containsFold(dropped, c.Name) {
			return c.Name, err
		}
	}
	whole, err := p.Of(ctx, compound)
	if err != nil {
		return "", err
	}
	return whole.Name(), nil
}

// Titles returns a function that gives the present name of a conformer or a spectrum,
// from the title that it came with. One that has been dropped gives way to the compound's name.
func (p *Profiles) Titles(ctx context.Context, compound uint64) (func(title string) string, error) {
	dropped, err := p.everDropped(ctx, compound)
	if err != nil || len(dropped) == 0 {
		return func(title string) string { return title }, err
	}
	whole, err := p.Of(ctx, compound)
	if err != nil {
		return nil, err
	}
	return func(title string) string {
		if containsFold(dropped, title) && !whole.HasName(title) {
			return whole.Name()
		}
		return title
	}, nil
}

// Title is Titles for one title.
func (p *Profiles) Title(ctx context.Context, compound uint64, title string) (string, error) {
	if title == "" {
		return "", nil
	}
	present, err := p.Titles(ctx, compound)
	if err != nil {
		return "", err
	}
	return present(title), nil
}

// everDropped returns the names that annotations have dropped. Some may have come back.
func (p *Profiles) everDropped(ctx context.Context, compound uint64) (names []string, err error) {
	err = p.catalog.VisitHistory(ctx, compound, func(rec stored.Record) error {
		e, err := Decode[stored.Event](rec)
		if err == nil {
			names = append(names, e.Dropped...)
		}
		return err
	}, stored.AnnotationKind)
	return names, err
}

func containsFold(list []string, text string) bool {
	return slices.ContainsFunc(list, func(item string) bool { return strings.EqualFold(item, text) })
}
