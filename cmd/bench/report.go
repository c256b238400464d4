package main

import (
	"cmp"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

// table is a Markdown table whose rows and columns appear as their cells are set.
type table struct {
	corner        string
	rows, columns []string
	cells         map[[2]string]string
}

func newTable(corner string) *table { return &table{corner: corner, cells: map[[2]string]string{}} }

func (t *table) set(row, column, text string) {
	if !slices.Contains(t.rows, row) {
		t.rows = append(t.rows, row)
	}
	if !slices.Contains(t.columns, column) {
		t.columns = append(t.columns, column)
	}
	t.cells[[2]string{row, column}] = text
}

func (t *table) print(w io.Writer) {
	line := func(first string, cell func(column string) string) {
		cells := []string{first}
		for _, column := range t.columns {
			cells = append(cells, cell(column))
		}
		for i := range cells {
			cells[i] = strings.ReplaceAll(cells[i], "|", `\|`)
		}
		fmt.Fprintf(w, "| %s |\n", strings.Join(cells, " | "))
	}
	line(t.corner, func(column string) string { return column })
	fmt.Fprintln(w, "|---"+strings.Repeat("|--:", len(t.columns))+"|")
	for _, row := range t.rows {
		line(row, func(column string) string { return t.cells[[2]string{row, column}] })
	}
	fmt.Fprintln(w)
}

var english = message.NewPrinter(language.English)

func number[N int | int64 | uint64 | float64](n N) string { return english.Sprintf("%.0f", float64(n)) }

func duration(d time.Duration) string {
	switch ms := d.Seconds() * 1e3; {
	case ms < 1:
		return fmt.Sprintf("%.2f ms", ms)
	case ms < 10:
		return fmt.Sprintf("%.1f ms", ms)
	case ms < 999.5:
		return fmt.Sprintf("%.0f ms", ms)
	}
	return fmt.Sprintf("%.1f s", d.Seconds())
}

func megabytes(size int64) string {
	if size == 0 {
		return "not known"
	}
	return number(float64(size)/1e6) + " MB"
}

func machine() string {
	processor, memory := hardware()
	text := fmt.Sprintf("%d cores of %s", runtime.NumCPU(), cmp.Or(processor, "an unknown processor"))
	if memory > 0 {
		text += fmt.Sprintf(" with %.0f GB of memory", float64(memory)/1e9)
	}
	return fmt.Sprintf("%s (%s/%s)", text, runtime.GOOS, runtime.GOARCH)
}

func firstLine(text string) string {
	first, _, _ := strings.Cut(text, "\n")
	return first
}
