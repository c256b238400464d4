package input

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/table"
	"github.com/conreg/conreg/codec/text"
	"github.com/conreg/conreg/internal/lazy"
)

// rowCutter makes a record of each row of a table: CSV text of the header and
// that row, whatever kind of table it came from.
type rowCutter struct {
	next      func() (table.Row, bool)
	layout    table.Layout
	delimiter byte // 0 for a sheet
	format    record.Format
	header    []byte
	seen      int
	note      string // for the first record

	// Each record repeats the header, so a huge one above short rows would multiply the file.
	repeated, rowBytes int64
	err                error // why the rows end early
}

const freeHeaders = 16 << 20 // bytes

var errHeader = fmt.Errorf("the header, which is kept with each row, is more than %d times as long as the rows, "+
	"which is the limit; delete the columns that are not needed", text.MaxExpansion)

func newRowCutter(next func() (table.Row, bool), l table.Layout, delimiter byte, opts Options) *rowCutter {
	c := &rowCutter{next: next, layout: l, delimiter: delimiter, header: table.AppendRow(nil, ',', l.Header)}
	c.format = record.Format(fmt.Sprintf("%s;structure=%d", opts.settings(record.CSV), l.Structure+1))
	if l.Name >= 0 {
		c.format += record.Format(fmt.Sprintf(";name=%d", l.Name+1))
	}
	if delimiter == ';' {
		c.format += ";decimal-comma"
	}
	return c
}

func (c *rowCutter) cut(raw *record.Raw) bool {
	for {
		row, ok := c.next()
		if !ok {
			return false
		}
		comment := isComment(row.Cell(0)) && (c.layout.Structure == 0 || len(row.Cells) == 1)
		if c.seen++; c.seen < c.layout.Skip && !comment {
			c.note = fmt.Sprintf("what stands above the header, down to line %d, is taken for a title", row.Line)
		}
		if c.seen <= c.layout.Skip || comment || c.repeatsHeader(row) {
			continue
		}
		c.repeated += int64(len(c.header))
		c.rowBytes += int64(row.Size())
		if c.repeated > freeHeaders+text.MaxExpansion*c.rowBytes {
			c.err = &record.Error{File: raw.File, Line: row.Line, Err: errHeader}
			return false
		}
		raw.Line, raw.Format, raw.Err, raw.Note, c.note = row.Line, c.format, row.Err, c.note, ""
		if row.Legacy {
			raw.Note = legacyNote
		}
		switch width := len(c.layout.Header); {
		case len(row.Cells) <= width || raw.Err != nil:
		case c.delimiter == ' ' && c.layout.Structure < width-1:
			row.Cells = append(row.Cells[:width-1], strings.Join(row.Cells[width-1:], " "))
		case c.layout.Headed && (c.delimiter == ',' || c.delimiter == ';'):
			raw.Err = fmt.Errorf("the row has %d cells and the header %d; put quotes round a cell that holds %q", len(row.Cells), width, c.delimiter)
		}
		if raw.Text = string(table.AppendRow(slices.Clip(c.header), ',', row.Cells)); len(raw.Text) > text.MaxRecord {
			raw.Text, raw.Err = string(c.header), text.ErrLongRecord
		}
		return true
	}
}

// repeatsHeader reports whether a row is the header again, as in joined files.
func (c *rowCutter) repeatsHeader(row table.Row) bool {
	return c.layout.Headed && slices.EqualFunc(c.layout.Header, row.Cells, func(a, b string) bool { return strings.EqualFold(a, text.Trim(b)) })
}

func (r *Reader) openWorkbook(in io.Reader) error {
	book, err := table.OpenWorkbook(in)
	if err != nil {
		return err
	}
	var cutters []func(*record.Raw) bool
	var p Parser
	var skipped []string
	names, hidden := book.Sheets()
	err = fmt.Errorf("there is no sheet %q; the sheets are %q", r.opts.Sheet, names)
	for i, name := range names {
		if r.opts.Sheet != "" && !strings.EqualFold(name, r.opts.Sheet) {
			continue
		}
		cut, sheetErr := r.openSheet(book.Sheet(name), name, len(names) > 1, &p)
		switch {
		case sheetErr != nil:
			err = sheetErr
		case hidden[i] && r.opts.Sheet == "":
			err = fmt.Errorf("the sheet %q is hidden; name it (--sheet) to read it", name)
			skipped = append(skipped, name)
		default:
			cutters = append(cutters, cut)
		}
	}
	if r.err != nil || cutters == nil {
		return err
	}
	r.cut = func(raw *record.Raw) bool {
		for ; len(cutters) > 0 && r.err == nil; cutters = cutters[1:] {
			if cutters[0](raw) {
				if skipped != nil {
					raw.Note, skipped = fmt.Sprintf("the hidden sheets %q are left out; name one (--sheet) to read it", skipped), nil
				}
				return true
			}
		}
		return false
	}
	return nil
}

