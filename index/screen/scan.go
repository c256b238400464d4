package screen

import (
	"cmp"
	"iter"
	"math/bits"
	"sort"

	"github.com/conreg/conreg/engine/match"
	"github.com/conreg/conreg/index/internal/segment"
)

// blockWords sizes a block so that its records stay in a core's cache while
// many queries go over them.
const blockWords = 32

// Span is a run of consecutive compounds, by their places in the index: the
// unit of work of a search. It stays valid as the index grows or is rebuilt.
type Span struct{ from, to int }

// Spans divides up the compounds whose number is greater than after.
func (ix *Index) Spans(after uint64) (spans []Span, err error) {
	for _, g := range ix.set.Segments() {
		skipped := 0
		if after > 0 && len(spans) == 0 {
			skipped = sort.Search(g.Count, func(i int) bool {
				number, fault := g.Words(layout(g.Count).numbers()+i, layout(g.Count).numbers()+i+1)
				err = cmp.Or(err, fault)
				return fault != nil || number[0] > after
			})
		}
		for b := range blocksOf(g, skipped, g.Count) {
			spans = append(spans, Span{g.First + b.from, g.First + b.to})
		}
	}
	return spans, err
}

// Block is part of a span as it lies in the files, until the next Apply or Close.
type Block struct {
	segment  *segment.Segment
	from, to int // within one bitmap's worth of the segment
}

func (b Block) base() int { return b.from &^ (64*blockWords - 1) }

// Blocks yields the blocks of a span: one, unless segments have been merged since.
func (ix *Index) Blocks(s Span) iter.Seq[Block] {
	return func(yield func(Block) bool) {
		for _, g := range ix.set.Segments() {
			for b := range blocksOf(g, max(0, s.from-g.First), min(g.Count, s.to-g.First)) {
				if !yield(b) {
					return
				}
			}
		}
	}
}

func blocksOf(g *segment.Segment, from, to int) iter.Seq[Block] {
	return func(yield func(Block) bool) {
		for b := (Block{g, from, from}); b.to < to; b.from = b.to {
			if b.to = min(to, b.base()+64*blockWords); !yield(b) {
				return
			}
		}
	}
}

// Scanner is a workspace for one goroutine. The zero value is ready.
type Scanner struct {
	block           Block
	twins, standard bitmap // the entries of compounds with two forms; the standard forms
	whole           bitmap
	bitmaps         [columns]*bitmap // the block's part of each column, once it has been used
	padded          []bitmap         // for a block that is not full
	numbers         []uint64
	offsets         []uint64
	err             error
}

// bitmap has a bit for each compound of a block.
type bitmap [blockWords]uint64

// Err returns the first damage met in the last block. The candidates since
// then have been too few.
func (s *Scanner) Err() error { return s.err }

// Candidates yields, in order, the number and record of each compound of the
// block that passes the filter. Records are valid until the next Apply or Close.
func (s *Scanner) Candidates(b Block, f *Filter) iter.Seq2[uint64, match.Target] {
	return func(yield func(uint64, match.Target) bool) {
		var passed bitmap
		if !s.screen(b, f, &passed) {
			return
		}
		records := layout(b.segment.Count).records()
		for i, w := range &passed {
			for ; w != 0; w &= w - 1 {
				at := 64*i + bits.TrailingZeros64(w)
				t := s.words(records+int(s.offsets[at]), records+int(s.offsets[at+1]))
				if t == nil {
					return
				}
				if s.twins[i]>>(at%64)&1 != 0 && (s.standard[i]>>(at%64)&1 != 0) != (match.Target(t).Atoms() <= f.standardUpTo) {
					continue
				}
				if !yield(s.numbers[at], t) {
					return
				}
			}
		}
	}
}

func (s *Scanner) screen(b Block, f *Filter, passed *bitmap) bool {
	if s.block != b {
		s.enter(b)
	}
	*passed = s.whole
	return s.narrow(passed, &f.need) && s.err == nil
}

func (s *Scanner) enter(b Block) {
	n, base := layout(b.segment.Count), b.base()
	s.block, s.padded, s.whole, s.err = b, s.padded[:0], bitmap{}, nil
	clear(s.bitmaps[:])
	s.numbers, s.offsets = s.words(n.numbers()+base, n.numbers()+b.to), s.words(n.offsets()+base, n.offsets()+b.to+1)
	s.standard, s.twins = *s.load(standardColumn), *s.load(drawnColumn)
	for i, w := range &s.standard {
		s.twins[i] ^= w
	}
	for i := b.from - base; i < b.to-base; i++ {
		s.whole[i/64] |= 1 << (i % 64)
	}
}

func (s *Scanner) words(from, to int) []uint64 {
	words, err := s.block.segment.Words(from, to)
	if err != nil && s.err == nil {
		s.err = err
	}
	return words
}

func (s *Scanner) load(c column) *bitmap {
	start := layout(s.block.segment.Count).column(c)
	words := s.words(start+s.block.base()/64, start+(s.block.to+63)/64)
	if len(words) < blockWords {
		s.padded = append(s.padded, bitmap{})
		copy(s.padded[len(s.padded)-1][:], words)
		words = s.padded[len(s.padded)-1][:]
	}
	s.bitmaps[c] = (*bitmap)(words)
	return s.bitmaps[c]
}

// narrow clears the compounds that do not meet n, and reports whether any are left.
func (s *Scanner) narrow(passed *bitmap, n *need) bool {
	for _, c := range n.all {
		has := s.bitmaps[c]
		if has == nil {
			has = s.load(c)
		}
		if !passed.and(has) {
			return false
		}
	}
	for _, options := range n.choices {
		var met bitmap
		for i := range options {
			if option := *passed; s.narrow(&option, &options[i]) {
				for j, w := range &option {
					met[j] |= w
				}
			}
		}
		if !passed.and(&met) {
			return false
		}
	}
	return true
}

func (b *bitmap) and(other *bitmap) (anyLeft bool) {
	var left uint64
	for i := 0; i < blockWords; i += 4 {
		w0, w1, w2, w3 := b[i]&other[i], b[i+1]&other[i+1], b[i+2]&other[i+2], b[i+3]&other[i+3]
		b[i], b[i+1], b[i+2], b[i+3] = w0, w1, w2, w3
		left |= w0 | w1 | w2 | w3
	}
	return left != 0
}
