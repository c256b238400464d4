package main

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/conreg/conreg/internal/testkit"
)

func TestReadQueries(t *testing.T) {
	for _, c := range []struct {
		text   string
		smarts bool
		want   []query
		fault  string
	}{
		{text: "kind\tquery\thits\nsmiles\tCCO\t3\r\nsmarts\t[#6]~O\t0\n", want: []query{{"CCO", false}, {"[#6]~O", true}}},
		{text: "\ufeff# rings\n\nc1ccccc1 benzene\nC#N\n", want: []query{{"c1ccccc1", false}, {"C#N", false}}},
		{text: "[C,N]\nsmiles\tCC\n", smarts: true, want: []query{{"[C,N]", true}, {"CC", false}}},
		{text: "CC\n[C,N]\n", fault: "add --smarts"},
		{text: "CC\nsmarts\t[C,\n", fault: "q.txt:2: "},
		{text: "# nothing\n", fault: "has no queries"},
	} {
		got, err := readQueries(strings.NewReader(c.text), "q.txt", c.smarts)
		if !slices.Equal(got, c.want) || (err == nil) != (c.fault == "") || err != nil && !strings.Contains(err.Error(), c.fault) {
			t.Errorf("%q gives %v, %v", c.text, got, err)
		}
	}
}

func TestCutCollections(t *testing.T) {
	heap, rest := cutCollections("gc 1 @0.05s 2%: 0.1+2+0.01 ms clock, 0.2+0/1/1+0.03 ms cpu, 38->41->36 MB, 40 MB goal, 0 MB stacks, 0 MB globals, 2 P\n" +
		"conreg: the disk is full\n" +
		"gc 2 @0.09s 2%: 0.1+2+0.01 ms clock, 0.2+0/1/1+0.03 ms cpu, 20->22->9 MB, 72 MB goal, 0 MB stacks, 0 MB globals, 2 P (forced)\n")
	if heap != 41<<20 || rest != "conreg: the disk is full" {
		t.Errorf("got %d, %q", heap, rest)
	}
}

func TestEachTargetCanBeMissed(t *testing.T) {
	quick := usage{wall: 30 * time.Millisecond}
	small := &size{records: 100, registration: usage{wall: time.Second}, startUp: quick, lookup: quick}
	for missed, spoil := range []func(*size){
		func(z *size) { z.registration.wall = 15 * time.Second },
		func(z *size) { z.registration.heap = 1e9 },
		func(z *size) { z.startUp.wall *= 2 },
		func(z *size) { z.lookup.wall *= 2 },
		func(*size) {},
	} {
		large := &size{records: 1000, registration: usage{wall: 14 * time.Second, heap: 999e6}, startUp: quick, lookup: quick}
		spoil(large)
		for i, got := range targets(small, large) {
			if got.met == (i == missed) {
				t.Errorf("case %d: %+v", missed, got)
			}
		}
	}
}

func TestSpread(t *testing.T) {
	items := []int{0, 1, 2, 3, 4, 5, 6, 7, 8}
	if got := spread(items, 3); !slices.Equal(got, []int{1, 4, 7}) || len(spread(items, 0)) != 9 || len(spread(items, 10)) != 9 {
		t.Errorf("got %v", got)
	}
}

func runBench(t *testing.T, args ...string) (string, error) {
	var out strings.Builder
	err := newApp(&out, io.Discard).RunContext(t.Context(), append([]string{"bench"}, args...))
	return out.String(), err
}

func TestWrongUsage(t *testing.T) {
	t.Chdir(t.TempDir())
	for args, want := range map[string]string{
		"":                              "SMILES=FILE QUERIES=FILE",
		"--parts conformers":            "--conformers FILE",
		"--parts speed":                 "choose from compounds",
		"--parts rdkit":                 "beside another part",
		"--parts ensemble --factor 1":   "--factor is at least 2",
		"--parts ensemble --ensemble 5": "at least --factor",
		"--parts ensemble":              "run make build",
		"--smiles no.smi --queries q":   "no.smi",
		"library.smi":                   "give files with --smiles",
	} {
		if _, err := runBench(t, strings.Fields(args)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("bench %s: got %v, want %q", args, err, want)
		}
	}
}

