package registry

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// watched is a registry on disk whose notices are kept.
type watched struct {
	*testing.T
	dir     string
	notices []string
}

func (w *watched) must(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

// session opens the registry for the length of a call, as one command does.
func (w *watched) session(mode Mode, do func(*Registry)) {
	w.notices = nil
	r, err := Open(w.Context(), w.dir, Options{Mode: mode, Notify: func(m string) { w.notices = append(w.notices, m) }})
	w.must(err)
	do(r)
	w.must(r.Close())
}

func (w *watched) rebuilds() int {
	return strings.Count(strings.Join(w.notices, "\n"), "rebuilding the")
}

func (w *watched) indexFiles(name string) []string {
	files, err := filepath.Glob(filepath.Join(w.dir, "index", name+"-*", "*"))
	if w.must(err); len(files) == 0 {
		w.Fatalf("the %s index has no files", name)
	}
	return files
}

// flip changes one bit, and keeps the file's size and time. place is from 0 to 1.
func (w *watched) flip(path string, place float64) {
	info, err := os.Stat(path)
	w.must(err)
	data, err := os.ReadFile(path)
	w.must(err)
	bit := int(place * float64(8*len(data)))
	data[bit/8] ^= 1 << (bit % 8)
	w.must(errors.Join(os.WriteFile(path, data, 0o600), os.Chtimes(path, info.ModTime(), info.ModTime())))
}

func butanolAt(angle float64) []Torsion {
	return []Torsion{{Atoms: [4]int{1, 2, 3, 4}, Angle: angle}, {Atoms: [4]int{2, 3, 4, 5}, Angle: 180}}
}

func TestFlippedBitsNeverChangeAnAnswer(t *testing.T) {
	w, ctx := &watched{T: t, dir: t.TempDir()}, t.Context()
	table := "smiles,name,melting,Spectrum 13C 0\n"
	for i := range 60 {
		table += fmt.Sprintf("OC%s%s,sample %d,%d,%d;0;1|\n", strings.Repeat("C", i/3), []string{"N", "F", "S"}[i%3], i, i, 60+i%5)
	}
	w.session(Create, func(r *Registry) {
		allRows(t, r.Register(ctx, RegisterRequest{Inputs: []Input{{Name: "table.csv", Reader: strings.NewReader(table)}}}))
		for angle := 40.0; angle < 180; angle += 20 {
			allRows(t, r.Register(ctx, RegisterRequest{Inputs: SMILES("CCCCO"), Torsions: butanolAt(angle)}))
		}
	})
	for name, ask := range map[string]func(*Registry) any{
		"text": func(r *Registry) any {
			return allRows(t, r.Find(ctx, FindRequest{Filter: Filter{Where: "sample melting>20"}}))
		},
		"shells": func(r *Registry) any {
			return allRows(t, r.Near(ctx, NearRequest{Inputs: SMILES("CCCCO"), Torsions: butanolAt(60), MinShells: 1}))
		},
		"substructure": func(r *Registry) any { return allRows(t, r.Search(ctx, SearchRequest{Query: SMILES("CCF")[0]})) },
		"similarity":   func(r *Registry) any { return allRows(t, r.Similar(ctx, SimilarRequest{Query: SMILES("OCCF")[0]})) },
		"spectra": func(r *Registry) any {
			return allRows(t, r.PredictShifts(ctx, PredictShiftsRequest{Subjects: Subjects{Inputs: SMILES("OCCCCl", "OCCN")}}))
		},
	} {
		answer := func(mode Mode) (text []byte) {
			w.session(mode, func(r *Registry) { text, _ = json.Marshal(ask(r)) })
			return text
		}
		want, random, noticed := answer(ReadOnly), rand.New(rand.NewPCG(6, 6)), 0
		if !strings.Contains(string(want), "CR-0") {
			t.Fatalf("%s: the question finds nothing: %s", name, want)
		}
		for round := range 24 {
			files := w.indexFiles(name)
			file, place := files[round%len(files)], random.Float64()
			w.flip(file, place)
			if got := answer([]Mode{ReadOnly, ReadWrite}[random.IntN(2)]); !slices.Equal(got, want) || w.rebuilds() > 1 {
				t.Fatalf("with %s changed at %v, after %q:\n got %s\nwant %s", file, place, w.notices, got, want)
			}
			noticed += w.rebuilds()
			if w.rebuilds() == 0 { // in a page that the question does not read
				w.session(ReadOnly, func(r *Registry) {
					if report, err := r.Check(ctx, CheckRequest{}); err != nil || !report.OK || len(report.Rebuilt) != 1 {
						t.Fatalf("with %s changed at %v, check gives %+v, %v", file, place, report, err)
					}
				})
			}
		}
		if noticed == 0 {
			t.Errorf("%s: no question met the damage", name)
		}
	}
}

// isotopes returns n distinct methanols, from the first-th.
func isotopes(first, n int) []Input {
	var text strings.Builder
	for i := first; i < first+n; i++ {
		fmt.Fprintf(&text, "[%dCH3][%dOH]\n", 12+i/200, 16+i%200)
	}
	return []Input{{Name: "load.smi", Reader: strings.NewReader(text.String())}}
}

func TestAScanGoesOnWhereItMetDamage(t *testing.T) {
	const compounds = 7000 // several spans
	w, ctx := &watched{T: t, dir: t.TempDir()}, t.Context()
	w.session(Create, func(r *Registry) {
		allRows(t, r.Register(ctx, RegisterRequest{Inputs: isotopes(0, compounds)}))
		_, err := r.Reindex(ctx) // into one segment
		w.must(err)
	})
	segment := w.indexFiles("substructure")[0]
	w.flip(segment, 0.97) // among the last records
	w.session(ReadOnly, func(r *Registry) {
		hits := allRows(t, r.Search(ctx, SearchRequest{Query: SMILES("CO")[0]}))
		for i, hit := range hits {
			if want := fmt.Sprintf("CR-%06d", i+1); hit.ID != want {
				t.Fatalf("got %s in the place of %s", hit.ID, want)
			}
		}
		if len(hits) != compounds || w.rebuilds() != 1 {
			t.Errorf("%d hits, after %q", len(hits), w.notices)
		}
	})
	if _, err := os.Stat(filepath.Dir(segment) + ".old"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the damaged index is still there: %v", err)
	}
}
