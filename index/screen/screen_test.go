package screen_test

import (
	"bufio"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/smarts"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/codec/text"
	"github.com/conreg/conreg/engine/aromatic"
	"github.com/conreg/conreg/engine/match"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/index/screen"
	"github.com/conreg/conreg/internal/testkit"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, dir string) *screen.Index {
	ix, err := screen.Open(dir)
	check(t, err)
	t.Cleanup(func() { check(t, ix.Close()) })
	return ix
}

// add gives the molecules the next numbers.
func add(t testing.TB, ix *screen.Index, molecules []*mol.Molecule) {
	at := ix.Cursor()
	var records []stored.Record
	for _, m := range molecules {
		at.Position++
		records = append(records, stored.Record{Ref: stored.Ref{Compound: at.Position}, Body: (&stored.Compound{Molecule: m}).Append(nil)})
	}
	check(t, ix.Apply(t.Context(), records, at))
}

func search(ix *screen.Index, spans []screen.Span, p *match.Pattern) (hits []uint64, candidates int, err error) {
	var s screen.Scanner
	var m match.Matcher
	filter := ix.Filter(p, false)
	for _, span := range spans {
		for b := range ix.Blocks(span) {
			for n, target := range s.Candidates(b, filter) {
				if candidates++; m.Matches(p, target) {
					hits = append(hits, n)
				}
			}
			err = errors.Join(err, s.Err())
		}
	}
	return hits, candidates, err
}

func spans(t testing.TB, ix *screen.Index, after uint64) []screen.Span {
	list, err := ix.Spans(after)
	check(t, err)
	return list
}

func assorted() (molecules []*mol.Molecule) {
	// The last has too many fragments to list.
	for _, text := range append(slices.Clone(testkit.Assorted), "[U]"+strings.Repeat("([Si](C)(N)O)", 20)) {
		m := smiles.MustParse(text)
		new(aromatic.Perceiver).Perceive(m)
		molecules = append(molecules, m)
	}
	return molecules
}

// piece returns a random connected part of m, or all of it.
func piece(m *mol.Molecule, random *rand.Rand) *mol.Molecule {
	atoms := []int32{int32(random.IntN(len(m.Atoms)))}
	for range random.IntN(100) {
		if edges := m.Edges(atoms[random.IntN(len(atoms))]); len(edges) > 0 {
			if next := edges[random.IntN(len(edges))].Atom; !slices.Contains(atoms, next) {
				atoms = append(atoms, next)
			}
		}
	}
	part := new(mol.Molecule)
	for _, a := range atoms {
		part.Atoms = append(part.Atoms, m.Atoms[a])
	}
	for _, b := range m.Bonds {
		if b.A, b.B = int32(slices.Index(atoms, b.A)), int32(slices.Index(atoms, b.B)); min(b.A, b.B) >= 0 {
			part.Bonds = append(part.Bonds, b)
		}
	}
	part.Link()
	return part
}

func neverDropsAHit(t *testing.T, molecules []*mol.Molecule, queries int) {
	ix := open(t, t.TempDir())
	add(t, ix, molecules)
	var targets []match.Target
	for i, m := range molecules {
		targets = append(targets, new(match.Preparer).Append(nil, testkit.Shuffled(m, uint64(i))))
	}
	random, hits, passed := rand.New(rand.NewPCG(3, 4)), 0, 0
	var matcher match.Matcher
	for i := range queries {
		m := molecules[random.IntN(len(molecules))]
		text := testkit.RandomSMARTS(m, random)
		q, err := smarts.Parse(text)
		if i%3 == 0 {
			part := piece(m, random)
			q, err = query.FromMolecule(part)
			text = smiles.String(part)
		}
		check(t, err)
		p := match.Compile(q, match.Options{})
		var want []uint64
		for n, target := range targets {
			if matcher.Matches(p, target) {
				want = append(want, uint64(n+1))
			}
		}
		got, candidates, err := search(ix, spans(t, ix, 0), p)
		if check(t, err); !slices.Equal(got, want) {
			t.Fatalf("%s: the screen gives %v, and a scan %v", text, got, want)
		}
		hits, passed = hits+len(want), passed+candidates
	}
	if misses := queries*len(molecules) - hits; hits < queries || passed-hits > misses/4 {
		t.Errorf("%d hits, and %d of %d others passed", hits, passed-hits, misses)
	}
}

func TestTheScreenNeverDropsAHit(t *testing.T) { neverDropsAHit(t, assorted(), 6000) }

func TestTheScreenNeverDropsARingSystem(t *testing.T) {
	neverDropsAHit(t, sample(t, "data/dialects/reference.smi.gz", 40), 1200)
}

func TestSpansOutliveMerges(t *testing.T) {
	dir, molecules := t.TempDir(), assorted()
	ix, amine := open(t, dir), match.Compile(testkit.Must(smarts.Parse("CN")), match.Options{})
	var all, early []uint64
	var earlySpans []screen.Span
	for round := range 40 {
		batch := slices.Repeat(molecules, 5)[:[]int{1, 7, 131, 200}[round%4]]
		for i, m := range batch {
			if new(match.Matcher).Matches(amine, new(match.Preparer).Append(nil, m)) {
				all = append(all, ix.Cursor().Position+uint64(i+1))
			}
		}
		if add(t, ix, batch); round == 10 {
			early, earlySpans = slices.Clone(all), spans(t, ix, 0)
		}
	}
	ix = open(t, dir)
	for _, c := range []struct {
		spans []screen.Span
		want  []uint64
	}{{spans(t, ix, 0), all}, {earlySpans, early}, {spans(t, ix, all[99]), all[100:]}, {spans(t, ix, 1e9), nil}} {
		if got, _, err := search(ix, c.spans, amine); err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%d hits in %v, want %d: %v", len(got), c.spans, len(c.want), err)
		}
	}
}

func TestADamagedRecordIsNeverMatched(t *testing.T) {
	dir := t.TempDir()
	ix := open(t, dir)
	add(t, ix, slices.Repeat(assorted(), 10))
	check(t, ix.Close())
	files, _ := filepath.Glob(filepath.Join(dir, "*.seg"))
	data, err := os.ReadFile(files[0])
	check(t, err)
	data[len(data)-5000] ^= 1
	check(t, os.WriteFile(files[0], data, 0o666))
	ix = open(t, dir)
	if _, _, err := search(ix, spans(t, ix, 0), match.Compile(testkit.Must(smarts.Parse("*")), match.Options{})); !errors.Is(err, screen.ErrDamaged) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkApply(b *testing.B) {
	molecules := sample(b, "data/compounds.smi.gz", 10)
	for b.Loop() {
		add(b, open(b, b.TempDir()), molecules)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(molecules)), "ns/compound")
}

// sample returns every so many molecules of a shared file.
func sample(t testing.TB, name string, every int) (molecules []*mol.Molecule) {
	f, err := os.Open(testkit.Shared(t, name))
	check(t, err)
	defer func() { check(t, f.Close()) }()
	for i, lines := 0, bufio.NewScanner(text.Decompress(f)); lines.Scan(); i++ {
		if i%every > 0 {
			continue
		}
		if m, err := smiles.Parse(lines.Text()); err == nil {
			new(aromatic.Perceiver).Perceive(m)
			molecules = append(molecules, m)
		}
	}
	return molecules
}
