package registry

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/conreg/conreg/registry/internal/store/bolt"
)

// A backup is this line with the length of the store file, then that file, then
// the SHA-256 of the file.
const backupHeader = "conreg backup 1 %d\n"

// Backup writes a copy of the store as of one commit, for Restore. Registration
// can go on meanwhile. Indexes are left out, since they are rebuilt.
func (r *Registry) Backup(ctx context.Context, w io.Writer) error {
	file, ok := r.store.(*bolt.Store)
	if !ok {
		return invalidf("backup copies a registry's directory; for PostgreSQL make a dump (`conreg dump`) or use the database's own backups")
	}
	out, sum := &backupWriter{ctx: ctx, w: w}, sha256.New()
	buffered := bufio.NewWriterSize(out, 1<<18)
	err := file.Snapshot(ctx, func(length int64) error {
		_, err := fmt.Fprintf(buffered, backupHeader, length)
		return err
	}, io.MultiWriter(buffered, sum))
	if err == nil {
		_, _ = buffered.Write(sum.Sum(nil)) // Flush reports it
		err = buffered.Flush()
	}
	return cmp.Or(out.err, err)
}

// backupWriter stops when its context ends, and keeps its error as it was, which bbolt does not.
type backupWriter struct {
	ctx context.Context
	w   io.Writer
	err error
}

func (b *backupWriter) Write(p []byte) (n int, err error) {
	if b.err = b.ctx.Err(); b.err == nil {
		n, b.err = b.w.Write(p)
	}
	return n, b.err
}

// Restore makes a registry from a backup, in a directory that is new or empty. The
// registry appears only once the backup has been verified whole.
func Restore(ctx context.Context, dir string, backup io.Reader) (err error) {
	target := filepath.Join(dir, storeFile)
	occupied := invalidf("%s holds a registry already; restore into a new directory", dir)
	if _, err := os.Stat(target); err == nil {
		return occupied
	}
	if err := prepareDirectory(dir); err != nil {
		return fmt.Errorf("%s: %w", dir, err)
	}
	err = bolt.Install(target, func(path string) error {
		if err := unpackBackup(path, bufio.NewReader(backup)); err != nil {
			return err
		}
		s, err := bolt.Open(path, bolt.Options{ReadOnly: true})
		if err != nil {
			return err
		}
		var fault error
		err = s.Check(ctx, func(found error) { fault = found })
		return errors.Join(fault, err, s.Close())
	})
	if errors.Is(err, os.ErrExist) {
		return occupied
	}
	return err
}

func unpackBackup(path string, r *bufio.Reader) (err error) {
	var length int64
	line, _ := r.ReadSlice('\n')
	if _, err := fmt.Sscanf(string(line), backupHeader, &length); err != nil {
		return errors.New("this is not a backup that this conreg reads; give a file from `conreg backup`, or use `conreg load` for a dump")
	}
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, f.Sync(), f.Close()) }()
	sum := sha256.New()
	if _, err := io.CopyN(io.MultiWriter(f, sum), r, length); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	rest, err := io.ReadAll(io.LimitReader(r, sha256.Size+1))
	if err == nil && !bytes.Equal(rest, sum.Sum(nil)) {
		err = errors.New("the backup is cut short or altered; use another copy")
	}
	return err
}
