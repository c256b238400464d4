package text

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/conreg/conreg/codec/caret"
)

const maxQueryBytes = 16 << 10

// Query is a parsed query: conditions that must all hold, each of which is one
// or more alternatives.
type Query struct{ all [][]clause }

type test uint8

const (
	hasWords test = iota // side by side, in one value
	hasValue
	hasNumber
	hasField
)

type clause struct {
	test      test
	not       bool
	field     string // empty for the names, properties and formula alike
	value     string // as typed
	low, high float64
}

// Parse reads a query. Conditions are separated by spaces, and text with
// spaces or operators in it is put in double quotes:
//
//	word   "some words"   chloro*       in any name or property
//	field:words   field=value           in one field; the whole value
//	field>3   field<=3   field=1..3     numbers
//	has:field   NOT condition   condition OR condition
//
// A fault is a *caret.Error.
func Parse(query string) (*Query, error) {
	if len(query) > maxQueryBytes {
		return nil, fmt.Errorf("the query has %d bytes, and the limit is %d", len(query), maxQueryBytes)
	}
	q, p := new(Query), parser{text: query}
	for p.skipSpace() {
		start := p.at
		or := p.keyword("OR")
		if !or {
			p.keyword("AND")
		}
		not := p.keyword("NOT")
		c, err := p.clause()
		switch c.not = not; {
		case err != nil:
			return nil, &caret.Error{Text: query, Offset: start, Cause: err.Error()}
		case or && len(q.all) == 0:
			return nil, &caret.Error{Text: query, Offset: start, Cause: "OR needs a condition before it"}
		case or:
			q.all[len(q.all)-1] = append(q.all[len(q.all)-1], c)
		default:
			q.all = append(q.all, []clause{c})
		}
	}
	if len(q.all) == 0 {
		return nil, errors.New("the query is empty")
	}
	return q, nil
}

type parser struct {
	text string
	at   int
}

const (
	spaces    = " \t\r\n"
	operators = ":=<>"
)

func (p *parser) skipSpace() (more bool) {
	p.at = len(p.text) - len(strings.TrimLeft(p.text[p.at:], spaces))
	return p.at < len(p.text)
}

func (p *parser) keyword(word string) bool {
	rest, ok := strings.CutPrefix(p.text[p.at:], word)
	if ok = ok && (rest == "" || strings.IndexAny(rest, spaces) == 0); ok {
		p.at += len(word)
		p.skipSpace()
	}
	return ok
}

// operand reads quoted text, in which "" is a quote, or else up to one of stops.
func (p *parser) operand(stops string) (string, error) {
	rest := p.text[p.at:]
	if !strings.HasPrefix(rest, `"`) {
		if end := strings.IndexAny(rest, stops); end >= 0 {
			rest = rest[:end]
		}
		p.at += len(rest)
		return rest, nil
	}
	for i := 1; i < len(rest); i++ {
		if strings.HasPrefix(rest[i:], `""`) {
			i++
		} else if rest[i] == '"' {
			p.at += i + 1
			return strings.ReplaceAll(rest[1:i], `""`, `"`), nil
		}
	}
	return "", errors.New("the quote is not closed")
}

func (p *parser) operator() string {
	p.skipSpace()
	for _, op := range [...]string{":<=", ":>=", ":<", ":>", "<=", ">=", "<", ">", "=", ":"} {
		if strings.HasPrefix(p.text[p.at:], op) {
			p.at += len(op)
			p.skipSpace()
			if len(op) > 1 {
				return strings.TrimPrefix(op, ":")
			}
			return op
		}
	}
	return ""
}

func (p *parser) clause() (clause, error) {
	first, err := p.operand(spaces + operators)
	if err != nil {
		return clause{}, err
	}
	op := p.operator()
	if op == "" {
		return wordsClause("", first)
	}
	value, err := p.operand(spaces)
	switch {
	case err != nil:
		return clause{}, err
	case first == "" || value == "":
		return clause{}, fmt.Errorf("%s needs a field before it and a value after it, as in mass<300", op)
	case fold(first) == "has" && op == ":":
		return clause{test: hasField, field: fieldNamed(value)}, nil
	}
	return fieldClause(fieldNamed(first), op, value)
}

func fieldNamed(name string) string {
	name = fold(name)
	if slices.Contains([]string{nameField, formulaField, massField, exactMassField, submitterField}, name) {
		return name
	}
	return propertyField(strings.TrimPrefix(name, "property."))
}

func wordsClause(field, value string) (clause, error) {
	if len(words(fold(value), true)) == 0 {
		return clause{}, errors.New("expected a word to look for")
	}
	return clause{test: hasWords, field: field, value: value}, nil
}

func fieldClause(field, op, value string) (clause, error) {
	c := clause{test: hasNumber, field: field, value: value, low: math.Inf(-1), high: math.Inf(1)}
	x, numeric := number(value)
	mass := field == massField || field == exactMassField
	switch {
	case op[0] == '<' && numeric:
		if c.high = x; op == "<" {
			c.high = math.Nextafter(x, c.low)
		}
	case op[0] == '>' && numeric:
		if c.low = x; op == ">" {
			c.low = math.Nextafter(x, c.high)
		}
	case op[0] == '<' || op[0] == '>':
		return c, fmt.Errorf("%s needs a number, not %q", op, value)
	case c.readRange(value):
		if c.low > c.high {
			return c, fmt.Errorf("the range %s runs downward; put the lower end first", value)
		}
	case mass && numeric: // no one types a mass in full, so it means all that round to it
		_, decimals, _ := strings.Cut(value, ".")
		half := math.Pow10(-len(decimals)) / 2
		c.low, c.high = x-half, x+half
	case mass:
		return c, fmt.Errorf("%s needs a number or a range such as 180..181, not %q", field, value)
	case numeric && field[0] == '.' && op == "=":
		c.low, c.high = x, x
	case op == "=" && isBareNumber(field, fold(value)): // with a typeset minus sign, say
		c.low, _ = number(fold(value))
		c.high = c.low
	case op == "=" || field == formulaField:
		c.test = hasValue
	default:
		return wordsClause(field, value)
	}
	return c, nil
}

// readRange reads "1..3", "1.." or "..3".
func (c *clause) readRange(value string) bool {
	from, to, ok := strings.Cut(value, "..")
	low, hasLow := number(from)
	high, hasHigh := number(to)
	if !ok || !hasLow && from != "" || !hasHigh && to != "" || !hasLow && !hasHigh {
		return false
	}
	if hasLow {
		c.low = low
	}
	if hasHigh {
		c.high = high
	}
	return true
}
