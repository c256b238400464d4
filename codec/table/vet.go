package table

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/conreg/conreg/codec/text"
)

// The library sets no bounds on what a small workbook may stand for, and takes a fault in a sheet for its end.
// So every part that it will parse is first read once here, in constant memory but for a number a shared string.
const (
	// Saved workbooks have under one XML element for each byte of the file.
	freeElements    = 1 << 20
	elementsPerByte = 10

	// The library spells out every empty cell to the left of a value, and every empty row above one.
	freeBlanks     = 4 << 20
	blanksPerValue = 1000

	maxSheets       = 1000
	maxNumberFormat = 4096 // bytes; Excel allows 255 characters
)

const saveAsCSV = "save the sheet as CSV"

var (
	errElements = fmt.Errorf("there are more than %d XML elements for each byte of the file, which is the limit; %s",
		elementsPerByte, saveAsCSV)
	errBlanks = fmt.Errorf("there are more than %d empty cells for each filled one, which is the limit; "+
		"delete the stray cells far to the right or below", blanksPerValue)
	errShared = fmt.Errorf("its repeated texts come to more than %d times the size of the file, which is the limit; %s",
		text.MaxExpansion, saveAsCSV)
	errLongRow = fmt.Errorf("a row or a text is longer than the limit of %d MiB", text.MaxRecord>>20)
)

// parsedRoots are the root elements of the parts that the library parses.
var parsedRoots = []string{"sst", "worksheet", "workbook", "styleSheet", "calcChain", "theme", "Relationships", "Types"}

// vetter holds the totals of a workbook against the limits.
type vetter struct {
	shared     []int32 // the size of each shared string
	sharedLeft int64   // bytes that references to them may still stand for
	elements   int64
	packed     int64 // the compressed size of the parts that are done
	blanksLeft int
	sheets     int
}

// vet refuses a workbook that is damaged, or whose reading would take far more than its size suggests.
func vet(archive *zip.Reader, size int) error {
	v := &vetter{sharedLeft: text.FreeExpansion + text.MaxExpansion*int64(size), blanksLeft: freeBlanks}
	for _, stringsFirst := range []bool{true, false} {
		for _, f := range archive.File {
			if strings.EqualFold(strings.ReplaceAll(f.Name, `\`, "/"), "xl/sharedStrings.xml") != stringsFirst {
				continue
			}
			p := &part{vetter: v, file: f}
			if err := p.vet(); err != nil && p.row > 0 {
				return fmt.Errorf("%s, row %d: %w", f.Name, p.row, err)
			} else if err != nil {
				return fmt.Errorf("%s: %w", f.Name, err)
			}
		}
	}
	return nil
}

// part is the reading of one file of the archive.
type part struct {
	*vetter
	file    *zip.File
	root    string
	content io.Reader
	read    int64 // bytes of content
	mark    int64 // where the present row or shared string began, or else the present token
	within  bool  // a row or a shared string

	row, column int    // of the present cell, from 1
	filled      int    // the last column of this row that has a value
	rowShared   int64  // the size of this row's shared strings
	isShared    bool   // the present cell holds the number of a shared string
	value       []byte // that number
	inValue     bool
	start       int64 // of the present shared string
}

// Read stops the decoder from gathering a token of any length.
func (p *part) Read(buffer []byte) (int, error) {
	if p.read-p.mark > text.MaxRecord {
		return 0, errLongRow
	}
	n, err := p.content.Read(buffer)
	p.read += int64(n)
	return n, err
}

func (p *part) vet() error {
	content, err := p.file.Open()
	if err != nil {
		return damaged(err)
	}
	defer content.Close()
	p.content = content
	decoder := xml.NewDecoder(bufio.NewReader(p))
	decoder.CharsetReader = decodeCharset
	for {
		if !p.within {
			p.mark = p.read
		}
		token, err := decoder.Token()
		switch {
		case errors.Is(err, io.EOF):
			p.packed += int64(p.file.CompressedSize64)
			return nil
		case err != nil && p.root == "" && !strings.HasSuffix(p.file.Name, ".xml"):
			return nil // a picture, say
		case errors.Is(err, errLongRow):
			return err
		case err != nil && p.root == "" && !strings.HasPrefix(p.file.Name, "xl/worksheets/"):
			return nil // the library will say so, if it needs the part
		case err != nil:
			return damaged(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if p.root == "" {
				if p.root = token.Name.Local; !slices.Contains(parsedRoots, p.root) {
					return nil
				}
			}
			err = p.open(token, decoder.InputOffset())
		case xml.CharData:
			if p.inValue {
				p.value = append(p.value, token...)
			}
		case xml.EndElement:
			err = p.close(token.Name.Local, decoder.InputOffset())
		}
		if err != nil {
			return err
		}
	}
}

func decodeCharset(name string, in io.Reader) (io.Reader, error) {
	encoding, err := htmlindex.Get(name)
	if err != nil {
		return nil, err
	}
	return encoding.NewDecoder().Reader(in), nil
}

func damaged(cause error) error { return fmt.Errorf("the workbook is damaged: %w", cause) }

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (p *part) open(element xml.StartElement, offset int64) error {
	// The allowance grows as the part is read, so that a dense one is refused near its head.
	packed := p.packed + p.read*int64(p.file.CompressedSize64)/int64(max(1, p.file.UncompressedSize64))
	if p.elements++; p.elements > freeElements+elementsPerByte*packed {
		return errElements
	}
	switch name := element.Name.Local; {
	case p.root == "worksheet":
		return p.openInSheet(element)
	case p.root == "sst" && name == "si":
		p.within, p.start = true, offset
	case p.root == "workbook" && name == "sheet":
		if p.sheets++; p.sheets > maxSheets {
			return fmt.Errorf("there are more sheets than the limit of %d; %s", maxSheets, saveAsCSV)
		}
	case name == "numFmt" && len(attribute(element, "formatCode")) > maxNumberFormat:
		return fmt.Errorf("a number format is longer than the limit of %d bytes; %s", maxNumberFormat, saveAsCSV)
	}
	return nil
}

func (p *part) close(name string, offset int64) error {
	switch {
	case p.root == "sst" && name == "si":
		p.within, p.shared = false, append(p.shared, int32(offset-p.start))
	case p.root == "worksheet" && name == "row":
		p.within = false
	case p.inValue:
		p.inValue = false
		return p.referToShared(strings.TrimSpace(string(p.value)))
	}
	return nil
}
