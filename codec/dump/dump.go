// Package dump is the text form of a whole registry, as docs/dump.md defines it.
//
// A dump is JSON Lines: a header, the records in the order of the change log,
// the blobs, and an end line. Every line closes with the CRC-32C of all the
// lines so far, so a line that was changed, lost or moved is refused before
// anything is made of it.
package dump

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/codec/text"
)

const (
	headerKind = "conreg-dump"
	blobKind   = "blob"
	endKind    = "end"

	// The longest line leaves room for the largest record with every byte escaped.
	maxLine   = 16 * text.MaxRecord
	maxHeader = 4096
	sealSize  = len(`,"crc":"01234567"}`)
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Item is a record, or a blob if Blob names one. A blob's value is the Body.
type Item struct {
	stored.Record
	Blob string
}

// seal is the running checksum.
type seal uint32

// append closes a line, whose content lacks its last brace.
func (s *seal) append(dst, content []byte) []byte {
	*s = seal(crc32.Update(uint32(*s), castagnoli, content))
	return fmt.Appendf(dst, `,"crc":"%08x"}`, uint32(*s))
}

// Writer writes a dump. Without Close, what it wrote will not load.
type Writer struct {
	out     *bufio.Writer
	line    bytes.Buffer
	seal    seal
	items   uint64
	version int
}

// NewWriter starts a dump of the newest version.
func NewWriter(w io.Writer) *Writer { return NewWriterOf(w, stored.Format) }

// NewWriterOf starts a dump of a version from 1 to stored.Format, which an older
// conreg can load. It refuses the kinds of record that the version lacks.
func NewWriterOf(w io.Writer, version int) *Writer {
	d := &Writer{out: bufio.NewWriterSize(w, 1<<16), version: version}
	_ = d.write(&line{Kind: headerKind, Version: version}) // it fits the buffer
	return d
}

// Write adds an item.
func (w *Writer) Write(item Item) error {
	l, err := lineOf(item)
	if err != nil {
		return err
	}
	if item.Kind.Since() > w.version {
		return fmt.Errorf("a dump of version %d cannot hold the %s record at position %d", w.version, l.Kind, item.Position)
	}
	// A field that the text form lacks must stop the dump, and not vanish.
	if back, err := l.item(); err != nil || !item.Kind.Equal(back.Body, item.Body) {
		return fmt.Errorf("the %s record at position %d has no exact text form", l.Kind, item.Position)
	}
	w.items++
	return w.write(l)
}

// Close writes the end line.
func (w *Writer) Close() error {
	return cmp.Or(w.write(&line{Kind: endKind, Items: w.items}), w.out.Flush())
}

func (w *Writer) write(l *line) error {
	w.line.Reset()
	encoder := json.NewEncoder(&w.line)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(l); err != nil {
		return err
	}
	content := bytes.TrimSuffix(w.line.Bytes(), []byte("}\n"))
	if len(content)+sealSize+2 > maxLine {
		return fmt.Errorf("a %s would make a line of over %d MiB, which is the limit", l.Kind, maxLine>>20)
	}
	_, err := w.out.Write(append(w.seal.append(content, content), '\n'))
	return err
}

// Reader reads a dump, which may be compressed.
type Reader struct {
	in     *bufio.Reader
	text   []byte
	number int // of the last line
	seal   seal
	items  uint64
	err    error
}

var errCut = errors.New("the dump is cut short: it has no end line")

// NewReader reads the header.
func NewReader(r io.Reader) (*Reader, error) {
	d := &Reader{in: text.Decompress(r)}
	if _, err := d.in.Peek(1); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	var header struct {
		Kind    string
		Version int
	}
	switch err := d.readLine(maxHeader); {
	case err != nil || json.Unmarshal(d.text, &header) != nil || header.Kind != headerKind || header.Version < 1:
		return nil, errors.New("this is not the output of `conreg dump`; a backup goes to `conreg restore`, and structure files go to `conreg register`")
	case header.Version > stored.Format:
		return nil, fmt.Errorf("the dump has version %d, and this conreg reads up to %d; upgrade it", header.Version, stored.Format)
	}
	if _, err := d.parse(); err != nil {
		return nil, fmt.Errorf("line 1: %w", err)
	}
	return d, nil
}

// Next returns the next item, or io.EOF once the dump has proved whole.
func (r *Reader) Next() (item Item, err error) {
	if r.err == nil {
		if item, r.err = r.next(); r.err != nil && r.err != io.EOF { //nolint:errorlint // only next's own EOF is the end
			r.err = fmt.Errorf("line %d: %w", r.number, r.err)
		}
	}
	return item, r.err
}

func (r *Reader) next() (Item, error) {
	if err := r.readLine(maxLine); err != nil {
		return Item{}, err
	}
	l, err := r.parse()
	switch {
	case err != nil:
		return Item{}, err
	case l.Kind != endKind:
		r.items++
		return l.item()
	case l.Items != r.items:
		return Item{}, fmt.Errorf("the end line counts %d items, and there are %d", l.Items, r.items)
	}
	switch err := r.readLine(maxHeader); {
	case errors.Is(err, errCut) && len(r.text) == 0:
		return Item{}, io.EOF
	case len(r.text) == 0:
		return Item{}, err
	}
	return Item{}, errors.New("something follows the end line")
}

// readLine reads the next line that is not blank, without the white space at its end.
func (r *Reader) readLine(limit int) error {
	r.text = r.text[:0]
	r.number++
	for {
		part, err := r.in.ReadSlice('\n')
		if r.text = append(r.text, part...); len(r.text) > limit {
			return fmt.Errorf("the line has over %d MiB, which is the limit", limit>>20)
		}
		if errors.Is(err, bufio.ErrBufferFull) {
			continue
		}
		r.text = bytes.TrimRight(r.text, " \t\r\n")
		switch {
		case errors.Is(err, io.EOF) && isSealed(r.text): // a last line without its line break
			return nil
		case errors.Is(err, io.EOF):
			return errCut
		case err != nil || len(r.text) > 0:
			return err
		}
		r.number++
	}
}

// isSealed reports whether a line ends in a whole checksum, right or wrong.
func isSealed(line []byte) bool {
	return len(line) >= sealSize && bytes.HasPrefix(line[len(line)-sealSize:], []byte(`,"crc":"`))
}

// parse verifies and decodes the line last read.
func (r *Reader) parse() (*line, error) {
	var scratch [sealSize]byte
	end := max(0, len(r.text)-sealSize)
	if !bytes.Equal(r.text[end:], r.seal.append(scratch[:0], r.text[:end])) {
		return nil, errors.New("its checksum fails: this line was altered, or one before it is missing")
	}
	decoder := json.NewDecoder(bytes.NewReader(append(r.text[:end], '}')))
	decoder.DisallowUnknownFields()
	l := new(line)
	if err := decoder.Decode(l); err != nil {
		return nil, fmt.Errorf("malformed: %w", err)
	}
	if decoder.InputOffset() != int64(end+1) {
		return nil, errors.New("malformed: it holds more than one object")
	}
	return l, nil
}
