package text

import (
	"cmp"
	"context"
	"encoding/binary"
	"path"
	"slices"
	"strings"

	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/conreg/conreg/index/internal/terms"
)

// Select returns exactly the compounds that satisfy q. It also names the
// properties that q asks about and no compound has, which may be misspelt.
func (x *Index) Select(ctx context.Context, q *Query) (compounds *roaring64.Bitmap, unknown []string, err error) {
	s := selector{ctx: ctx, reader: x.terms, source: x.source}
	for _, alternatives := range q.all {
		either := roaring64.New()
		for _, c := range alternatives {
			either.Or(s.clause(c))
			if name, ok := strings.CutPrefix(c.field, "."); ok && !s.known(c.field) {
				unknown = append(unknown, name)
			}
		}
		if compounds == nil {
			compounds = either
		} else {
			compounds.And(either)
		}
	}
	return compounds, slices.Compact(unknown), s.err
}

// selector evaluates clauses. After an error it selects nothing.
type selector struct {
	ctx    context.Context
	reader *terms.Index
	source Source
	err    error
}

func (s *selector) clause(c clause) *roaring64.Bitmap {
	set := roaring64.New()
	switch {
	case c.test == hasField:
		s.addTerm(set, fieldTerm(c.field))
	case c.test == hasNumber:
		s.addNumbers(set, c)
	case c.field == formulaField:
		s.addTerm(set, formulaTerm(c.value))
	case c.test == hasValue:
		s.addTerm(set, valueTerm(c.field, fold(c.value)))
	default:
		if set = s.phrase(c.field, words(fold(c.value), true)); c.field == "" {
			s.addTerm(set, formulaTerm(c.value))
		}
	}
	if c.not {
		all := roaring64.New()
		s.addTerm(all, everyTerm)
		return roaring64.AndNot(all, set)
	}
	return set
}

func (s *selector) known(field string) bool {
	for _, err := range s.reader.Between(fieldTerm(field), fieldTerm(field)) {
		if s.err == nil {
			s.err = err
		}
		return true
	}
	return false
}

func (s *selector) addTerm(set *roaring64.Bitmap, term string) {
	if s.err == nil {
		s.err = s.reader.Documents(s.ctx, term, func(id string) {
			compound, _ := binary.Uvarint([]byte(id))
			set.Add(compound)
		})
	}
}

func (s *selector) addBetween(set *roaring64.Bitmap, first, last string, wanted func(term string) bool) {
	for term, err := range s.reader.Between(first, last) {
		if s.err = cmp.Or(s.err, err, s.ctx.Err()); s.err != nil {
			return
		}
		if wanted(term) {
			s.addTerm(set, term)
		}
	}
}

// addNumbers reads exact terms at the two ends of a range, and coarse ones between.
func (s *selector) addNumbers(set *roaring64.Bitmap, c clause) {
	exact, steps := "n"+c.field+"\x00", "c"+c.field+"\x00"
	low, high := sortable(c.low), sortable(c.high)
	first, last := coarse(low), coarse(high)
	every := func(string) bool { return true }
	if first == last {
		s.addBetween(set, exact+low, exact+high, every)
		return
	}
	s.addBetween(set, exact+low, exact+lastOf(first), every)
	s.addBetween(set, steps+first, steps+last, func(term string) bool { return term != steps+first && term != steps+last })
	s.addBetween(set, exact+last, exact+high, every)
}

// inField reports whether a clause on the field asked looks at a value of field.
func inField(asked, field string) bool {
	return asked == field || asked == "" && field != submitterField
}

// matches needs no escaping: a pattern has only letters, digits and wildcards.
func matches(pattern, word string) bool {
	ok, _ := path.Match(pattern, word)
	return ok
}

// phrase selects the compounds that have each word, and then confirms on the
// documents themselves what the terms cannot tell.
func (s *selector) phrase(field string, patterns []string) *roaring64.Bitmap {
	var set *roaring64.Bitmap
	unsure := len(patterns) > 1
	for _, pattern := range patterns {
		stem, end := pattern, "\x00\xff"
		if wild := strings.IndexAny(pattern, "*?"); wild >= 0 {
			stem, end = pattern[:wild], "\xff"
		}
		having := roaring64.New()
		s.addBetween(having, wordTerm(stem), wordTerm(stem)+end, func(term string) bool {
			word, in, _ := strings.Cut(term[1:], "\x00")
			cut := len(word) == maxTermText
			unsure = unsure || cut
			return inField(field, strings.TrimSuffix(in, "\x00")) && (cut || matches(pattern, word))
		})
		if set != nil {
			having.And(set)
		}
		set = having
	}
	if !unsure || s.err != nil {
		return set
	}
	for d, err := range s.source.each(s.ctx, set.ToArray()) {
		if s.err = err; err == nil && !d.hasPhrase(field, patterns) {
			set.Remove(d.Compound)
		}
	}
	return set
}

func (d *Document) hasPhrase(asked string, patterns []string) bool {
	for field, value := range d.texts {
		if !inField(asked, field) {
			continue
		}
		for rest := words(fold(value), false); len(rest) >= len(patterns); rest = rest[1:] {
			if slices.EqualFunc(patterns, rest[:len(patterns)], matches) {
				return true
			}
		}
	}
	return false
}