// cells returns a row of the table under a heading.
func cells(t *testing.T, report, heading, row string) []string {
	t.Helper()
	_, section, _ := strings.Cut(report, "## "+heading+"\n")
	section, _, _ = strings.Cut(section, "## ")
	_, line, found := strings.Cut(section, "\n| "+row+" | ")
	if !found {
		t.Fatalf("no row %q under %q in\n%s", row, heading, report)
	}
	return strings.Split(strings.TrimSuffix(firstLine(line), " |"), " | ")
}

func TestWholeRun(t *testing.T) {
	dir := t.TempDir()
	binary, compounds, queries := filepath.Join(dir, "conreg.exe"), filepath.Join(dir, "in.smi"), filepath.Join(dir, "queries.tsv")
	if out, err := exec.Command("go", "build", "-pgo=off", "-o", binary, "../conreg").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	if err := errors.Join(
		os.WriteFile(compounds, []byte("NCCOc1ccccc1 a\nCCCCO b\nC(C broken\nCc1ccncc1 c\n"), 0o666),
		os.WriteFile(queries, []byte("smiles\tc1ccccc1\nsmarts\t[#6]\n"), 0o666),
	); err != nil {
		t.Fatal(err)
	}
	measure := func(t *testing.T, args ...string) string {
		report, err := runBench(t, append(args, "--bin", binary, "--smiles", compounds, "--queries", queries, "--factor", "3", "--ensemble", "60", "--runs", "1")...)
		if err != nil && !errors.Is(err, errMissed) { // times this short are noise
			t.Fatal(err)
		}
		return report
	}
	expect := func(t *testing.T, report, heading, row string, want ...string) {
		t.Helper()
		if got := cells(t, report, heading, row); !slices.Equal(got, want) {
			t.Errorf("%s, %s: got %q, want %q", heading, row, got, want)
		}
	}

	t.Run("alone", func(t *testing.T) {
		work := filepath.Join(dir, "work")
		report := measure(t, "--parts", "compounds,conformers,ensemble", "--work", work)
		expect(t, report, "Compounds", "compounds", "3", "9")
		expect(t, report, "Conformers", "compounds", "3", "3")
		expect(t, report, "Conformers of one compound", "conformers", "20", "60")
		if hits := cells(t, report, "Compounds", hitsRow); hits[0] != "4" {
			t.Errorf("hits: %v", hits)
		}
		for _, of := range []string{"store", "substructure index", "similarity index", "text index"} {
			if size, _ := strconv.Atoi(strings.ReplaceAll(cells(t, report, "Compounds", bytesRow("compound", of))[1], ",", "")); size <= 0 {
				t.Errorf("the %s takes no space", of)
			}
		}
		if !strings.Contains(report, "without 1 that cannot be used") || strings.Contains(report, "RDKit") {
			t.Errorf("got\n%s", report)
		}
		if _, err := runBench(t, "--bin", binary, "--parts", "ensemble", "--work", work); err == nil || !strings.Contains(err.Error(), "not empty") {
			t.Errorf("a used directory: %v", err)
		}
	})

	t.Run("beside RDKit", func(t *testing.T) {
		if p, _ := (&bench{ctx: t.Context()}).findPeer(); p == nil {
			testkit.Missing(t, "python3 with RDKit")
		}
		report := measure(t, "--parts", "compounds,ensemble,rdkit", "--rdkit-limit", "20")
		hits := cells(t, report, "Compounds", hitsRow)
		expect(t, report, "Compounds", hitsRow, "4", hits[1], "4", hits[1])
		hits = cells(t, report, "Conformers of one compound", shapeHitsRow)
		expect(t, report, "Conformers of one compound", shapeHitsRow, hits[0], hits[1], hits[0], "")
		expect(t, report, "Conformers of one compound", "", "conreg, 20", "conreg, 60", "RDKit, 20", "RDKit, 20 of 60")
	})
}
