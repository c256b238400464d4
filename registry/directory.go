package registry

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/conreg/conreg/internal/atomicfile"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/store"
	"github.com/conreg/conreg/registry/internal/store/bolt"
)

const (
	storeFile   = "store.bolt"
	indexFolder = "index"
)

func openStore(ctx context.Context, dir string, opts Options) (store.Store, error) {
	if dir == "" {
		return nil, fault.Invalidf("a registry needs the name of a directory")
	}
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return nil, errors.New("this is a file, and a registry is a directory")
	}
	if opts.Mode == Create {
		if err := prepareDirectory(dir); err != nil {
			return nil, err
		}
	}
	// In short turns, so that a long wait can be cancelled.
	const turn = 200 * time.Millisecond
	deadline := time.Now().Add(cmp.Or(opts.Wait, defaultWait))
	for ctx.Err() == nil {
		s, err := bolt.Open(filepath.Join(dir, storeFile), bolt.Options{
			ReadOnly: opts.Mode == ReadOnly, Create: opts.Mode == Create, Wait: min(turn, time.Until(deadline)),
			Notify: opts.Notify,
		})
		if err == nil {
			return s, nil
		}
		if !errors.Is(err, ErrLocked) || time.Until(deadline) < turn/2 {
			return nil, err
		}
	}
	return nil, ctx.Err()
}

// prepareDirectory refuses to start a registry among other files. Those may be
// the indexes of one whose store is lost, and whose ids must not be issued again.
func prepareDirectory(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	atomicfile.Sweep(dir)
	entries, err := os.ReadDir(dir)
	if err != nil || slices.ContainsFunc(entries, func(e os.DirEntry) bool { return e.Name() == storeFile }) {
		return err
	}
	for _, e := range entries {
		if name := e.Name(); !strings.HasPrefix(name, "creating-") && !strings.HasPrefix(name, ".") && name != "lost+found" {
			return fmt.Errorf("it holds %s but no %s, so it is not a registry; name a new or empty directory", name, storeFile)
		}
	}
	return nil
}
