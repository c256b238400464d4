package input

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/table"
	"github.com/conreg/conreg/codec/text"
)

// openLines settles whether text is a SMILES file or a table, and how that is
// delimited. A SMILES file with a header of several columns is a table too.
func (r *Reader) openLines(head, format string) error {
	search := tableSearch{columns: r.opts.columns(), delimiters: ",;\t| "}
	named := namedFormat(r.name)
	search.asked = format == "csv" || format == "tsv" || r.opts.StructureColumn != ""
	search.named = format == "" && (named == "csv" || named == "tsv")
	search.plain = !search.asked && (format == "smiles" || search.smilesLines(head))
	switch {
	case len(head) > 5 && strings.EqualFold(head[:4], "sep=") && head[5] == '\n': // Excel's hint
		search.delimiters, head = head[4:5], head[6:]
		r.lines.Next()
	case format == "tsv":
		search.delimiters = "\t"
	case search.plain && !search.named:
		search.delimiters = "\t "
	}
	layout, delimiter, err := search.run(head)
	switch {
	case delimiter != 0:
		rows := newRowCutter(table.NewScanner(r.lines, delimiter).Next, layout, delimiter, r.opts)
		r.cut = func(raw *record.Raw) bool {
			ok := rows.cut(raw)
			r.err = rows.err
			return ok
		}
	case err != nil && !text.Blank(head) && (search.asked || layout.Header != nil || search.named && !search.plain):
		return err
	default:
		r.cut = r.cutSMILES
	}
	return nil
}

// tableSearch looks for the delimiter that makes the best table of some text.
type tableSearch struct {
	Parser
	columns    table.Columns
	delimiters string
	asked      bool // the options say that it is a table
	named      bool // the file's name says so
	plain      bool // most lines begin with a SMILES
}

// run returns the delimiter 0 if there is no table. If only the chosen column
// of names is missing, the layout has its header.
func (s *tableSearch) run(head string) (best table.Layout, delimiter byte, failure error) {
	for _, d := range []byte(s.delimiters) {
		if strings.IndexByte(head, d) < 0 && d != s.delimiters[0] {
			continue
		}
		rows := table.Split(head, d, table.Sample)
		layout, err := table.FindLayout(rows, s.columns, s.isStructure)
		switch {
		case err == nil && (delimiter == 0 || layout.Score > best.Score) && s.convincing(layout, rows, d):
			best, delimiter = layout, d
		case err != nil && delimiter == 0 && best.Header == nil:
			best, failure = layout, err
		}
	}
	return best, delimiter, failure
}

// convincing reports whether a layout beats reading the text as a SMILES file.
// Bad records at the head of one must not pass for titles and a header, or they
// would be lost without an error.
func (s *tableSearch) convincing(l table.Layout, rows []table.Row, delimiter byte) bool {
	columnar := slices.ContainsFunc(rows[l.Skip:], func(row table.Row) bool { return len(row.Cells) > 1 && s.isStructure(row.Cell(l.Structure)) })
	switch {
	case s.asked || !s.plain && (l.Structure > 0 || delimiter != ' ' && (l.Named || delimiter != '\t' && columnar)):
		return true
	case delimiter == ' ':
		return l.Named && len(l.Header) > 2
	}
	return l.Headed && (len(l.Header) > 1 && (l.Named || l.Name >= 0) || s.named) || s.named && !s.plain
}

// smilesLines reports whether at least half of the first lines begin with a SMILES.
func (p *Parser) smilesLines(head string) bool {
	lines, good := 0, 0
	for line := range strings.Lines(head) {
		if line = text.Trim(line); line == "" || isComment(line) {
			continue
		}
		if p.isStructure(firstWord(line)) {
			good++
		}
		if lines++; lines == table.Sample {
			break
		}
	}
	return 2*good >= lines
}

// isComment reports whether a line is a comment, or the fence round text that
// was pasted from Markdown.
func isComment(line string) bool {
	return strings.HasPrefix(line, "#") || strings.HasPrefix(line, "```")
}

func firstWord(line string) string {
	if end := strings.IndexAny(line, " \t"); end >= 0 {
		return line[:end]
	}
	return line
}

func (p *Parser) isStructure(cell string) bool {
	if strings.Contains(cell, "\n") {
		return strings.Contains(cell, "M  END")
	}
	return p.parseStructure(cell, settings{}, &p.scratch) == nil
}

func (r *Reader) cutSMILES(raw *record.Raw) bool {
	for {
		line, ok := r.lines.Next()
		if !ok {
			return false
		}
		s := text.Trim(line.Text)
		if s == "" || isComment(s) || smilesHeader(s) {
			continue
		}
		take(raw, line)
		raw.Format, raw.Text = record.SMILES, s
		return true
	}
}

// smilesHeader reports whether a line is a header such as "SMILES Name". Joined
// files have one at the head of each part.
func smilesHeader(line string) bool {
	if len(line) < 3 {
		return false
	}
	switch [2]byte{line[0] | ' ', line[1] | ' '} { // spares nearly every SMILES the full test
	case [2]byte{'s', 'm'}, [2]byte{'s', 't'}, [2]byte{'c', 'a'}, [2]byte{'c', 'x'}, [2]byte{'i', 's'}, [2]byte{'m', 'o'}:
		return table.StructureHeader(firstWord(line))
	}
	return false
}

// parseSMILES reads a line: SMILES, a name, and further columns after tabs.
func (p *Parser) parseSMILES(line string, rec *record.Record) error {
	first, rest, more := strings.Cut(line, "\t")
	column := 2
	if more && strings.HasPrefix(rest, "|") && !strings.Contains(first, " ") {
		var extension string
		extension, rest, more = strings.Cut(rest, "\t")
		first, column = first+" "+extension, 3
	}
	err := p.parseLine(first, rec)
	for ; more && column <= table.MaxColumns; column++ {
		var cell string
		cell, rest, more = strings.Cut(rest, "\t")
		switch cell = text.Trim(cell); {
		case cell == "":
		case rec.Name == "" && len(rec.Properties) == 0:
			rec.Name = cell
		default:
			rec.Properties = append(rec.Properties, record.Property{Name: columnName(column), Value: cell})
		}
	}
	if more && err == nil {
		return errors.New("the line has more columns than the limit of " + strconv.Itoa(table.MaxColumns))
	}
	return err
}

func columnName(number int) string { return "column " + strconv.Itoa(number) }

func (p *Parser) parseLine(line string, rec *record.Record) error {
	if strings.HasPrefix(line, "InChI=") {
		rec.Reset()
		return errors.New("InChI cannot be read; give the structure as SMILES or a molfile")
	}
	return p.smiles.Parse(line, rec)
}
