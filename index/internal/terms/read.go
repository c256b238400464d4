package terms

import (
	"context"
	"errors"
	"iter"

	api "github.com/blevesearch/bleve_index_api"
)

// Count returns the number of documents.
func (x *Index) Count() (uint64, error) {
	count, err := x.view.DocCount()
	if err != nil {
		return 0, err
	}
	err = visitParts(context.Background(), x.view, continuationTerm, func(partID) { count-- })
	return count, err
}

// Documents calls visit with the id of each document that has the term: once, unless
// the document has more than partTerms terms and repeats this one.
func (x *Index) Documents(ctx context.Context, term string, visit func(id string)) error {
	return visitParts(ctx, x.view, term, func(id partID) { visit(id.document()) })
}

func visitParts(ctx context.Context, view api.IndexReader, term string, visit func(partID)) (err error) {
	postings, err := view.TermFieldReader(ctx, []byte(term), fieldName, false, false, false)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, postings.Close()) }()
	var scratch api.TermFieldDoc
	for seen := 1; ; seen++ {
		next, err := postings.Next(scratch.Reset())
		if next == nil || err != nil || seen%4096 == 0 && ctx.Err() != nil {
			return errors.Join(err, ctx.Err())
		}
		id, err := view.ExternalID(next.ID)
		if err != nil {
			return err
		}
		visit(partID(id))
	}
}

// Between yields the terms from first to last, both included.
func (x *Index) Between(first, last string) iter.Seq2[string, error] {
	return func(yield func(string, error) bool) {
		if first > last {
			return
		}
		// scorch ends its range by adding one to the last byte, which takes in longer terms too.
		dictionary, err := x.view.FieldDictRange(fieldName, []byte(first), []byte(last+"\x00"))
		if err != nil {
			yield("", err)
			return
		}
		defer dictionary.Close() //nolint:errcheck // it holds nothing
		for {
			entry, err := dictionary.Next()
			if err != nil {
				yield("", err)
			}
			if entry == nil || err != nil || entry.Term > last || !yield(entry.Term, nil) {
				return
			}
		}
	}
}
