// Package refile finds the stored records that this version reads differently from
// the one that stored them, and files them anew.
//
// Every id stays. A compound becomes what its first submission is now read as. If two
// turn out to be one, the later is retired and replaced by the earlier. A submission
// that turns out to be another compound goes to that one, which is registered if need
// be. Conformers follow the same rules within their compound. The changes are revisions,
// which keep what they replace. docs/operations.md gives the rules in full.
package refile

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/internal/effort"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/naming"
)

// Kinds are those of the records that are read again.
var Kinds = []stored.Kind{stored.CompoundKind, stored.SubmissionKind, stored.SpectrumKind}

// Difference says how a record is read now.
type Difference struct {
	Compound uint64
	Text     string
	key      string // the configuration key that it now has, unless it is refused
}

// Reader is a workspace for one goroutine.
type Reader struct {
	catalog catalog.Catalog
	namer   naming.Namer
}

// NewReader returns a Reader whose work ends with ctx.
func NewReader(ctx context.Context, c catalog.Catalog) *Reader {
	r := &Reader{catalog: c}
	r.namer.SetContext(effort.Lift(ctx))
	return r
}

// Difference names a record of one of Kinds again. It returns nil if the record is
// read as it was, or is of a compound that has been merged, and so is only history.
func (r *Reader) Difference(ctx context.Context, rec stored.Record) (*Difference, error) {
	c, err := r.catalog.Compound(ctx, rec.Compound)
	if err != nil || c.MergedInto != 0 {
		return nil, err
	}
	what, how := "its stored structure", ""
	var refusal error
	if rec.Kind == stored.CompoundKind {
		if refusal = r.namer.NameStored(c, nil); refusal == nil {
			how = r.compoundDifference(c)
		}
	} else {
		s, err := catalog.Decode[stored.Submission](rec)
		if err != nil {
			return nil, err
		}
		what = describe(rec.Kind, s)
		var parsed *record.Record
		if parsed, refusal = r.namer.NameSubmission(s); refusal == nil {
			how = r.compoundDifference(c)
		}
		if refusal == nil && how == "" && rec.Kind == stored.SubmissionKind {
			if how, err = r.submissionDifference(ctx, rec, s, parsed); err != nil {
				return nil, err
			}
		}
	}
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case refusal != nil:
		return &Difference{Compound: rec.Compound, Text: fmt.Sprintf("%s is refused: %v", what, refusal)}, nil
	case how != "":
		return &Difference{Compound: rec.Compound, Text: what + " " + how, key: r.namer.Keys.Configuration}, nil
	}
	return nil, nil
}

// describe names a submission, or added spectra, as a user would find it.
func describe(kind stored.Kind, s *stored.Submission) string {
	what := "the submission"
	if kind == stored.SpectrumKind {
		what = "the structure of the spectra"
	}
	if s.Name != "" {
		what += " " + strconv.Quote(s.Name)
	}
	switch {
	case s.File != "" && s.Line > 0:
		return fmt.Sprintf("%s from %s:%d", what, s.File, s.Line)
	case s.File != "":
		return what + " from " + s.File
	}
	return what + " of " + s.When.Format(time.DateOnly)
}

// compoundDifference holds what was last named against a stored compound.
func (r *Reader) compoundDifference(c *stored.Compound) string {
	switch id := r.namer.ID; {
	case !bytes.Equal(id.Constitution, c.Constitution) || !bytes.Equal(id.Configuration, c.Configuration):
		return fmt.Sprintf("gives %s (%s), not %s (%s)", r.namer.SMILES(), r.namer.Keys.Configuration, c.SMILES, c.Keys.Configuration)
	case r.namer.Keys != c.Keys:
		return "gives other keys for the same structure"
	}
	return ""
}

func (r *Reader) submissionDifference(ctx context.Context, rec stored.Record, s *stored.Submission, parsed *record.Record) (string, error) {
	code := ""
	if rec.Conformer != 0 {
		conformer, err := r.catalog.Conformer(ctx, rec.Compound, rec.Conformer)
		if err != nil {
			return "", err
		}
		code = conformer.Code
	}
	switch {
	case r.namer.Code != code:
		return fmt.Sprintf("gives the conformation %q, not %q", r.namer.Code, code), nil
	case parsed.Name != s.Name:
		return fmt.Sprintf("gives the name %q", parsed.Name), nil
	case !slices.Equal(parsed.Properties, s.Properties):
		return "gives other properties", nil
	}
	return "", nil
}
