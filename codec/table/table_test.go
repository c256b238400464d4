package table_test

import (
	"encoding/csv"
	"runtime"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/conreg/conreg/codec/table"
)

var cells = rapid.StringOf(rapid.SampledFrom([]rune("a1 ,;\t\n\"'=+-@")))

func TestRowsReadBackHereAndByEncodingCSV(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := append(rapid.SliceOf(cells).Draw(t, "cells"), "end")
		delimiter := rapid.SampledFrom([]byte(",;\t")).Draw(t, "delimiter")
		line := string(table.AppendRow(nil, delimiter, want))
		if got := table.Split(line, delimiter, 2); len(got) != 1 || got[0].Err != nil || !slices.Equal(got[0].Cells, want) {
			t.Fatalf("%q reads as %v", line, got)
		}
		peer := csv.NewReader(strings.NewReader(line))
		peer.Comma = rune(delimiter)
		if got, err := peer.Read(); err != nil || !slices.Equal(got, want) {
			t.Fatalf("encoding/csv reads %q as %q, %v", line, got, err)
		}
	})
}

func TestGuard(t *testing.T) {
	for cell, want := range map[string]string{
		"=1+1": "'=1+1", "@SUM(A1)": "'@SUM(A1)", "-2+3": "'-2+3", "\t=1": "'\t=1", "'=1": "''=1", "-1.5e3": "-1.5e3", "'tis": "'tis", "(+)-menthol": "(+)-menthol",
	} {
		if got := table.Guard(cell); got != want {
			t.Errorf("Guard(%q) = %q, want %q", cell, got, want)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		if cell := cells.Draw(t, "cell"); table.Unguard(table.Guard(cell)) != cell {
			t.Fatalf("%q does not come back", cell)
		}
	})
}

func TestExtensionsJoinTheirCellWithoutCopyingIt(t *testing.T) {
	line := "C" + strings.Repeat(" |", 10_000) + " name |x"
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	rows := table.Split(line, ' ', 1)
	runtime.ReadMemStats(&after)
	if want := []string{strings.TrimSuffix(line, " name |x"), "name |x"}; !slices.Equal(rows[0].Cells, want) {
		t.Errorf("%d cells", len(rows[0].Cells))
	}
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 50*uint64(len(line)) {
		t.Errorf("%d bytes for a line of %d", allocated, len(line))
	}
}
