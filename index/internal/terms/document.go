package terms

import (
	"encoding/binary"
	"iter"

	"github.com/blevesearch/bleve/v2/document"
	api "github.com/blevesearch/bleve_index_api"
)

// Document is a set of terms under an id of at most 255 bytes. No term starts with a zero byte.
type Document struct {
	ID    string
	Terms iter.Seq[string]
}

const (
	fieldName = "t"

	// scorch needs hundreds of bytes for each term of a batch, and a batch cannot hold less than
	// a document. So a document is stored in parts of at most partTerms terms.
	partTerms = 1 << 14
	// continuationTerm is in every part but a document's first.
	continuationTerm = "\x00continued"
)

// partID is the length of a document's id, that id, and the part's number unless it is 0.
type partID string

func newPartID(document string, number int) partID {
	id := append([]byte{byte(len(document))}, document...)
	if number > 0 {
		id = binary.AppendUvarint(id, uint64(number))
	}
	return partID(id)
}

func (id partID) document() string { return string(id[1 : 1+int(id[0])]) }

// part is the one field of a bleve document, with ready-made terms.
type part struct {
	*document.TextField
	id    partID
	terms api.TokenFrequencies
}

var (
	emptyField = document.NewTextFieldWithIndexingOptions(fieldName, nil, nil, api.IndexField)
	// Given a frequency and a length of 1, a merge stores a term of one document without a list.
	once = func() *api.TokenFreq {
		f := new(api.TokenFreq)
		f.SetFrequency(1)
		return f
	}()
)

func (p *part) Analyze()                                       {}
func (p *part) AnalyzedLength() int                            { return 1 }
func (p *part) AnalyzedTokenFrequencies() api.TokenFrequencies { return p.terms }

func (p *part) document() *document.Document {
	return document.NewDocument(string(p.id)).AddField(p)
}

// parts yields at least one part.
func (d Document) parts() iter.Seq[*part] {
	return func(yield func(*part) bool) {
		p, number := &part{emptyField, newPartID(d.ID, 0), api.TokenFrequencies{}}, 0
		for term := range d.Terms {
			if len(p.terms) == partTerms {
				if !yield(p) {
					return
				}
				number++
				p = &part{emptyField, newPartID(d.ID, number), api.TokenFrequencies{continuationTerm: once}}
			}
			p.terms[term] = once
		}
		yield(p)
	}
}
