package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/conreg/conreg/codec/text"
)

// maxWorkbook is the limit on a workbook's size when unpacked. Unlike text, a
// workbook has to be held in memory.
const maxWorkbook = 512 << 20

// Workbook is an open Excel file.
type Workbook struct{ file *excelize.File }

// OpenWorkbook reads an xlsx file.
func OpenWorkbook(r io.Reader) (w *Workbook, err error) {
	defer contain(&err)
	data, err := io.ReadAll(io.LimitReader(r, maxWorkbook/4+1))
	if err != nil {
		return nil, err
	}
	if err := checkArchive(data); err != nil {
		return nil, err
	}
	file, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{
		UnzipSizeLimit: maxWorkbook, UnzipXMLSizeLimit: maxWorkbook, ShortDatePattern: "yyyy-mm-dd",
	})
	if err != nil {
		return nil, damaged(err)
	}
	return &Workbook{file}, nil
}

// contain turns a panic of the library, which damaged files can cause, into an
// error.
func contain(err *error) {
	if p := recover(); p != nil {
		*err = fmt.Errorf("the workbook is damaged: %v", p)
	}
}

// checkArchive goes by the declared sizes, which package zip holds entries to.
func checkArchive(data []byte) error {
	tooLarge := fmt.Errorf("the workbook passes the limit of %d MiB, or %d MiB unpacked; save it as CSV", maxWorkbook>>22, maxWorkbook>>20)
	if len(data) > maxWorkbook/4 {
		return tooLarge
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return fmt.Errorf("the workbook is damaged or cut short: %w", err)
	}
	var size uint64
	isWorkbook := false
	for _, f := range archive.File {
		size += min(f.UncompressedSize64, maxWorkbook+1)
		isWorkbook = isWorkbook || strings.HasPrefix(f.Name, "xl") && strings.HasSuffix(f.Name, ".xml")
	}
	switch {
	case !isWorkbook:
		return errors.New("this is a zip archive but no xlsx workbook; unpack it, or save it as xlsx or CSV")
	case size > maxWorkbook:
		return tooLarge
	case size > text.FreeExpansion+text.MaxExpansion*uint64(len(data)):
		return text.ErrExpansion
	}
	return vet(archive, len(data))
}

// Sheets returns the names of the sheets, and which of them are hidden.
func (w *Workbook) Sheets() (names []string, hidden []bool) {
	for _, name := range w.file.GetSheetList() {
		visible, _ := w.file.GetSheetVisible(name)
		names, hidden = append(names, name), append(hidden, !visible)
	}
	return names, hidden
}

// Sheet yields the rows of one sheet.
type Sheet struct {
	shown, stored *excelize.Rows
	line          int
	err           error
}

// Sheet returns the named sheet.
func (w *Workbook) Sheet(name string) *Sheet {
	s := new(Sheet)
	defer contain(&s.err)
	if s.shown, s.err = w.file.Rows(name); s.err == nil {
		s.stored, s.err = w.file.Rows(name)
	}
	return s
}

// Err returns the fault that ended the rows early, if one did.
func (s *Sheet) Err() error { return s.err }

// Next returns the next row, or false at the end. Cells read as Excel shows
// them, so that dates are dates, but numbers keep the digits that it hides.
func (s *Sheet) Next() (row Row, ok bool) {
	defer contain(&s.err)
	for s.err == nil && s.shown.Next() && s.stored.Next() {
		s.line++
		shown, err := s.shown.Columns()
		stored, storedErr := s.stored.Columns(excelize.Options{RawCellValue: true})
		if s.err = errors.Join(err, storedErr); s.err != nil {
			break
		}
		for i := range min(len(shown), len(stored)) {
			if shown[i] != "" {
				shown[i] = strings.ReplaceAll(strings.ReplaceAll(fullNumber(shown[i], stored[i]), "\r\n", "\n"), "\r", "\n")
			}
		}
		if row = (Row{Cells: shown, Line: s.line}).trimmed(); len(row.Cells) > 0 {
			return row, true
		}
	}
	if s.err == nil {
		s.err = s.shown.Error()
	}
	return Row{}, false
}

// fullNumber returns the shown text of a cell, unless that is a number which is
// rounded or grouped in thousands.
func fullNumber(shown, stored string) string {
	if shown == stored {
		return shown
	}
	value, err := strconv.ParseFloat(stored, 64)
	if err != nil || !number().MatchString(strings.ReplaceAll(shown, ",", "")) {
		return shown
	}
	if seen, err := strconv.ParseFloat(shown, 64); err == nil && math.Abs(seen-value) <= 1e-14*math.Abs(value) {
		return shown
	}
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', 15, 64), 64) // Excel's own precision
	return strconv.FormatFloat(value, 'f', -1, 64)
}
