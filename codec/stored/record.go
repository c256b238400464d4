// Package stored is the byte form of what a registry keeps: compounds,
// conformers, submissions and curation events.
//
// Records are written once and never changed. Every body starts with a version
// byte, followed by its fields in the order of their declaration. Counts and
// numbers are varints, text and bytes are led by their length, and coordinates
// are signed varints in units of 0.0001 Å. The store adds the checksum.
package stored

import "errors"

// version leads every body. A change to any layout takes a new one.
const version = 1

// The reasons why a body cannot be decoded.
var (
	errMalformed = errors.New("malformed stored record")
	ErrNewer     = errors.New("the record was written by a newer conreg; upgrade to read it")
)

// Kind says what a record's body is. The values are stored.
type Kind uint8

// The kinds of record.
const (
	CompoundKind   Kind = iota // a Compound
	ConformerKind              // a Conformer
	SubmissionKind             // a Submission
	AnnotationKind             // an Event that sets properties or synonyms
	RetirementKind             // an Event that retires or reinstates a compound
	SpectrumKind               // a spectrum that was added apart from any submission

	KindCount = iota
)

func (k Kind) String() string {
	return [KindCount]string{"compound", "conformer", "submission", "annotation", "retirement", "spectrum"}[k]
}

// Ref names one record.
type Ref struct {
	Kind     Kind
	Compound uint64 // from 1
	// Number tells apart a compound's records of one kind: 0 for the compound
	// itself, from 1 for conformers, and a digest or the position for the rest.
	Number uint64
}

// Record is a record as the store returns it.
type Record struct {
	Ref
	Position  uint64 // in the change log, from 1
	Conformer uint64 // the conformer that the record is or is about, or 0
	Body      []byte
}

// Cursor is a place in one registry's change log. The zero value is the start
// of every log.
type Cursor struct {
	Position uint64
	// Stamp is drawn at random when the position is committed, so it tells
	// this log from another registry's, and from a restored copy's.
	Stamp uint64
}
