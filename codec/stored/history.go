package stored

import (
	"crypto/sha256"
	"encoding/binary"
	"time"

	"github.com/conreg/conreg/codec/record"
)

// Submission is one record as it was handed in, and what was made of it.
type Submission struct {
	Format   record.Format // with the reader's options
	Text     string
	Torsions []string // as they were typed

	Name       string
	Properties []record.Property
	Notes      []string // repairs and normalisations
	Order      []int32  // each input atom's index in the standard form, or mol.Hydrogen

	File string
	Line int
	Who  string
	When time.Time // kept to the second
}

// Digest is equal for submissions of the same text, read in the same way. It
// is never 0.
func (s *Submission) Digest() uint64 {
	var short [256]byte
	content := appendText(appendText(short[:0], string(s.Format)), s.Text)
	sum := sha256.Sum256(appendList(content, s.Torsions, appendText[string]))
	return max(1, binary.BigEndian.Uint64(sum[:]))
}

// Append appends the body of s. Only the text is compressed, so that names and
// properties can be read, and sought in the bytes, without that work.
func (s *Submission) Append(dst []byte) []byte {
	dst = appendText(append(dst, submissionVersion), string(s.Format))
	dst = appendPacked(dst, s.Text)
	dst = appendText(appendList(dst, s.Torsions, appendText[string]), s.Name)
	dst = appendList(dst, s.Properties, appendProperty)
	dst = appendList(dst, s.Notes, appendText[string])
	dst = appendList(dst, s.Order, appendIndex)
	dst = appendCount(appendText(dst, s.File), s.Line)
	return binary.AppendVarint(appendText(dst, s.Who), s.When.Unix())
}

// Decode reads a body into s.
func (s *Submission) Decode(body []byte) error {
	d := open(body, submissionVersion)
	s.Format = record.Format(d.text())
	if d.version == 1 { // which never compressed
		s.Text = d.text()
	} else {
		s.Text = d.packed()
	}
	s.Torsions = readList(&d, d.text)
	s.Name, s.Properties = d.text(), readList(&d, d.property)
	s.Notes, s.Order = readList(&d, d.text), readList(&d, d.index)
	s.File, s.Line = d.text(), int(d.unsigned())
	s.Who, s.When = d.text(), d.time()
	return d.close()
}

// Labels are what a submission says about its compound.
type Labels struct {
	Name       string
	Properties []record.Property
	Who        string
}

// Decode reads them from the body of a Submission, and copies none of its text.
func (l *Labels) Decode(body []byte) error {
	d := open(body, submissionVersion)
	skipTexts := func(n int) {
		for range n {
			d.bytes()
		}
	}
	skipTexts(1) // format
	if d.version > 1 {
		d.byte() // how the text is packed
	}
	skipTexts(1)         // text
	skipTexts(d.count()) // torsions
	l.Name, l.Properties = d.text(), readList(&d, d.property)
	skipTexts(d.count()) // notes
	for range d.count() {
		d.index()
	}
	_, _, l.Who, _ = d.bytes(), d.unsigned(), d.text(), d.signed()
	return d.close()
}

func (d *decoder) time() time.Time { return time.Unix(d.signed(), 0).UTC() }

// Event is an act of curation. An annotation uses Set, Unset, Synonyms and
// Dropped; a retirement uses ReplacedBy and Reinstated.
type Event struct {
	Who    string
	When   time.Time // kept to the second
	Reason string

	Set      []record.Property // each replaces all earlier values of its name
	Unset    []string          // names of properties
	Synonyms []string
	Dropped  []string // names that no longer apply

	ReplacedBy uint64
	Reinstated bool
}

// Append appends the body of e.
func (e *Event) Append(dst []byte) []byte {
	dst = binary.AppendVarint(appendText(append(dst, eventVersion), e.Who), e.When.Unix())
	dst = appendList(appendText(dst, e.Reason), e.Set, appendProperty)
	for _, names := range [...][]string{e.Unset, e.Synonyms, e.Dropped} {
		dst = appendList(dst, names, appendText[string])
	}
	return appendFlag(binary.AppendUvarint(dst, e.ReplacedBy), e.Reinstated)
}

// Decode reads a body into e.
func (e *Event) Decode(body []byte) error {
	d := open(body, eventVersion)
	e.Who, e.When, e.Reason, e.Set = d.text(), d.time(), d.text(), readList(&d, d.property)
	e.Unset, e.Synonyms, e.Dropped = readList(&d, d.text), readList(&d, d.text), readList(&d, d.text)
	e.ReplacedBy, e.Reinstated = d.unsigned(), d.flag()
	return d.close()
}
