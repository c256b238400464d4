package spectra

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/conreg/conreg/codec/sitecode"
	"github.com/conreg/conreg/engine/shift"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/index/internal/segment"
)

// run returns the rows of a segment whose constitution shares some shells with a key's.
func run(g *segment.Segment, key *Key, shells int) (rows []uint64, err error) {
	count, _, err := sections(g)
	compare := func(i int) int {
		row, fault := g.Words(1+i*referenceWords, 1+(i+1)*referenceWords)
		if fault != nil {
			err = fault
			return 0
		}
		for j, h := range key.constitution[:1+shells] {
			if c := cmp.Compare(hashAt(row, j), h); c != 0 {
				return c
			}
		}
		return 0
	}
	from := sort.Search(count, func(i int) bool { return compare(i) >= 0 })
	to := from + sort.Search(count-from, func(i int) bool { return compare(from+i) > 0 })
	if err != nil {
		return nil, err
	}
	return g.Words(1+from*referenceWords, 1+to*referenceWords)
}

// Hit is a reference with the number of shells that it shares with a site.
type Hit struct {
	Reference
	Shells int
}

// Nearest returns the references of admitted compounds that share the most shells
// with a key, in its constitution and the given parts: all those at the best
// level, and at further ones until there are at least enough. Below one shell,
// they are the nuclei whose own atom is alike.
func (ix *Index) Nearest(dst []Hit, key *Key, parts sitecode.Parts, enough int, admit func(compound uint64) bool) ([]Hit, error) {
	var h Hit
	dst = dst[:0]
	for h.Shells = site.Shells; h.Shells >= 0 && len(dst) < enough; h.Shells-- {
		first := len(dst)
		for _, g := range ix.set.Segments() {
			rows, err := run(g, key, h.Shells)
			if err != nil {
				return nil, err
			}
			for row := range slices.Chunk(rows, referenceWords) {
				if h.set(row); key.shared(&h.Key, parts) == h.Shells && admit(h.Compound) {
					dst = append(dst, h)
				}
			}
		}
		slices.SortFunc(dst[first:], func(a, b Hit) int {
			return cmp.Or(cmp.Compare(a.Compound, b.Compound), cmp.Compare(a.Atom, b.Atom), cmp.Compare(a.Shift, b.Shift), cmp.Compare(a.Split, b.Split))
		})
	}
	return dst, nil
}

// Query asks for the evidence on a site.
type Query struct {
	Key   Key
	Parts sitecode.Parts
	Own   uint64 // the site's compound, if it is registered
	Admit func(compound uint64) bool
}

// Finder is the workspace of lookups. The zero value is ready.
type Finder struct {
	hits           []Hit
	shifts, splits []float64
	compounds      []uint64
}

// Evidence sums up the references whose constitution shares the most shells with a
// site. Among those it prefers the compound's own, and otherwise those that agree
// furthest in configuration and then in conformation. It also returns their
// compounds, valid until the next call.
func (f *Finder) Evidence(ix *Index, q *Query) (e shift.Evidence, compounds []uint64, err error) {
	if f.hits, err = ix.Nearest(f.hits, &q.Key, sitecode.Parts{}, 1, q.Admit); err != nil || len(f.hits) == 0 {
		return e, nil, err
	}
	e.Shells = f.hits[0].Shells
	configuration := sitecode.Parts{Configuration: q.Parts.Configuration}
	f.keepBest(func(h *Hit) int { return q.Key.shared(&h.Key, configuration) })
	if e.Shells == site.Shells && slices.ContainsFunc(f.hits, func(h Hit) bool { return h.Compound == q.Own }) {
		e.Own, f.hits = true, slices.DeleteFunc(f.hits, func(h Hit) bool { return h.Compound != q.Own })
	}
	f.keepBest(func(h *Hit) int { return q.Key.shared(&h.Key, q.Parts) })
	// Each compound has one vote, however many spectra and like sites it has.
	f.shifts, f.splits, f.compounds = f.shifts[:0], f.splits[:0], f.compounds[:0]
	for hits := f.hits; len(hits) > 0; {
		var n int
		var shift, split float64
		for ; n < len(hits) && hits[n].Compound == hits[0].Compound; n++ {
			shift, split = shift+hits[n].Shift, split+hits[n].Split
		}
		f.shifts, f.splits = append(f.shifts, shift/float64(n)), append(f.splits, split/float64(n))
		f.compounds, hits = append(f.compounds, hits[0].Compound), hits[n:]
	}
	e.References, e.Compounds, e.Shift, e.Split = len(f.hits), len(f.compounds), median(f.shifts), median(f.splits)
	for _, x := range f.shifts {
		e.Spread += math.Abs(x-e.Shift) / float64(e.Compounds)
	}
	return e, f.compounds, nil
}

func (f *Finder) keepBest(score func(*Hit) int) {
	best, kept := -1, 0
	for i := range f.hits {
		switch s := score(&f.hits[i]); {
		case s > best:
			best, kept = s, 0
			fallthrough
		case s == best:
			f.hits[kept] = f.hits[i]
			kept++
		}
	}
	f.hits = f.hits[:kept]
}

func median(x []float64) float64 {
	slices.Sort(x)
	return (x[(len(x)-1)/2] + x[len(x)/2]) / 2
}

// Sample returns about size of a nucleus's references to whole atoms, or all if
// there are fewer. Which ones depends only on the references.
func (ix *Index) Sample(n site.Nucleus, size int, admit func(compound uint64) bool) (sample []Reference, err error) {
	each := func(visit func(row []uint64)) {
		for _, g := range ix.set.Segments() {
			_, end, fault := sections(g)
			rows, another := g.Words(1, end)
			err = cmp.Or(err, fault, another)
			for row := range slices.Chunk(rows, referenceWords) {
				if nucleus, _ := unpackNucleus(row[10]); nucleus == n && uint8(row[9]) == 0 && admit(row[9]>>24) {
					visit(row)
				}
			}
		}
	}
	count := uint64(0)
	each(func([]uint64) { count++ })
	var rows [][]uint64
	each(func(row []uint64) {
		const golden = 0x9e3779b97f4a7c15 // scatters compounds and atoms evenly
		if (row[9]*golden>>32)%count < uint64(size) {
			rows = append(rows, row)
		}
	})
	slices.SortFunc(rows, slices.Compare)
	sample = make([]Reference, len(rows))
	for i, row := range rows {
		sample[i].set(row)
	}
	return sample, err
}
