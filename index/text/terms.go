// Package text finds compounds by their names, properties, formula and mass.
//
// A compound is one bleve document, made of these terms:
//
//	w word \0 field         each word of each value, folded
//	w word \0 field \0      the same, for a word that is the whole value
//	v field \0 value        each other whole value but a number, folded; a long one is cut and hashed
//	f formula               with its elements sorted
//	n field \0 number       each numeric value, as 8 bytes that sort like it
//	c field \0 step         its first 20 bits, so that a wide range reads few terms
//	h field                 each field that has a value; none stands for those that always have one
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

const maxTermText = 96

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

// texts yields each value that is searched by its words, after its field.
func (d *Document) texts(yield func(field, value string) bool) {
	for _, name := range d.Names {
		if !yield(nameField, name) {
			return
		}
	}
	for _, who := range d.Submitters {
		if !yield(submitterField, who) {
			return
		}
	}
	for _, p := range d.Properties {
		if !yield(propertyField(p.Name), p.Value) {
			return
		}
	}
}

// terms yields the document's terms, some of them more than once.
func (d *Document) terms(yield func(string) bool) {
	yieldAll := func(terms []string) bool {
		return !slices.ContainsFunc(terms, func(term string) bool { return !yield(term) })
	}
	terms := []string{formulaTerm(d.Formula), everyTerm}
	terms = appendNumber(terms, massField, d.Mass)
	terms = appendNumber(terms, exactMassField, d.ExactMass)
	if !yieldAll(terms) {
		return
	}
	for field, value := range d.texts {
		if terms = appendValue(terms[:0], field, fold(value)); !yieldAll(terms) {
			return
		}
	}
}

func appendValue(terms []string, field, folded string) []string {
	terms = append(terms, fieldTerm(field))
	if !isBareNumber(field, folded) {
		terms = append(terms, valueTerm(field, folded))
	}
	if !isOneWord(folded) { // or else its value's term is its word's too
		for _, word := range words(folded, false) {
			terms = append(terms, wordTerm(word)+"\x00"+field)
		}
	}
	if x, ok := leadingNumber(folded); ok {
		terms = appendNumber(terms, field, x)
	}
	return terms
}

// isBareNumber reports whether a value is asked for as a number, never as text, and is no word.
func isBareNumber(field, folded string) bool {
	_, numeric := number(folded)
	return numeric && field[0] == '.' && !isOneWord(folded)
}

func isOneWord(folded string) bool {
	return folded != "" && len(folded) < maxTermText && !strings.ContainsFunc(folded, separatesWords)
}

func separatesWords(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }

func propertyField(name string) string  { return "." + shortened(fold(name)) }
func wordTerm(word string) string       { return "w" + word[:min(len(word), maxTermText)] }
func formulaTerm(formula string) string { return "f" + shortened(sortedFormula(formula)) }

// everyTerm is in every document.
const everyTerm = "h"

func fieldTerm(field string) string {
	if field == formulaField || field == massField || field == exactMassField {
		return everyTerm
	}
	return "h" + field
}

func valueTerm(field, folded string) string {
	if isOneWord(folded) {
		return wordTerm(folded) + "\x00" + field + "\x00"
	}
	return "v" + field + "\x00" + shortened(folded)
}

func shortened(s string) string {
	if len(s) <= maxTermText {
		return s
	}
	sum := sha256.Sum256([]byte(s))
	return fmt.Sprintf("%s%x", s[:maxTermText], sum[:12])
}

func appendNumber(terms []string, field string, x float64) []string {
	n := sortable(x)
	return append(terms, "n"+field+"\x00"+n, "c"+field+"\x00"+coarse(n))
}

// coarse keeps of a sortable number its sign, its exponent and 8 bits more: 256 steps to each doubling.
func coarse(n string) string { return string([]byte{n[0], n[1], n[2] & 0xf0}) }

// lastOf returns the greatest sortable number that has a coarse form.
func lastOf(step string) string {
	return string([]byte{step[0], step[1], step[2] | 0x0f}) + "\xff\xff\xff\xff\xff"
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
		return separatesWords(r) && (!wild || r != '*' && r != '?')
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
