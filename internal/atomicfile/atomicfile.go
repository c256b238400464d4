// Package atomicfile makes files that are whole or absent, whenever the process is killed or the power fails.
//
// A file is made in a folder of its own beside its place, synced, and then given its name. The writer holds a lock
// in that folder, so a folder whose lock is free belongs to a dead process, and the next writer removes it.
package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/rogpeppe/go-internal/robustio"
)

// Write makes the file at path from what write gives it, with permissions perm before the umask. Whatever had that
// name, even a link, is replaced only if all went well. Of two writers at once, the later to finish prevails.
func Write(path string, perm fs.FileMode, write func(io.Writer) error) error {
	file, err := Create(path, perm)
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := write(file); err != nil {
		return err
	}
	return file.Commit()
}

// WriteBytes is Write for contents that are at hand.
func WriteBytes(path string, perm fs.FileMode, data []byte) error {
	return Write(path, perm, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// File is a file that has yet to take its name. It must end in Commit or Discard.
type File struct {
	path  string
	aside *aside
	file  *os.File
}

// Create is Write for a caller that cannot do its writing within one call.
func Create(path string, perm fs.FileMode) (*File, error) {
	sweepAsides(filepath.Dir(path))
	sweepUnlockedFile(path)
	aside, err := newAside(filepath.Dir(path))
	if err != nil {
		return nil, named(path, err)
	}
	file, err := os.OpenFile(aside.file(), os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
	if err != nil {
		aside.remove()
		return nil, named(path, err)
	}
	return &File{path: path, aside: aside, file: file}, nil
}

// Write adds to the file. It is not buffered.
func (f *File) Write(p []byte) (int, error) {
	n, err := f.file.Write(p)
	return n, named(f.path, err)
}

// Inherit gives the file the permissions of another, and its owner and group, as far as the system allows.
func (f *File) Inherit(old fs.FileInfo) {
	inheritOwner(f.file, old)
	_ = f.file.Chmod(old.Mode().Perm()) // FAT and some shares have no permissions
}

// Commit gives the file its name. If it fails, what had that name stays.
func (f *File) Commit() error {
	defer f.Discard()
	if err := syncAndClose(f.file); err != nil {
		return named(f.path, err)
	}
	// Windows refuses while a reader or a virus scanner holds either file, so this tries again.
	if err := robustio.Rename(f.aside.file(), f.path); err != nil {
		return named(f.path, err)
	}
	syncDirectory(filepath.Dir(f.path))
	return nil
}

// Discard throws the file away. After Commit it does nothing.
func (f *File) Discard() {
	_ = f.file.Close()
	f.aside.remove()
}

// Install has build make and close a file at the path fresh, and then names it path.
// It replaces nothing: if the name is taken, the error is fs.ErrExist.
func Install(path string, build func(fresh string) error) error {
	dir := filepath.Dir(path)
	Sweep(dir)
	aside, err := newAside(dir)
	if err != nil {
		return named(path, err)
	}
	defer aside.remove()
	if err := build(aside.file()); err != nil {
		return err
	}
	built, err := os.OpenFile(aside.file(), os.O_WRONLY, 0)
	if err == nil {
		err = syncAndClose(built)
	}
	if err != nil {
		return named(path, err)
	}
	// A link, unlike a rename, cannot replace what a racing process has made.
	err = os.Link(aside.file(), path)
	if err != nil && !errors.Is(err, fs.ErrExist) {
		err = renameIfFree(aside.file(), path)
	}
	if err != nil {
		return named(path, err)
	}
	syncDirectory(dir)
	return nil
}

// renameIfFree is for a file system without links. Writers take turns, so that only one finds the name free.
func renameIfFree(from, to string) error {
	turn, err := awaitTurn(filepath.Dir(to))
	if err != nil {
		return err
	}
	defer turn.remove()
	if _, err := os.Lstat(to); err == nil {
		return fs.ErrExist
	} else if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return robustio.Rename(from, to)
}

func syncAndClose(file *os.File) error {
	if err := file.Sync(); err != nil {
		_ = file.Close()
		return err
	}
	return file.Close()
}

// syncDirectory makes a new name outlast a power cut. Not every system can.
func syncDirectory(path string) {
	if dir, err := os.Open(path); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
}

// named makes an error speak of the file that was asked for, since the one aside means nothing to a user.
func named(path string, err error) error {
	if err == nil {
		return nil
	}
	if fault, ok := errors.AsType[*fs.PathError](err); ok {
		err = fault.Err
	} else if fault, ok := errors.AsType[*os.LinkError](err); ok {
		err = fault.Err
	}
	return &fs.PathError{Op: "write", Path: path, Err: err}
}
