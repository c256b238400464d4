package search

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"strings"

	"github.com/conreg/conreg/codec/caret"
	"github.com/conreg/conreg/codec/input"
	"github.com/conreg/conreg/codec/molfile"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/smarts"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/codec/text"
	"github.com/conreg/conreg/engine/match"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/intake"
)

// Matching says how substructure queries are read and matched.
type Matching struct {
	SMARTS        bool // in place of structures, whose hydrogens are open to substitution
	Stereo        bool
	Unspecified   bool // stereo of a compound matches any mark
	StandardForms bool // of ions, in place of those first drawn
	Effort        int  // steps for one compound; 0 for the default
}

// Compile prepares a query for matching.
func (m Matching) Compile(q *query.Query) *match.Pattern {
	return match.Compile(q, match.Options{Stereo: m.Stereo, Unspecified: m.Unspecified})
}

// cut keeps a stream of SMARTS from being taken for a table or a molfile.
func (m Matching) cut(in intake.Source) iter.Seq[record.Raw] {
	if m.SMARTS {
		in.Options.Format = string(record.SMILES)
	}
	return intake.Cut([]intake.Source{in})
}

// Query is one query as the user gave it.
type Query struct {
	*query.Query
	Text, Name string
	Notes      []string
}

// SoleQuery parses an input that must hold exactly one query, and passes on its notes.
func (s Searcher) SoleQuery(ctx context.Context, in intake.Source, m Matching) (*query.Query, error) {
	var raws []record.Raw
	for raw := range m.cut(in) {
		raws = append(raws, raw)
		if len(raws) > 1 && raw.Err == nil {
			return nil, fault.Invalidf(
				"%s holds more than one query; search for one, or count the hits of each (--queries)", in.Name)
		}
	}
	if len(raws) == 0 {
		return nil, fmt.Errorf("%s holds no query", in.Name)
	}
	q, err := m.parse(ctx, raws[len(raws)-1])
	s.note(q.Notes)
	return q.Query, cmp.Or(ctx.Err(), err)
}

// Parse reads a query from its SMILES or SMARTS.
func (m Matching) Parse(ctx context.Context, text string) (*query.Query, error) {
	q, err := m.parse(ctx, record.Raw{Format: record.SMILES, Text: text})
	return q.Query, err
}

// parse returns the query's text and name even with an error.
func (m Matching) parse(ctx context.Context, raw record.Raw) (q Query, err error) {
	line := raw.Line
	switch syntax := raw.Format.Syntax(); {
	case raw.Err != nil:
		err = raw.Err
	case m.SMARTS:
		q.Text, q.Name = cutName(raw.Text)
		q.Query, err = smarts.Parse(q.Text)
	case syntax == record.SMILES:
		err = q.parseSMILES(ctx, raw.Text)
	case syntax == record.Molfile:
		err = q.parseMolfile(ctx, raw.Text)
		if placed, ok := errors.AsType[*text.Fault](err); ok {
			line, err = line+placed.Line, placed.Err
		}
	default:
		var rec record.Record
		if err := new(input.Parser).Parse(raw, &rec); err != nil {
			return q, err
		}
		q.Text, q.Name = smiles.String(&rec.Molecule), rec.Name
		q.Query, err = query.Sketch{Molecule: &rec.Molecule}.QueryContext(ctx)
	}
	if err != nil {
		return q, &record.Error{File: raw.File, Line: line, Err: err}
	}
	if !m.Stereo && q.HasStereo() && raw.Format.Syntax() == record.SMILES {
		q.Notes = append(q.Notes, "the query's stereo marks are ignored unless stereo is asked for (--stereo)")
	}
	return q, nil
}

func cutName(line string) (query, name string) {
	line = strings.TrimSpace(line)
	if i := strings.IndexAny(line, " \t"); i >= 0 {
		return line[:i], strings.TrimSpace(line[i:])
	}
	return line, ""
}

func (q *Query) parseSMILES(ctx context.Context, line string) (err error) {
	var parser smiles.Parser
	var rec record.Record
	q.Text, q.Name = cutName(line)
	if err := parser.Parse(line, &rec); err != nil {
		pointed, ok := errors.AsType[*caret.Error](err)
		if _, notSMARTS := smarts.Parse(q.Text); ok && notSMARTS == nil {
			pointed.Cause += "; if the query is SMARTS, say so (--smarts)"
		}
		return err
	}
	if looseAromatic(q.Text, &rec.Molecule) {
		return errors.New("a lower-case atom of a structure must be in a ring; if the query is SMARTS, say so (--smarts)")
	}
	q.Name = rec.Name
	q.Query, err = query.Sketch{Molecule: &rec.Molecule, Maps: parser.Classes()}.QueryContext(ctx)
	return err
}

// looseAromatic reports whether SMILES such as cc has an aromatic atom outside
// any ring. As a compound that is ethene, which no one searching means.
func looseAromatic(text string, m *mol.Molecule) bool {
	asSMARTS, err := smarts.Parse(text)
	if err != nil || len(asSMARTS.Atoms) != len(m.Atoms) {
		return false
	}
	var rings ring.Finder
	rings.Find(m)
	aliphatic := func(op query.Op) (int32, bool) { return 0, op == query.Aromatic }
	for i := range asSMARTS.Atoms {
		if !rings.Atom[i] && !asSMARTS.Atoms[i].Test.Allows(aliphatic) {
			return true
		}
	}
	return false
}

func (q *Query) parseMolfile(ctx context.Context, table string) error {
	title, _, _ := strings.Cut(table, "\n")
	q.Text = strings.TrimSpace(title)
	sketch, err := molfile.ParseSketch(table)
	if err == nil {
		q.Query, err = sketch.QueryContext(ctx)
	}
	return err
}
