package registry

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/internal/testkit/cluster"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/store"
)

// misread stores a SMILES text as a faulty reader would have, which took it for another.
// Either may end in a typed torsion, as in "CCCC butane 1-2-3-4=60".
func misread(t *testing.T, r *Registry, text, takenFor string) {
	t.Helper()
	typed := func(text string) stored.Submission {
		s := stored.Submission{Format: record.SMILES, Text: text, When: time.Now()}
		if at := strings.LastIndex(text, " 1-2-3-4="); at > 0 {
			s.Text, s.Torsions = text[:at], []string{text[at+1:]}
		}
		return s
	}
	var n naming.Namer
	parsed, err := n.NameSubmission(new(typed(takenFor)))
	if err != nil {
		t.Fatal(err)
	}
	s := typed(text)
	if words := strings.Fields(s.Text); len(words) > 1 && parsed.Name == "" {
		parsed.Name = words[1]
	}
	filing := n.Filing(parsed)
	n.Describe(&s, parsed)
	n.Submit(&filing, &s)
	if err := r.store.File(t.Context(), []*store.Filing{&filing}); err != nil {
		t.Fatal(err)
	}
}

func must[Result any](result Result, err error) func(*testing.T) Result {
	return func(t *testing.T) Result {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return result
	}
}

func dumpText(t *testing.T, r *Registry) string {
	t.Helper()
	var text strings.Builder
	must(r.Dump(t.Context(), &text))(t)
	return text.String()
}

// refiled plans a re-filing and then applies it, and returns the steps in short. It
// checks what must hold of every one.
func refiled(t *testing.T, r *Registry) (steps []string) {
	t.Helper()
	ctx, before := t.Context(), dumpText(t, r)
	report := must(r.Check(ctx, CheckRequest{Deep: true}))(t)
	plan := allRows(t, r.Refile(ctx, RefileRequest{}))
	if !report.OK || (report.ReadDifferentlyCount == 0) != (len(plan) == 0) || dumpText(t, r) != before {
		t.Fatalf("the check gives %+v and the plan %+v, or one of them wrote", report, plan)
	}
	left := 0
	applied := allRows(t, r.Refile(ctx, RefileRequest{Apply: true, Who: "ann", Reason: "new reader"}))
	for i, step := range applied {
		steps = append(steps, strings.TrimSpace(strings.ReplaceAll(step.Action+" "+step.ID+" "+step.To, "CR-00000", "")))
		if step.Action == "left" {
			left++
		}
		if step.New != "" && i < len(plan) {
			step.To = plan[i].To
		}
		if step.Applied = false; len(plan) != len(applied) || plan[i] != step {
			t.Fatalf("the plan was %+v, and this was done: %+v", plan, applied)
		}
	}
	if report = must(r.Check(ctx, CheckRequest{Deep: true}))(t); !report.OK || report.ReadDifferentlyCount != left || report.Rebuilt != nil {
		t.Fatalf("after %q: %+v", steps, report)
	}
	after := dumpText(t, r)
	if allRows(t, r.Refile(ctx, RefileRequest{Apply: true})); dumpText(t, r) != after {
		t.Errorf("after %q a second run changed more", steps)
	}
	if !slices.Equal(dumpRecords(before), dumpRecords(after)[:len(dumpRecords(before))]) {
		t.Errorf("after %q the history is not as it was written", steps)
	}
	dir := t.TempDir()
	must(Load(ctx, dir, Input{Reader: bytes.NewReader([]byte(after))}, Options{}))(t)
	loaded := must(Open(ctx, dir, Options{Mode: ReadOnly}))(t)
	defer loaded.Close()
	if report := must(loaded.Check(ctx, CheckRequest{Deep: true}))(t); dumpText(t, loaded) != after || !report.OK || report.ReadDifferentlyCount != left {
		t.Errorf("after %q the dump does not load as it was: %+v", steps, report)
	}
	return steps
}

// dumpRecords returns a dump's lines between its header and its end, without their checksums.
func dumpRecords(dump string) (lines []string) {
	for line := range strings.Lines(dump) {
		lines = append(lines, line[:strings.LastIndex(line, `,"crc"`)])
	}
	return lines[1 : len(lines)-1]
}

func wantSteps(t *testing.T, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got steps %q, want %q", got, want)
	}
}

func idOf(t *testing.T, r *Registry, smiles string) string {
	t.Helper()
	return allRows(t, r.Lookup(t.Context(), LookupRequest{Inputs: SMILES(smiles)}))[0].ID
}

func shown(t *testing.T, r *Registry, id string) Compound {
	t.Helper()
	return must(r.Show(t.Context(), ShowRequest{ID: id}))(t)
}

