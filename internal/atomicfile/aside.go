package atomicfile

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

const (
	asidePrefix = ".conreg-partial-"
	lockName    = "lock"
	fileName    = "file"

	// A claim fails only while another process holds the folder, which it does for a few system calls.
	claimPause    = 5 * time.Millisecond
	claimAttempts = 2000
)

var errClaimed = errors.New("another process holds its temporary folder")

// An aside is a temporary folder that this process has claimed.
type aside struct {
	dir  string
	lock *flock.Flock // nil once the folder is removed
}

func (a *aside) file() string { return filepath.Join(a.dir, fileName) }

func newAside(parent string) (*aside, error) {
	return makeAndClaim(parent, func() string { return rand.Text()[:16] })
}

// awaitTurn claims a folder whose name is the same for all, so that only one at a time has it.
func awaitTurn(parent string) (*aside, error) {
	return makeAndClaim(parent, func() string { return "turn" })
}

// makeAndClaim tries again if a sweep takes the folder between its making and its locking.
func makeAndClaim(parent string, suffix func() string) (*aside, error) {
	for range claimAttempts {
		dir := filepath.Join(parent, asidePrefix+suffix())
		if err := os.Mkdir(dir, 0o777); err != nil && !errors.Is(err, fs.ErrExist) {
			return nil, err
		}
		a, err := claim(dir)
		if errors.Is(err, errClaimed) {
			time.Sleep(claimPause)
			continue
		}
		// Where there are no locks the work goes on without: no sweep can claim the folder either.
		return a, nil
	}
	return nil, errClaimed
}

// claim locks a folder. The error is errClaimed if another holds it or has removed it.
func claim(dir string) (*aside, error) {
	path := filepath.Join(dir, lockName)
	// NFS locks only a file that is open for writing.
	a := &aside{dir: dir, lock: flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))}
	switch locked, err := a.lock.TryLock(); {
	case errors.Is(err, fs.ErrNotExist), err == nil && !locked:
		return a, errClaimed
	case err != nil:
		return a, err
	}
	// The last holder may have removed the lock file after it was opened here.
	held, errHeld := a.lock.Stat()
	present, errPresent := os.Stat(path)
	if errHeld != nil || errPresent != nil || !os.SameFile(held, present) {
		_ = a.lock.Close()
		return a, errClaimed
	}
	return a, nil
}

// remove deletes the folder and gives up the claim. What cannot go is left for a later sweep.
func (a *aside) remove() {
	if a.lock == nil {
		return
	}
	entries, _ := os.ReadDir(a.dir)
	for _, entry := range entries {
		if entry.Name() != lockName {
			_ = os.RemoveAll(filepath.Join(a.dir, entry.Name()))
		}
	}
	// From here on another may claim the folder, so nothing is removed with its contents.
	err := os.Remove(a.lock.Path())
	_ = a.lock.Close()
	if err != nil {
		_ = os.Remove(a.lock.Path()) // Windows removes no file that anyone has open
	}
	_ = os.Remove(a.dir)
	a.lock = nil
}
