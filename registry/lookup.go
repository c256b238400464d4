package registry

import (
	"context"
	"iter"
	"slices"
	"time"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/pipeline"
	"github.com/conreg/conreg/registry/internal/store"
	"github.com/conreg/conreg/registry/internal/stream"
)

// LookupRequest asks whether structures are registered.
type LookupRequest struct {
	Inputs   []Input   `json:"inputs"`
	Torsions []Torsion `json:"torsions,omitempty"` // as for Identify
}

// Entry is what a registry holds of one record.
type Entry struct {
	Origin
	ID        string `json:"id,omitempty"`        // if the compound is registered
	Conformer string `json:"conformer,omitempty"` // if this conformation of it is
	// Conformation is the record's shell code, if it has one.
	Conformation string      `json:"conformation,omitempty"`
	Retired      *Retirement `json:"retired,omitempty"`
	Kin
}

// Lookups are gathered, since a database answers a batch almost as soon as one.
const (
	lookupBatch = 2048
	lookupWait  = 2 * time.Millisecond
)

// Lookup yields for each record its ids, if it is registered, and its registered relatives.
func (r *Registry) Lookup(ctx context.Context, req LookupRequest) iter.Seq2[Entry, error] {
	return stream.Rows(func(emit func(Entry) error) error {
		retired, err := r.catalog.Retired(ctx)
		if err != nil {
			return err
		}
		reading, interrupt := context.WithCancel(ctx)
		defer interrupt()
		newNamer := func() func(*intake.Entry) *sought { return req.newNamer(reading) }
		named := func(yield func(*sought) bool) {
			for s, err := range intake.Each(reading, sources(req.Inputs), newNamer) {
				if err != nil || !yield(s) { // the only error is the context's
					return
				}
			}
		}
		for batch := range pipeline.Batches(named, interrupt, pipeline.Batching[*sought]{
			MaxWeight: maxBatchWeight,
			Weight:    func(s *sought) int { return len(s.filing.Compound) + len(s.filing.Conformer) },
			Next:      func() (time.Duration, int) { return lookupWait, lookupBatch },
		}) {
			if err := r.seek(ctx, batch, retired, emit); err != nil {
				return err
			}
		}
		return ctx.Err()
	})
}

// sought is a record on its way through Lookup.
type sought struct {
	Entry
	filing store.Filing
	file   string
	line   int
}

func (req *LookupRequest) newNamer(ctx context.Context) func(*intake.Entry) *sought {
	var f naming.Namer
	f.SetContext(ctx)
	typed := typedTorsions(req.Torsions)
	return func(e *intake.Entry) *sought {
		s := &sought{file: e.Raw.File, line: e.Raw.Line}
		if f.NameEntry(e, typed) {
			s.filing, s.Conformation = f.Sought(), f.Code
		}
		s.Origin = Origin(e.Origin())
		return s
	}
}

func (r *Registry) seek(ctx context.Context, batch []*sought, retired map[uint64]*stored.Event, emit func(Entry) error) error {
	filings := make([]*store.Filing, 0, len(batch))
	for _, s := range batch {
		if s.Error == "" {
			filings = append(filings, &s.filing)
		}
	}
	if err := r.store.Find(ctx, filings); err != nil {
		return err
	}
	return stream.EmitEach(emit, stream.InParallel(ctx, slices.Values(batch), func() func(*sought) (Entry, error) {
		var w relator
		return func(s *sought) (_ Entry, err error) {
			if s.filing.Match.Collision {
				s.Error, s.Warnings = (&record.Error{File: s.file, Line: s.line, Err: naming.ErrCollision}).Error(), nil
				return Entry{Origin: s.Origin}, nil
			}
			s.setIDs(s.filing.Match, retired)
			s.Kin, _, err = w.kin(ctx, r, &s.filing, retired)
			return s.Entry, err
		}
	}))
}

func (e *Entry) setIDs(m store.Match, retired map[uint64]*stored.Event) {
	e.ID, e.Conformer, e.Retired = ids.Compound(m.Compound), ids.Conformer(m.Compound, m.Conformer), publicRetirement(retired[m.Compound])
}
