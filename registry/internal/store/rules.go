package store

import (
	"fmt"
	"slices"

	"github.com/conreg/conreg/codec/stored"
)

// Tables is a store as one transaction sees it, its own additions included.
type Tables interface {
	// Isomers and Linked append up to MaxRelated+1 compounds filed under a
	// hash, and report whether those are all.
	Isomers(dst []uint64, constitution uint64) (compounds []uint64, all bool)
	Linked(dst []uint64, link uint64) (compounds []uint64, all bool)
	// Compound, Conformer and LastConformer return 0 if there is none.
	Compound(key Key) uint64
	Conformer(compound, key uint64) uint64
	LastConformer(compound uint64) uint64
	// End returns the last position and the last compound.
	End() (position, compound uint64)
	// Owner returns 0 for a name that is free.
	Owner(name Name) uint64
	// Has reports whether a record's place is taken, even if it has been withdrawn.
	Has(ref stored.Ref) (bool, error)
	// Content returns that of a record whose place is taken.
	Content(ref stored.Ref) (stored.Content, error)
	// Holds reports whether a condition holds of what was there before the transaction.
	Holds(condition Unchanged) (bool, error)

	// Add puts a record at the next position.
	Add(ref stored.Ref, conformer uint64, body []byte)
	// Replace changes a record in its place, and the count of its kind if it comes or goes.
	Replace(ref stored.Ref, content stored.Content) error

	// A row of a table is set anew, or with a value of 0 or false removed.
	SetKey(key Key, compound uint64)
	SetLink(link, compound uint64, linked bool)
	SetCode(compound, key, conformer uint64)
	SetOwner(name Name, compound uint64)
}

// Find is Store.Find within a transaction. Like File, Append and Restore, it
// is shared by the stores so that they cannot come to differ.
func Find(t Tables, batch []*Filing) error {
	m := matcher{Tables: t}
	for _, f := range batch {
		if err := m.match(f); err != nil {
			return err
		}
	}
	return nil
}

// File is Store.File within a transaction.
func File(t Tables, batch []*Filing) error {
	m := matcher{Tables: t}
	for _, f := range batch {
		err := m.match(f)
		if err == nil && !f.Match.Collision {
			f.Match.TakenBy, err = rival(t, f.Match.Compound, f.Events)
		}
		if err == nil && !f.Match.Collision && f.Match.TakenBy == 0 {
			err = file(t, f)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

type matcher struct {
	Tables
	listed []uint64 // scratch
}

func (t *matcher) match(f *Filing) error {
	t.matchKeys(f)
	m := &f.Match
	if m.Compound == 0 || f.Compound == nil {
		return nil
	}
	held, err := t.Content(stored.Ref{Kind: stored.CompoundKind, Compound: m.Compound})
	same := stored.SameCompound(held.Body, f.Compound)
	if same && f.Conformer != nil {
		if m.Conformer = t.Conformer(m.Compound, f.ConformerKey); m.Conformer != 0 {
			held, err = t.Content(stored.Ref{Kind: stored.ConformerKind, Compound: m.Compound, Number: m.Conformer})
			same = stored.SameConformer(held.Body, f.Conformer)
		}
	}
	if !same {
		*m = Match{Collision: true}
	}
	return err
}

// matchKeys finds the compound and its relatives by their hashes alone.
func (t *matcher) matchKeys(f *Filing) {
	var m Match
	var all bool
	if t.listed, all = t.Isomers(t.listed[:0], f.Key.Constitution); len(t.listed) > 0 {
		m.Compound = t.Compound(f.Key)
	}
	m.relate(t.listed, all)
	for _, link := range f.Links {
		t.listed, all = t.Linked(t.listed[:0], link)
		m.relate(t.listed, all)
	}
	slices.Sort(m.Related)
	m.Related = slices.Compact(m.Related)
	f.Match = m
}

func (m *Match) relate(compounds []uint64, all bool) {
	others := 0
	for _, n := range compounds {
		if n != m.Compound {
			if others++; others <= MaxRelated {
				m.Related = append(m.Related, n)
			}
		}
	}
	m.Cut = m.Cut || !all || others > MaxRelated
}

// file adds what match did not find.
func file(t Tables, f *Filing) error {
	m := &f.Match
	if m.Compound == 0 {
		_, last := t.End()
		m.Compound, m.NewCompound = last+1, true
		t.Add(stored.Ref{Kind: stored.CompoundKind, Compound: m.Compound}, 0, f.Compound)
		addKey(t, f.Key, f.Links, m.Compound)
	}
	if f.Conformer != nil && m.Conformer == 0 {
		m.Conformer, m.NewConformer = t.LastConformer(m.Compound)+1, true
		t.Add(stored.Ref{Kind: stored.ConformerKind, Compound: m.Compound, Number: m.Conformer}, m.Conformer, f.Conformer)
		t.SetCode(m.Compound, f.ConformerKey, m.Conformer)
	}
	submission := stored.Ref{Kind: stored.SubmissionKind, Compound: m.Compound, Number: f.Digest}
	if !m.NewCompound {
		if taken, err := t.Has(submission); taken || err != nil {
			return err
		}
	}
	m.NewSubmission = true
	t.Add(submission, m.Conformer, f.Submission)
	for _, e := range f.Events {
		e.Compound, e.Conformer = m.Compound, m.Conformer
		if err := addEvent(t, &e); err != nil {
			return err
		}
	}
	return nil
}

func addKey(t Tables, key Key, links []uint64, compound uint64) {
	t.SetKey(key, compound)
	for _, link := range links {
		t.SetLink(link, compound, true)
	}
}

// Damagedf returns ErrDamaged with a cause.
func Damagedf(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrDamaged, fmt.Sprintf(format, args...))
}
