// Package backup reads and writes the one-file copy of a bbolt store.
package backup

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

	"github.com/conreg/conreg/internal/atomicfile"
	"github.com/conreg/conreg/registry/internal/store"
	"github.com/conreg/conreg/registry/internal/store/bolt"
)

// A backup is this line with the length of the store file, then that file, then
// the SHA-256 of the file.
const header = "conreg backup 1 %d\n"

// Write writes a backup of a store as of one commit. Of a damaged store it writes nothing.
func Write(ctx context.Context, w io.Writer, file *bolt.Store) error {
	out, sum := &writer{ctx: ctx, w: w}, sha256.New()
	buffered := bufio.NewWriterSize(out, 1<<18)
	err := file.Snapshot(ctx, func(length int64) error {
		_, err := fmt.Fprintf(buffered, header, length)
		return err
	}, io.MultiWriter(buffered, sum))
	if err == nil {
		_, _ = buffered.Write(sum.Sum(nil)) // Flush reports it
		err = buffered.Flush()
	}
	return cmp.Or(out.err, err)
}

// writer stops when its context ends, and keeps its error as it was, which bbolt does not.
type writer struct {
	ctx context.Context
	w   io.Writer
	err error
}

func (b *writer) Write(p []byte) (n int, err error) {
	if b.err = b.ctx.Err(); b.err == nil {
		n, b.err = b.w.Write(p)
	}
	return n, b.err
}

// Install makes the store file target from a backup, once that has been verified
// whole. It fails with fs.ErrExist if there is one.
func Install(ctx context.Context, target string, backup io.Reader) error {
	return atomicfile.Install(target, func(path string) error {
		if err := unpack(path, bufio.NewReader(backup)); err != nil {
			return err
		}
		s, err := bolt.Open(path, bolt.Options{ReadOnly: true})
		if err != nil {
			return err
		}
		err = store.FirstFault(func(report func(error)) error { return s.Check(ctx, report) })
		return errors.Join(err, s.Close())
	})
}

func unpack(path string, r *bufio.Reader) (err error) {
	var length int64
	line, _ := r.ReadSlice('\n')
	if _, err := fmt.Sscanf(string(line), header, &length); err != nil {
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
