// Package store is the one interface behind which a registry keeps its truth.
//
// The log is only added to, and a record changes only by a later revision that
// keeps what it was. So a reader needs no snapshot, and every call stands alone.
// Writes come in batches, inside which the store
// itself decides what is a duplicate and assigns the numbers: that is all the
// coordination that many writers on one database need. Package storetest
// holds every implementation to this contract.
//
// Positions and compound numbers have no gaps, and ascend together. Searches
// rely on that to list and page their hits by id.
package store

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"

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

	ErrConflict   = errors.New("another writer came first")
	ErrTaken      = errors.New("the name belongs to another compound")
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
	// is taken is left out and keeps Position 0, and so is a claim that changes
	// nothing. It adds none if a condition fails (ErrConflict), or if a claim is
	// to a name that another compound has (ErrTaken).
	Append(ctx context.Context, events []stored.Record, conditions ...Unchanged) error
	// Restore durably adds, in one commit, records that have their numbers and
	// continue this store's log. Anything else gives ErrMisplaced. It is the
	// one way to add a revision.
	Restore(ctx context.Context, batch []Copy) error

	// Get returns one record as it now stands, or ErrNotFound. Like List and
	// Count, it passes over a record that has been withdrawn.
	Get(ctx context.Context, ref stored.Ref) (stored.Record, error)
	// List returns up to limit records of from's kind, starting at from and
	// ending with those of compound last, ordered by compound and number.
	List(ctx context.Context, from stored.Ref, last uint64, limit int) ([]stored.Record, error)
	// Count returns the number of records of each kind.
	Count(ctx context.Context) ([stored.KindCount]uint64, error)
	// Owner returns the compound that has claimed a name, or 0.
	Owner(ctx context.Context, name Name) (uint64, error)

	// Head returns the end of the change log. No change ever appears at or
	// before a position that has been returned.
	Head(ctx context.Context) (stored.Cursor, error)
	// Changes returns, in log order, the records of the given kinds after a
	// cursor, and the cursor to go on from. It stops after about limit records
	// or 64 MiB. A cursor from any other log gives ErrNotFound. Records come as
	// they now stand, withdrawn ones too; Log gives them as they were written.
	Changes(ctx context.Context, after stored.Cursor, kinds []stored.Kind, limit int) ([]stored.Record, stored.Cursor, error)

	// Blob returns a named value outside the log, such as a model, or ErrNotFound.
	Blob(ctx context.Context, name string) ([]byte, error)
	// BlobNames returns the names of all blobs, sorted.
	BlobNames(ctx context.Context) ([]string, error)
	// SetBlob durably replaces a named value; nil removes it.
	SetBlob(ctx context.Context, name string, value []byte) error

	// Format returns the store's format. One of an older format is read as it is,
	// and is upgraded by the first call that adds a record.
	Format(ctx context.Context) (int, error)
	// Upgrade brings the store to stored.Format, all at once or not at all.
	Upgrade(ctx context.Context) error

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

// Name is the hash under which a claimed name is filed. It is long enough to stand for the name.
type Name [2]uint64

// NameOf returns the hash of a name in a space. It is part of the disk format.
func NameOf(space, name string) Name {
	text := binary.AppendUvarint(nil, uint64(len(space)))
	sum := sha256.Sum256(append(append(text, space...), name...))
	return Name{binary.BigEndian.Uint64(sum[:]), binary.BigEndian.Uint64(sum[8:])}
}

// Unchanged is the condition that some compounds have had no record of some kinds
// after a position. A writer reads the head, then decides, and then appends on
// the condition that what it decided by is unchanged since that head.
type Unchanged struct {
	Since     uint64
	Kinds     []stored.Kind
	Compounds []uint64
}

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

// Copy is a record that has its numbers, with the hashes that it is filed under.
type Copy struct {
	stored.Record
	Hashes        // for a revision, those of the record that it makes
	Former Hashes // for a revision, those of the record that it replaces
}

// Hashes lead to a compound or a conformer. In a revision they are zero for a
// record that is withdrawn or merged.
type Hashes struct {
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
	// TakenBy is another compound that has a name which the Events claim. Nothing
	// was stored, and the rest of the Match is as Find would give it.
	TakenBy uint64
	// Related lists, in ascending order, other compounds with the same
	// constitution hash or with a link in common.
	Related []uint64
	Cut     bool // some hash is shared by more than MaxRelated others
}
