package terms

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/blevesearch/bleve/v2/index/scorch"
	zap "github.com/blevesearch/zapx/v17"
	"github.com/edsrzf/mmap-go"
	"golang.org/x/sync/errgroup"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/index"
	"github.com/conreg/conreg/internal/atomicfile"
	"github.com/conreg/conreg/internal/task"
)

// The files of an index:
//
//	*.zap       scorch's segments, which never change; each ends in a CRC-32 of the rest
//	root.bolt   scorch's list of them, which it changes in place and which has no checksum
//	checkpoint  the CRC-32 of the rest, a line of JSON, and the root.bolt of that state
//	writing     empty; present from when a writer opens the index until it has closed it
//
// A writer starts from the checkpoint's root.bolt, and puts it back when it closes.
const (
	zapExtension   = ".zap"
	rootName       = "root.bolt"
	checkpointName = "checkpoint"
	writingName    = "writing"
	copyName       = "root.copy" // root.bolt on its way into a checkpoint
)

// checkpoint is a state of the index of which every byte can be checked.
type checkpoint struct {
	Cursor    stored.Cursor
	Documents uint64            // as scorch counts them
	Segments  map[string]uint32 // the checksum of each, by its file's name
	root      []byte            // empty for a new index
}

func damaged(path, how string) error { return fmt.Errorf("%s %s: %w", path, how, index.ErrDamaged) }

// prepare verifies the files that scorch is about to read, and returns their checkpoint.
func prepare(dir string, writable bool) (checkpoint, error) {
	c, err := readCheckpoint(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return startEmpty(dir, writable)
	} else if err != nil {
		return c, err
	}
	_, err = os.Stat(filepath.Join(dir, writingName))
	switch unfinished := err == nil || len(c.root) == 0; {
	case unfinished && !writable:
		return c, fmt.Errorf("%s: %w", dir, index.ErrUnfinished)
	case unfinished:
		if err = c.verifySegments(dir); err == nil {
			err = c.restore(dir)
		}
	default:
		err = errors.Join(c.verifyRoot(dir), c.verifySegments(dir))
	}
	if err == nil && writable {
		err = os.WriteFile(filepath.Join(dir, writingName), nil, 0o666)
	}
	return c, err
}

// startEmpty writes a checkpoint before scorch writes anything, so that files without one are always damage.
func startEmpty(dir string, writable bool) (c checkpoint, err error) {
	if _, err := os.Stat(filepath.Join(dir, rootName)); err == nil {
		return c, damaged(dir, "has lost its checkpoint")
	}
	if !writable {
		return c, fmt.Errorf("no index in %s: %w", dir, fs.ErrNotExist)
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return c, err
	}
	if err := c.write(dir); err != nil {
		return c, err
	}
	return prepare(dir, true)
}

func readCheckpoint(dir string) (c checkpoint, err error) {
	path := filepath.Join(dir, checkpointName)
	data, err := os.ReadFile(path)
	if err != nil {
		return c, err
	}
	if len(data) < crc32.Size || binary.BigEndian.Uint32(data) != crc32.ChecksumIEEE(data[crc32.Size:]) {
		return c, damaged(path, "fails its checksum")
	}
	line, root, _ := bytes.Cut(data[crc32.Size:], []byte("\n"))
	if json.Unmarshal(line, &c) != nil {
		return c, damaged(path, "is no checkpoint")
	}
	c.root = root
	return c, nil
}

func (c checkpoint) write(dir string) error {
	line, err := json.Marshal(c)
	if err != nil {
		return err
	}
	body := append(append(line, '\n'), c.root...)
	sum := binary.BigEndian.AppendUint32(nil, crc32.ChecksumIEEE(body))
	return atomicfile.WriteBytes(filepath.Join(dir, checkpointName), 0o666, append(sum, body...))
}

// takeCheckpoint makes a state of the engine the one to go back to. It reads no segment.
func takeCheckpoint(dir string, state *scorch.IndexSnapshot, at stored.Cursor) (c checkpoint, err error) {
	c = checkpoint{Cursor: at, Segments: map[string]uint32{}}
	if c.Documents, err = state.DocCount(); err != nil {
		return c, err
	}
	for _, s := range state.Segments() {
		file, ok := s.Segment().(*zap.Segment)
		if !ok {
			return c, fmt.Errorf("a segment of %s has not been written", dir)
		}
		c.Segments[filepath.Base(file.Path())] = file.CRC()
	}
	copied := rootCopy(filepath.Join(dir, copyName))
	defer func() { _ = os.Remove(string(copied)) }()
	if err := state.CopyTo(copied); err != nil {
		return c, err
	}
	if c.root, err = os.ReadFile(string(copied)); err != nil {
		return c, err
	}
	return c, c.write(dir)
}

// rootCopy is the path to which scorch copies its root.bolt. It declines the segments.
type rootCopy string

func (path rootCopy) GetWriter(name string) (io.WriteCloser, error) {
	if filepath.Base(name) != rootName {
		return nil, nil
	}
	return os.Create(string(path))
}

// restore takes the directory back to the checkpoint.
func (c checkpoint) restore(dir string) error {
	files, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	for _, f := range files {
		if _, kept := c.Segments[f.Name()]; !kept && filepath.Ext(f.Name()) == zapExtension {
			_ = os.Remove(filepath.Join(dir, f.Name())) // on Windows, one that a snapshot maps goes next time
		}
	}
	return atomicfile.WriteBytes(filepath.Join(dir, rootName), 0o666, c.root)
}

// finish leaves the directory ready for readers.
func (c checkpoint) finish(dir string) error {
	if err := c.restore(dir); err != nil {
		return err
	}
	return os.Remove(filepath.Join(dir, writingName))
}

func (c checkpoint) verifyRoot(dir string) error {
	path := filepath.Join(dir, rootName)
	root, err := os.ReadFile(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return damaged(path, "is missing")
	case err == nil && !bytes.Equal(root, c.root):
		return damaged(path, "differs from its copy")
	}
	return err
}

func (c checkpoint) verifySegments(dir string) error {
	var workers errgroup.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for name, checksum := range c.Segments {
		verify := func() error { return verifySegment(filepath.Join(dir, name), checksum) }
		workers.Go(func() error { return task.Try(verify) })
	}
	return workers.Wait()
}

// verifySegment reads a whole file.
func verifySegment(path string, checksum uint32) error {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return damaged(path, "is missing")
	} else if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	if info, err := file.Stat(); err != nil {
		return err
	} else if info.Size() <= crc32.Size {
		return damaged(path, "is cut short")
	}
	data, err := mmap.Map(file, mmap.RDONLY, 0)
	if err != nil {
		return fmt.Errorf("mapping %s: %w", path, err)
	}
	end := len(data) - crc32.Size
	if binary.BigEndian.Uint32(data[end:]) != checksum || crc32.ChecksumIEEE(data[:end]) != checksum {
		err = damaged(path, "fails its checksum")
	}
	return errors.Join(err, data.Unmap())
}
