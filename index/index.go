// Package index states what every derived index does, so that the registry can
// keep it in step with the store's change log. The indexes themselves are in
// the folders below.
package index

import (
	"context"
	"errors"

	"github.com/conreg/conreg/codec/stored"
)

var (
	// ErrDamaged says that an index's files are not as they were written. Of all
	// errors, it alone calls for building the index again.
	ErrDamaged = errors.New("the index is damaged")
	// ErrUnfinished says that an index's writer has not closed it. Opening it
	// writable takes it back to a state that can be verified.
	ErrUnfinished = errors.New("the index was not closed after it was written")
	// ErrReadOnly is what Apply gives for a snapshot, or an index that was opened read-only.
	ErrReadOnly = errors.New("the index is open read-only")
)

// Index is derived from the change log and can be rebuilt from it. It may
// over-select but never miss, and it answers from no byte that it has not
// held against a checksum since it was opened.
//
// An index is opened on a directory of its own. Opened writable, it takes an
// empty directory as an empty index. Opened read-only, it changes no file, and
// other processes may be reading it too. Queries may run at the same time as
// each other, but never at the same time as Apply or Close: for that, query a
// snapshot.
type Index interface {
	// Cursor returns the place up to which the log has been applied.
	Cursor() stored.Cursor
	// Apply adds the next records, which may be none, and moves the cursor. If it
	// fails or the process is killed, the index can go on from its Cursor.
	Apply(ctx context.Context, records []stored.Record, to stored.Cursor) error
	Close() error
}

// Snapshotter is an Index that can be read while it is written. All those in
// the folders below are.
type Snapshotter interface {
	Index
	// Snapshot returns a read-only index of the same type that stays as this one
	// is, whatever is then applied to this one, and also after it is closed. It
	// copies no file, and must be closed. It counts as a query.
	Snapshot() Snapshotter
	// Verify checks at once whatever would be checked when a query first read it.
	Verify(ctx context.Context) error
}
