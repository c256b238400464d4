// Package text finds compounds by their names, properties, formula and mass.
//
// A compound is one bleve document, made of these terms:
//
//	w word \0 field         each word of each value, folded
//	v field \0 value        each whole value, folded; a long one is cut and hashed
//	n field \0 number       each numeric value, as 8 bytes that sort like it
//	c field \0 number[:3]   its first 3 bytes, so that a wide range reads few terms
//	h field                 each field that has a value
//
// A property's field is its folded name after a dot, so it cannot be taken for
// one of the fields that every compound has.
package text

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/conreg/conreg/codec/composition"
	"github.com/conreg/conreg/codec/record"
)

// The fields that every compound has.
const (
	nameField      = "name"
	formulaField   = "formula"
	massField      = "mass"
	exactMassField = "exactmass"
	submitterField = "submitter"
)

const (
	maxTermText = 96
	coarseBytes = 3
)

// Document is what is known of one compound.
type Document struct {
	Compound        uint64
	Position        uint64 // in the log, of the last submission or annotation that it draws on
	Names           []string
	Properties      []record.Property
	Submitters      []string
	Formula         string
	Mass, ExactMass float64
}

// texts calls visit with each value that is searched by its words.
func (d *Document) texts(visit func(field, value string)) {
	for _, name := range d.Names {
		visit(nameField, name)
	}
	for _, who := range d.Submitters {
		visit(submitterField, who)
	}
	for _, p := range d.Properties {
		visit(propertyField(p.Name), p.Value)
	}
}

func (d *Document) terms() []string {
	terms := []string{valueTerm(formulaField, sortedFormula(d.Formula)), "h" + formulaField, "h" + massField, "h" + exactMassField}
	terms = appendNumber(appendNumber(terms, massField, d.Mass), exactMassField, d.ExactMass)
	d.texts(func(field, value string) {
		folded := fold(value)
		terms = append(terms, "h"+field, valueTerm(field, folded))
		for _, word := range words(folded, false) {
			terms = append(terms, wordTerm(word)+"\x00"+field)
		}
		if x, ok := leadingNumber(folded); ok {
			terms = appendNumber(terms, field, x)
		}
	})
	return terms
}

func propertyField(name string) string     { return "." + shortened(fold(name)) }
func wordTerm(word string) string          { return "w" + word[:min(len(word), maxTermText)] }
func valueTerm(field, value string) string { return "v" + field + "\x00" + shortened(value) }

func shortened(s string) string {
	if len(s) <= maxTermText {
		return s
	}
	sum := sha256.Sum256([]byte(s))
	return fmt.Sprintf("%s%x", s[:maxTermText], sum[:12])
}

func appendNumber(terms []string, field string, x float64) []string {
	n := sortable(x)
	return append(terms, "n"+field+"\x00"+n, "c"+field+"\x00"+n[:coarseBytes])
}

func sortable(x float64) string {
	bits := math.Float64bits(x + 0) // the sum turns -0 into 0
	if x < 0 {
		bits = ^bits
	} else {
		bits |= 1 << 63
	}
	return string(binary.BigEndian.AppendUint64(nil, bits))
}

// fold removes case, accents, control characters and repeated spaces.
func fold(s string) string {
	s = strings.Map(func(r rune) rune {
		switch {
		case r >= utf8.RuneSelf && unicode.Is(unicode.Mn, r):
			return -1
		case unicode.IsControl(r):
			return ' '
		case r == '−': // the minus sign
			return '-'
		}
		return unicode.ToLower(r)
	}, norm.NFKD.String(s))
	return strings.Join(strings.Fields(s), " ")
}

// words splits folded text at all but letters and digits, and in a query wildcards.
func words(folded string, wild bool) []string {
	return strings.FieldsFunc(folded, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && (!wild || r != '*' && r != '?')
	})
}

// leadingNumber reads "12.5", "12.5 nm" or "98%", but not "120-122" or "1,5".
func leadingNumber(folded string) (float64, bool) {
	end := strings.IndexAny(folded, " %°")
	if end < 0 {
		return number(folded)
	}
	if unit := strings.TrimSpace(folded[end:]); strings.IndexAny(unit, "0123456789-–") == 0 {
		return 0, false
	}
	return number(folded[:end])
}

func number(s string) (float64, bool) {
	if strings.Trim(s, "0123456789+-.eE") != "" {
		return 0, false
	}
	x, err := strconv.ParseFloat(s, 64)
	return x, err == nil
}

// sortedFormula gives one spelling to a formula whatever the order of its
// elements. A charge is kept as it is, and so is a whole formula with isotopes.
func sortedFormula(formula string) string {
	atoms := formula
	if sign := strings.IndexAny(formula, "+-"); sign >= 0 {
		atoms = formula[:sign]
	}
	counts, err := composition.Parse(atoms)
	if err != nil {
		return formula
	}
	var b strings.Builder
	for _, element := range slices.Sorted(maps.Keys(counts)) {
		b.WriteString(element.String() + strconv.Itoa(counts[element]))
	}
	return b.String() + formula[len(atoms):]
}
