// Package text turns the bytes of a file into lines of UTF-8, whatever the
// compression, encoding and line ends they were saved with.
//
// It decodes a block at a time, and a line is a substring of its block, so that
// reading a line allocates nothing.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// The limits of text input, in bytes.
const (
	maxLine   = 4 << 20
	MaxRecord = 16 << 20
)

// The faults of input that passes a limit.
var (
	ErrLongLine   = fmt.Errorf("a line is longer than the limit of %d MiB", maxLine>>20)
	ErrLongRecord = fmt.Errorf("the record is longer than the limit of %d MiB; is the line that ends it missing?", MaxRecord>>20)
)

const (
	blockSize = 64 << 10
	stubSize  = 80 // what is kept of a line that is too long
)

// Line is one line, without its end.
type Line struct {
	Text   string
	Number int  // from 1
	Long   bool // it passes maxLine, and Text is only its beginning
	Legacy bool // it was not UTF-8, and was read as Windows-1252
}

// Lines reads lines that end in \n, \r\n or \r.
type Lines struct {
	src     io.Reader
	err     error  // from src, to be returned once the text is used up
	pending []byte // read but not yet decoded
	block   string // decoded whole lines, each ending in \n
	legacy  []int  // numbers of the coming lines that were not UTF-8
	long    bool   // block is the stub of a line that is too long
	number  int
	held    Line
	holding bool
}

// NewLines returns the lines of r, which holds UTF-8 or Windows-1252.
func NewLines(r io.Reader) *Lines { return &Lines{src: r} }

// LinesOf returns the lines of text that is already decoded.
func LinesOf(s string) *Lines {
	if !strings.HasSuffix(s, "\n") {
		s += "\n"
	}
	return &Lines{block: s, err: io.EOF}
}

// Next returns the next line. It reports false at the end: see Err.
func (l *Lines) Next() (Line, bool) {
	if l.holding {
		l.holding = false
		return l.held, true
	}
	if l.block == "" && !l.fill() {
		return Line{}, false
	}
	end := strings.IndexByte(l.block, '\n')
	l.number++
	line := Line{Text: l.block[:end], Number: l.number, Long: l.long}
	l.block = l.block[end+1:]
	if len(l.legacy) > 0 && l.legacy[0] == l.number {
		line.Legacy, l.legacy = true, l.legacy[1:]
	}
	return line, true
}

// Unread makes line the next line. Only one can wait at a time.
func (l *Lines) Unread(line Line) { l.held, l.holding = line, true }

// Head returns the whole lines among the first 64 KiB, and at least one line
// unless there is none. Call it before Next.
func (l *Lines) Head() string {
	if l.block == "" {
		l.read(blockSize)
		l.fill()
	}
	return l.block
}

// Number returns the number of the last line that was read.
func (l *Lines) Number() int { return l.number }

// Err returns the fault that ended the text, or nil if it was read to its end.
func (l *Lines) Err() error {
	if errors.Is(l.err, io.EOF) || l.block != "" {
		return nil
	}
	return l.err
}

// read appends at least least bytes to pending, unless the source ends.
func (l *Lines) read(least int) {
	for want := len(l.pending) + least; len(l.pending) < want && l.err == nil; {
		have := len(l.pending)
		if cap(l.pending)-have < blockSize {
			l.pending = append(make([]byte, 0, 2*have+2*blockSize), l.pending...)
		}
		var n int
		n, l.err = l.src.Read(l.pending[have : have+blockSize])
		l.pending = l.pending[:have+n]
	}
}

// fill decodes the next block and reports whether there is one.
func (l *Lines) fill() bool {
	l.long = false
	for searched := 0; ; l.read(1) {
		end := l.lastLineEnd(searched)
		switch {
		case len(l.pending) > maxLine && !bytes.ContainsAny(l.pending[:maxLine+1], "\r\n"):
			l.skipLongLine()
			return true
		case errors.Is(l.err, io.EOF) && end < len(l.pending) && len(l.pending)-end <= maxLine:
			l.decode(append(l.pending, '\n'))
			l.drop(len(l.pending))
			return true
		case end > 0:
			l.decode(l.pending[:end])
			l.drop(end)
			return true
		case l.err != nil: // a line that a fault cut short could pass for another compound
			return false
		}
		searched = max(0, len(l.pending)-2)
	}
}

// lastLineEnd returns the length of the whole lines in pending, or 0. A final
// \r does not count while a \n may still follow it.
func (l *Lines) lastLineEnd(from int) int {
	tail := l.pending[from:]
	if l.err == nil {
		tail = bytes.TrimSuffix(bytes.TrimSuffix(tail, []byte("\r")), []byte("\r"))
	}
	if i := bytes.LastIndexAny(tail, "\r\n"); i >= 0 {
		return from + i + 1
	}
	return 0
}

func (l *Lines) drop(n int) { l.pending = l.pending[:copy(l.pending, l.pending[n:])] }

func (l *Lines) skipLongLine() {
	l.block, l.long = strings.ToValidUTF8(string(l.pending[:stubSize]), "")+"…\n", true
	for bytes.IndexByte(l.pending, '\n') < 0 && bytes.IndexByte(l.pending, '\r') < 0 {
		if l.pending = l.pending[:0]; l.err != nil {
			return
		}
		l.read(1)
	}
	l.drop(bytes.IndexAny(l.pending, "\r\n"))
	l.read(2)
	l.drop(lineEndSize(l.pending))
}

// lineEndSize returns the length of the line end that b begins with. \r\r\n is
// one: it comes of converting a Windows file to Windows line ends.
func lineEndSize(b []byte) int {
	for _, end := range [...]string{"\r\r\n", "\r\n"} {
		if len(b) >= len(end) && string(b[:len(end)]) == end {
			return len(end)
		}
	}
	return 1
}

const byteOrderMark = "\uFEFF"

// decode makes whole lines the current block. It may overwrite them.
func (l *Lines) decode(b []byte) {
	if bytes.IndexByte(b, '\r') >= 0 {
		b = unixLineEnds(b)
	}
	if utf8.Valid(b) {
		l.block = string(b)
	} else {
		l.block = l.decodeLegacy(b)
	}
	if strings.IndexByte(l.block, byteOrderMark[0]) >= 0 { // joined files have one at the head of each part
		l.block = strings.ReplaceAll(strings.TrimPrefix(l.block, byteOrderMark), "\n"+byteOrderMark, "\n")
	}
	if strings.HasSuffix(l.block, "\x1a\n") { // the end-of-file mark of DOS
		l.block = l.block[:len(l.block)-2] + "\n"
	}
}

func unixLineEnds(b []byte) []byte {
	out := b[:0]
	for {
		i := bytes.IndexByte(b, '\r')
		if i < 0 {
			return append(out, b...)
		}
		size := lineEndSize(b[i:])
		out = append(append(out, b[:i]...), '\n')
		b = b[i+size:]
	}
}

func (l *Lines) decodeLegacy(b []byte) string {
	var out strings.Builder
	number := l.number
	for line := range bytes.Lines(b) {
		number++
		if utf8.Valid(line) {
			out.Write(line)
			continue
		}
		l.legacy = append(l.legacy, number)
		for len(line) > 0 { // one stray byte must not garble the UTF-8 round it
			r, size := utf8.DecodeRune(line)
			if size == 1 {
				r = charmap.Windows1252.DecodeByte(line[0])
			}
			out.WriteRune(r)
			line = line[size:]
		}
	}
	return out.String()
}
