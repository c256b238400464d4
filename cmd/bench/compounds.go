package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/conreg/conreg/cmd/bench/internal/grow"
	"github.com/conreg/conreg/registry"
)

const (
	compoundBatch = 10_000
	pageSize      = 50
	similarPage   = 20
)

var (
	pageRow    = fmt.Sprintf("search, first %d hits", pageSize)
	similarRow = fmt.Sprintf("the %d most similar", similarPage)
)

const (
	countRow        = "search, count"
	hitsRow         = "hits of those searches"
	similarIndexRow = "first `similar`, which builds its index"
)

func (b *bench) measureCompounds() error {
	queries, err := readFile(b.queries, func(r io.Reader, name string) ([]query, error) { return readQueries(r, name, b.smarts) })
	if err != nil {
		return err
	}
	c, err := readFile(b.smiles, grow.ReadCompounds)
	if err != nil {
		return err
	}
	n, source := len(c.Sample().Records), describe(b.smiles, c.Sample())
	s, err := b.newStudy(compoundsPart, ".smi", c, n, n*b.factor, compoundBatch)
	if err != nil {
		return err
	}
	sample := spread(queries, b.sample)
	if err := s.register("search", "c1ccncc1", "--count"); err != nil {
		return err
	}
	if err := s.lookups(); err != nil {
		return err
	}
	if err := s.searches(sample); err != nil {
		return err
	}
	if err := s.countAll(queries); err != nil {
		return err
	}
	if err := s.steps(
		once(similarIndexRow, "similar", probe),
		repeated(similarRow, "similar", probe, "--limit", strconv.Itoa(similarPage)),
		once("first `find`, which builds its index", "find", "name=G1"),
		repeated("`find` by name", "find", "name=G1"),
		repeated("`find 'mass<400'`, first page", "find", "mass<400"),
	); err != nil {
		return err
	}
	if err := s.space("compound", func(s registry.Stats) uint64 { return s.Compounds }); err != nil {
		return err
	}
	note, err := s.beside(peerJob{Kind: "compounds", Queries: sample})
	if err != nil {
		return err
	}
	b.paragraph("## Compounds")
	b.paragraph("%s The large size adds analogues, in which hydrogens are replaced by drug-like groups (seed %d). "+
		"Single searches take %s of the %s queries of `%s`, evenly spaced, once each.%s",
		source, b.seed, number(len(sample)), number(len(queries)), filepath.Base(b.queries), note)
	s.finish()
	return nil
}

// unlessIncomplete forgives a search that ran out of effort. Leaving it out
// would hide the slowest.
func unlessIncomplete(err error) error {
	if failed, ok := errors.AsType[*processError](err); ok && strings.Contains(failed.stderr, registry.ErrIncomplete.Error()) {
		return nil
	}
	return err
}

// count runs a search with --count, and adds up its rows.
func (s *study) count(args ...string) (hits int, u usage, err error) {
	rows, u, err := ask[registry.HitCount](s.bench, append(args, "--count")...)
	for _, row := range rows {
		if row.Hits == nil {
			return 0, u, fmt.Errorf("the query %s: %s", row.Query, row.Error)
		}
		if hits += *row.Hits; row.Incomplete {
			s.progress("the effort ran out on %s, so its count is a lower bound", row.Query)
			err = nil
		}
	}
	return hits, u, err
}

// searches times each query on its own.
func (s *study) searches(queries []query) error {
	s.progress("%d single searches", len(queries))
	var pages, counts [2][]usage
	var hits [2]int
	for _, q := range queries {
		for i, z := range s.sizes {
			page, err := s.conreg(nil, z.on(q.search("--limit", strconv.Itoa(pageSize), "--json")...)...)
			if err := unlessIncomplete(err); err != nil {
				return err
			}
			n, count, err := s.count(z.on(q.search()...)...)
			if err != nil {
				return err
			}
			pages[i], counts[i], hits[i] = append(pages[i], page), append(counts[i], count), hits[i]+n
		}
	}
	for i, z := range s.sizes {
		s.setSpread(pageRow, z.column(), pages[i])
		s.setSpread(countRow, z.column(), counts[i])
		s.table.set(hitsRow, z.column(), number(hits[i]))
	}
	return nil
}

func (s *study) setSpread(row, column string, runs []usage) {
	if len(runs) > 0 {
		median, slowest := medianAndSlowest(runs)
		s.table.set(row+": median", column, median.String())
		s.table.set(row+": slowest", column, slowest.String())
	}
}

// countAll counts every query, in one process for each kind.
func (s *study) countAll(queries []query) error {
	row := "counting all " + number(len(queries)) + " queries together"
	s.progress("%s", row)
	var totals [2]usage
	for _, smarts := range []bool{false, true} {
		var lines strings.Builder
		for _, q := range queries {
			if q.SMARTS == smarts {
				lines.WriteString(q.Text + "\n")
			}
		}
		if lines.Len() == 0 {
			continue
		}
		path := filepath.Join(s.dir, "queries.txt")
		if err := os.WriteFile(path, []byte(lines.String()), 0o666); err != nil {
			return err
		}
		for i, z := range s.sizes {
			_, u, err := s.count(z.on("search", "--queries", path, "--smarts="+strconv.FormatBool(smarts))...)
			if err != nil {
				return err
			}
			totals[i] = totals[i].then(u)
		}
	}
	for i, z := range s.sizes {
		s.table.set(row, z.column(), totals[i].String())
	}
	return nil
}
