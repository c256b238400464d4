package registry

import (
	"context"
	"errors"
	"fmt"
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

// Matching says how substructure queries are read and matched. The zero value
// reads structures, whose hydrogens are open to substitution, and ignores stereo.
type Matching struct {
	// SMARTS reads a query's text, or each line of its stream, as SMARTS.
	SMARTS bool `json:"smarts,omitempty"`
	// Stereo makes the query's stereo marks count.
	Stereo bool `json:"stereo,omitempty"`
	// Unspecified, with Stereo, lets an unspecified centre or bond match any mark.
	Unspecified bool `json:"unspecified,omitempty"`
	// StandardForms searches even a delocalised ion in its standard Lewis
	// structure, and not with its charge where it was first drawn.
	StandardForms bool `json:"standard_forms,omitempty"`
	// Effort is the most steps to spend on one compound, or 0 for a million.
	Effort int `json:"effort,omitempty"`
}

func (m Matching) check() error {
	switch {
	case m.Unspecified && !m.Stereo:
		return fault.Invalidf("admitting unspecified stereo (--unspecified) only has a meaning if stereo counts (--stereo)")
	case m.Effort < 0 || m.Effort > maxEffort:
		return fault.Invalidf("the effort must lie between 1 and %d", maxEffort)
	}
	return nil
}

func (m Matching) compile(q *query.Query) *match.Pattern {
	return match.Compile(q, match.Options{Stereo: m.Stereo, Unspecified: m.Unspecified})
}

// queryInput keeps a stream of SMARTS from being taken for a table or a molfile.
func (m Matching) queryInput(in Input) []Input {
	if m.SMARTS {
		in.Options.Format = string(record.SMILES)
	}
	return []Input{in}
}

// parsedQuery is one query as the user gave it.
type parsedQuery struct {
	*query.Query
	text, name string
	notes      []string
}

// soleQuery parses an input that must hold exactly one query.
func (r *Registry) soleQuery(ctx context.Context, in Input, m Matching) (*query.Query, error) {
	var raws []record.Raw
	for raw := range intake.Cut(sources(m.queryInput(in))) {
		if raws = append(raws, raw); len(raws) > 1 && raw.Err == nil {
			return nil, fault.Invalidf("%s holds more than one query; search for one, or count the hits of each (--queries)", in.Name)
		}
	}
	if len(raws) == 0 {
		return nil, fmt.Errorf("%s holds no query", in.Name)
	}
	q, err := m.parse(ctx, raws[len(raws)-1])
	r.notifyAll(q.notes)
	return q.Query, err
}

// parse returns the query's text and name even with an error.
func (m Matching) parse(ctx context.Context, raw record.Raw) (q parsedQuery, err error) {
	line := raw.Line
	switch syntax := raw.Format.Syntax(); {
	case raw.Err != nil:
		err = raw.Err
	case m.SMARTS:
		q.text, q.name = cutName(raw.Text)
		q.Query, err = smarts.Parse(q.text)
	case syntax == record.SMILES:
		err = q.parseSMILES(ctx, raw.Text)
	case syntax == record.Molfile:
		err = q.parseMolfile(ctx, raw.Text)
		if fault, ok := errors.AsType[*text.Fault](err); ok {
			line, err = line+fault.Line, fault.Err
		}
	default:
		var rec record.Record
		if err := new(input.Parser).Parse(raw, &rec); err != nil {
			return q, err
		}
		q.text, q.name = smiles.String(&rec.Molecule), rec.Name
		q.Query, err = query.Sketch{Molecule: &rec.Molecule}.QueryContext(ctx)
	}
	if err != nil {
		return q, &record.Error{File: raw.File, Line: line, Err: err}
	}
	if !m.Stereo && q.HasStereo() && raw.Format.Syntax() == record.SMILES {
		q.notes = append(q.notes, "the query's stereo marks are ignored unless stereo is asked for (--stereo)")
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

func (q *parsedQuery) parseSMILES(ctx context.Context, line string) (err error) {
	var parser smiles.Parser
	var rec record.Record
	q.text, q.name = cutName(line)
	if err := parser.Parse(line, &rec); err != nil {
		fault, ok := errors.AsType[*caret.Error](err)
		if _, notSMARTS := smarts.Parse(q.text); ok && notSMARTS == nil {
			fault.Cause += "; if the query is SMARTS, say so (--smarts)"
		}
		return err
	}
	if looseAromatic(q.text, &rec.Molecule) {
		return errors.New("a lower-case atom of a structure must be in a ring; if the query is SMARTS, say so (--smarts)")
	}
	q.name = rec.Name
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
	for i := range asSMARTS.Atoms {
		if !rings.Atom[i] && !asSMARTS.Atoms[i].Test.Allows(func(op query.Op) (int32, bool) { return 0, op == query.Aromatic }) {
			return true
		}
	}
	return false
}

func (q *parsedQuery) parseMolfile(ctx context.Context, table string) error {
	title, _, _ := strings.Cut(table, "\n")
	q.text = strings.TrimSpace(title)
	sketch, err := molfile.ParseSketch(table)
	if err == nil {
		q.Query, err = sketch.QueryContext(ctx)
	}
	return err
}
