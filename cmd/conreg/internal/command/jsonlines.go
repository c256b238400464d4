package command

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/conreg/conreg/cmd/conreg/internal/terminal"
	"github.com/conreg/conreg/registry"
)

// jsonLines writes one JSON value a line.
type jsonLines struct {
	out     io.Writer
	line    bytes.Buffer
	encoder *json.Encoder
	plain   []byte
}

func newJSONLines(out io.Writer) *jsonLines {
	j := &jsonLines{out: out}
	j.encoder = json.NewEncoder(&j.line)
	j.encoder.SetEscapeHTML(false)
	return j
}

func (j *jsonLines) write(row any) error {
	j.line.Reset()
	if named, ok := row.(*registry.Identified); ok {
		if j.plain, ok = appendPlain(j.plain[:0], named); ok {
			_, err := j.out.Write(j.plain)
			return err
		}
	}
	if err := j.encoder.Encode(row); err != nil {
		return err
	}
	line := j.line.Bytes()
	// JSON lets DEL, the C1 controls and the bidi controls through, and a terminal obeys them.
	for _, lead := range [...]byte{0x7f, 0xc2, 0xd8, 0xe2} {
		if bytes.IndexByte(line, lead) >= 0 {
			line = escapeUnsafe(line)
			break
		}
	}
	_, err := j.out.Write(line)
	return err
}

func escapeUnsafe(line []byte) []byte {
	var b strings.Builder
	for _, r := range string(line) {
		if r != '\n' && terminal.Unsafe(r) {
			fmt.Fprintf(&b, `\u%04x`, r)
		} else {
			b.WriteRune(r)
		}
	}
	return []byte(b.String())
}

// appendPlain appends what the encoder would for the usual row of identify, which is
// named so quickly that reflection shows. It reports false for any other.
func appendPlain(dst []byte, r *registry.Identified) ([]byte, bool) {
	if r.Record == 0 || r.Warnings != nil || r.Atoms != nil || r.Normalisations != nil || r.CIP != nil || r.Explanation != nil {
		return dst, false
	}
	var special byte
	text := func(before, value string) {
		if value != "" {
			dst = append(append(append(dst, before...), value...), '"')
		}
		for i := range len(value) {
			special |= needsEscape[value[i]]
		}
	}
	dst = strconv.AppendInt(append(dst, `{"record":`...), int64(r.Record), 10)
	text(`,"file":"`, r.File)
	text(`,"name":"`, r.Name)
	text(`,"error":"`, r.Error)
	text(`,"smiles":"`, r.SMILES)
	text(`,"formula":"`, r.Formula)
	text(`,"constitution":"`, r.Constitution)
	text(`,"configuration":"`, r.Configuration)
	text(`,"parent":"`, r.Parent)
	text(`,"tautomer":"`, r.Tautomer)
	text(`,"conformation":"`, r.Conformation)
	return append(dst, "}\n"...), special == 0
}

var needsEscape = func() (table [256]byte) {
	for c := range table {
		if c < ' ' || c > '~' || c == '"' || c == '\\' {
			table[c] = 1
		}
	}
	return table
}()
