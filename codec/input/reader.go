// Package input reads structure files of every format that conreg knows, found
// from their content.
//
// A Reader only cuts a stream into records, which is cheap; Parsers, one a
// goroutine, do the rest. A record carries all that is needed to parse it, so
// it can be stored and parsed again years later.
package input

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/codec/table"
	"github.com/conreg/conreg/codec/text"
)

// Options are the choices that a file may leave open. The zero value finds all
// from the content.
type Options struct {
	Format   string // one of formats
	Encoding string // of text without a byte-order mark; by default UTF-8, or else Windows-1252

	StructureColumn string // a table's header, or a number from 1
	NameColumn      string
	Sheet           string // of a workbook; by default every visible one with structures

	Racemic  bool   // read a drawing with chiral flag 0 as a racemate
	Charge   *int   // the net charge of each XYZ, PDB or MOL2 record
	Template string // SMILES that gives XYZ, PDB and MOL2 records their bonds, charges and hydrogens
}

// formats lists the values of Options.Format.
func formats() []string {
	return []string{"smiles", "sdf", "csv", "tsv", "xlsx", "jsonl", "mol2", "xyz", "pdb"}
}

// Reader cuts a file into records.
type Reader struct {
	src   io.Reader
	name  string
	opts  Options
	lines *text.Lines
	cut   func(*record.Raw) bool // sets Line, Format and Text; false at the end
	raw   record.Raw
	count int
	err   error // why there are no more records
}

// NewReader returns a Reader of r, which may be compressed. The name is for
// messages, and its extension settles the format only where the content cannot.
func NewReader(r io.Reader, name string, opts Options) *Reader {
	return &Reader{src: r, name: name, opts: opts}
}

// Next returns the next record, or io.EOF after the last. A record that passes
// a limit comes back with its Err set, and reading goes on. Any other error is
// a *record.Error that ends the file.
func (r *Reader) Next() (record.Raw, error) {
	if r.cut == nil && r.err == nil {
		if err := r.open(); err != nil {
			r.err = &record.Error{File: r.name, Err: err}
		}
	}
	if r.err != nil {
		return record.Raw{}, r.err
	}
	r.raw = record.Raw{Number: r.count + 1, File: r.name}
	if r.cut(&r.raw) {
		r.count++
		return r.raw, nil
	}
	if r.err == nil && r.lines != nil && r.lines.Err() != nil {
		r.err = &record.Error{File: r.name, Line: r.lines.Number() + 1, Err: r.lines.Err()}
	}
	r.err = cmp.Or(r.err, io.EOF)
	return record.Raw{}, r.err
}

func (r *Reader) open() error {
	format, err := r.opts.format()
	if err != nil {
		return err
	}
	in := text.Decompress(r.src)
	magic, _ := in.Peek(512)
	if strings.HasPrefix(string(magic), "PK\x03\x04") || format == "xlsx" {
		return r.openWorkbook(in)
	}
	if err := refuseBinary(string(magic)); err != nil {
		return err
	}
	decoded, err := text.Decode(in, r.opts.Encoding)
	if err != nil {
		return err
	}
	r.lines = text.NewLines(decoded)
	head := r.lines.Head()
	if format == "" {
		if format, err = sniff(head, r.name); err != nil {
			return err
		}
	}
	switch format {
	case "sdf":
		r.cut = (&sdCutter{lines: r.lines, format: r.opts.settings(record.Molfile)}).cut
	case "jsonl":
		r.cut = r.cutJSON
	case "xyz":
		r.cut = (&blockCutter{lines: r.lines, format: r.opts.settings(record.XYZ)}).cutFrame
	case "mol2":
		r.cut = (&blockCutter{lines: r.lines, format: r.opts.settings(record.MOL2)}).cutMOL2
	case "pdb":
		r.cut = (&pdbCutter{lines: r.lines, format: r.opts.settings(record.PDB)}).cut
	default:
		return r.openLines(head, format)
	}
	return nil
}

// format returns the chosen format as formats spells it.
func (o Options) format() (string, error) {
	if o.Template != "" {
		if _, err := smiles.Parse(o.Template); err != nil {
			return "", fmt.Errorf("the template: %w", err)
		}
	}
	format := formatNames[strings.ToLower(o.Format)]
	if format == "" && o.Format != "" {
		return "", fmt.Errorf("unknown format %q; use one of %s", o.Format, strings.Join(formats(), ", "))
	}
	return format, nil
}

func (o Options) columns() table.Columns {
	return table.Columns{Structure: o.StructureColumn, Name: o.NameColumn}
}

const legacyNote = "the text is not UTF-8 and is read as Windows-1252; name its encoding (--encoding) if that garbles it"

// take accounts for one line of a record.
func take(raw *record.Raw, line text.Line) {
	if raw.Line == 0 {
		raw.Line = line.Number
	}
	if line.Long {
		raw.Err = text.ErrLongLine
	}
	if line.Legacy {
		raw.Note = legacyNote
	}
}

// gather collects the lines of a record, up to the limit on its size.
type gather struct{ text []byte }

func (g *gather) add(raw *record.Raw, line text.Line) {
	take(raw, line)
	if len(g.text)+len(line.Text) >= text.MaxRecord {
		raw.Err = text.ErrLongRecord
	}
	if raw.Err == nil {
		g.text = append(append(g.text, line.Text...), '\n')
	}
}

// finish gives the record its text. One that passed a limit keeps only its head.
func (g *gather) finish(raw *record.Raw, format record.Format) {
	if errors.Is(raw.Err, text.ErrLongRecord) {
		g.text = g.text[:strings.LastIndexByte(string(g.text[:min(len(g.text), 1024)]), '\n')+1]
	}
	raw.Format, raw.Text, g.text = format, string(g.text), g.text[:0]
}