// openSheet returns the cutter of a sheet, or why it has no structures.
func (r *Reader) openSheet(sheet *table.Sheet, name string, several bool, p *Parser) (func(*record.Raw) bool, error) {
	file := r.name
	if several {
		file += "[" + name + "]"
	}
	var sample []table.Row
	for len(sample) < table.Sample {
		row, ok := sheet.Next()
		if !ok {
			break
		}
		sample = append(sample, row)
	}
	layout, err := table.FindLayout(sample, r.opts.columns(), p.isStructure)
	if err != nil && sheet.Err() == nil {
		return nil, err
	}
	rows := newRowCutter(func() (row table.Row, ok bool) {
		if len(sample) == 0 || err != nil {
			return sheet.Next()
		}
		row, sample = sample[0], sample[1:]
		return row, true
	}, layout, 0, r.opts)
	return func(raw *record.Raw) bool {
		raw.File = file
		ok := rows.cut(raw)
		if r.err = rows.err; !ok && sheet.Err() != nil {
			r.err = &record.Error{File: file, Err: sheet.Err()}
		}
		return ok
	}, nil
}

// Tables with semicolons come from countries that write 1.234,5 or 1 234,5.
var (
	decimalComma = lazy.Regexp(`^[-+]?(\d+|\d{1,3}([. \x{a0}\x{202f}]\d{3})+),\d+([eE][-+]?\d+)?$`)
	decimalPoint = strings.NewReplacer(",", ".", ".", "", " ", "", "\u00a0", "", "\u202f", "")
)

// headerAndRow parts the text of a table's record.
func headerAndRow(s string) (header, row table.Row) {
	rows := append(table.Split(s, ',', 2), table.Row{}, table.Row{})
	return rows[0], rows[1]
}

func (p *Parser) parseRow(s string, with settings, rec *record.Record) error {
	header, row := headerAndRow(s)
	err := errors.New("the row has no structure")
	if rec.Reset(); row.Cell(with.structure-1) != "" {
		err = p.parseStructure(row.Cells[with.structure-1], with, rec)
	}
	for i := range row.Cells {
		name, value := table.Unguard(header.Cell(i)), table.Unguard(row.Cell(i))
		switch {
		case value == "" || i == with.structure-1:
			continue
		case i == with.name-1:
			rec.Name = value
			continue
		case name == "":
			name = columnName(i + 1)
		}
		if with.decimalComma && decimalComma().MatchString(value) {
			rec.Notes = append(rec.Notes, fmt.Sprintf("%s in column %s is read with a decimal comma", value, text.Excerpt(name)))
			value = decimalPoint.Replace(value)
		}
		rec.Properties = append(rec.Properties, record.Property{Name: name, Value: value})
	}
	return err
}

// parseStructure reads a cell or JSON value: a SMILES or a whole molfile.
func (p *Parser) parseStructure(s string, with settings, rec *record.Record) error {
	trimmed := text.Trim(s)
	if strings.Contains(trimmed, "\n") {
		p.molfile.Racemic = with.racemic
		err := p.molfile.Parse(s, rec)
		if fault, ok := errors.AsType[*text.Fault](err); ok {
			return fmt.Errorf("line %d of the molfile: %w", fault.Line+1, fault.Err)
		}
		return err
	}
	err := p.parseLine(table.Unguard(trimmed), rec)
	if err == nil && rec.Name != "" { // in a cell it is no name, but may be the rest of a broken SMILES
		err = fmt.Errorf("the SMILES is followed by %s; remove the space or that text", text.Excerpt(rec.Name))
	}
	rec.Name = ""
	return err
}
