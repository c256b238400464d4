package stored

import (
	"bytes"
	"fmt"
)

// Format is the newest format of a store or a dump. A release that adds a kind,
// a version of a body or an optional field raises it.
const Format = 2

// Kind says what a record's body is. The values are stored, and their order means nothing.
type Kind uint8

// The kinds of record.
const (
	CompoundKind   Kind = iota // a Compound
	ConformerKind              // a Conformer
	SubmissionKind             // a Submission
	AnnotationKind             // an Event that sets properties or synonyms
	RetirementKind             // an Event that retires or reinstates a compound
	SpectrumKind               // a Submission of spectra that were added on their own
	ClaimKind                  // a Claim
	RevisionKind               // a Revision

	KindCount = iota
)

// Numbering says how Ref.Number tells apart a compound's records of one kind.
type Numbering uint8

// The numberings.
const (
	Sole       Numbering = iota // there is one, with the number 0
	Counted                     // from 1, without gaps
	ByDigest                    // a hash of the content, so that the same again adds nothing
	ByPosition                  // the record's position in the log
)

// A Body is the decoded content of a record.
type Body interface {
	// Append appends the byte form, in the newest version.
	Append(dst []byte) []byte
	// Decode reads any version, and is the checker of the kind: it refuses what is malformed.
	Decode(body []byte) error
}

// kindRow is all that the stores, the dump and the checker know of a kind.
type kindRow struct {
	name      string // also that of its table or bucket
	numbering Numbering
	since     int  // the first Format that has it
	version   byte // the newest of its body
	newBody   func() Body
}

// The newest version of each body. A change to the fixed fields takes a new one,
// and the decoder keeps the old. An optional field does not.
const (
	compoundVersion   = 2
	conformerVersion  = 1
	submissionVersion = 2
	eventVersion      = 1
	claimVersion      = 1
	revisionVersion   = 1
)

var kinds = [KindCount]kindRow{
	CompoundKind:   {"compound", Sole, 1, compoundVersion, func() Body { return new(Compound) }},
	ConformerKind:  {"conformer", Counted, 1, conformerVersion, func() Body { return new(Conformer) }},
	SubmissionKind: {"submission", ByDigest, 1, submissionVersion, func() Body { return new(Submission) }},
	AnnotationKind: {"annotation", ByPosition, 1, eventVersion, func() Body { return new(Event) }},
	RetirementKind: {"retirement", ByPosition, 1, eventVersion, func() Body { return new(Event) }},
	SpectrumKind:   {"spectrum", ByDigest, 1, submissionVersion, func() Body { return new(Submission) }},
	ClaimKind:      {"claim", ByPosition, 2, claimVersion, func() Body { return new(Claim) }},
	RevisionKind:   {"revision", ByPosition, 2, revisionVersion, func() Body { return new(Revision) }},
}

// Kinds returns the kinds that a format has.
func Kinds(format int) (list []Kind) {
	for kind, row := range kinds {
		if row.since <= format {
			list = append(list, Kind(kind))
		}
	}
	return list
}

// KindNamed is the reverse of Kind.String.
func KindNamed(name string) (_ Kind, ok bool) {
	for kind, row := range kinds {
		if row.name == name {
			return Kind(kind), true
		}
	}
	return 0, false
}

// Known reports whether this version has the kind. The other methods, but for String, need that.
func (k Kind) Known() bool { return k < KindCount }

func (k Kind) String() string {
	if !k.Known() {
		return fmt.Sprintf("kind %d", uint8(k))
	}
	return kinds[k].name
}

// Numbering returns how the kind's records are numbered.
func (k Kind) Numbering() Numbering { return kinds[k].numbering }

// Since returns the first Format that has the kind.
func (k Kind) Since() int { return kinds[k].since }

// NewBody returns an empty body of the kind.
func (k Kind) NewBody() Body { return kinds[k].newBody() }

// Decode reads a body of the kind.
func (k Kind) Decode(body []byte) (Body, error) {
	decoded := k.NewBody()
	return decoded, decoded.Decode(body)
}

// Renew returns a body in the newest version, which it may have already.
func (k Kind) Renew(body []byte) ([]byte, error) {
	if len(body) > 0 && body[0] == kinds[k].version {
		return body, nil
	}
	decoded, err := k.Decode(body)
	if err != nil {
		return nil, err
	}
	return decoded.Append(nil), nil
}

// Equal reports whether two bodies of the kind have the same content, whatever
// their versions and however they are compressed.
func (k Kind) Equal(a, b []byte) bool {
	if bytes.Equal(a, b) {
		return true
	}
	x, errX := k.Decode(a)
	y, errY := k.Decode(b)
	return errX == nil && errY == nil && bytes.Equal(x.Append(nil), y.Append(nil))
}
