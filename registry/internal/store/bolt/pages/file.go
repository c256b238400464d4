// Package pages reads a bbolt file without trusting it.
//
// bbolt has no checksum on its pages, and its own cursor believes what it finds:
// one flipped bit in a count, a key or a page number makes it pass records by. This
// reader holds each page that it enters against what must be true of it, so that
// with a checksum on each value, it gives the right items or an error.
//
// The layout is that of bbolt's internal/common, version 2, in the machine's byte order:
//
//	page            id u64, flags u16, count u16, overflow u32, then its content
//	branch element  offset u32, key size u32, child u64
//	leaf element    flags u32, offset u32, key size u32, value size u32
//	bucket          root u64, sequence u64, then its one page if the root is 0
//	meta            magic, version, page size, flags u32; a bucket; free list, pages, transaction, FNV-1a u64
//	free list       ascending page ids u64, led by their number if the count is 0xffff
//
// Keys and values follow a page's elements without gaps. An offset counts from its element.
package pages

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/fnv"
	"sort"
	"unsafe"

	"go.etcd.io/bbolt"
)

// ErrDamaged is in every error of this package, but for ErrOvertaken.
var ErrDamaged = errors.New("its store is unreadable")

// ErrOvertaken means that later commits came before a transaction was first read. A new one will do.
var ErrOvertaken = errors.New("the transaction was overtaken")

func damaged(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrDamaged, fmt.Sprintf(format, args...))
}

var native = binary.NativeEndian

const (
	headerSize  = 16
	elementSize = 16
	bucketSize  = 16
	idSize      = 8

	metaPages = 2
	metaSize  = 64 // with its checksum

	branchFlag   = 0x01
	leafFlag     = 0x02
	freeListFlag = 0x10

	longFreeList = 0xffff
)

// File is a file as of one commit. It may be read while a transaction that it Serves
// is open, from any goroutine, and does not see what that transaction writes.
type File struct {
	data     []byte
	pageSize uint64
	meta     meta
	free     []byte // ascending ids
}

type meta struct{ root, freeList, pages, transaction uint64 }

// view returns where the file is mapped, and the commit that a transaction found.
// The map stays where it is while a transaction runs, until it commits.
func view(tx *bbolt.Tx) (start *byte, transaction uint64) {
	info := tx.DB().Info()
	if transaction = uint64(tx.ID()); tx.Writable() {
		transaction--
	}
	return *(**byte)(unsafe.Pointer(&info.Data)), transaction
}

// Serves reports whether f is the file as a transaction found it.
func (f *File) Serves(tx *bbolt.Tx) bool {
	start, transaction := view(tx)
	return start == unsafe.SliceData(f.data) && transaction == f.meta.transaction
}

// Open reads the file as a transaction found it. The file must be as long as tx.Size.
func Open(tx *bbolt.Tx) (*File, error) {
	start, transaction := view(tx)
	f := &File{data: unsafe.Slice(start, tx.Size()), pageSize: uint64(tx.DB().Info().PageSize)}
	for slot := range uint64(metaPages) {
		if m, ok := parseMeta(f.metaBytes(slot)); ok && m.transaction == transaction {
			f.meta = m
			return f, f.readFreeList()
		}
	}
	return nil, ErrOvertaken
}

// metaBytes copies a meta, as a writer may be replacing it.
func (f *File) metaBytes(slot uint64) [metaSize]byte {
	return [metaSize]byte(f.data[slot*f.pageSize+headerSize:])
}

const transactionOffset = 48

func parseMeta(b [metaSize]byte) (m meta, ok bool) {
	sum := fnv.New64a()
	_, _ = sum.Write(b[:metaSize-8]) // it cannot fail
	m = meta{
		root:        native.Uint64(b[16:]),
		freeList:    native.Uint64(b[32:]),
		pages:       native.Uint64(b[40:]),
		transaction: native.Uint64(b[transactionOffset:]),
	}
	return m, sum.Sum64() == native.Uint64(b[metaSize-8:])
}

