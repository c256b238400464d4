package follow

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/index"
	"github.com/conreg/conreg/registry/internal/store"
	"github.com/conreg/conreg/registry/internal/store/bolt"
	"github.com/conreg/conreg/registry/internal/store/storetest"
)

// tally is an index that counts its records.
type tally struct {
	At       stored.Cursor
	Count    int
	path     string
	fixture  *fixture
	snapshot bool
}

func (f *fixture) openTally(dir string, _ bool) (index.Snapshotter, error) {
	x := &tally{path: filepath.Join(dir, "tally"), fixture: f}
	if f.beforeOpen != nil {
		if err := f.beforeOpen(dir); err != nil {
			return nil, err
		}
	}
	text, err := os.ReadFile(x.path)
	if errors.Is(err, fs.ErrNotExist) {
		return x, nil
	} else if err == nil && json.Unmarshal(text, x) != nil {
		err = index.ErrDamaged
	}
	return x, err
}

func (x *tally) Cursor() stored.Cursor        { return x.At }
func (x *tally) Verify(context.Context) error { return nil }

func (x *tally) Snapshot() index.Snapshotter {
	x.fixture.snapshots.Add(1)
	return &tally{At: x.At, Count: x.Count, fixture: x.fixture, snapshot: true}
}

func (x *tally) Close() error {
	if x.Count = -1; x.snapshot {
		x.fixture.snapshots.Add(-1)
	}
	return nil
}

func (x *tally) Apply(_ context.Context, records []stored.Record, to stored.Cursor) error {
	if x.fixture.beforeApply != nil {
		if err := x.fixture.beforeApply(); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(records, func(r stored.Record) bool { return r.Withdrawn() || r.Kind != x.fixture.kind }) {
		x.fixture.Errorf("the index was given %+v", records)
	}
	x.fixture.applied.Add(int64(len(records)))
	x.At, x.Count = to, x.Count+len(records)
	text, err := json.Marshal(x)
	return errors.Join(err, os.WriteFile(x.path, text, 0o600))
}

type fixture struct {
	*testing.T
	store   store.Store
	root    string
	kind    stored.Kind // that the index holds
	held    int
	notices []string

	beforeOpen  func(dir string) error
	beforeApply func() error
	applied     atomic.Int64 // records, in all
	snapshots   atomic.Int64 // that are open
}

func newFixture(t *testing.T, root string, compounds int) *fixture {
	s, err := bolt.Open(filepath.Join(t.TempDir(), "store"), bolt.Options{Create: true})
	f := &fixture{T: t, store: s, root: root}
	f.must(err)
	t.Cleanup(func() { f.must(s.Close()) })
	f.add(compounds)
	return f
}

func (f *fixture) must(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f *fixture) add(compounds int) {
	var batch []*store.Filing
	for range compounds {
		f.held++
		batch = append(batch, storetest.Filing(uint64(f.held), 0, 0, 0))
	}
	f.must(f.store.File(f.Context(), batch))
}

func (f *fixture) follower(shared bool) *Follower {
	return New(
		Spec{Name: "tally", Version: 2, Kinds: []stored.Kind{f.kind}, Batch: 7, Open: f.openTally},
		Options{
			Store: f.store, Root: f.root, Shared: shared,
			Notify: func(message string) { f.notices = append(f.notices, message) }, Progress: func(_, _ uint64) {},
		})
}

func (f *fixture) ask(follower *Follower) {
	err := follower.Use(f.Context(), func(x index.Index) error {
		if got := x.(*tally).Count; got != f.held {
			f.Errorf("the index has %d of %d", got, f.held)
		}
		return nil
	})
	if err != nil {
		f.Error(err)
	}
}

// read acts as one read-only command.
func (f *fixture) read() {
	follower := f.follower(true)
	f.ask(follower)
	if err := follower.Close(); err != nil {
		f.Error(err)
	}
}

func TestIndexIsNeverShort(t *testing.T) {
	file := func(f *fixture) string { return filepath.Join(f.root, "tally-2", "tally") }
	for name, c := range map[string]struct {
		harm   func(*fixture)
		notice string
	}{
		"stale":   {func(f *fixture) { f.add(9) }, ""},
		"missing": {func(f *fixture) { f.must(os.RemoveAll(f.root)) }, ""},
		"writer killed": {func(f *fixture) {
			f.add(3)
			f.ask(f.follower(false))
			f.add(3)
		}, ""},
		"damaged": {func(f *fixture) { f.must(os.WriteFile(file(f), []byte("?"), 0o600)) }, "is damaged"},
		"of another user": {func(f *fixture) {
			f.beforeOpen = func(dir string) error {
				if strings.HasPrefix(dir, f.root) {
					return fs.ErrPermission
				}
				return nil
			}
		}, "for this run only"},
		"of a smaller registry": {func(f *fixture) { f.must(os.RemoveAll(f.root)); newFixture(f.T, f.root, 5).read() }, "another registry"},
		"of a like registry":    {func(f *fixture) { newFixture(f.T, f.root, 20).read() }, "another registry"},
		"of a larger registry":  {func(f *fixture) { newFixture(f.T, f.root, 50).read() }, "another registry"},
		"nowhere to write": {func(f *fixture) {
			f.must(errors.Join(os.RemoveAll(f.root), os.WriteFile(f.root, nil, 0o600)))
		}, "for this run only"},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, filepath.Join(t.TempDir(), "index"), 20)
			f.read()
			c.harm(f)
			f.read()
			if got := strings.Join(f.notices, "\n"); !strings.Contains(got, c.notice) || c.notice == "" && got != "" {
				t.Errorf("notices %q, want %q", got, c.notice)
			}
		})
	}
}

