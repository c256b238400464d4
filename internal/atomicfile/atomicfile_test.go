package atomicfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gofrs/flock"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func names(t *testing.T, dir string) (names []string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	must(t, err)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

// alone checks that a file has these contents and that nothing lies beside it.
func alone(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); string(got) != want {
		t.Errorf("the file holds %q (%v), want %q", got, err, want)
	}
	if got := names(t, filepath.Dir(path)); len(got) != 1 {
		t.Errorf("the directory holds %q", got)
	}
}

func building(text string) func(string) error {
	return func(fresh string) error { return os.WriteFile(fresh, []byte(text), 0o666) }
}

func TestWriteReplacesOnlyWithAWholeFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "list")
	must(t, WriteBytes(path, 0o666, []byte("old")))
	broken := errors.New("broken")
	err := Write(path, 0o666, func(w io.Writer) error {
		_, _ = io.WriteString(w, "half")
		return broken
	})
	if !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
	alone(t, path, "old")

	must(t, WriteBytes(path, 0o600, []byte("new")))
	alone(t, path, "new")
	if info, _ := os.Stat(path); runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("its mode is %v", info.Mode())
	}
}

func TestErrorsNameTheFileAskedFor(t *testing.T) {
	path := filepath.Join(t.TempDir(), "missing", "list")
	for _, err := range []error{WriteBytes(path, 0o666, nil), Install(path, building(""))} {
		if !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), path) {
			t.Errorf("got %v", err)
		}
	}
}

func TestWritersAndSweepsDoNotSpoilEachOther(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "list")
	var writers, sweepers sync.WaitGroup
	var done atomic.Bool
	for range 2 {
		sweepers.Go(func() {
			for !done.Load() {
				Sweep(dir)
			}
		})
	}
	const size = 5000
	for writer := range byte(4) {
		writers.Go(func() {
			for range 25 {
				if err := WriteBytes(path, 0o666, bytes.Repeat([]byte{writer}, size)); err != nil {
					t.Error(err)
				}
				if got, err := os.ReadFile(path); err == nil && (len(got) != size || bytes.Count(got, got[:1]) != size) {
					t.Errorf("a mixed file of %d bytes", len(got))
				}
			}
		})
	}
	writers.Wait()
	done.Store(true)
	sweepers.Wait()
	Sweep(dir)
	if got := names(t, dir); len(got) != 1 {
		t.Errorf("the directory holds %q", got)
	}
}

func TestOneOfManyInstallersWins(t *testing.T) {
	withoutLinks := func(path string, build func(string) error) error {
		fresh := filepath.Join(t.TempDir(), "fresh")
		return errors.Join(build(fresh), renameIfFree(fresh, path))
	}
	for _, install := range []func(string, func(string) error) error{Install, withoutLinks} {
		path := filepath.Join(t.TempDir(), "store")
		winners := make(chan string, 8)
		var group sync.WaitGroup
		for i := range cap(winners) {
			group.Go(func() {
				if err := install(path, building(fmt.Sprint(i))); err == nil {
					winners <- fmt.Sprint(i)
				} else if !errors.Is(err, fs.ErrExist) {
					t.Error(err)
				}
			})
		}
		group.Wait()
		if len(winners) != 1 {
			t.Fatalf("%d won", len(winners))
		}
		Sweep(filepath.Dir(path))
		alone(t, path, <-winners)
	}
}

// TestStalledWriter is the process that TestLeftoversGoOnceTheWriterIsDead kills.
func TestStalledWriter(t *testing.T) {
	path := os.Getenv("ATOMICFILE_STALL")
	if path == "" {
		t.Skip("run by another test")
	}
	must(t, Install(path, func(fresh string) error {
		must(t, building("half")(fresh))
		fmt.Println("writing")
		_, err := io.ReadAll(os.Stdin)
		return err
	}))
}

func TestLeftoversGoOnceTheWriterIsDead(t *testing.T) {
	for name, next := range map[string]func(path string) error{
		"Write":   func(path string) error { return WriteBytes(path, 0o666, []byte("whole")) },
		"Install": func(path string) error { return Install(path, building("whole")) },
		"Sweep": func(path string) error {
			Sweep(filepath.Dir(path))
			return building("whole")(path)
		},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			path := filepath.Join(dir, "store")
			writer := exec.Command(os.Args[0], "-test.run=^TestStalledWriter$")
			writer.Env = append(os.Environ(), "ATOMICFILE_STALL="+path)
			_, err := writer.StdinPipe()
			must(t, err)
			said, err := writer.StdoutPipe()
			must(t, err)
			must(t, writer.Start())
			_, err = bufio.NewReader(said).ReadString('\n')
			must(t, err)

			must(t, next(path))
			must(t, os.Remove(path))
			entries, _ := os.ReadDir(dir)
			if len(entries) != 1 || !IsTemporary(entries[0]) {
				t.Fatalf("a live writer has %v", entries)
			}
			if got := names(t, filepath.Join(dir, entries[0].Name())); !slices.Contains(got, fileName) {
				t.Errorf("a live writer's folder holds %q", got)
			}

			must(t, writer.Process.Kill())
			_ = writer.Wait()
			must(t, next(path))
			alone(t, path, "whole")
		})
	}
}

func TestUnlockedLeftoversGoAfterLongSilence(t *testing.T) {
	dir := t.TempDir()
	leave := func(name string, age time.Duration) string {
		path, then := filepath.Join(dir, name), time.Now().Add(-age)
		must(t, os.MkdirAll(filepath.Dir(path), 0o777))
		must(t, building("half")(path))
		must(t, os.Chtimes(path, then, then))
		must(t, os.Chtimes(filepath.Dir(path), then, time.Now().Add(-2*longSilence)))
		return path
	}
	leave("creating-1/store", 2*longSilence)
	leave("creating-2/store", time.Minute)
	leave("creating-3/notes", 2*longSilence)
	leave("creating-art/store", 2*longSilence)
	verifier := flock.New(leave("creating-4/store", 2*longSilence))
	must(t, verifier.RLock())
	defer verifier.Close()
	leave("dead.partial", 2*longSilence)
	leave("live.partial", time.Minute)
	leave("other.partial", 2*longSilence)

	Sweep(dir)
	must(t, WriteBytes(filepath.Join(dir, "dead"), 0o666, nil))
	must(t, WriteBytes(filepath.Join(dir, "live"), 0o666, nil))
	want := "creating-2 creating-3 creating-4 creating-art dead live live.partial other.partial"
	if got := strings.Join(names(t, dir), " "); got != want {
		t.Errorf("left %s\nwant %s", got, want)
	}
}
