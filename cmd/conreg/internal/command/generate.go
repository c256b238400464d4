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
	return flags([]cli.Flag{switchFlag("count", "print only how many there are")}, limitFlags(1000), markingFlags(), jsonFlags())
}

// markingFlags are for commands that call session.marking.
func markingFlags() []cli.Flag {
	// CONREG_DB is not heeded: a reader would lock out the register that it is piped into.
	marking := registryFlags()
	marking[0] = &cli.StringFlag{Name: "db", Usage: "mark what is already in the registry in `DIRECTORY`"}
	return marking
}

func switchFlag(name, usage string) cli.Flag {
	return &cli.BoolFlag{Name: name, Usage: usage, DisableDefaultText: true}
}

func effortFlag() cli.Flag {
	return &cli.Int64Flag{Name: "effort", Usage: "give up after `N` steps without a result, or in all with --count", DefaultText: "200000000"}
}

// marking opens the registry only if the user named one. Otherwise it returns nil.
func (s *session) marking() (service, error) {
	if !s.IsSet("db") {
		return nil, nil
	}
	return s.open(registry.ReadOnly)
}

// results says how a generator's rows look.
type results[Row any] struct {
	head    func(Row) registry.Generated
	columns []string
	cells   func(Row) []string
	sd      bool // print each row's SD record in place of cells
	none    string
}

// printResults prints a table. Into a pipe or a file it is tab-separated, so that
// register reads it.
func printResults[Row any](s *session, rows iter.Seq2[Row, error], r results[Row]) error {
	v := view[Row]{origin: func(row Row) registry.Origin { return r.head(row).Origin }, limited: true, none: r.none}
	columns, cells := r.columns, r.cells
	if s.IsSet("db") {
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

// printCounts prints a bare number for one structure, and a table for more.
func printCounts(s *session, inputs []registry.Input, rows iter.Seq2[registry.Count, error]) error {
	v := view[registry.Count]{origin: func(c registry.Count) registry.Origin { return c.Origin }}
	if len(inputs) == 1 && inputs[0].Reader == nil {
		v.block = func(c registry.Count) { s.linef("%s", c.Count) }
	} else {
		v.columns = []string{"record", "name", "count", "achiral"}
		v.cells = func(c registry.Count) []string { return []string{strconv.Itoa(c.Record), c.Name, c.Count, c.Achiral} }
	}
	return printRows(s, rows, v)
}