func TestReadersTakeTurnsToRepair(t *testing.T) {
	f := newFixture(t, filepath.Join(t.TempDir(), "index"), 200)
	var readers sync.WaitGroup
	for range 6 {
		readers.Go(f.read)
	}
	readers.Wait()
}

func TestWriterSeesItsOwnCommits(t *testing.T) {
	f := newFixture(t, filepath.Join(t.TempDir(), "index"), 0)
	follower := f.follower(false)
	for range 3 {
		f.ask(follower)
		f.add(10)
	}
	f.must(follower.Rebuild(t.Context()))
	f.ask(follower)
	f.must(follower.Close())
}

// holding starts a query that lasts until the returned function is called.
func (f *fixture) holding(follower *Follower) (finish func()) {
	begun, told, want := make(chan struct{}), make(chan struct{}), f.held
	var query sync.WaitGroup
	query.Go(func() {
		err := follower.Use(f.Context(), func(x index.Index) error {
			close(begun)
			if <-told; x.(*tally).Count != want {
				f.Errorf("a snapshot of %d records has %d", want, x.(*tally).Count)
			}
			return nil
		})
		if err != nil {
			f.Error(err)
		}
	})
	<-begun
	return func() { close(told); query.Wait() }
}

func TestALongQueryKeepsNothingWaiting(t *testing.T) {
	f := newFixture(t, filepath.Join(t.TempDir(), "index"), 20)
	follower := f.follower(false)
	finish := f.holding(follower)
	f.add(5)
	f.ask(follower)
	f.must(follower.Rebuild(t.Context()))
	f.ask(follower)
	f.must(follower.Close())
	finish()
	if open := f.snapshots.Load(); open != 0 {
		t.Errorf("%d snapshots are left open", open)
	}
	if err := follower.Update(t.Context()); !errors.Is(err, errClosed) {
		t.Errorf("after Close: %v", err)
	}
}

func TestWaitingForAnUpdateEndsWithTheContext(t *testing.T) {
	f := newFixture(t, filepath.Join(t.TempDir(), "index"), 5)
	follower := f.follower(false)
	f.ask(follower)
	stuck, freed := make(chan struct{}), make(chan struct{})
	f.beforeApply = sync.OnceValue(func() error { close(stuck); <-freed; return nil })
	rebuilt := make(chan error)
	go func() { rebuilt <- follower.Rebuild(t.Context()) }()
	<-stuck
	f.ask(follower) // the last snapshot is still at the head
	f.add(1)
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if err := follower.Update(ctx); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
	close(freed)
	f.must(<-rebuilt)
	f.ask(follower)
}

func TestOnlyDamageDiscardsTheIndex(t *testing.T) {
	for name, fail := range map[string]func() error{
		"full disk":     func() error { return &fs.PathError{Op: "write", Err: syscall.ENOSPC} },
		"database down": func() error { return syscall.ECONNREFUSED },
		"damaged store": func() error { return store.ErrDamaged },
		"panic":         func() error { panic("a bug") },
	} {
		for _, in := range []string{"Open", "Apply"} {
			t.Run(name+" in "+in, func(t *testing.T) {
				f := newFixture(t, filepath.Join(t.TempDir(), "index"), 20)
				f.read()
				f.add(3)
				if f.beforeApply = fail; in == "Open" {
					f.beforeOpen = func(string) error { return fail() }
				}
				follower := f.follower(false)
				if follower.Update(t.Context()) == nil {
					t.Error("the failure was not reported")
				}
				f.beforeOpen, f.beforeApply = nil, nil
				f.ask(follower)
				if f.applied.Load() != 23 || f.notices != nil {
					t.Errorf("%d records were applied of 23, with notices %q", f.applied.Load(), f.notices)
				}
			})
		}
	}
}

func TestQueriesThatMeetDamageShareOneRebuild(t *testing.T) {
	const queries = 4
	f := newFixture(t, filepath.Join(t.TempDir(), "index"), 20)
	follower := f.follower(false)
	var begun, running sync.WaitGroup
	begun.Add(queries)
	for range queries {
		running.Go(func() {
			calls := 0
			err := follower.Use(t.Context(), func(index.Index) error {
				if calls++; calls > 1 {
					return nil
				}
				begun.Done()
				begun.Wait()
				return index.ErrDamaged
			})
			if err != nil || calls != 2 {
				t.Errorf("%d calls gave %v", calls, err)
			}
		})
	}
	running.Wait()
	if f.applied.Load() != 40 || len(f.notices) != 1 {
		t.Errorf("%d records were applied of 40, with notices %q", f.applied.Load(), f.notices)
	}
	err := follower.Use(t.Context(), func(index.Index) error { return index.ErrDamaged })
	if !errors.Is(err, index.ErrDamaged) {
		t.Errorf("damage that lasts gave %v", err)
	}
}

func TestEarlierVersionsAreRemoved(t *testing.T) {
	f := newFixture(t, t.TempDir(), 1)
	for _, name := range []string{"tally-1", "tally-1.manifest", "tally-2.manifest", "tally-3", "tally-1of2-1", "other-1"} {
		f.must(os.Mkdir(filepath.Join(f.root, name), 0o700))
	}
	f.read()
	left, err := fs.Glob(os.DirFS(f.root), "*-*")
	if got := strings.Join(left, " "); err != nil || got != "other-1 tally-1of2-1 tally-2 tally-3" {
		t.Errorf("left: %s, %v", got, err)
	}
}
