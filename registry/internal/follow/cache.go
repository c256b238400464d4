package follow

import (
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"strconv"

	"github.com/gofrs/flock"
)

// Cache keeps one machine's indexes of a store that lies elsewhere. The log of
// such a store moves under its readers, so each process needs indexes that it
// can update at any time. It takes the first numbered directory that no other
// process holds, and finds there what the last holder left.
type Cache struct {
	Dir    string
	Notify func(message string)

	root string
	lock *flock.Flock // nil if root is temporary
}

// Root returns this process's directory, which it holds from the first call until Close.
func (c *Cache) Root() string {
	for n := 1; c.root == ""; n++ {
		root := filepath.Join(c.Dir, strconv.Itoa(n))
		lock, held := flock.New(root+".lock"), false
		err := os.MkdirAll(c.Dir, 0o700)
		if err == nil {
			held, err = lock.TryLock()
		}
		if held {
			c.root, c.lock = root, lock
		} else if err != nil {
			c.Notify(fmt.Sprintf("The indexes are built for this run only: %v. Name another cache directory (--cache).", err))
			c.root = filepath.Join(os.TempDir(), "conreg-index-"+rand.Text())
			_ = os.Mkdir(c.root, 0o700) // a follower reports a root that cannot be written
		}
	}
	return c.root
}

// Close lets go of the directory. Its followers must be closed first.
func (c *Cache) Close() error {
	if c.lock == nil {
		return os.RemoveAll(c.root)
	}
	return c.lock.Close()
}
