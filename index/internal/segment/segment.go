package segment

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"math/rand/v2"
	"os"
	"sync/atomic"
	"unsafe"

	"github.com/edsrzf/mmap-go"

	"github.com/conreg/conreg/index"
)

// A segment file is its words, then one more for each page of them: the page's
// CRC-32C, begun from a random seed that ties the file to its manifest.
const pageWords = 1024

// Segment holds the words of Count consecutive items.
type Segment struct {
	First, Count int // First counts the items of earlier segments

	words   []uint64
	sums    []uint64
	checked []atomic.Bool // by page; none if the segment is only in memory
	entry   entry
	path    string
	mapping mmap.MMap
	holders atomic.Int32 // the sets that have it
}

// New returns a segment in memory, for Append.
func New(count int, words []uint64) *Segment { return &Segment{Count: count, words: words} }

func pagesOf(words int) int { return (words + pageWords - 1) / pageWords }

func mapSegment(dir string, e entry) (*Segment, error) {
	g := &Segment{Count: int(e.count), entry: e, path: e.path(dir)}
	f, err := os.Open(g.path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is missing: %w", g.path, index.ErrDamaged)
	} else if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	n := int(e.words)
	if info, err := f.Stat(); err != nil {
		return nil, err
	} else if n <= 0 || info.Size() != 8*int64(n+pagesOf(n)) {
		return nil, fmt.Errorf("%s has the wrong size: %w", g.path, index.ErrDamaged)
	}
	if g.mapping, err = mmap.Map(f, mmap.RDONLY, 0); err != nil {
		return nil, fmt.Errorf("mapping %s: %w", g.path, err)
	}
	all := unsafe.Slice((*uint64)(unsafe.Pointer(&g.mapping[0])), len(g.mapping)/8)
	g.words, g.sums, g.checked = all[:n], all[n:], make([]atomic.Bool, pagesOf(n))
	g.holders.Store(1)
	return g, nil
}

// release gives up one hold on the segment. The last unmaps it.
func (g *Segment) release() error {
	if g.holders.Add(-1) > 0 {
		return nil
	}
	g.words, g.sums = nil, nil
	return g.mapping.Unmap()
}

// Len returns the number of words.
func (g *Segment) Len() int { return len(g.words) }

// Words returns words from to to, in place and read-only. Its error is
// index.ErrDamaged if a checksum fails or the range is not within the segment.
func (g *Segment) Words(from, to int) ([]uint64, error) {
	if from < 0 || from > to || to > len(g.words) {
		return nil, fmt.Errorf("%s has no words %d to %d: %w", g.path, from, to, index.ErrDamaged)
	}
	for page := uint(from) / pageWords; page*pageWords < uint(to) && page < uint(len(g.checked)); page++ {
		if !g.checked[page].Load() {
			if err := g.check(int(page)); err != nil {
				return nil, err
			}
		}
	}
	return g.words[from:to:to], nil
}

func (g *Segment) check(page int) error {
	words := g.words[page*pageWords : min((page+1)*pageWords, len(g.words))]
	if g.sums[page] != uint64(checksum(uint32(g.entry.seed), words)) {
		return fmt.Errorf("%s fails its checksum at byte %d: %w", g.path, 8*page*pageWords, index.ErrDamaged)
	}
	g.checked[page].Store(true)
	return nil
}

// recheck checks every page, also those that have passed before.
func (g *Segment) recheck() error {
	for page := range g.checked {
		if err := g.check(page); err != nil {
			g.checked[page].Store(false)
			return err
		}
	}
	return nil
}

func checksum(seed uint32, words []uint64) uint32 {
	return crc32.Update(seed, crc32.MakeTable(crc32.Castagnoli), bytesOf(words))
}

func bytesOf(words []uint64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(words))), 8*len(words))
}

// Writer takes the words of a new segment, of which there must be at least one.
// A write error is reported by Append.
type Writer struct {
	file    *os.File
	seed    uint32
	pending []uint64
	sums    []uint64
	written int
	err     error
}

func newWriter(path string) (*Writer, error) {
	f, err := os.Create(path)
	return &Writer{file: f, seed: rand.Uint32(), pending: make([]uint64, 0, 32*pageWords)}, err
}

// Write appends words.
func (w *Writer) Write(words ...uint64) {
	for len(words) > 0 {
		n := min(len(words), cap(w.pending)-len(w.pending))
		w.pending, words = append(w.pending, words[:n]...), words[n:]
		if len(w.pending) == cap(w.pending) {
			w.flush()
		}
	}
}

func (w *Writer) flush() {
	for from := 0; from < len(w.pending); from += pageWords {
		w.sums = append(w.sums, uint64(checksum(w.seed, w.pending[from:min(from+pageWords, len(w.pending))])))
	}
	w.store(w.pending)
	w.written, w.pending = w.written+len(w.pending), w.pending[:0]
}

func (w *Writer) store(words []uint64) {
	if w.err == nil {
		_, w.err = w.file.Write(bytesOf(words))
	}
}

func (w *Writer) finish(e *entry) error {
	w.flush()
	w.store(w.sums)
	e.words, e.seed = uint64(w.written), uint64(w.seed)
	return errors.Join(w.err, w.file.Sync(), w.file.Close())
}
