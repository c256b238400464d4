// Package segment keeps an append-only index in memory-mapped files. It knows
// nothing of their content, which is a run of 64-bit words.
//
// A directory holds immutable segment files, each for a range of consecutive
// items, and a manifest that names them. A commit writes one new file and then
// renames a new manifest into place, so a crash leaves the old state or the
// new. Opening maps the files and reads none of them: each page is checked
// against its checksum when it is first used. Snapshots share the mappings, and a
// file is unmapped when the last set that has it lets go.
package segment

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/index"
)

// Format is what an index says about its content.
type Format struct {
	// Version must change whenever the files of an earlier one would be misread.
	Version uint64
	// Join writes one segment that holds the items of all the parts, in order.
	Join func(w *Writer, parts []*Segment) error
}

// The merge policy. Appending one item rewrites at most tailItems others; bulk
// loads rewrite an item about once; and there are a few dozen files at most,
// plus up to four for each maxItems.
const (
	tailItems = 128
	fanIn     = 16
	maxItems  = 1 << 19
)

// Set is an open directory of segments. Its segments may be read concurrently,
// but not during Append or Close.
type Set struct {
	dir      string
	format   Format
	cursor   stored.Cursor
	segments []*Segment
	merged   []*Segment // no part of the set, but perhaps of a snapshot
	blank    bool       // there is no manifest yet
	snapshot bool
}

// Open maps the segments of dir, and changes nothing there. An empty or missing
// directory is an empty set.
func Open(dir string, format Format) (*Set, error) {
	m, err := readManifest(dir, format.Version)
	blank := errors.Is(err, fs.ErrNotExist)
	switch {
	case blank && len(segmentFiles(dir)) > 0:
		return nil, fmt.Errorf("%s has lost its manifest: %w", dir, index.ErrDamaged)
	case err != nil && !blank:
		return nil, err
	}
	s := &Set{dir: dir, format: format, cursor: m.cursor, blank: blank}
	for _, e := range m.entries {
		g, err := mapSegment(dir, e)
		if err != nil {
			return nil, errors.Join(err, s.Close())
		}
		g.First = s.Count()
		s.segments = append(s.segments, g)
	}
	return s, nil
}

// Snapshot returns a set that keeps these segments until it is closed, and takes no more.
func (s *Set) Snapshot() *Set {
	for _, g := range s.segments {
		g.holders.Add(1)
	}
	return &Set{cursor: s.cursor, segments: s.segments, snapshot: true}
}

// Cursor returns the place in the log that the last Append gave.
func (s *Set) Cursor() stored.Cursor { return s.cursor }

// Segments returns the segments in the order of their items.
func (s *Set) Segments() []*Segment { return s.segments }

// Count returns the number of items.
func (s *Set) Count() int {
	if len(s.segments) == 0 {
		return 0
	}
	last := s.segments[len(s.segments)-1]
	return last.First + last.Count
}

// Append adds the items of parts, which may be none, and moves the cursor. It
// does both or neither.
func (s *Set) Append(parts []*Segment, to stored.Cursor) error {
	if s.snapshot {
		return index.ErrReadOnly
	}
	if len(parts) == 0 && to == s.cursor {
		return nil
	}
	if s.blank { // so that a segment without a manifest is always damage
		if err := (manifest{}).write(s.dir, s.format.Version); err != nil {
			return err
		}
		s.blank = false
	}
	next := slices.Clone(s.segments)
	var merged []*Segment
	if len(parts) > 0 {
		keep := s.kept(itemsOf(parts))
		merged = s.segments[keep:]
		g, err := s.write(slices.Concat(merged, parts))
		if err != nil {
			s.sweep() // on a full disk, half a file would keep it full
			return err
		}
		g.First = itemsOf(next[:keep])
		next = append(next[:keep], g)
	}
	m := manifest{cursor: to}
	for _, g := range next {
		m.entries = append(m.entries, g.entry)
	}
	if err := m.write(s.dir, s.format.Version); err != nil {
		if len(parts) > 0 {
			err = errors.Join(err, next[len(next)-1].release())
		}
		return err
	}
	s.segments, s.cursor = next, to
	s.merged = append(s.merged, merged...)
	err := releaseAll(merged)
	s.sweep()
	return err
}

func itemsOf(segments []*Segment) (n int) {
	for _, g := range segments {
		n += g.Count
	}
	return n
}

// kept returns how many segments stay as they are when some items are added.
// The rest are merged with the new ones: a short tail always, and otherwise a
// run of fanIn or more in which the first is no great part of the whole.
func (s *Set) kept(added int) int {
	keep, total := len(s.segments), added
	for i, g := range slices.Backward(s.segments) {
		if total += g.Count; total > maxItems {
			break
		}
		if total <= tailItems || len(s.segments)-i >= fanIn-1 && 4*g.Count <= total {
			keep = i
		}
	}
	return keep
}

func (s *Set) write(parts []*Segment) (*Segment, error) {
	// Damage since a page was first read would get a good checksum in the new file.
	for _, g := range parts {
		if err := g.recheck(); err != nil {
			return nil, err
		}
	}
	e := entry{file: 1, count: uint64(itemsOf(parts))}
	if n := len(s.segments); n > 0 {
		e.file = s.segments[n-1].entry.file + 1
	}
	w, err := newWriter(e.path(s.dir))
	if err != nil {
		return nil, err
	}
	err = s.format.Join(w, parts)
	if err = errors.Join(err, w.finish(&e)); err != nil {
		return nil, fmt.Errorf("writing %s: %w", e.path(s.dir), err)
	}
	return mapSegment(s.dir, e)
}

// sweep removes the segment files that neither the manifest nor a snapshot has.
// One that cannot go, as on Windows while another process maps it, goes at a later commit.
func (s *Set) sweep() {
	s.merged = slices.DeleteFunc(s.merged, func(g *Segment) bool { return g.holders.Load() == 0 })
	held := slices.Concat(s.segments, s.merged)
	for _, path := range segmentFiles(s.dir) {
		if !slices.ContainsFunc(held, func(g *Segment) bool { return g.path == path }) {
			_ = os.Remove(path)
		}
	}
}

// Verify checks every page that has not been checked.
func (s *Set) Verify(ctx context.Context) error {
	const step = 1024 * pageWords
	for _, g := range s.segments {
		for from := 0; from < g.Len(); from += step {
			if err := ctx.Err(); err != nil {
				return err
			}
			if _, err := g.Words(from, min(from+step, g.Len())); err != nil {
				return err
			}
		}
	}
	return nil
}

// Close lets go of the segments. No slice of their words that came from this set may be used afterwards.
func (s *Set) Close() error {
	if len(s.merged) > 0 {
		s.sweep()
	}
	segments := s.segments
	s.segments, s.merged = nil, nil
	return releaseAll(segments)
}

func releaseAll(segments []*Segment) (err error) {
	for _, g := range segments {
		err = errors.Join(err, g.release())
	}
	return err
}
