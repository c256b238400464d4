// Package bolt keeps a registry in one bbolt file.
//
// # Disk format 2
//
// Keys are big-endian 64-bit numbers laid end to end, unless stated. Each kind of
// record has a bucket of its name, whose keys are the compound and, unless the kind
// has one record a compound, the record's number. The other buckets are:
//
//	bucket  key                        value
//	meta    "format"                   the format, in decimal
//	        "counts"                   checksum, a varint for each kind
//	key     upper bound                block
//	link    upper bound                block
//	code    upper bound                block
//	name    upper bound                block
//	log     last position of the page  page
//	body    position                   checksum, a record's body
//	blob    name, as text              checksum, bytes
//
// A record is a checksum, the varints position and conformer, and a body as
// package stored writes it, which is empty once withdrawn. A page of the log is a
// checksum, the commit's random 64-bit stamp, and for each of up to 256 consecutive
// positions a kind byte and the varints compound and number. A checksum is the
// big-endian CRC-32C of the key and the rest of the value.
//
// Pages that get records in their midst are rewritten again and again, and end up part
// empty. That is so where the numbers are digests, and for a conformer of any compound but
// the last. A long body of such a record is kept in the body bucket, which only grows at
// its end, and the record has one zero byte in its place.
//
// A block is a checksum and ascending rows of big-endian 64-bit numbers. It holds
// the rows whose first two numbers are at most its bound and above the bound before
// it. The last bound is all ones. The rows are:
//
//	key   constitution hash, configuration hash, compound
//	link  link hash, compound
//	code  compound, hash of the shell code, conformer
//	name  two halves of a name's hash, compound
//
// Every bucket but meta starts and ends with a marker: the key is one zero byte or
// 17 of all ones, and the value is a checksum and the bucket's name. A tree that has
// both is that bucket's, and all of it.
//
// # Disk format 1
//
// It has no markers, no name or body bucket and fewer kinds. In place of the counts, a record
// bucket's sequence is its number of records.
package bolt

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"hash/crc32"
	"math/bits"
	"slices"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
)

const (
	logPage      = 256
	checksumSize = 4
	// longBody is the least that is worth the second seek for a body that is kept apart.
	longBody = 384
)

var (
	metaBucket = []byte("meta")
	keyBucket  = []byte("key")
	linkBucket = []byte("link")
	codeBucket = []byte("code")
	nameBucket = []byte("name")
	logBucket  = []byte("log")
	bodyBucket = []byte("body")
	blobBucket = []byte("blob")
	formatKey  = []byte("format")
	countsKey  = []byte("counts")

	keptApart = []byte{0} // no body starts so

	firstMarker = []byte{0}
	lastMarker  = bytes.Repeat([]byte{0xff}, 17)

	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

// bucketNames lists the buckets of a format, but for meta.
func bucketNames(format int) [][]byte {
	names := [][]byte{keyBucket, linkBucket, codeBucket, logBucket, blobBucket}
	if format >= 2 {
		names = append(names, nameBucket, bodyBucket)
	}
	for _, kind := range stored.Kinds(format) {
		names = append(names, kindBuckets[kind])
	}
	return names
}

var kindBuckets = func() (names [stored.KindCount][]byte) {
	for kind := range names {
		names[kind] = []byte(stored.Kind(kind).String())
	}
	return names
}()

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

// next returns the least pair above p, which is not all ones.
func (p pair) next() pair {
	low, carry := bits.Add64(p[1], 1, 0)
	return pair{p[0] + carry, low}
}

// readPair takes a key of one number as a pair whose second is 0.
func readPair(key []byte) pair {
	var whole [16]byte
	copy(whole[:], key)
	return pair{binary.BigEndian.Uint64(whole[:]), binary.BigEndian.Uint64(whole[8:])}
}

func appendRef(dst []byte, ref stored.Ref) []byte {
	if ref.Kind.Numbering() == stored.Sole {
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

// sealed returns a value that has a checksum and some content.
func sealed(key, content []byte) []byte {
	return seal(key, slices.Concat(make([]byte, checksumSize), content))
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

// counts is the number of records of each kind.
type counts = [stored.KindCount]uint64

func encodeCounts(c counts) []byte {
	var content []byte
	for _, n := range c {
		content = binary.AppendUvarint(content, n)
	}
	return sealed(countsKey, content)
}

// decodeCounts takes the kinds that an older format lacks to have no records.
func decodeCounts(value []byte) (c counts, err error) {
	rest, ok := unseal(countsKey, value)
	for kind := 0; ok && len(rest) > 0 && kind < len(c); kind++ {
		rest, ok = varints(rest, &c[kind])
	}
	if !ok || len(rest) > 0 {
		return c, damaged("its counts fail their checksum")
	}
	return c, nil
}

// readRecord returns a record whose body lies in the content's storage.
func readRecord(kind stored.Kind, key, content []byte) (r stored.Record, err error) {
	p := readPair(key)
	r.Ref = stored.Ref{Kind: kind, Compound: p[0], Number: p[1]}
	var ok bool
	if r.Body, ok = varints(content, &r.Position, &r.Conformer); !ok {
		err = damaged("a %v record of compound %d is malformed", kind, r.Compound)
	}
	return r, err
}

// page is a stretch of the change log.
type page struct {
	first, stamp uint64
	refs         []stored.Ref
}

func (p *page) last() uint64 { return p.first + uint64(len(p.refs)) - 1 }

// after returns the records that follow a position, which is not past the page.
func (p *page) after(position uint64) []stored.Ref {
	return p.refs[max(position+1, p.first)-p.first:]
}

func (p *page) encode() (key, value []byte) {
	key = binary.BigEndian.AppendUint64(nil, p.last())
	value = binary.BigEndian.AppendUint64(make([]byte, checksumSize, 16+10*len(p.refs)), p.stamp)
	for _, ref := range p.refs {
		value = binary.AppendUvarint(binary.AppendUvarint(append(value, byte(ref.Kind)), ref.Compound), ref.Number)
	}
	return key, seal(key, value)
}

func (p *page) decode(key, rest []byte) error {
	last := readPair(key)[0]
	ok := len(rest) > 8
	if ok {
		p.stamp, p.refs, rest = binary.BigEndian.Uint64(rest), p.refs[:0], rest[8:]
	}
	for ok && len(rest) > 0 {
		ref := stored.Ref{Kind: stored.Kind(rest[0])}
		rest, ok = varints(rest[1:], &ref.Compound, &ref.Number)
		ok = ok && ref.Kind.Known()
		p.refs = append(p.refs, ref)
	}
	if !ok {
		return damaged("the change log is malformed before position %d", last)
	}
	p.first = last + 1 - uint64(len(p.refs))
	return nil
}
