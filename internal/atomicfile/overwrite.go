package atomicfile

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Output is a file being written. What it was given counts as saved once Commit has succeeded.
type Output interface {
	io.Writer
	Commit() error
	Discard() // does nothing after Commit
}

// Overwrite is Create for a file that a user named and may have arranged. A link stays a link, and the file behind it
// is replaced. An older file keeps its permissions, so perm is only for a new one. A device or pipe is written in place.
func Overwrite(path string, perm fs.FileMode) (Output, error) {
	old, err := os.Stat(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	target := Target(path)
	if isDescriptor(target) || old != nil && !old.Mode().IsRegular() {
		// Appending spares what the shell has put before it, as with >>.
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return nil, err
		}
		return inPlace{file}, nil
	}
	file, err := Create(target, perm)
	if err != nil {
		return nil, err
	}
	if old != nil {
		file.Inherit(old)
	}
	return file, nil
}

// Target returns where a path leads through its links, whether or not a file is there.
func Target(path string) string {
	const maxLinks = 255 // more than any system follows
	for range maxLinks {
		next, err := os.Readlink(path)
		if err != nil {
			break
		}
		// Paths are not cleaned before their links are resolved, since link/.. is not the link's own directory.
		dir, base := filepath.Split(path)
		if dir, err = filepath.EvalSymlinks(cmp.Or(dir, ".")); err != nil {
			break
		}
		if path = filepath.Join(dir, base); isDescriptor(path) {
			break
		}
		if path = next; !filepath.IsAbs(next) {
			path = dir + string(filepath.Separator) + next
		}
	}
	if dir, base := filepath.Split(path); strings.Contains(dir, "..") {
		if dir, err := filepath.EvalSymlinks(dir); err == nil {
			return filepath.Join(dir, base)
		}
	}
	return path
}

// isDescriptor recognises the name of an open file, to which /dev/stdout leads.
// Replacing the file behind it would part that from whoever opened it.
func isDescriptor(path string) bool {
	return strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/")
}

type inPlace struct{ *os.File }

func (f inPlace) Commit() error { return f.Close() }
func (f inPlace) Discard()      { _ = f.Close() }
