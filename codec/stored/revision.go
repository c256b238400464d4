package stored

import (
	"encoding/binary"
	"time"
)

// Revision supersedes or withdraws an earlier record of its compound. From then on
// the store gives After in that record's place, and the revision keeps what was there.
type Revision struct {
	// Kind and Number name the record.
	Kind   Kind
	Number uint64

	Before, After Content
	// MovedTo and MovedToConformer say where a withdrawn record's content went, if anywhere.
	MovedTo, MovedToConformer uint64

	Who    string
	When   time.Time // kept to the second
	Reason string
}

// Content is what a Revision changes of a Record.
type Content struct {
	Conformer uint64
	Body      []byte // empty if the record is withdrawn
}

// Revisable reports whether a record of the kind can be revised. An event cannot:
// a later one corrects it.
func (k Kind) Revisable() bool { return k.Known() && k.Numbering() != ByPosition }

// Append appends the body of r. The bodies in it are written anew if they can be
// read, so that equal revisions have equal bytes.
func (r *Revision) Append(dst []byte) []byte {
	dst = binary.AppendUvarint(append(dst, revisionVersion, byte(r.Kind)), r.Number)
	for _, c := range [...]Content{r.Before, r.After} {
		if r.Kind.Revisable() {
			if decoded, err := r.Kind.Decode(c.Body); err == nil {
				c.Body = decoded.Append(nil)
			}
		}
		dst = appendText(binary.AppendUvarint(dst, c.Conformer), c.Body)
	}
	dst = binary.AppendUvarint(binary.AppendUvarint(dst, r.MovedTo), r.MovedToConformer)
	dst = binary.AppendVarint(appendText(dst, r.Who), r.When.Unix())
	return appendText(dst, r.Reason)
}

// Decode reads a body into r. The bodies in it share its storage.
func (r *Revision) Decode(body []byte) error {
	d := open(body, revisionVersion)
	r.Kind, r.Number = Kind(d.byte()), d.unsigned()
	r.Before = Content{Conformer: d.unsigned(), Body: d.bytes()}
	r.After = Content{Conformer: d.unsigned(), Body: d.bytes()}
	r.MovedTo, r.MovedToConformer = d.unsigned(), d.unsigned()
	r.Who, r.When = d.text(), d.time()
	r.Reason = d.text()
	if !r.Kind.Revisable() {
		d.fail()
	}
	return d.close()
}

// Target returns the record that is revised, given the revision's own compound.
func (r *Revision) Target(compound uint64) Ref {
	return Ref{Kind: r.Kind, Compound: compound, Number: r.Number}
}
