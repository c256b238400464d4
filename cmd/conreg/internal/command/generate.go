package command

import (
	"cmp"
	"io"
	"iter"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/terminal"
	"github.com/conreg/conreg/codec/table"
	"github.com/conreg/conreg/registry"
)

// generatorFlags are those that the four generators share.
func generatorFlags() []cli.Flag {
	return flags([]cli.Flag{countFlag()}, limitFlags(generatorLimit), markingFlags(), jsonFlags())
}

// markingFlags are for commands that call session.marking.
func markingFlags() []cli.Flag {
	// CONREG_DB is not heeded: a reader would lock out the register that it is piped into.
	return append([]cli.Flag{&cli.StringFlag{Name: "db", Usage: "mark what is already in the registry in `DIRECTORY`, or at a URL", Category: registryGroup}}, reachingFlags()...)
}

// marking reports whether the user named a registry in which to look for the results.
func (s *session) marking() bool { return s.IsSet("db") }

// results says how a generator's rows look.
type results[Row any] struct {
	head    func(Row) registry.Generated
	columns []string
	cells   func(Row) []string
	sd      bool   // print each row's SD record in place of cells
	none    string // if a record may have no result
}

// printResults prints a table. Into a pipe or a file it is tab-separated, so that
// register reads it.
func printResults[Row any](s *session, rows iter.Seq2[Row, error], r results[Row]) error {
	v := view[Row]{origin: func(row Row) registry.Origin { return r.head(row).Origin }, limited: true, none: cmp.Or(r.none, noRecords)}
	columns, cells := r.columns, r.cells
	if s.marking() {
		columns = append(columns, "conreg_id")
		cells = func(row Row) []string { return append(r.cells(row), cmp.Or(r.head(row).Conformer, r.head(row).ID)) }
	}
	// A failed write is reported with the next row, or when the screen closes.
	switch {
	case r.sd:
		v.block = func(row Row) { _, _ = io.WriteString(s.screen, terminal.CleanLines(r.head(row).SDF)) }
	case terminal.IsTerminal(s.App.Writer):
		v.cells = cells
		for _, name := range columns {
			v.columns = append(v.columns, strings.TrimPrefix(name, "conreg_"))
		}
	default:
		line := table.AppendRow(nil, '\t', columns)
		v.block = func(row Row) {
			_, _ = s.screen.Write(table.AppendRow(line, '\t', cells(row)))
			line = line[:0]
		}
	}
	return printRows(s, rows, v)
}

// title is a result's name as a cell.
func title(g registry.Generated) string { return table.Guard(terminal.Clean(g.Title())) }

// generatorEffortFlag is for the generators that may search long between two results.
func generatorEffortFlag() cli.Flag {
	return effortFlag("give up after `STEPS` without a result, or in all with --count", "200000000")
}

// printCounts prints a bare number for one structure, and a table for more.
func printCounts(s *session, inputs []registry.Input, rows iter.Seq2[registry.Count, error]) error {
	v := view[registry.Count]{origin: func(c registry.Count) registry.Origin { return c.Origin }, none: noRecords}
	if len(inputs) == 1 && inputs[0].Reader == nil {
		v.block = func(c registry.Count) { s.linef("%s", c.Count) }
	} else {
		v.columns = []string{"record", "name", "count", "achiral"}
		v.cells = func(c registry.Count) []string { return []string{strconv.Itoa(c.Record), c.Name, c.Count, c.Achiral} }
	}
	return printRows(s, rows, v)
}
