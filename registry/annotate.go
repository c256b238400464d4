package registry

import (
	"context"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/fault"
)

// AnnotateRequest changes what is written about a compound. Names of properties
// and synonyms are matched without regard to case.
type AnnotateRequest struct {
	ID           string     `json:"id"`
	Set          []Property `json:"set,omitempty"`   // each replaces all earlier values of its name
	Unset        []string   `json:"unset,omitempty"` // names of properties
	Synonyms     []string   `json:"synonyms,omitempty"`
	DropSynonyms []string   `json:"drop_synonyms,omitempty"`
	Reason       string     `json:"reason,omitempty"`
	Who          string     `json:"who,omitempty"`
}

// Annotate records a change to a compound's properties and synonyms, and
// returns the compound as it then stands. Earlier values stay in its history.
func (r *Registry) Annotate(ctx context.Context, req AnnotateRequest) (Summary, error) {
	event, err := req.event()
	if err != nil {
		return Summary{}, err
	}
	n, err := r.catalog.CompoundNumber(ctx, req.ID)
	if err != nil {
		return Summary{}, err
	}
	if err := r.catalog.Annotate(ctx, n, event); err != nil {
		return Summary{}, err
	}
	return r.summary(context.WithoutCancel(ctx), n)
}

func (req *AnnotateRequest) event() (*stored.Event, error) {
	e := &stored.Event{Who: req.Who, Reason: req.Reason, Unset: req.Unset, Synonyms: req.Synonyms, Dropped: req.DropSynonyms}
	names := slices.Concat(req.Unset, req.Synonyms, req.DropSynonyms)
	for _, p := range req.Set {
		switch {
		case strings.TrimSpace(p.Value) == "":
			return nil, fault.Invalidf("the property %q has no value; to remove it, unset it", p.Name)
		case !utf8.ValidString(p.Value):
			return nil, fault.Invalidf("the value of %q is not UTF-8", p.Name)
		case strings.HasPrefix(p.Name, record.OwnPrefix):
			return nil, fault.Invalidf("names that begin with %q are kept for conreg's own fields", record.OwnPrefix)
		}
		e.Set, names = append(e.Set, record.Property(p)), append(names, p.Name)
	}
	if len(names) == 0 {
		return nil, fault.Invalidf("there is nothing to change: set or unset a property, or add or drop a synonym")
	}
	for _, name := range names {
		if strings.TrimSpace(name) == "" || strings.ContainsAny(name, "\r\n") || !utf8.ValidString(name) {
			return nil, fault.Invalidf("%q cannot be a name: it must be one line of UTF-8 text", name)
		}
	}
	return e, nil
}
