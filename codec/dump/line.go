package dump

import (
	"errors"
	"fmt"

	"github.com/conreg/conreg/codec/stored"
)

// line has the fields of every kind of line, of which each uses some.
type line struct {
	Kind    string `json:"kind"`
	Version int    `json:"version,omitempty"`
	Items   uint64 `json:"items,omitempty"`

	Position  uint64 `json:"position,omitempty"`
	Compound  uint64 `json:"compound,omitempty"`
	Conformer uint64 `json:"conformer,omitempty"`
	Number    uint64 `json:"number,omitempty,string"` // a digest overflows many readers' numbers

	Name verbatim `json:"name,omitempty"`
	Data []byte   `json:"data,omitempty"`

	content
}

// content is a record's body. It has the one field that is for its kind, or none
// if the record is withdrawn.
type content struct {
	Structure  *structure  `json:"structure,omitempty"`
	Shape      *shape      `json:"shape,omitempty"`
	Submission *submission `json:"submission,omitempty"`
	Event      *event      `json:"event,omitempty"`
	Claim      *claim      `json:"claim,omitempty"`
	Revision   *revision   `json:"revision,omitempty"`
}

var errContent = errors.New("malformed: its kind is unknown, or lacks its content")

func lineOf(item Item) (_ *line, err error) {
	if item.Blob != "" {
		return &line{Kind: blobKind, Name: verbatim(item.Blob), Data: item.Body}, nil
	}
	l := &line{
		Kind: item.Kind.String(), Position: item.Position,
		Compound: item.Compound, Conformer: item.Conformer, Number: item.Number,
	}
	if l.content, err = contentOf(item.Kind, item.Body); err != nil {
		return nil, fmt.Errorf("the %s record at position %d: %w", l.Kind, item.Position, err)
	}
	return l, nil
}

func (l *line) item() (item Item, err error) {
	if l.Kind == blobKind && l.Name != "" {
		item.Blob, item.Body = string(l.Name), append([]byte{}, l.Data...)
		return item, nil
	}
	kind, known := stored.KindNamed(l.Kind)
	if !known {
		return item, errContent
	}
	item.Ref = stored.Ref{Kind: kind, Compound: l.Compound, Number: l.Number}
	item.Position, item.Conformer = l.Position, l.Conformer
	item.Body, err = l.body(kind)
	return item, err
}

func contentOf(kind stored.Kind, body []byte) (c content, err error) {
	if !kind.Known() {
		return c, errContent
	}
	decoded, err := kind.Decode(body)
	if err != nil {
		return c, err
	}
	switch decoded := decoded.(type) {
	case *stored.Compound:
		c.Structure = structureOf(decoded)
	case *stored.Conformer:
		c.Shape = shapeOf(decoded)
	case *stored.Submission:
		c.Submission = submissionOf(decoded)
	case *stored.Event:
		c.Event = eventOf(decoded)
	case *stored.Claim:
		c.Claim = claimOf(decoded)
	case *stored.Revision:
		c.Revision, err = revisionOf(decoded)
	}
	return c, err
}

func (c *content) body(kind stored.Kind) ([]byte, error) {
	switch kind.NewBody().(type) {
	case *stored.Compound:
		if c.Structure != nil {
			return c.Structure.body()
		}
	case *stored.Conformer:
		if c.Shape != nil {
			return c.Shape.body()
		}
	case *stored.Submission:
		if c.Submission != nil {
			return c.Submission.body(), nil
		}
	case *stored.Event:
		if c.Event != nil {
			return c.Event.body(), nil
		}
	case *stored.Claim:
		if c.Claim != nil {
			return c.Claim.body(), nil
		}
	case *stored.Revision:
		if c.Revision != nil {
			return c.Revision.body()
		}
	}
	return nil, errContent
}
