// Package bolt keeps a registry in one bbolt file.
//
// # Disk format 1
//
// Keys are big-endian 64-bit numbers laid end to end, unless stated.
//
//	bucket      key                                  value
//	meta        "format"                             the format version, in decimal
//	compound    compound                             record
//	conformer   compound, conformer                  record
//	submission  compound, digest                     record
//	annotation  compound, position                   record
//	retirement  compound, position                   record
//	spectrum    compound, digest or position         record
//	key         upper bound                          block
//	link        upper bound                          block
//	code        upper bound                          block
//	log         last position of the page            page
//	blob        name, as text                        checksum, bytes
//
// A record is a checksum, the varints position and conformer, and a body as
// package stored writes it. A page of the log is a checksum, the commit's
// random 64-bit stamp, and for each of up to 256 consecutive positions a kind
// byte and the varints compound and number. A checksum is the big-endian
// CRC-32C of the key and the rest of the value. A record bucket's sequence is
// its number of records.
//
// A block is a checksum and ascending rows of big-endian 64-bit numbers. It holds
// the rows whose first two numbers are at most its bound and above the bound before
// it. The last bound is all ones. The rows are:
//
//	key   constitution hash, configuration hash, compound
//	link  link hash, compound
//	code  compound, hash of the shell code, conformer
package bolt

import (
	"cmp"
	"encoding/binary"
	"hash/crc32"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
)

const (
	format       = 1
	logPage      = 256
	checksumSize = 4
)

var (
	metaBucket = []byte("meta")
	keyBucket  = []byte("key")
	linkBucket = []byte("link")
	codeBucket = []byte("code")
	logBucket  = []byte("log")
	blobBucket = []byte("blob")
	formatKey  = []byte("format")

	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

// pair is a key of two numbers.
type pair [2]uint64

func (p pair) append(dst []byte) []byte {
	return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(dst, p[0]), p[1])
}

func (p pair) compare(q pair) int {
	if p[0] != q[0] {
		return cmp.Compare(p[0], q[0])
	}
	return cmp.Compare(p[1], q[1])
}

// readPair takes a key of one number as a pair whose second is 0.
func readPair(key []byte) pair {
	var whole [16]byte
	copy(whole[:], key)
	return pair{binary.BigEndian.Uint64(whole[:]), binary.BigEndian.Uint64(whole[8:])}
}

func appendRef(dst []byte, ref stored.Ref) []byte {
	if ref.Kind == stored.CompoundKind {
		return binary.BigEndian.AppendUint64(dst, ref.Compound)
	}
	return pair{ref.Compound, ref.Number}.append(dst)
}

func checksum(key, content []byte) uint32 {
	return crc32.Update(crc32.Update(0, castagnoli, key), castagnoli, content)
}

// seal fills in the checksum, for which value has room at its start.
func seal(key, value []byte) []byte {
	binary.BigEndian.PutUint32(value, checksum(key, value[checksumSize:]))
	return value
}

func unseal(key, value []byte) (content []byte, ok bool) {
	if len(value) < checksumSize {
		return nil, false
	}
	content = value[checksumSize:]
	return content, binary.BigEndian.Uint32(value) == checksum(key, content)
}

var damaged = store.Damagedf

// varints reads numbers off the start of b.
func varints(b []byte, into ...*uint64) (rest []byte, ok bool) {
	for _, number := range into {
		v, n := binary.Uvarint(b)
		if n <= 0 {
			return nil, false
		}
		*number, b = v, b[n:]
	}
	return b, true
}

// readRecord returns a record whose body lies in the value's storage.
func readRecord(kind stored.Kind, key, value []byte) (stored.Record, error) {
	p := readPair(key)
	r := stored.Record{Ref: stored.Ref{Kind: kind, Compound: p[0], Number: p[1]}}
	content, ok := unseal(key, value)
	if ok {
		r.Body, ok = varints(content, &r.Position, &r.Conformer)
	}
	if !ok {
		return r, damaged("a %v record of compound %d fails its checksum", kind, r.Compound)
	}
	return r, nil
}

// page is a stretch of the change log.
type page struct {
	first, stamp uint64
	refs         []stored.Ref
}

func (p *page) last() uint64 { return p.first + uint64(len(p.refs)) - 1 }

func (p *page) encode() (key, value []byte) {
	key = binary.BigEndian.AppendUint64(nil, p.last())
	value = binary.BigEndian.AppendUint64(make([]byte, checksumSize, 16+10*len(p.refs)), p.stamp)
	for _, ref := range p.refs {
		value = binary.AppendUvarint(binary.AppendUvarint(append(value, byte(ref.Kind)), ref.Compound), ref.Number)
	}
	return key, seal(key, value)
}

func (p *page) decode(key, value []byte) error {
	last := readPair(key)[0]
	rest, ok := unseal(key, value)
	if ok = ok && len(rest) > 8; ok {
		p.stamp, p.refs, rest = binary.BigEndian.Uint64(rest), p.refs[:0], rest[8:]
	}
	for ok && len(rest) > 0 {
		ref := stored.Ref{Kind: stored.Kind(rest[0])}
		rest, ok = varints(rest[1:], &ref.Compound, &ref.Number)
		ok = ok && ref.Kind < stored.KindCount
		p.refs = append(p.refs, ref)
	}
	if !ok {
		return damaged("the change log fails its checksum before position %d", last)
	}
	p.first = last + 1 - uint64(len(p.refs))
	return nil
}
