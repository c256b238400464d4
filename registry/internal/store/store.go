// Package store is the one interface behind which a registry keeps its truth.
//
// Records are never changed or removed, so a reader needs no snapshot and
// every call stands alone. Writes come in batches, inside which the store
// itself decides what is a duplicate and assigns the numbers: that is all the
// coordination that many writers on one database need. Package storetest
// holds every implementation to this contract.
//
// Positions and compound numbers have no gaps, and ascend together. Searches
// rely on that to list and page their hits by id.
package store

import (
	"context"
	"errors"
	"iter"

	"github.com/conreg/conreg/codec/stored"
)

// The faults that callers tell apart.
var (
	ErrMissing  = errors.New("no registry")
	ErrLocked   = errors.New("the registry is in use by another process")
	ErrNewer    = errors.New("the registry was written by a newer conreg")
	ErrDamaged  = errors.New("the registry is damaged")
	ErrReadOnly = errors.New("the registry was opened read-only")
	ErrNotFound = errors.New("not registered")

	ErrMisplaced  = errors.New("it does not follow from the records before it")
	ErrUnfinished = errors.New("a load or migration into this registry has not finished")
)

// UnfinishedBlob is present while a store is being filled from another.
const UnfinishedBlob = "unfinished copy"

// MaxChangeBytes is about the most that one call of Changes returns.
const MaxChangeBytes = 64 << 20

// MaxRelated is the most compounds that a Match lists for one hash.
const MaxRelated = 32

// Store is safe for concurrent use. What it returns belongs to the caller.
type Store interface {
	// File stores, in order and in one durable commit, whatever is new in the
	// batch, and fills in each Match as it stood just before that filing, with
	// the numbers assigned. Of racing writers exactly one is told that a
	// thing is new.
	File(ctx context.Context, batch []*Filing) error
	// Find fills in each Match and stores nothing.
	Find(ctx context.Context, batch []*Filing) error
	// Append durably adds events to compounds that exist, and sets each one's
	// Position. A Number of 0 is replaced by the position. An event whose Ref
	// is taken is left out and keeps Position 0.
	Append(ctx context.Context, events []stored.Record) error
	// Restore durably adds, in one commit, records of another store that
	// continue this one's log. Anything else gives ErrMisplaced.
	Restore(ctx context.Context, batch []Copy) error

	// Get returns one record, or ErrNotFound.
	Get(ctx context.Context, ref stored.Ref) (stored.Record, error)
	// List returns up to limit records of from's kind, starting at from and
	// ending with those of compound last, ordered by compound and number.
	List(ctx context.Context, from stored.Ref, last uint64, limit int) ([]stored.Record, error)
	// Count returns the number of records of each kind.
	Count(ctx context.Context) ([stored.KindCount]uint64, error)

	// Head returns the end of the change log. No change ever appears at or
	// before a position that has been returned.
	Head(ctx context.Context) (stored.Cursor, error)
	// Changes returns, in log order, the records of the given kinds after a
	// cursor, and the cursor to go on from. It stops after about limit records
	// or 64 MiB. A cursor from any other log gives ErrNotFound.
	Changes(ctx context.Context, after stored.Cursor, kinds []stored.Kind, limit int) ([]stored.Record, stored.Cursor, error)

	// Blob returns a named value outside the log, such as a model, or ErrNotFound.
	Blob(ctx context.Context, name string) ([]byte, error)
	// BlobNames returns the names of all blobs, sorted.
	BlobNames(ctx context.Context) ([]string, error)
	// SetBlob durably replaces a named value; nil removes it.
	SetBlob(ctx context.Context, name string, value []byte) error

	// Check verifies the store's own structure, and reports each fault.
	Check(ctx context.Context, report func(error)) error
	Close() error
}

// Remote is a Store for which a round trip is dear.
type Remote interface {
	Store
	// ReadAhead returns a context under which reads fetch the next compounds too.
	ReadAhead(ctx context.Context) context.Context
}

// Key is the hash under which a compound is filed.
type Key struct{ Constitution, Configuration uint64 }

// Filing is one submitted or sought structure.
type Filing struct {
	Key Key
	// Links are hashes that the compound shares with its relatives.
	Links []uint64
	// Compound is the body. A key match is confirmed on its canonical bytes;
	// Find takes the key's word if it is nil.
	Compound []byte

	ConformerKey uint64 // a hash of the code
	Conformer    []byte // the body, or nil

	Digest     uint64 // equal for equal submissions
	Submission []byte // the body; Find ignores it
	// Events are appended to the compound and conformer along with a new
	// submission. Each needs its Kind, Number and Body.
	Events []stored.Record

	Match Match
}

// Copy is a record of another store, with the hashes that it was filed under.
type Copy struct {
	stored.Record
	Key          Key      // of a compound
	Links        []uint64 // of a compound
	ConformerKey uint64   // of a conformer
}

// Match is what the store knows of a Filing.
type Match struct {
	Compound, Conformer                      uint64 // 0 if not there
	NewCompound, NewConformer, NewSubmission bool
	// Collision says that the key is that of another compound or conformer.
	// Nothing was stored.
	Collision bool
	// Related lists, in ascending order, other compounds with the same
	// constitution hash or with a link in common.
	Related []uint64
	Cut     bool // some hash is shared by more than MaxRelated others
}

// page is the number of records that the iterators fetch at a time.
const page = 1024

// Records yields the records of one kind of the compounds first to last.
func Records(ctx context.Context, s Store, kind stored.Kind, first, last uint64) iter.Seq2[stored.Record, error] {
	return func(yield func(stored.Record, error) bool) {
		for from := (stored.Ref{Kind: kind, Compound: first}); ; {
			records, err := s.List(ctx, from, last, page+1)
			if err != nil {
				yield(stored.Record{}, err)
				return
			}
			for _, r := range records[:min(len(records), page)] {
				if !yield(r, nil) {
					return
				}
			}
			if len(records) <= page {
				return
			}
			from = records[page].Ref
		}
	}
}

// Log yields every record up to a position, in the order of the change log.
func Log(ctx context.Context, s Store, last uint64) iter.Seq2[stored.Record, error] {
	var kinds []stored.Kind
	for kind := range stored.Kind(stored.KindCount) {
		kinds = append(kinds, kind)
	}
	return func(yield func(stored.Record, error) bool) {
		for at := (stored.Cursor{}); at.Position < last; {
			records, next, err := s.Changes(ctx, at, kinds, int(min(8*page, last-at.Position)))
			if err == nil && len(records) == 0 {
				err = Damagedf("the change log ends at position %d, before %d", at.Position, last)
			}
			if err != nil {
				yield(stored.Record{}, err)
				return
			}
			for _, r := range records {
				if r.Position <= last && !yield(r, nil) {
					return
				}
			}
			at = next
		}
	}
}
