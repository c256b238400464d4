package text

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/conreg/conreg/engine/geom"
)

// Fault is an error at a line of a record's text.
type Fault struct {
	Line int // from 0, the record's first line
	Err  error
}

func (f *Fault) Error() string { return f.Err.Error() }

// Unwrap returns the cause.
func (f *Fault) Unwrap() error { return f.Err }

// Faultf returns a Fault at a line, counted from 0.
func Faultf(line int, format string, args ...any) error {
	return &Fault{line, fmt.Errorf(format, args...)}
}

// Cursor steps through the lines of one record.
type Cursor struct {
	Rest string // the text after the current line
	Line int    // the current line, from 0
}

// NewCursor returns a Cursor before the first line of s.
func NewCursor(s string) Cursor { return Cursor{s, -1} }

// Next returns the next line, or false at the end.
func (c *Cursor) Next() (line string, ok bool) {
	if c.Rest == "" {
		return "", false
	}
	c.Line++
	if end := strings.IndexByte(c.Rest, '\n'); end >= 0 {
		line, c.Rest = c.Rest[:end], c.Rest[end+1:]
	} else {
		line, c.Rest = c.Rest, ""
	}
	return line, true
}

// NextFilled returns the next line that is not blank, or false at the end.
func (c *Cursor) NextFilled() (line string, ok bool) {
	for {
		if line, ok = c.Next(); !ok || !Blank(line) {
			return line, ok
		}
	}
}

// Errorf returns a Fault at the current line.
func (c *Cursor) Errorf(format string, args ...any) error {
	return Faultf(max(c.Line, 0), format, args...)
}

// Blank reports whether s holds nothing but white space.
func Blank(s string) bool {
	return s == "" || s[len(s)-1]-'!' > '~'-'!' && strings.TrimSpace(s) == ""
}

// Column returns the bytes of a line from index from up to to, as far as the
// line has them, without surrounding white space.
func Column(line string, from, to int) string {
	return strings.TrimSpace(line[min(from, len(line)):min(to, len(line))])
}

// Excerpt quotes s, or its beginning if it is long, for a message.
func Excerpt(s string) string {
	const most = 60
	if s = strings.TrimSpace(s); len(s) > most {
		end := most
		for end > 0 && !utf8.RuneStart(s[end]) {
			end--
		}
		s = s[:end] + "…"
	}
	return strconv.Quote(s)
}

// maxCoordinate is the largest magnitude of a coordinate.
const maxCoordinate = 1e6

// Point parses three coordinates, and reports whether they are numbers within
// maxCoordinate. A decimal comma and Fortran's exponent D are understood. They
// are rounded to four decimals, as molfiles and the store have them, so that a
// conformer's code is that of the coordinates which are kept.
func Point(x, y, z string) (geom.Vec, bool) {
	v := geom.Vec{X: coordinate(x), Y: coordinate(y), Z: coordinate(z)}
	return v, math.Abs(v.X) <= maxCoordinate && math.Abs(v.Y) <= maxCoordinate && math.Abs(v.Z) <= maxCoordinate
}

var numberSpellings = strings.NewReplacer(",", ".", "D", "e", "d", "e", "*^", "e", "−", "-")

func coordinate(s string) float64 {
	v, err := strconv.ParseFloat(s, 64)
	if err != nil {
		if v, err = strconv.ParseFloat(numberSpellings.Replace(s), 64); err != nil {
			return math.NaN()
		}
	}
	return math.Round(v*1e4) / 1e4
}

// Trim returns s without the white space and invisible characters round it.
func Trim(s string) string {
	if s == "" || s[0]-'!' <= '~'-'!' && s[len(s)-1]-'!' <= '~'-'!' {
		return s
	}
	return strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || r == 0 || r == '\u200B' || r == '\uFEFF' })
}
