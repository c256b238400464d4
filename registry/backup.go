package registry

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/conreg/conreg/codec/text"
	"github.com/conreg/conreg/registry/internal/backup"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/store/bolt"
)

// Backup writes a copy of the store as of one commit, for Restore. Registration
// can go on meanwhile. Indexes are left out, since they are rebuilt.
func (r *Registry) Backup(ctx context.Context, w io.Writer) error {
	file, ok := r.store.(*bolt.Store)
	if !ok {
		return fault.Invalidf("backup copies a registry's directory; for PostgreSQL make a dump (`conreg dump`) or use the database's own backups")
	}
	return backup.Write(ctx, w, file)
}

// Restore makes a registry from a backup, which may be compressed, in a directory that
// is new or empty. The registry appears only once the backup has been verified whole.
func Restore(ctx context.Context, dir string, from io.Reader) error {
	if !isDirectory(dir) {
		return fault.Invalidf("%s is no directory; restore into one, and migrate that", Redact(dir))
	}
	target := filepath.Join(dir, storeFile)
	occupied := fault.Invalidf("%s holds a registry already; restore into a new directory", dir)
	if _, err := os.Stat(target); err == nil {
		return occupied
	}
	if err := prepareDirectory(dir); err != nil {
		return fmt.Errorf("%s: %w", dir, err)
	}
	err := backup.Install(ctx, target, text.Decompress(from))
	if errors.Is(err, os.ErrExist) {
		return occupied
	}
	return err
}