// onBothStores runs each test on a new directory and on a new database.
func onBothStores(t *testing.T, tests map[string]func(*testing.T, *Registry)) {
	run := func(t *testing.T, place func(*testing.T) string) {
		for name, test := range tests {
			t.Run(name, func(t *testing.T) {
				r := must(Open(t.Context(), place(t), Options{Cache: t.TempDir()}))(t)
				defer r.Close()
				test(t, r)
			})
		}
	}
	t.Run("directory", func(t *testing.T) { run(t, (*testing.T).TempDir) })
	t.Run("postgres", func(t *testing.T) {
		c := cluster.Start(t)
		run(t, func(t *testing.T) string { return c.Empty(t) })
	})
}

func TestRefile(t *testing.T) {
	onBothStores(t, map[string]func(*testing.T, *Registry){
		"corrected": refileCorrected, "merged": refileMerged, "split": refileSplit, "swapped": refileSwapped,
		"conformers": refileConformers, "retired": refileRetired, "refused": refileRefused, "spectra": refileSpectra,
		"random": refileRandom,
	})
}

func refileCorrected(t *testing.T, r *Registry) {
	ctx := t.Context()
	misread(t, r, "CCN amine", "CCO wrong")
	hits := func(query string) (found []string) {
		for _, hit := range allRows(t, r.Search(ctx, SearchRequest{Query: Input{SMILES: query}})) {
			found = append(found, hit.ID+" "+hit.Name)
		}
		for _, c := range allRows(t, r.Find(ctx, FindRequest{Filter: Filter{Where: "amine"}})) {
			found = append(found, c.SMILES)
		}
		return found
	}
	wantSteps(t, hits("CO"), "CR-000001 wrong") // which also builds the indexes
	wantSteps(t, refiled(t, r), "corrected 1", "corrected 1")
	wantSteps(t, hits("CO"), "CCN")
	wantSteps(t, hits("CN"), "CR-000001 amine", "CCN")
	if idOf(t, r, "NCC") != "CR-000001" || idOf(t, r, "CCO") != "" {
		t.Error("the keys do not follow the structure")
	}
	history := shown(t, r, "CR-1").History
	if e := history[1]; len(history) != 3 || e.Action != "re-filed" || e.Who != "ann" || !strings.Contains(e.Reason, "read as CCN (new reader)") {
		t.Errorf("history %+v", history)
	}
}

func refileMerged(t *testing.T, r *Registry) {
	ctx := t.Context()
	misread(t, r, "CCO first", "CCN")
	table := "smiles,name,purity,vendor\nOCC,typo,90,Acme\n"
	allRows(t, r.Register(ctx, RegisterRequest{Inputs: []Input{{Reader: strings.NewReader(table)}}}))
	must(r.Annotate(ctx, AnnotateRequest{
		ID: "CR-2", DropSynonyms: []string{"typo"}, Synonyms: []string{"ethanol"}, Set: []Property{{"Purity", "99"}},
	}))(t)
	wantSteps(t, refiled(t, r), "corrected 1", "merged 2 1", "moved 2 1")

	kept, merged := shown(t, r, "CR-1"), shown(t, r, "CR-2")
	if got := fmt.Sprint(kept.Name, kept.Synonyms, kept.Properties, kept.Retired); got != "first[ethanol] [{vendor Acme} {Purity 99}] <nil>" {
		t.Errorf("the earlier has %s", got)
	}
	if merged.Retired == nil || merged.Retired.ReplacedBy != "CR-000001" || merged.Name != "ethanol" || idOf(t, r, "CCO") != "CR-000001" {
		t.Errorf("the later is %+v", merged)
	}
	if _, err := r.Retire(ctx, RetireRequest{ID: "CR-2", Undo: true, Reason: "why not"}); err == nil {
		t.Error("the merged compound was reinstated beside its double")
	}
}

func refileSplit(t *testing.T, r *Registry) {
	misread(t, r, "C[C@H](N)CC one", "CC(N)CC")
	misread(t, r, "C[C@@H](N)CC other", "CC(N)CC")
	misread(t, r, "CC(N)CC plain", "CC(N)CC")
	must(r.Annotate(t.Context(), AnnotateRequest{ID: "CR-1", DropSynonyms: []string{"plain"}}))(t)
	wantSteps(t, refiled(t, r), "corrected 1", "moved 1 2", "moved 1 3")
	for id, want := range map[string]string{"CR-1": "one", "CR-2": "other", "CR-3": ""} {
		c := shown(t, r, id)
		if last := c.History[len(c.History)-1]; c.Name != want || len(c.Synonyms) > 0 || last.Action != "annotated" || len(c.Relatives) != 2 {
			t.Errorf("%s is %+v", id, c)
		}
	}
}

func refileSwapped(t *testing.T, r *Registry) {
	misread(t, r, "CCO", "CCN")
	misread(t, r, "CCN", "CCO")
	wantSteps(t, refiled(t, r), "corrected 1", "corrected 2")
	if idOf(t, r, "CCO") != "CR-000001" || idOf(t, r, "CCN") != "CR-000002" {
		t.Error("the keys were not swapped")
	}
}

