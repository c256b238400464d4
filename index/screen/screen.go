// Package screen is the substructure index: a match-ready record of each
// compound, and an inverted file of features that rules most of them out.
//
// A feature is a trait of an atom or a small hashed fragment, and its column is
// a bitmap with a bit for each compound. A pattern becomes an AND-OR tree over
// columns, rarest first, which passes every compound that could match. Records
// and columns are read in place from mapped files.
package screen

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/match"
	"github.com/conreg/conreg/index"
	"github.com/conreg/conreg/index/internal/segment"
	"github.com/conreg/conreg/internal/task"
)

// Version changes with the layout, the features or the records.
const Version = 100*match.TargetVersion + 2

// ErrDamaged is index.ErrDamaged.
var ErrDamaged = index.ErrDamaged

// Index is the substructure index of one registry; see index.Index.
type Index struct {
	set    *segment.Set
	shares [columns]float32 // of the compounds in each column, in the largest segment
}

// Open opens the index in dir. It writes nothing until Apply.
func Open(dir string) (*Index, error) {
	set, err := segment.Open(dir, segment.Format{Version: Version, Join: join})
	if err != nil {
		return nil, err
	}
	ix := &Index{set: set}
	if err := ix.readShares(); err != nil {
		_ = set.Close()
		return nil, err
	}
	return ix, nil
}

func (ix *Index) readShares() error {
	if ix.set.Count() == 0 {
		return nil
	}
	largest := slices.MaxFunc(ix.set.Segments(), func(a, b *segment.Segment) int { return a.Count - b.Count })
	totals, err := largest.Words(0, columns)
	for c, total := range totals {
		ix.shares[c] = float32(total) / float32(largest.Count)
	}
	return err
}

// Cursor returns the place up to which the log has been applied.
func (ix *Index) Cursor() stored.Cursor { return ix.set.Cursor() }

// Count returns the number of compounds, once every checksum has been checked.
func (ix *Index) Count() (compounds uint64, err error) {
	for _, g := range ix.set.Segments() {
		words, err := g.Words(0, g.Len())
		if err != nil {
			return 0, err
		}
		compounds += words[standardColumn]
	}
	return compounds, nil
}

// Snapshot implements index.Snapshotter.
func (ix *Index) Snapshot() index.Snapshotter { return &Index{ix.set.Snapshot(), ix.shares} }

// Verify implements index.Snapshotter.
func (ix *Index) Verify(ctx context.Context) error { return ix.set.Verify(ctx) }

// Close releases the files.
func (ix *Index) Close() error { return ix.set.Close() }

// pieceSize is the number of compounds that one goroutine encodes at a time.
const pieceSize = 1024

var (
	encoders = sync.Pool{New: func() any { return new(encoder) }}
	buffers  = sync.Pool{New: func() any { return new([]uint64) }}
)

// Apply adds compound records, on all cores, and moves the cursor.
func (ix *Index) Apply(ctx context.Context, records []stored.Record, to stored.Cursor) error {
	pieces := make([]*segment.Segment, (len(records)+pieceSize-1)/pieceSize)
	var workers errgroup.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for i := range pieces {
		words, part := buffers.Get().(*[]uint64), records[i*pieceSize:min((i+1)*pieceSize, len(records))]
		defer buffers.Put(words)
		encode := func() (err error) {
			if err = ctx.Err(); err == nil {
				e := encoders.Get().(*encoder)
				var entries int
				*words, entries, err = e.encode(ctx, *words, part)
				pieces[i] = segment.New(entries, *words)
				encoders.Put(e)
			}
			return err
		}
		workers.Go(func() error { return task.Try(encode) })
	}
	if err := workers.Wait(); err != nil {
		return err
	}
	if err := ix.set.Append(pieces, to); err != nil {
		return fmt.Errorf("adding %d compounds: %w", len(records), err)
	}
	return ix.readShares()
}
