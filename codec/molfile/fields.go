package molfile

import (
	"encoding/json"
	"strconv"
	"strings"
	"unicode"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/text"
)

// escapedMark ends the header of a field whose name and value are JSON strings,
// because the format has no way to hold them as they are.
const escapedMark = " (JSON)"

// fieldName returns the name in the header of a data field, such as
// "> 25 <MELTING.POINT> (MD-08974)" or "> DT12".
func fieldName(line string) (name string, ok bool) {
	rest, ok := strings.CutPrefix(strings.TrimLeft(line, " \t"), ">")
	if !ok {
		return "", false
	}
	if open, shut := strings.IndexByte(rest, '<'), strings.LastIndexByte(rest, '>'); open >= 0 && shut > open {
		return strings.TrimSpace(rest[open+1 : shut]), true
	}
	name, _ = cutWord(rest)
	return name, len(name) > 2 && strings.HasPrefix(name, "DT") && strings.Trim(name[2:], "0123456789") == ""
}

// parseFields reads the data fields. A value runs to the next header, so stray
// blank lines and missing ones do no harm.
func (t *table) parseFields(c *text.Cursor) error {
	header, start := "", c.Rest
	for {
		before := c.Rest
		line, ok := c.Next()
		ok = ok && !Ends(line)
		if _, isHeader := fieldName(line); ok && !isHeader {
			continue
		}
		value := strings.TrimSpace(start[:len(start)-len(before)])
		if header != "" {
			t.addField(header, value)
		} else if value != "" {
			t.notef(`the text %s after "M  END" belongs to no data field`, text.Excerpt(value))
		}
		if !ok {
			break
		}
		header, start = line, c.Rest
	}
	if !text.Blank(c.Rest) {
		return c.Errorf("a second record follows $$$$ where one structure is expected")
	}
	return nil
}

// Ends reports whether line is the $$$$ that ends an SD record.
func Ends(line string) bool {
	return len(line) >= 4 && (line[0] == '$' || line[len(line)-1] == '$') && strings.TrimSpace(line) == "$$$$"
}

func (t *table) addField(header, value string) {
	name, _ := fieldName(header)
	if strings.HasSuffix(header, escapedMark) {
		var n, v string
		if json.Unmarshal([]byte(name), &n) == nil && json.Unmarshal([]byte(value), &v) == nil {
			name, value = n, v
		}
	}
	if name == "" {
		name = "field " + strconv.Itoa(len(t.Properties)+1)
	}
	if value != "" {
		t.Properties = append(t.Properties, record.Property{Name: name, Value: value})
	}
}

// AppendField appends a data field. What no reader could take as it is, such
// as a blank line in the value, is written as a JSON string and marked so.
func AppendField(dst []byte, p record.Property) []byte {
	name, value, mark := p.Name, p.Value, ""
	if !plainLine(name) || strings.ContainsAny(name, "<>") || !plainValue(value) {
		name, value, mark = jsonString(name), jsonString(value), escapedMark
	}
	for _, s := range [...]string{"> <", name, ">", mark, "\n", value, "\n\n"} {
		dst = append(dst, s...)
	}
	return dst
}

func jsonString(s string) string {
	quoted, _ := json.Marshal(s) // it cannot fail on a string, and it escapes < and >
	return string(quoted)
}

// plainLine reports whether s can stand as a line and be read back unchanged.
func plainLine(s string) bool {
	return s == strings.TrimSpace(s) && !strings.HasPrefix(s, "$$$$") && !Tagged(s) &&
		!strings.ContainsFunc(s, func(r rune) bool { return r != '\t' && unicode.IsControl(r) || r == '\uFEFF' })
}

func plainValue(s string) bool {
	for line := range strings.SplitSeq(s, "\n") {
		if _, isHeader := fieldName(line); isHeader || text.Blank(line) || !plainLine(strings.Trim(line, " \t")) {
			return false
		}
	}
	return s == strings.TrimSpace(s)
}
