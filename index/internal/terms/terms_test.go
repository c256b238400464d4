package terms

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/index"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func opened(t *testing.T, dir string, writable bool) *Index {
	t.Helper()
	x, err := Open(dir, writable)
	check(t, err)
	t.Cleanup(func() { _ = x.Close() })
	return x
}

func each(documents ...Document) iter.Seq2[Document, error] {
	return func(yield func(Document, error) bool) {
		for _, d := range documents {
			if !yield(d, nil) {
				return
			}
		}
	}
}

// numbered has the term "all", and the numbers below n.
func numbered(id string, n int) Document {
	terms := []string{"all"}
	for i := range n {
		terms = append(terms, strconv.Itoa(i))
	}
	return Document{id, slices.Values(terms)}
}

// put adds documents, and moves the cursor on by one.
func put(t *testing.T, x *Index, documents ...Document) {
	t.Helper()
	check(t, x.Put(t.Context(), each(documents...), stored.Cursor{Position: x.Cursor().Position + 1}))
}

func expect(t *testing.T, x *Index, term string, want ...string) {
	t.Helper()
	var got []string
	check(t, x.Documents(t.Context(), term, func(id string) { got = append(got, id) }))
	if slices.Sort(got); !slices.Equal(got, want) {
		t.Errorf("%q is in %q, want %q", term, got, want)
	}
}

func TestALargeDocumentIsReplacedWhole(t *testing.T) {
	x := opened(t, t.TempDir(), true)
	const size = batchTerms + partTerms
	put(t, x, numbered("large", size), numbered("small", 2))
	expect(t, x, "1", "large", "small")
	expect(t, x, strconv.Itoa(size-1), "large")
	if count, err := x.Count(); count != 2 || err != nil {
		t.Errorf("%d documents, %v", count, err)
	}
	put(t, x, numbered("large", partTerms+5))
	expect(t, x, strconv.Itoa(partTerms+4), "large")
	expect(t, x, strconv.Itoa(partTerms+5))
	expect(t, x, strconv.Itoa(size-1))
}

func TestASnapshotOutlivesItsIndexAndItsFiles(t *testing.T) {
	dir := t.TempDir()
	x := opened(t, dir, true)
	put(t, x, numbered("a", 3))
	early := x.Snapshot()
	for range 30 {
		put(t, x, numbered("a", 1))
	}
	check(t, x.Close())
	reader := opened(t, dir, false)
	put(t, opened(t, dir, true), numbered("b", 3))
	expect(t, early, "2", "a")
	expect(t, reader, "2")
	expect(t, reader, "0", "a")
	if err := early.Put(t.Context(), each(), stored.Cursor{}); !errors.Is(err, index.ErrReadOnly) {
		t.Errorf("writing to a snapshot: %v", err)
	}
	check(t, early.Close())
}

// kill stops the engine, and leaves the files as they are.
func kill(t *testing.T, x *Index) {
	check(t, errors.Join(x.writer.engine.close(), x.writer.pinned.Close()))
	x.writer = nil
	check(t, x.Close())
}

func TestAKilledWriterGoesBackToItsCheckpoint(t *testing.T) {
	dir := t.TempDir()
	x := opened(t, dir, true)
	put(t, x, numbered("lost", 1))
	kill(t, x)
	x = opened(t, dir, true)
	expect(t, x, "all")
	x.writer.taken = x.writer.taken.Add(-checkpointEvery)
	put(t, x, numbered("kept", 2))
	for range 30 { // scorch has no more use for the checkpoint's segment
		put(t, x, numbered("kept", 1), numbered("lost", 1))
	}
	kill(t, x)
	check(t, os.WriteFile(filepath.Join(dir, rootName), []byte("half written"), 0o600))
	if _, err := Open(dir, false); !errors.Is(err, index.ErrUnfinished) {
		t.Errorf("reading it: %v", err)
	}
	x = opened(t, dir, true)
	expect(t, x, "all", "kept")
	expect(t, x, "1", "kept")
	if x.Cursor().Position != 1 {
		t.Errorf("the cursor is %v", x.Cursor())
	}
}

func TestAFailedPutLeavesTheIndexUsable(t *testing.T) {
	x := opened(t, t.TempDir(), true)
	outage := errors.New("outage")
	failing := func(yield func(Document, error) bool) { yield(Document{}, outage) }
	if err := x.Put(t.Context(), failing, stored.Cursor{Position: 9}); !errors.Is(err, outage) {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := x.Put(ctx, each(numbered("a", 1)), stored.Cursor{Position: 9}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	put(t, x, numbered("a", 1))
	if expect(t, x, "all", "a"); x.Cursor().Position != 1 {
		t.Errorf("the cursor is %v", x.Cursor())
	}
}

func TestEveryDamageIsNoticedAtOpening(t *testing.T) {
	dir, random := t.TempDir(), rand.New(rand.NewPCG(1, 1))
	x := opened(t, dir, true)
	put(t, x, numbered("a", 20), numbered("b", 5))
	put(t, x, numbered("a", 10))
	check(t, x.Close())
	refused := func(harm string) {
		for _, writable := range []bool{false, true} {
			if _, err := Open(dir, writable); !errors.Is(err, index.ErrDamaged) {
				t.Fatalf("%s: %v", harm, err)
			}
		}
	}
	files, err := fs.Glob(os.DirFS(dir), "*")
	if err != nil || len(files) < 3 {
		t.Fatal(files, err)
	}
	for _, name := range files {
		path := filepath.Join(dir, name)
		good, err := os.ReadFile(path)
		check(t, err)
		places := []int{0, len(good) - 1}
		for range 60 {
			places = append(places, random.IntN(len(good)))
		}
		for _, at := range places {
			flipped := slices.Clone(good)
			flipped[at] ^= 1 << random.IntN(8)
			check(t, os.WriteFile(path, flipped, 0o600))
			refused(fmt.Sprint(name, " changed at ", at))
			check(t, os.WriteFile(path, good[:at], 0o600))
			refused(fmt.Sprint(name, " cut at ", at))
		}
		check(t, os.Remove(path))
		refused(name + " removed")
		check(t, os.WriteFile(path, good, 0o600))
	}
	expect(t, opened(t, dir, false), "9", "a")
}

func TestAMergeDoesNotPassOnDamage(t *testing.T) {
	dir := t.TempDir()
	x := opened(t, dir, true)
	put(t, x, numbered("first", 3))
	segments, err := filepath.Glob(filepath.Join(dir, "*"+zapExtension))
	check(t, err)
	file, err := os.OpenFile(segments[0], os.O_WRONLY, 0)
	check(t, err)
	_, err = file.WriteAt([]byte("F"), 4) // in the stored id
	check(t, errors.Join(err, file.Close()))
	for i := 0; err == nil && i < 1000; i++ {
		err = x.Put(t.Context(), each(numbered(strconv.Itoa(i), 3)), stored.Cursor{})
	}
	if !errors.Is(err, index.ErrDamaged) {
		t.Errorf("got %v", err)
	}
	check(t, x.Close())
}
