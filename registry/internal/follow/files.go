package follow

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/rogpeppe/go-internal/robustio"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/index"
	"github.com/conreg/conreg/internal/task"
)

// files is an index's directory, and the index that is open on it.
type files struct {
	spec   Spec
	root   string
	spare  string // stands in for a root that cannot be written
	notify func(message string)

	index      index.Snapshotter // nil while closed
	writable   bool
	generation int // counts the times that the index has been given up
}

func (d *files) dir() string {
	root := d.root
	if d.spare != "" {
		root = d.spare
	}
	return filepath.Join(root, fmt.Sprintf("%s-%d", d.spec.Name, d.spec.Version))
}

func (d *files) exist() bool {
	_, err := os.Stat(d.dir())
	return err == nil
}

func (d *files) open(writable bool) error {
	return task.Try(func() error {
		opened, err := d.spec.Open(d.dir(), writable)
		if err == nil {
			d.index, d.writable = opened, writable
		}
		return err
	})
}

// openFor leaves an open index that is at head, or else can be written.
func (d *files) openFor(head stored.Cursor) error {
	if d.index == nil {
		_ = d.open(false) // opening it writable tells what is wrong
	}
	if d.index != nil && (d.writable || d.index.Cursor() == head) {
		return nil
	}
	if err := errors.Join(d.close(), d.findRoom()); err != nil {
		return err
	}
	err := d.openWritable()
	if errors.Is(err, fs.ErrPermission) && d.spare == "" { // another user has built it
		if err = d.moveToSpare(); err == nil {
			err = d.openWritable()
		}
	}
	return err
}

func (d *files) openWritable() error {
	if err := os.MkdirAll(d.dir(), 0o777); err != nil {
		return err
	}
	d.sweep()
	return d.open(true)
}

// openAfresh returns an index of the caller's own that has read nothing before, or nil if its
// writer was killed: the next writer checks what it keeps of that.
func (d *files) openAfresh() (index.Snapshotter, error) {
	if err := d.close(); err != nil {
		return nil, err
	}
	err := d.open(false)
	if errors.Is(err, index.ErrUnfinished) || errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	fresh := d.index
	d.index = nil
	return fresh, err
}

func (d *files) close() error {
	if d.index == nil {
		return nil
	}
	err := task.Try(d.index.Close)
	d.index = nil
	return err
}

// end closes the index for good.
func (d *files) end() error { return errors.Join(d.close(), os.RemoveAll(d.spare)) }

// discard leaves no index. Its snapshots keep the files that they have mapped.
func (d *files) discard() error {
	_ = d.close() // its files are about to go
	d.generation++
	if !d.exist() {
		return nil
	}
	// Renamed first, so that a kill cannot leave half an index under its name.
	old := d.dir() + ".old"
	if err := os.RemoveAll(old); err != nil {
		return err
	}
	if err := robustio.Rename(d.dir(), old); err != nil { // on Windows a virus scanner may hold a file for a moment
		return err
	}
	_ = os.RemoveAll(old) // or else a later sweep does
	return nil
}

// sweep removes the earlier versions of the index, and whatever lies beside this one under its name.
func (d *files) sweep() {
	root := filepath.Dir(d.dir())
	entries, _ := os.ReadDir(root)
	for _, entry := range entries {
		rest, ours := strings.CutPrefix(entry.Name(), d.spec.Name+"-")
		number, _, beside := strings.Cut(rest, ".")
		version, err := strconv.Atoi(number)
		if ours && err == nil && (version < d.spec.Version || version == d.spec.Version && beside) {
			_ = os.RemoveAll(filepath.Join(root, entry.Name()))
		}
	}
}

// findRoom moves to a temporary directory if the registry's cannot be written.
func (d *files) findRoom() error {
	if d.spare != "" {
		return nil
	}
	if os.MkdirAll(d.root, 0o777) == nil {
		if probe, err := os.MkdirTemp(d.root, "probe-"); err == nil {
			return os.Remove(probe)
		}
	}
	return d.moveToSpare()
}

func (d *files) moveToSpare() (err error) {
	d.notify(fmt.Sprintf("%s cannot be written, so the %s index is built for this run only", d.dir(), d.spec.Name))
	_ = os.RemoveAll(d.spare)
	d.generation++
	d.spare, err = os.MkdirTemp("", "conreg-index-")
	return err
}
