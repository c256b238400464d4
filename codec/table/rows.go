// Package table reads the rows of delimited text and of Excel workbooks, finds
// the header and the structure column, and writes rows that no spreadsheet
// takes for formulas.
package table

import (
	"errors"
	"fmt"
	"strings"

	"github.com/conreg/conreg/codec/text"
)

// MaxColumns is the most cells that a row may have, which is Excel's limit.
const MaxColumns = 16384

var errWideRow = fmt.Errorf("the row has more cells than the limit of %d", MaxColumns)

// Row is a row that is not empty.
type Row struct {
	Cells  []string
	Line   int // of the file or sheet, from 1
	Legacy bool
	Err    error // why the cells cannot be trusted

	trailing int // empty cells that were dropped from its end
}

// Size returns about the bytes that the row takes as delimited text.
func (r Row) Size() int {
	size := len(r.Cells) + r.trailing
	for _, cell := range r.Cells {
		size += len(cell)
	}
	return size
}

// Cell returns cell i without surrounding white space, or "" if there is none.
func (r Row) Cell(i int) string {
	if i < 0 || i >= len(r.Cells) {
		return ""
	}
	return text.Trim(r.Cells[i])
}

// trimmed returns the row without its trailing empty cells.
func (r Row) trimmed() Row {
	for len(r.Cells) > 0 && r.Cell(len(r.Cells)-1) == "" {
		r.Cells = r.Cells[:len(r.Cells)-1]
		r.trailing++
	}
	return r
}

// Scanner reads delimited text, quoted as in RFC 4180. Unlike encoding/csv it
// takes up again at the next line after a quote that is never closed, so that
// one bad cell cannot swallow the rows below it.
type Scanner struct {
	lines     *text.Lines
	delimiter byte
	ahead     []text.Line // read in vain while looking for a closing quote
}

// NewScanner returns a Scanner. A delimiter of ' ' stands for any run of spaces.
func NewScanner(lines *text.Lines, delimiter byte) *Scanner {
	return &Scanner{lines: lines, delimiter: delimiter}
}

// Split returns at most limit rows of s.
func Split(s string, delimiter byte, limit int) (rows []Row) {
	scanner := NewScanner(text.LinesOf(s), delimiter)
	for len(rows) < limit {
		row, ok := scanner.Next()
		if !ok {
			break
		}
		rows = append(rows, row)
	}
	return rows
}

func (s *Scanner) line() (text.Line, bool) {
	if len(s.ahead) == 0 {
		return s.lines.Next()
	}
	line := s.ahead[0]
	s.ahead = s.ahead[1:]
	return line, true
}

// Next returns the next row, or false at the end.
func (s *Scanner) Next() (Row, bool) {
	for {
		line, ok := s.line()
		if !ok {
			return Row{}, false
		}
		if text.Blank(line.Text) {
			continue
		}
		if row := s.split(line).trimmed(); len(row.Cells) > 0 || row.Err != nil {
			return row, true
		}
	}
}

func (s *Scanner) split(line text.Line) Row {
	row := Row{Line: line.Number, Legacy: line.Legacy}
	if line.Long {
		row.Err = text.ErrLongLine
	}
	row.Cells = make([]string, 0, min(MaxColumns, 1+strings.Count(line.Text, string(s.delimiter))))
	var extended strings.Builder // the last cell, once a CXSMILES extension has joined it
	for rest, more := line.Text, true; more; {
		if len(row.Cells) == MaxColumns {
			row.Err = errWideRow
			break
		}
		unpadded := strings.TrimLeft(rest, " ")
		if s.delimiter == ' ' {
			rest = unpadded
		}
		if strings.HasPrefix(unpadded, `"`) {
			if cell, after, ok := s.quoted(unpadded[1:], &row); ok {
				row.Cells = append(row.Cells, cell)
				extended.Reset()
				rest, more = after[min(1, len(after)):], after != ""
				continue
			}
		}
		var cell string
		cell, rest, more = strings.Cut(rest, string(s.delimiter))
		if n := len(row.Cells); s.delimiter == ' ' && n > 0 && strings.HasPrefix(cell, "|") {
			if extended.Len() == 0 {
				extended.WriteString(row.Cells[n-1])
			}
			extended.WriteString(" " + cell)
			row.Cells[n-1] = extended.String()
			continue
		}
		row.Cells = append(row.Cells, cell)
		extended.Reset()
	}
	return row
}

// quoted reads a cell from just after its opening quote, and returns the text
// from the delimiter on. It reports false if the quote is part of the cell.
func (s *Scanner) quoted(rest string, row *Row) (cell, after string, ok bool) {
	var b strings.Builder
	var taken []text.Line
	for b.Len()+64*len(taken) <= text.MaxRecord {
		before, after, found := strings.Cut(rest, `"`)
		b.WriteString(before)
		if !found {
			line, more := s.line()
			if !more {
				break
			}
			if taken = append(taken, line); line.Long {
				break
			}
			b.WriteByte('\n')
			rest, row.Legacy = line.Text, row.Legacy || line.Legacy
			continue
		}
		if strings.HasPrefix(after, `"`) {
			b.WriteByte('"')
			rest = after[1:]
			continue
		}
		if s.delimiter != ' ' {
			after = strings.TrimLeft(after, " ")
		}
		if after == "" || after[0] == s.delimiter {
			return b.String(), after, true
		}
		if taken == nil {
			return "", "", false
		}
		break
	}
	if len(taken) > 0 {
		s.ahead = append(taken, s.ahead...)
	}
	if s.delimiter != '\t' && row.Err == nil { // many tab-separated files know no quoting
		row.Err = errors.New(`a cell opens with a quote that is never closed; close it, and write "" for a quote inside`)
	}
	return "", "", false
}
