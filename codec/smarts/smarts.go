// Package smarts reads Daylight SMARTS into a query: logical atoms and bonds,
// recursion, stereo, component groups and atom maps. It also takes RDKit's
// ranges, as in [D{2-3}], and its heavy-atom degree d. Reactions are refused.
package smarts

import (
	"fmt"
	"strings"

	"github.com/conreg/conreg/codec/caret"
	"github.com/conreg/conreg/engine/query"
)

// maxLength is the longest SMARTS, in bytes.
const maxLength = 100_000

// Parse returns the query that text describes. A fault is a *caret.Error.
func Parse(text string) (*query.Query, error) {
	s := &scanner{text: text}
	if len(text) > maxLength {
		s.failAt(maxLength, "the query is longer than %d characters", maxLength)
	}
	q := s.query(0)
	if s.peek() == ')' {
		s.fail("this ')' closes nothing")
	}
	if s.err != nil {
		return nil, s.err
	}
	return q, nil
}

// scanner keeps the first fault and then acts as if the text had ended.
type scanner struct {
	text  string
	at    int
	atoms int // in the whole text
	err   *caret.Error
}

func (s *scanner) failAt(offset int, format string, args ...any) {
	if s.err == nil {
		s.err = &caret.Error{Text: s.text, Offset: offset, Cause: fmt.Sprintf(format, args...)}
	}
	s.at = len(s.text)
}

func (s *scanner) fail(format string, args ...any) { s.failAt(s.at, format, args...) }

func (s *scanner) more() bool { return s.at < len(s.text) }

func (s *scanner) peek() byte {
	if s.more() {
		return s.text[s.at]
	}
	return 0
}

func (s *scanner) sees(chars string) bool { return strings.IndexByte(chars, s.peek()) >= 0 }

func (s *scanner) take(prefix string) bool {
	ok := strings.HasPrefix(s.text[s.at:], prefix)
	if ok {
		s.at += len(prefix)
	}
	return ok
}

const digits = "0123456789"

// number reads digits, if there are any.
func (s *scanner) number() (n int, ok bool) {
	const limit = 999_999
	for start := s.at; s.sees(digits); ok = true {
		n = 10*n + int(s.peek()-'0')
		if s.at++; n > limit {
			s.failAt(start, "this number is too large")
		}
	}
	return n, ok
}

// logic is the grammar that atoms and bonds share. From tightest to loosest the
// operators are !, & or juxtaposition, comma and semicolon.
type logic[T any] struct {
	*scanner
	primitive func() T
	continues func() bool // whether a primitive starts here
	not       func(T) T
	and, or   func(...T) T
}

func (l *logic[T]) expression() T {
	return l.series(";", l.and, func() T {
		return l.series(",", l.or, func() T { return l.series("&", l.and, l.factor) })
	})
}

func (l *logic[T]) series(operator string, join func(...T) T, operand func() T) T {
	next := func() bool { return l.take(operator) || operator == "&" && (l.sees("!") || l.continues()) }
	first := operand()
	if !next() {
		return first
	}
	all := []T{first, operand()}
	for next() {
		all = append(all, operand())
	}
	return join(all...)
}

func (l *logic[T]) factor() T {
	negated := false
	for l.take("!") {
		negated = !negated
	}
	if negated {
		return l.not(l.primitive())
	}
	return l.primitive()
}
