package screen

import (
	"context"
	"fmt"
	"math/bits"
	"slices"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/match"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/index/internal/segment"
	"github.com/conreg/conreg/internal/buf"
)

// layout places the parts of a segment of so many entries, in 64-bit words.
// A compound has one entry, or two if it has a drawn form.
//
//	totals   by column: the number of its bits that are set
//	columns  by column: a bit for each entry, padded to whole words
//	numbers  by entry: its compound's number in the registry, ascending
//	offsets  by entry, and one more: where its record starts among the records
//	records  each a match.Target
type layout int

func (n layout) stride() int         { return (int(n) + 63) / 64 }
func (n layout) column(c column) int { return columns + int(c)*n.stride() }
func (n layout) numbers() int        { return n.column(columns) }
func (n layout) offsets() int        { return n.numbers() + int(n) }
func (n layout) records() int        { return n.offsets() + int(n) + 1 }

// encoder makes segments in memory.
type encoder struct {
	extractor
	molecule mol.Molecule
	preparer match.Preparer
	targets  match.Target // one after another
	entries  []entry
	graph    match.Graph
	runs     runFinder
	slice    [columns]uint64 // one word of each column
}

// encode returns the words of a segment, in the storage of words, and its entries.
func (e *encoder) encode(ctx context.Context, words []uint64, records []stored.Record) ([]uint64, int, error) {
	e.targets, e.entries = e.targets[:0], e.entries[:0]
	for _, rec := range records {
		drawn, err := stored.DecodeForms(rec.Body, &e.molecule)
		if err != nil {
			return words, 0, fmt.Errorf("compound %d: %w", rec.Compound, err)
		}
		if drawn == nil {
			err = e.add(ctx, rec.Compound, &e.molecule, standardColumn, drawnColumn)
		} else if err = e.add(ctx, rec.Compound, &e.molecule, standardColumn, standardColumn); err == nil {
			err = e.add(ctx, rec.Compound, drawn, drawnColumn, drawnColumn)
		}
		if err != nil {
			return words, 0, err
		}
	}
	n, start := layout(len(e.entries)), 0
	words = append(slices.Grow(words[:0], n.records()+len(e.targets))[:n.records()], e.targets...)
	clear(words[:columns])
	words[n.offsets()] = 0
	for i, entry := range e.entries {
		words[n.numbers()+i], words[n.offsets()+i+1] = entry.compound, uint64(entry.end)
		for _, c := range append(e.features(e.targets[start:entry.end]), entry.flags[:]...) {
			e.slice[c] |= 1 << (i % 64)
		}
		if start = entry.end; i%64 == 63 || i == len(e.entries)-1 {
			for c, w := range &e.slice {
				words[n.column(column(c))+i/64] = w
				words[c] += uint64(bits.OnesCount64(w))
			}
			clear(e.slice[:])
		}
	}
	return words, int(n), nil
}

// entry is one form of a compound; its record ends at end.
type entry struct {
	compound uint64
	end      int
	flags    [2]column
}

func (e *encoder) add(ctx context.Context, compound uint64, m *mol.Molecule, flag, other column) (err error) {
	e.targets, err = e.preparer.AppendContext(ctx, e.targets, m)
	e.entries = append(e.entries, entry{compound, len(e.targets), [2]column{flag, other}})
	return err
}

// features returns the columns of a compound.
func (e *encoder) features(t match.Target) []column {
	g := &e.graph
	g.View(t)
	e.atoms, e.start, e.edges = buf.Sized(e.atoms, len(g.Traits)), g.Start, buf.Sized(e.edges, len(g.Neighbor))
	for i, traits := range g.Traits {
		e.atoms[i] = labelOfKind[traits.Kind()]
	}
	for i, b := range g.Bond {
		e.edges[i] = edge{g.Neighbor[i], labelOfBond[b.Kind()], b.In(query.InRing)}
	}
	if e.extract(); e.full {
		e.found = e.found[:0]
		for c := hashedFrom; c < columns; c++ {
			e.found = append(e.found, c)
		}
	}
	var byGroup [len(groups)]match.Traits
	for i, traits := range g.Traits {
		byGroup[groupOfKind[traits.Kind()]] |= traits ^ match.Lacks
		if traits&match.OtherKinds != 0 {
			e.found = append(e.found, elementColumn(t.Element(i)))
		}
		if traits&match.AromaticKinds != 0 && bridged(g, i) {
			e.found = append(e.found, bridgedColumn)
		}
	}
	e.found = e.runs.of(e.found, g)
	for group, traits := range byGroup {
		e.found = appendTraits(e.found, group, traits)
	}
	return e.found
}

func bridged(g *match.Graph, atom int) bool {
	for i := g.Start[atom]; i < g.Start[atom+1]; i++ {
		if g.Bond[i].In(query.InRing&^query.AromaticBond) && g.Traits[g.Neighbor[i]]&match.AromaticKinds != 0 {
			return true
		}
	}
	return false
}

// join writes the compounds of several segments as one.
func join(w *segment.Writer, parts []*segment.Segment) error {
	var total layout
	words, totals := make([][]uint64, len(parts)), make([]uint64, columns)
	for i, p := range parts {
		var err error
		if words[i], err = p.Words(0, p.Len()); err != nil {
			return err
		}
		total += layout(p.Count)
		for c := range totals {
			totals[c] += words[i][c]
		}
	}
	w.Write(totals...)
	bitmap := make([]uint64, total.stride()+1)
	for c := range column(columns) {
		clear(bitmap)
		at := 0
		for i, p := range parts {
			orBits(bitmap, at, words[i][layout(p.Count).column(c):layout(p.Count).column(c+1)])
			at += p.Count
		}
		w.Write(bitmap[:total.stride()]...)
	}
	for i, p := range parts {
		w.Write(words[i][layout(p.Count).numbers():layout(p.Count).offsets()]...)
	}
	offsets := make([]uint64, 1, total+1)
	for i, p := range parts {
		base := offsets[len(offsets)-1]
		for _, end := range words[i][layout(p.Count).offsets()+1 : layout(p.Count).records()] {
			offsets = append(offsets, base+end)
		}
	}
	w.Write(offsets...)
	for i, p := range parts {
		w.Write(words[i][layout(p.Count).records():]...)
	}
	return nil
}

// orBits puts src into dst from bit at on, where dst is still clear.
func orBits(dst []uint64, at int, src []uint64) {
	dst, shift := dst[at/64:], uint(at%64)
	if shift == 0 {
		copy(dst, src)
		return
	}
	for i, w := range src {
		dst[i] |= w << shift
		dst[i+1] = w >> (64 - shift)
	}
}
