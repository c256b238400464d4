package atomicfile

import (
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/gofrs/flock"
)

// Versions of conreg that write store format 1 build a store as creating-NUMBER/store and a user's file as
// NAME.partial. They hold no lock while they do, so only long silence shows that the writer is dead.
const (
	unlockedPrefix = "creating-"
	unlockedStore  = "store"
	unlockedSuffix = ".partial"
	longSilence    = time.Hour
)

// IsTemporary reports whether an entry of a directory is a writer's temporary folder, be the writer alive or dead.
// It is no part of what the directory holds.
func IsTemporary(entry fs.DirEntry) bool { return isAside(entry) || isUnlockedFolder(entry) }

func isAside(entry fs.DirEntry) bool {
	return entry.IsDir() && strings.HasPrefix(entry.Name(), asidePrefix)
}

func isUnlockedFolder(entry fs.DirEntry) bool {
	number, prefixed := strings.CutPrefix(entry.Name(), unlockedPrefix)
	_, err := strconv.ParseUint(number, 10, 32)
	return entry.IsDir() && prefixed && err == nil
}

// Sweep removes what killed writers left in a directory, and nothing that a live one is writing.
// It does what it can: a directory that is missing or cannot be written stays as it is.
func Sweep(dir string) {
	sweepAsides(dir)
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if isUnlockedFolder(entry) {
			sweepUnlockedFolder(filepath.Join(dir, entry.Name()))
		}
	}
}

// sweepAsides is safe in any directory of a user's, since nothing else has such names.
func sweepAsides(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if !isAside(entry) {
			continue
		}
		if dead, err := claim(filepath.Join(dir, entry.Name())); err == nil {
			dead.remove()
		}
	}
}

func sweepUnlockedFolder(dir string) {
	entries, err := os.ReadDir(dir)
	if err != nil || len(entries) > 1 || !longSilent(dir) {
		return
	}
	if len(entries) == 1 {
		store := filepath.Join(dir, unlockedStore)
		if !longSilent(store) || isLocked(store) {
			return
		}
		_ = os.Remove(store)
	}
	_ = os.Remove(dir)
}

func sweepUnlockedFile(path string) {
	if info, err := os.Lstat(path + unlockedSuffix); err == nil && info.Mode().IsRegular() {
		if longSilent(path + unlockedSuffix) {
			_ = os.Remove(path + unlockedSuffix)
		}
	}
}

func longSilent(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && time.Since(info.ModTime()) > longSilence
}

// isLocked notices a store that is being verified, which bbolt locks and nobody writes.
func isLocked(path string) bool {
	lock := flock.New(path, flock.SetFlag(os.O_RDWR))
	free, _ := lock.TryLock()
	_ = lock.Close()
	return !free
}