func refileConformers(t *testing.T, r *Registry) {
	misread(t, r, "CCCC a 1-2-3-4=180", "CCCC 1-2-3-4=60")
	misread(t, r, "CCCC b 1-2-3-4=179", "CCCC 1-2-3-4=180")
	misread(t, r, "CCCC c 1-2-3-4=-60", "CCCC")
	misread(t, r, "CCCO d 1-2-3-4=0", "CCCC 1-2-3-4=0")
	wantSteps(t, refiled(t, r), "corrected 1.1", "merged 1.2 1.1", "moved 1.3 2.1", "moved 1.2 1.1", "moved 1 1.4", "moved 1.3 2.1")
	if _, err := r.Show(t.Context(), ShowRequest{ID: "CR-1.3"}); err == nil || !strings.Contains(err.Error(), "re-filed as CR-000002.1") {
		t.Errorf("the id of a conformer that moved gives %v", err)
	}
	near := allRows(t, r.Near(t.Context(), NearRequest{Conformer: "CR-1.1"}))
	if stats := must(r.Stats(t.Context()))(t); len(near) != 2 || stats.Conformers != 3 || stats.Submissions != 4 {
		t.Errorf("%+v, %+v", near, stats)
	}
}

// A user who noticed the duplicate may have retired the earlier for the later.
func refileRetired(t *testing.T, r *Registry) {
	misread(t, r, "CCO", "CCN")
	misread(t, r, "OCC", "OCC")
	must(r.Retire(t.Context(), RetireRequest{ID: "CR-1", ReplacedBy: "CR-2", Reason: "a duplicate"}))(t)
	wantSteps(t, refiled(t, r), "corrected 1", "merged 2 1", "moved 2 1", "reinstated 1")
	if hits := allRows(t, r.Search(t.Context(), SearchRequest{Query: Input{SMILES: "CO"}})); len(hits) != 1 || hits[0].ID != "CR-000001" {
		t.Errorf("hits %+v", hits)
	}
}

func refileRefused(t *testing.T, r *Registry) {
	misread(t, r, "C1CCC ring 1-2-3-4=60", "CCCC 1-2-3-4=60")
	wantSteps(t, refiled(t, r), "left 1.1")
	if c := shown(t, r, "CR-1.1"); c.SMILES != "CCCC" || c.Name != "ring" {
		t.Errorf("%+v", c)
	}
}

func refileSpectra(t *testing.T, r *Registry) {
	add := func(id, shifts string) {
		req := AddSpectraRequest{ID: id, Table: strings.NewReader("atom,shift\n" + shifts)}
		req.Nucleus = "13C"
		must(r.AddSpectra(t.Context(), req))(t)
	}
	misread(t, r, "CCO", "CCN")
	misread(t, r, "OCC", "OCC")
	add("CR-1", "1,19.0\n") // assigned on a structure that was never the compound's
	add("CR-2", "1,18.2\n")
	wantSteps(t, refiled(t, r), "corrected 1", "merged 2 1", "moved 2 1", "withdrawn 1", "moved 2 1")
	c := shown(t, r, "CR-1")
	if spectra, history := asJSON(t, c.Spectra), asJSON(t, c.History); len(c.Spectra) != 1 || !strings.Contains(spectra, "18.2") || !strings.Contains(history, `"value":"19`) {
		t.Errorf("spectra %s, history %s", spectra, history)
	}
}

// refileRandom misreads texts at random, round after round. Afterwards each must be
// found under the structure that it gives, once.
func refileRandom(t *testing.T, r *Registry) {
	ctx, random := t.Context(), rand.New(rand.NewPCG(5, 6))
	structure := func() (smiles, torsion string) {
		return []string{"CCCC", "CCCO", "CCCN", "OCCO", "NCCO", "CCCS", "SCCO"}[random.IntN(7)],
			[]string{"", " 1-2-3-4=60", " 1-2-3-4=180", " 1-2-3-4=-60"}[random.IntN(4)]
	}
	texts := map[string]string{} // by name
	for range 6 {
		for range 8 {
			smiles, torsion := structure()
			name, takenFor := fmt.Sprint("n", len(texts)), smiles+torsion
			if random.IntN(2) == 0 {
				other, otherTorsion := structure()
				takenFor = other + otherTorsion
			}
			texts[name] = smiles
			misread(t, r, smiles+" "+name+torsion, takenFor)
		}
		refiled(t, r)
		for name, smiles := range texts {
			found := allRows(t, r.Find(ctx, FindRequest{Filter: Filter{Where: "name=" + name}}))
			if len(found) != 1 || found[0].ID != idOf(t, r, smiles) {
				t.Fatalf("%s, which is %s, is found as %+v", name, smiles, found)
			}
		}
	}
}
