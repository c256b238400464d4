package refile

import (
	"cmp"
	"time"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/store"
)

// draft is the records that one commit is to add, and the steps that they make.
type draft struct {
	job          *Job
	when         time.Time
	start        uint64 // the position that the records follow
	lastCompound uint64

	copies []store.Copy
	steps  []Step
	err    error
}

func (d *draft) add(ref stored.Ref, content stored.Content) {
	position := d.start + uint64(len(d.copies)) + 1
	if ref.Kind.Numbering() == stored.ByPosition {
		ref.Number = position
	}
	c, err := naming.Copy(stored.Record{Ref: ref, Position: position, Conformer: content.Conformer, Body: content.Body})
	d.copies, d.err = append(d.copies, c), cmp.Or(d.err, err)
}

func (d *draft) addEvent(kind stored.Kind, compound uint64, e stored.Event) {
	e.Who, e.When, e.Reason = d.job.Who, d.when, d.because(e.Reason)
	d.add(stored.Ref{Kind: kind, Compound: compound}, stored.Content{Body: e.Append(nil)})
}

// revise replaces a record's content, and says in the history which step did.
func (d *draft) revise(rec stored.Record, after stored.Content, step Step) {
	revision := stored.Revision{
		Kind: rec.Kind, Number: rec.Number,
		Before: stored.Content{Conformer: rec.Conformer, Body: rec.Body}, After: after,
		Who: d.job.Who, When: d.when, Reason: d.because(step.account()),
	}
	if len(after.Body) == 0 {
		revision.MovedTo, revision.MovedToConformer = step.To.Compound, step.To.Conformer
	}
	d.add(stored.Ref{Kind: stored.RevisionKind, Compound: rec.Compound}, stored.Content{Body: revision.Append(nil)})
}

// take makes a step that is one revision.
func (d *draft) take(step Step, rec stored.Record, after stored.Content) {
	d.steps = append(d.steps, step)
	d.revise(rec, after, step)
}

// because adds the user's reason to an account of what was done.
func (d *draft) because(account string) string {
	if d.job.Reason == "" {
		return account
	}
	return account + " (" + d.job.Reason + ")"
}

// account puts a step into words.
func (s Step) account() string {
	text := s.What + " was " + string(s.Action)
	switch {
	case s.Action == Merged:
		return text + " into " + s.To.ID()
	case s.To.Compound != 0 && s.To.ID() != s.From.ID():
		return text + " from " + s.From.ID() + " to " + s.To.ID()
	case s.SMILES != "":
		return text + ": it is read as " + s.SMILES
	}
	return text
}
