package refile

import (
	"context"
	"errors"
	"time"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/stream"
)

// Action is what a Step does.
type Action string

// The actions.
const (
	Corrected  Action = "corrected"  // a compound, conformer or submission, in its place
	Merged     Action = "merged"     // a compound or conformer, into an earlier one
	Moved      Action = "moved"      // a submission, spectra or a conformer, to another id
	Withdrawn  Action = "withdrawn"  // a conformer or spectra, which nothing bears out any more
	Reinstated Action = "reinstated" // a retired compound, into which one in use is merged
	Left       Action = "left"       // a record that cannot be put right, such as one whose text is refused
)

// Step is one change, for the user to see.
type Step struct {
	Action   Action
	From, To Place
	What     string // the record, in words
	SMILES   string // what it is read as now
}

// Place is a compound, or one of its conformers.
type Place struct {
	Compound, Conformer uint64
	// NewCompound and NewConformer say that the number is given by the re-filing itself.
	NewCompound, NewConformer bool
}

// ID returns the id of a place, if it is one.
func (p Place) ID() string { return ids.Of(p.Compound, p.Conformer) }

// Job is one re-filing of a whole registry.
type Job struct {
	Catalog     catalog.Catalog
	Apply       bool // or else only plan
	Who, Reason string
	Progress    func(done, total int64) // of the reading, which comes first
}

const (
	// commitRecords is about the most in one commit. A group is never divided.
	commitRecords = 8192
	// maxConflicts is how often in a row other writers may spoil a plan.
	maxConflicts = 20
)

// Run gives emit each step, once it is durable if it is applied. Each commit leaves
// the registry sound, so a run that was stopped is completed by another.
func (j *Job) Run(ctx context.Context, emit func(Step) error) error {
	groups, err := survey(ctx, j.Catalog, j.Progress)
	if err != nil {
		return err
	}
	for conflicts := 0; len(groups) > 0; {
		// A smaller plan is sooner made, and so less likely to be overtaken.
		d, planned, err := j.draft(ctx, groups, commitRecords>>conflicts)
		if err == nil && j.Apply {
			err = j.Catalog.Store.Restore(ctx, d.copies)
		}
		if err != nil && j.overtaken(ctx, d) {
			if conflicts++; conflicts < maxConflicts {
				continue
			}
			err = errors.New("other writers keep changing the registry; stop them, and re-file again")
		}
		if err == nil {
			err = stream.EmitAll(emit, d.steps)
		}
		if err != nil {
			return err
		}
		groups, conflicts = groups[planned:], 0
	}
	return nil
}

// overtaken reports whether another writer has committed since a draft was begun.
func (j *Job) overtaken(ctx context.Context, d *draft) bool {
	head, err := j.Catalog.Store.Head(ctx)
	return err == nil && d != nil && head.Position != d.start
}

// draft plans the first groups, at least one, and returns how many. The records take
// their numbers from the store as it is, so it refuses them if it has changed meanwhile.
func (j *Job) draft(ctx context.Context, groups [][]uint64, enough int) (d *draft, planned int, err error) {
	head, err := j.Catalog.Store.Head(ctx)
	if err != nil {
		return nil, 0, err
	}
	counts, err := j.Catalog.Store.Count(ctx)
	if err != nil {
		return nil, 0, err
	}
	d = &draft{job: j, when: time.Now(), start: head.Position, lastCompound: counts[stored.CompoundKind]}
	reader := NewReader(ctx, j.Catalog)
	for planned == 0 || planned < len(groups) && len(d.copies) < enough {
		members, err := reader.loadGroup(ctx, groups[planned])
		if err == nil {
			err = d.plan(members)
		}
		if err != nil {
			return d, 0, err
		}
		planned++
	}
	return d, planned, nil
}
