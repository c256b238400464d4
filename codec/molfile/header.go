package molfile

import (
	"strings"

	"github.com/conreg/conreg/codec/text"
	"github.com/conreg/conreg/internal/lazy"
)

// maxHeader is the number of lines in which the counts line is looked for.
const maxHeader = 12

// Begins reports whether a molfile begins at the head of s.
func Begins(s string) bool {
	_, _, _, ok := findCounts(s)
	return ok
}

// findCounts finds the counts line. It belongs in fourth place, but header
// lines get trimmed away and blank ones added. It returns a cursor at that
// line, and the number of lines above it.
func findCounts(s string) (c text.Cursor, counts string, above int, ok bool) {
	c = text.NewCursor(s)
	for range 4 {
		counts, ok = c.Next()
	}
	if ok && opensTable(counts, c) {
		return c, counts, 3, true
	}
	c = text.NewCursor(s)
	for range maxHeader {
		if counts, ok = c.NextFilled(); ok && opensTable(counts, c) {
			return c, counts, c.Line, true
		}
	}
	return c, "", 0, false
}

// Tagged reports whether line is a counts line that ends in its version.
func Tagged(line string) bool {
	line = strings.TrimSpace(line)
	n := len(line) - len("V2000")
	return n > 2 && line[0]-'0' <= 9 && (strings.EqualFold(line[n:], "V2000") || strings.EqualFold(line[n:], "V3000")) &&
		strings.Trim(line[:n], " \t0123456789") == ""
}

// opensTable reports whether line is a counts line, given what follows it.
func opensTable(line string, after text.Cursor) bool {
	if Tagged(line) {
		return true
	}
	numbers, ok := integers(line, nil)
	if !ok || len(numbers) < 2 {
		return false
	}
	next, _ := after.NextFilled()
	if numbers[0] == 0 {
		return strings.HasPrefix(strings.TrimSpace(next), "M  ")
	}
	_, _, _, ok = splitAtomLine(next)
	return ok && strings.Count(next, ".")+strings.Count(next, ",") >= 3
}

// programLine matches the second line of a header: a program's name and a date
// or the dimension.
var programLine = lazy.Regexp(`^  \S|(\d{10}|  )[23]D(\s|$)`)

func (t *table) parseHeader(s string) (text.Cursor, string, error) {
	c, counts, above, ok := findCounts(s)
	if !ok {
		switch head := strings.TrimSpace(s); {
		case strings.HasPrefix(head, "$RXN"):
			return c, "", text.Faultf(0, "this is a reaction; register its compounds one by one")
		case head == "" || head == "$$$$":
			return c, "", text.Faultf(0, "the record is empty")
		}
		return c, "", text.Faultf(0, `the record has no counts line (such as "  3  2  0  0  0  0  0  0  0  0999 V2000") below its three header lines`)
	}
	header := text.NewCursor(s)
	if strings.HasPrefix(s, "$MDL") || strings.HasPrefix(s, "$RXN") {
		t.Beyond = text.Faultf(0, "reactions and R-group files are not single compounds")
	}
	if above == 3 {
		title, _ := header.Next()
		if t.Title = strings.TrimSpace(title); t.Title != "" {
			return c, counts, nil
		}
		// A blank line was added at the top and the comment line lost.
		title, _ = header.Next()
		if program, _ := header.Next(); !text.Blank(program) && programLine().MatchString(program) && !programLine().MatchString(title) {
			t.Title = strings.TrimSpace(title)
		}
		return c, counts, nil
	}
	if title, _ := header.NextFilled(); header.Line < above && !programLine().MatchString(title) {
		t.Title = strings.TrimSpace(title)
	}
	t.notef("the molfile's header has %d lines, not 3", above)
	return c, counts, nil
}

// integers parses a line of three-column numbers into dst[:0]. If the line has
// been shifted it goes by white space, and parts numbers that touch.
func integers(line string, dst []int) ([]int, bool) {
	line = strings.TrimRight(line, " \t")
	if aligned, ok := alignedIntegers(line, dst[:0]); ok {
		return aligned, true
	}
	dst = dst[:0]
	for word := range strings.FieldsSeq(line) {
		for word != "" {
			size := (len(word)-1)%3 + 1
			n, ok := smallInteger(word[:size])
			if !ok {
				return dst, false
			}
			dst, word = append(dst, n), word[size:]
		}
	}
	return dst, true
}

func alignedIntegers(line string, dst []int) ([]int, bool) {
	if len(line)%3 != 0 || strings.HasPrefix(line, "   ") {
		return dst, false
	}
	for ; line != ""; line = line[3:] {
		n, ok := int(line[2]-'0'), true
		if line[0] != ' ' || line[1] != ' ' || n > 9 {
			n, ok = smallInteger(line[:3])
		}
		if !ok {
			return dst, false
		}
		dst = append(dst, n)
	}
	return dst, true
}

// smallInteger parses a right-aligned field. A blank one is 0.
func smallInteger(s string) (n int, ok bool) {
	for s != "" && s[0] == ' ' {
		s = s[1:]
	}
	sign := 1
	if len(s) > 1 && (s[0] == '-' || s[0] == '+') {
		sign, s = int('+'+1)-int(s[0]), s[1:]
	}
	for i := range len(s) {
		if s[i]-'0' > 9 {
			return 0, false
		}
		n = 10*n + int(s[i]-'0')
	}
	return sign * n, true
}
