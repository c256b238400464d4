package segment

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/index"
)

// numbers is a format of one word an item.
var numbers = Format{Version: 1, Join: func(w *Writer, parts []*Segment) error {
	for _, p := range parts {
		words, err := p.Words(0, p.Len())
		if err != nil {
			return err
		}
		w.Write(words...)
	}
	return nil
}}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func grow(s *Set, n int) error {
	words := make([]uint64, n)
	for i := range words {
		words[i] = uint64(s.Count() + i)
	}
	return s.Append([]*Segment{New(n, words)}, stored.Cursor{Position: uint64(s.Count() + n), Stamp: 7})
}

// reopened checks that dir holds the items 0 to n-1.
func reopened(t *testing.T, dir string, n int) *Set {
	t.Helper()
	s, err := Open(dir, numbers)
	check(t, err)
	t.Cleanup(func() { check(t, s.Close()) })
	holds(t, s, n)
	return s
}

func holds(t *testing.T, s *Set, n int) {
	t.Helper()
	if s.Count() != n || s.Cursor().Position != uint64(n) {
		t.Fatalf("%d items at %v, want %d", s.Count(), s.Cursor(), n)
	}
	for _, g := range s.Segments() {
		words, err := g.Words(0, g.Len())
		check(t, err)
		for i, w := range words {
			if w != uint64(g.First+i) {
				t.Fatalf("item %d is %d", g.First+i, w)
			}
		}
	}
}

func TestAppendsSurviveMergesAndLeaveNoFilesBehind(t *testing.T) {
	dir := t.TempDir()
	s := reopened(t, dir, 0)
	for i := range 60 {
		check(t, grow(s, []int{1, 1, 3000, 150}[i%4]))
	}
	reopened(t, dir, 15*3152)
	if files, _ := os.ReadDir(dir); len(files) != len(s.Segments())+1 || len(files) > 20 {
		t.Errorf("%d files for %d segments", len(files), len(s.Segments()))
	}
}

func TestMergingStaysCheapAndSegmentsFew(t *testing.T) {
	for _, c := range []struct{ batch, total, rewrites, segments int }{
		{1, 300_000, 70, 60}, {1000, 5_000_000, 4, 70}, {32768, 20_000_000, 2, 170},
	} {
		var s Set
		written, most := 0, 0
		for range c.total / c.batch {
			keep := s.kept(c.batch)
			g := &Segment{Count: c.batch + itemsOf(s.segments[keep:])}
			s.segments = append(s.segments[:keep], g)
			written, most = written+g.Count, max(most, len(s.segments))
		}
		if written > c.rewrites*c.total || most > c.segments {
			t.Errorf("batches of %d: each item written %d times, up to %d segments", c.batch, written/c.total, most)
		}
	}
}

// A kill leaves at most a segment that no manifest names.
func TestAnUnfinishedCommitChangesNothing(t *testing.T) {
	dir := t.TempDir()
	check(t, grow(reopened(t, dir, 0), 5))
	check(t, os.WriteFile(filepath.Join(dir, "00000002.seg"), []byte("half"), 0o666))
	failing := reopened(t, dir, 5)
	failing.format.Join = func(*Writer, []*Segment) error { return errors.New("disk full") }
	if grow(failing, 1) == nil || failing.Count() != 5 {
		t.Error("a failed append counted")
	}
	check(t, grow(reopened(t, dir, 5), 2))
	reopened(t, dir, 7)
}

func TestEveryDamageIsNoticed(t *testing.T) {
	dir := t.TempDir()
	s := reopened(t, dir, 0)
	check(t, errors.Join(grow(s, 2500), s.Close()))
	for _, name := range []string{"manifest", "00000001.seg"} {
		path := filepath.Join(dir, name)
		good, err := os.ReadFile(path)
		check(t, err)
		for at := 0; at < len(good); at += 1 + len(good)/70 {
			flipped := slices.Clone(good)
			flipped[len(good)-1-at] ^= 4
			for _, bad := range [][]byte{flipped, good[:at]} {
				check(t, os.WriteFile(path, bad, 0o666))
				s, err := Open(dir, numbers)
				if err == nil {
					err = errors.Join(s.Verify(t.Context()), s.Close())
				}
				if !errors.Is(err, index.ErrDamaged) {
					t.Fatalf("%s changed at %d: %v", name, at, err)
				}
			}
		}
		check(t, os.Remove(path))
		if _, err := Open(dir, numbers); !errors.Is(err, index.ErrDamaged) {
			t.Errorf("without %s: %v", name, err)
		}
		check(t, os.WriteFile(path, good, 0o666))
	}
	if _, err := Open(dir, Format{Version: 2}); err == nil {
		t.Error("another version was opened")
	}
}

func TestASnapshotKeepsItsFilesUntilItIsClosed(t *testing.T) {
	dir := t.TempDir()
	s := reopened(t, dir, 0)
	check(t, grow(s, 5))
	first, second := s.Snapshot(), s.Snapshot()
	mapped := first.Segments()[0]
	check(t, errors.Join(grow(s, 1), first.Close(), first.Close(), grow(s, 1)))
	holds(t, second, 5)
	if files := segmentFiles(dir); len(files) != 2 {
		t.Errorf("with a snapshot open the files are %v", files)
	}
	if err := grow(second, 1); !errors.Is(err, index.ErrReadOnly) {
		t.Errorf("appending to a snapshot: %v", err)
	}
	last := s.Snapshot()
	check(t, errors.Join(second.Close(), s.Close()))
	if files := segmentFiles(dir); len(files) != 1 || mapped.mapping != nil {
		t.Errorf("after the last release the files are %v, and %d bytes are mapped", files, len(mapped.mapping))
	}
	holds(t, last, 7)
	check(t, last.Close())
}

func TestAMergeDoesNotPassOnDamage(t *testing.T) {
	dir := t.TempDir()
	s := reopened(t, dir, 0)
	check(t, errors.Join(grow(s, 5), s.Verify(t.Context())))
	file, err := os.OpenFile(segmentFiles(dir)[0], os.O_WRONLY, 0)
	check(t, err)
	_, err = file.WriteAt([]byte{9}, 8)
	check(t, errors.Join(err, file.Close()))
	if err := grow(s, 1); !errors.Is(err, index.ErrDamaged) {
		t.Errorf("got %v", err)
	}
}
