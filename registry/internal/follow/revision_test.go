package follow

import (
	"errors"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/index"
	"github.com/conreg/conreg/registry/internal/store"
)

// withdraw takes away a compound's one submission.
func (f *fixture) withdraw(compound uint64) {
	held, err := f.store.List(f.Context(), stored.Ref{Kind: stored.SubmissionKind, Compound: compound}, compound, 1)
	f.must(err)
	head, err := f.store.Head(f.Context())
	f.must(err)
	revision := stored.Revision{Kind: stored.SubmissionKind, Number: held[0].Number, Before: stored.Content{Body: held[0].Body}}
	ref := stored.Ref{Kind: stored.RevisionKind, Compound: compound, Number: head.Position + 1}
	record := stored.Record{Ref: ref, Position: ref.Number, Body: revision.Append(nil)}
	f.must(f.store.Restore(f.Context(), []store.Copy{{Record: record}}))
	if f.kind == stored.SubmissionKind {
		f.held--
	}
}

func submissionFixture(t *testing.T) *fixture {
	f := newFixture(t, t.TempDir(), 20)
	f.kind = stored.SubmissionKind
	return f
}

func (f *fixture) expectRebuilds(want int) {
	f.Helper()
	if got := strings.Count(strings.Join(f.notices, "\n"), "re-filed"); got != want || len(f.notices) != want {
		f.Errorf("notices %q, want %d", f.notices, want)
	}
}

func TestARevisionRebuildsOnlyAnIndexThatMayHoldItsRecord(t *testing.T) {
	f := submissionFixture(t)
	f.withdraw(1)
	f.read()
	f.expectRebuilds(0)
	f.withdraw(2)
	f.withdraw(3)
	f.read()
	f.read()
	f.expectRebuilds(1)

	compounds := newFixture(t, t.TempDir(), 20)
	compounds.read()
	compounds.withdraw(1)
	compounds.read()
	compounds.expectRebuilds(0)
}

func TestARevisionDuringABuildIsNotMissed(t *testing.T) {
	f := submissionFixture(t)
	f.beforeApply = func() error {
		if f.applied.Load() == 7 { // the first compound is in the index
			f.withdraw(1)
		}
		return nil
	}
	follower := f.follower(false)
	f.must(follower.Update(t.Context()))
	f.ask(follower)
	f.expectRebuilds(1)
}

func TestAQueryDoesNotGoOnAcrossARevision(t *testing.T) {
	f, calls := submissionFixture(t), 0
	err := f.follower(false).Use(t.Context(), func(index.Index) error {
		calls++
		f.withdraw(1)
		return index.ErrDamaged
	})
	if !errors.Is(err, index.ErrDamaged) || calls != 1 {
		t.Errorf("%d calls gave %v", calls, err)
	}
}

func TestPartOfAFirstBatchIsNotKept(t *testing.T) {
	f := submissionFixture(t)
	f.beforeApply = func() error { return errors.New("outage") }
	follower := f.follower(false)
	if err := follower.Update(t.Context()); err == nil || follower.files.exist() {
		t.Errorf("the index is still there after %v", err)
	}
}
