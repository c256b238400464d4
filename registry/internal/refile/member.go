package refile

import (
	"cmp"
	"context"
	"slices"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/store"
)

// member is a compound of a group, with all its records.
type member struct {
	number   uint64
	record   stored.Record    // zero for a compound that the plan registers
	compound *stored.Compound // likewise nil

	conformers    []stored.Record
	submissions   []*text // oldest first
	spectra       []*text
	annotations   []stored.Record
	retirement    *stored.Event
	replacements  []uint64                     // the chain that a retirement leads along
	vacated       map[stored.Ref]stored.Record // the places of withdrawn records
	lastConformer uint64

	// home is what the compound is read as now.
	home *reading
	// drift says how its stored structure is read differently, if it is.
	drift *Difference
	// owner is the earliest member with that home: the member itself, or the one that it is merged into.
	owner *member
}

func (m *member) merged() bool { return m.owner != m }
func (m *member) place() Place { return Place{Compound: m.number, NewCompound: m.compound == nil} }

// restructured reports whether the member's atoms are no longer those that its records are numbered by.
func (m *member) restructured() bool {
	return m.compound != nil && !stored.SameCompound(m.record.Body, m.home.compound)
}

// text is a submission, or added spectra.
type text struct {
	stored.Record
	was     *stored.Submission
	now     *reading // nil if it is refused
	refusal error

	from, to *member // to is nil if it is refused, or is of no compound
	place    Place   // in to
}

// reading is what registering a text would store now.
type reading struct {
	keys                            stored.Keys
	name, smiles, code              string
	compound, conformer, submission []byte
	sameLabels                      bool // as the stored submission has
}

// loadGroup returns, by number, some compounds and all others that have a key which
// any of them now gives.
func (r *Reader) loadGroup(ctx context.Context, compounds []uint64) (members []*member, err error) {
	loaded, sought := map[uint64]bool{}, map[string]bool{}
	for queue := slices.Clone(compounds); len(queue) > 0; queue = queue[1:] {
		if loaded[queue[0]] {
			continue
		}
		loaded[queue[0]] = true
		m, err := r.load(ctx, queue[0])
		if err != nil {
			return nil, err
		}
		if m.compound.MergedInto != 0 { // by another run, since the survey
			continue
		}
		members = append(members, m)
		var filings []*store.Filing
		for _, key := range m.keys() {
			if !sought[key] {
				sought[key] = true
				filings = append(filings, new(naming.ByKeys(naming.OwnKeys(key))))
			}
		}
		if err := r.catalog.Store.Find(ctx, filings); err != nil {
			return nil, err
		}
		for _, f := range filings {
			if f.Match.Compound != 0 {
				queue = append(queue, f.Match.Compound)
			}
		}
	}
	slices.SortFunc(members, func(a, b *member) int { return cmp.Compare(a.number, b.number) })
	return members, nil
}

// keys returns the configuration keys that a member's records now give.
func (m *member) keys() []string {
	keys := []string{m.home.keys.Configuration}
	for _, t := range slices.Concat(m.submissions, m.spectra) {
		if t.now != nil {
			keys = append(keys, t.now.keys.Configuration)
		}
	}
	return keys
}

func (r *Reader) load(ctx context.Context, number uint64) (m *member, err error) {
	m = &member{number: number, vacated: map[stored.Ref]stored.Record{}}
	err = r.catalog.VisitHistory(ctx, number, func(rec stored.Record) error { return r.addRecord(m, rec) },
		stored.CompoundKind, stored.ConformerKind, stored.SubmissionKind, stored.SpectrumKind,
		stored.AnnotationKind, stored.RevisionKind)
	if err != nil {
		return nil, err
	}
	if m.compound == nil {
		return nil, store.Damagedf("a key leads to %s, which is missing", ids.Compound(number))
	}
	if m.retirement, m.replacements, err = r.catalog.Replacements(ctx, number); err != nil {
		return nil, err
	}
	if m.drift, err = r.Difference(ctx, m.record); err != nil {
		return nil, err
	}
	slices.SortFunc(m.submissions, func(a, b *text) int { return catalog.OldestFirst(a.Record, b.Record) })
	if len(m.submissions) > 0 {
		m.home = m.submissions[0].now
	}
	if m.home == nil {
		m.home = r.readStored(m)
	}
	// After a cancellation every text would seem to be refused.
	return m, ctx.Err()
}

func (r *Reader) addRecord(m *member, rec stored.Record) (err error) {
	switch rec.Kind {
	case stored.CompoundKind:
		m.record = rec
		m.compound, err = catalog.Decode[stored.Compound](rec)
	case stored.ConformerKind:
		m.conformers = append(m.conformers, rec)
		m.lastConformer = max(m.lastConformer, rec.Number)
	case stored.SubmissionKind, stored.SpectrumKind:
		t := &text{Record: rec, from: m}
		if t.was, err = catalog.Decode[stored.Submission](rec); err != nil {
			return err
		}
		if t.now, t.refusal = r.read(t.was); rec.Kind == stored.SubmissionKind {
			m.submissions = append(m.submissions, t)
		} else {
			m.spectra = append(m.spectra, t)
		}
	case stored.AnnotationKind:
		m.annotations = append(m.annotations, rec)
	case stored.RevisionKind:
		return m.addRevision(rec)
	default:
	}
	return err
}

// addRevision takes the revisions in their order.
func (m *member) addRevision(rec stored.Record) error {
	revision, err := store.RevisionIn(rec)
	if err != nil {
		return err
	}
	target := revision.Target(m.number)
	if delete(m.vacated, target); len(revision.After.Body) == 0 {
		m.vacated[target] = stored.Record{Ref: target, Conformer: revision.After.Conformer}
	}
	if target.Kind == stored.ConformerKind {
		m.lastConformer = max(m.lastConformer, target.Number)
	}
	return nil
}

func (r *Reader) read(was *stored.Submission) (*reading, error) {
	parsed, err := r.namer.NameSubmission(was)
	if err != nil {
		return nil, err
	}
	now, s := r.reading(parsed), *was
	r.namer.Describe(&s, parsed)
	now.submission = s.Append(nil)
	now.sameLabels = s.Name == was.Name && slices.Equal(s.Properties, was.Properties)
	return now, nil
}

// readStored names a compound from its stored structure. If even that is refused, it is as it was.
func (r *Reader) readStored(m *member) *reading {
	parsed := &record.Record{Name: m.compound.Name}
	parsed.Molecule.Set(m.compound.Molecule)
	if r.namer.NameRecord(parsed, nil) != nil {
		return &reading{keys: m.compound.Keys, name: m.compound.Name, smiles: m.compound.SMILES, compound: m.record.Body}
	}
	return r.reading(parsed)
}

// reading returns what was last named.
func (r *Reader) reading(parsed *record.Record) *reading {
	filing := r.namer.Filing(parsed)
	return &reading{
		keys: r.namer.Keys, name: parsed.Name, smiles: r.namer.SMILES(), code: r.namer.Code,
		compound: filing.Compound, conformer: filing.Conformer,
	}
}