// CheckNewest reports a later commit whose meta is unreadable, in which case bbolt
// falls back on the one before without a word. No writer may be running.
func (f *File) CheckNewest() error {
	for slot := range uint64(metaPages) {
		b := f.metaBytes(slot)
		m, ok := parseMeta(b)
		if ok {
			continue
		}
		// The damage may be in the very number that says which is the later. They
		// are one apart, or two after the first commit to a restored backup.
		later := m.transaction >= f.meta.transaction
		for _, ahead := range []uint64{1, 2} {
			native.PutUint64(b[transactionOffset:], f.meta.transaction+ahead)
			_, mended := parseMeta(b)
			later = later || mended
		}
		if later {
			return damaged("the record of its last commit fails its checksum")
		}
	}
	return nil
}

// span returns a page with its overflow.
func (f *File) span(id uint64) ([]byte, error) {
	if id < metaPages || id >= f.meta.pages {
		return nil, damaged("it has no page %d", id)
	}
	b := f.data[id*f.pageSize:]
	length := 1 + uint64(native.Uint32(b[12:]))
	if native.Uint64(b) != id || length > f.meta.pages-id {
		return nil, damaged("page %d has a wrong header", id)
	}
	return b[:length*f.pageSize], nil
}

func (f *File) readFreeList() error {
	b, err := f.span(f.meta.freeList)
	if err != nil {
		return err
	}
	count, ids := uint64(native.Uint16(b[10:])), b[headerSize:]
	if count == longFreeList {
		count, ids = native.Uint64(ids), ids[idSize:]
	}
	if native.Uint16(b[8:]) != freeListFlag || count > uint64(len(ids)/idSize) {
		return damaged("its list of free pages has a wrong header")
	}
	f.free = ids[:count*idSize]
	return nil
}

func (f *File) freeCount() int      { return len(f.free) / idSize }
func (f *File) freeID(i int) uint64 { return native.Uint64(f.free[i*idSize:]) }

func (f *File) isFree(id uint64) bool {
	i := sort.Search(f.freeCount(), func(i int) bool { return f.freeID(i) >= id })
	return i < f.freeCount() && f.freeID(i) == id
}

// CheckFreeList reports a list of free pages that a writer must not take pages from.
func (f *File) CheckFreeList() error {
	last := uint64(metaPages - 1)
	for i := range f.freeCount() {
		id := f.freeID(i)
		if id <= last || id >= f.meta.pages {
			return damaged("its list of free pages is out of order")
		}
		last = id
	}
	return nil
}

// Bucket is a bucket of the top level.
type Bucket struct {
	Sequence uint64
	file     *File
	root     page
}

// Bucket returns a bucket, or an error if there is none of that name.
func (f *File) Bucket(name []byte) (Bucket, error) {
	top, err := f.top()
	if err != nil {
		return Bucket{}, err
	}
	c := top.Cursor(nil)
	item, err := c.Seek(name)
	if err != nil {
		return Bucket{}, err
	}
	if string(item.Key) != string(name) || !item.isBucket {
		return Bucket{}, damaged("its %s records are missing", name)
	}
	return f.bucketIn(item.Value)
}

// top returns the bucket that holds the others.
func (f *File) top() (Bucket, error) {
	root, err := f.page(f.meta.root)
	return Bucket{file: f, root: root}, err
}

func (f *File) bucketIn(value []byte) (b Bucket, err error) {
	if len(value) < bucketSize {
		return b, damaged("a bucket is cut short")
	}
	b = Bucket{file: f, Sequence: native.Uint64(value[8:])}
	switch root, inline := native.Uint64(value), value[bucketSize:]; {
	case root != 0 && len(inline) == 0:
		b.root, err = f.page(root)
	case root == 0 && len(inline) >= headerSize:
		b.root, err = inlinePage(inline)
	default:
		err = damaged("a bucket has a wrong header")
	}
	return b, err
}
