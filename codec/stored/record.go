// Package stored is the byte form of what a registry keeps, and the table of its
// kinds of record.
//
// Every body starts with its version, followed by its fixed fields in the order of
// their declaration, and then by any optional ones, which are tagged. Counts and
// numbers are varints, text and bytes are led by their length, and coordinates
// are signed varints in units of 0.0001 Å. The store adds the checksum.
package stored

import "errors"

// The reasons why a body cannot be decoded.
var (
	errMalformed = errors.New("malformed stored record")
	ErrNewer     = errors.New("the record was written by a newer conreg; upgrade to read it")
)

// Ref names one record.
type Ref struct {
	Kind     Kind
	Compound uint64 // from 1
	Number   uint64 // as the kind's Numbering says
}

// Record is a record as the store returns it.
type Record struct {
	Ref
	Position  uint64 // in the change log, from 1
	Conformer uint64 // the conformer that the record is or is about, or 0
	Body      []byte
}

// Withdrawn reports whether a Revision has taken the record away, leaving only its place.
func (r Record) Withdrawn() bool { return len(r.Body) == 0 }

// Cursor is a place in one registry's change log. The zero value is the start
// of every log.
type Cursor struct {
	Position uint64
	// Stamp is drawn at random when the position is committed, so it tells
	// this log from another registry's, and from a restored copy's.
	Stamp uint64
}
