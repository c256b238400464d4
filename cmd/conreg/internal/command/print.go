package command

import (
	"fmt"
	"io"
	"iter"
	"strconv"

	"github.com/conreg/conreg/cmd/conreg/internal/terminal"
	"github.com/conreg/conreg/registry"
)

// view says how rows look to people. With --json they are marshalled instead.
type view[Row any] struct {
	columns []string // one that stays empty is left out
	cells   func(Row) []string
	// block prints a row as several lines, in place of columns and cells.
	block func(Row)
	// origin, if set, gives the row's error and warnings. People see those on
	// standard error, and an error makes the command fail.
	origin func(Row) registry.Origin
	// hidden, if set, leaves a row out, though its warnings are still shown.
	hidden func(Row) bool
	// limited cuts the list at --limit, and says so.
	limited bool
	// none is said when there are no rows.
	none string
}

// printRows prints an operation's rows as they come.
func printRows[Row any](s *session, rows iter.Seq2[Row, error], v view[Row]) error {
	asJSON, lines := s.Bool("json"), newJSONLines(s.screen)
	s.screen.Table(v.columns...)
	s.showRows()
	defer s.screen.Progress(nil)
	var result error
	printed, limit := 0, 0
	if v.limited {
		limit = s.limit()
	}
	var held Row // so that a row is not copied to the heap for the encoder
	for row, err := range rows {
		if err != nil {
			return err
		}
		if printed++; printed == limit {
			s.sayCut("")
			break
		}
		s.rows.Add(1)
		var origin registry.Origin
		if v.origin != nil {
			if origin = v.origin(row); origin.Error != "" {
				result = errReported
			}
		}
		switch {
		case v.hidden != nil && v.hidden(row):
			s.report(origin)
		case asJSON:
			held = row
			err = lines.write(&held)
		default:
			err = v.print(s, row, origin)
		}
		if err != nil {
			return err
		}
	}
	if printed == 0 && v.none != "" {
		s.screen.Notice(v.none)
	}
	return result
}

func (v *view[Row]) print(s *session, row Row, origin registry.Origin) (err error) {
	switch {
	case origin.Error != "":
	case v.block != nil:
		v.block(row)
		err = s.screen.Err()
	default:
		err = s.screen.Row(v.cells(row)...)
	}
	s.report(origin)
	return err
}

// report puts a record's warnings and error on standard error.
func (s *session) report(origin registry.Origin) {
	if origin.Error == "" && len(origin.Warnings) == 0 {
		return
	}
	who := ""
	if origin.Record > 0 {
		who = "record " + strconv.Itoa(origin.Record) + ": "
	}
	for _, warning := range origin.Warnings {
		s.screen.Notice(who + "note: " + warning)
	}
	if origin.Error != "" {
		s.screen.Notice(who + "error: " + origin.Error)
	}
}

// printOne prints a single result: as JSON, or by calling block.
func printOne[Result any](s *session, result Result, block func(Result)) error {
	if s.Bool("json") {
		return newJSONLines(s.screen).write(result)
	}
	block(result)
	return nil
}

// field prints a labelled value, aligned with its neighbours, unless it is empty.
func (s *session) field(label, value string) {
	if value != "" {
		_ = s.screen.Row(label, value) // a failed write is reported when the screen closes
	}
}

// linef prints a line of text for people.
func (s *session) linef(format string, args ...any) {
	_, _ = io.WriteString(s.screen, terminal.Clean(fmt.Sprintf(format, args...))+"\n")
}

// section starts a titled table, after a blank line.
func (s *session) section(title string, columns ...string) {
	s.linef("")
	s.linef("%s", title)
	s.screen.Table(columns...)
}
