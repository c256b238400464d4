// Package shells finds the conformers of a compound that share the first
// shells of a code (Fella 1983).
//
// A conformer is one bleve document with a term for each shell: its compound's
// key and the normal form of its code that far. A term query then does the work
// of a prefix query at a fraction of its cost. A code with something
// unspecified can share shells with codes that it does not equal, so it has a
// single term that marks it for exact comparison.
package shells

import (
	"context"
	"encoding/binary"
	"slices"
	"strconv"
	"strings"

	"github.com/conreg/conreg/codec/shellcode"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/index"
	"github.com/conreg/conreg/index/internal/terms"
)

// Version changes with the terms or the files.
const Version = 2

// Index is an index.Index of conformers.
type Index struct{ terms *terms.Index }

// Open checks all the files in dir, and opens the index.
func Open(dir string, writable bool) (*Index, error) {
	t, err := terms.Open(dir, writable)
	if err != nil {
		return nil, err
	}
	return &Index{t}, nil
}

// Cursor implements index.Index.
func (x *Index) Cursor() stored.Cursor { return x.terms.Cursor() }

// Count returns the number of conformers.
func (x *Index) Count() (uint64, error) { return x.terms.Count() }

// Snapshot implements index.Snapshotter.
func (x *Index) Snapshot() index.Snapshotter { return &Index{x.terms.Snapshot()} }

// Verify implements index.Snapshotter. Open has left nothing to check.
func (x *Index) Verify(context.Context) error { return nil }

// Close implements index.Index.
func (x *Index) Close() error { return x.terms.Close() }

// Apply implements index.Index.
func (x *Index) Apply(ctx context.Context, records []stored.Record, to stored.Cursor) error {
	return x.terms.Put(ctx, func(yield func(terms.Document, error) bool) {
		for _, r := range records {
			if !yield(documentOf(r)) {
				return
			}
		}
	}, to)
}

func documentOf(r stored.Record) (terms.Document, error) {
	var c stored.Conformer
	if err := c.Decode(r.Body); err != nil {
		return terms.Document{}, err
	}
	prefixes, err := prefixTerms(c.Configuration, c.Code)
	if prefixes == nil {
		prefixes = []string{partialTerm(c.Configuration)}
	}
	id := binary.AppendUvarint(binary.AppendUvarint(nil, r.Number), r.Compound)
	return terms.Document{ID: string(id), Terms: slices.Values(prefixes)}, err
}

func partialTerm(configuration string) string { return configuration + "?" }

// prefixTerms returns a term for each shell, or none if the code is not complete.
func prefixTerms(configuration, text string) ([]string, error) {
	letters, _, _ := strings.Cut(text, ".")
	if strings.Contains(letters, "A") {
		return nil, nil
	}
	code, err := shellcode.Decode(text, len(letters)-len(strings.TrimRight(letters, "XY")))
	if err != nil {
		return nil, err
	}
	prefixes := make([]string, conform.Shells)
	for i := range prefixes {
		prefixes[i] = configuration + strconv.Itoa(i+1) + shellcode.Prefix(code, i+1)
	}
	return prefixes, nil
}

// Sharing returns the numbers of a compound's conformers with complete codes that
// share at least so many shells, from 1, with a complete code.
func (x *Index) Sharing(ctx context.Context, configuration, code string, shells int) ([]uint64, error) {
	prefixes, err := prefixTerms(configuration, code)
	if prefixes == nil {
		return nil, err
	}
	return x.conformers(ctx, prefixes[shells-1])
}

// Partial returns the numbers of a compound's conformers whose codes are not complete.
func (x *Index) Partial(ctx context.Context, configuration string) ([]uint64, error) {
	return x.conformers(ctx, partialTerm(configuration))
}

func (x *Index) conformers(ctx context.Context, term string) (numbers []uint64, err error) {
	err = x.terms.Documents(ctx, term, func(id string) {
		number, _ := binary.Uvarint([]byte(id))
		numbers = append(numbers, number)
	})
	return numbers, err
}
