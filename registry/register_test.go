package registry

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/store"
)

// openChecked returns a new registry that is checked in depth when the test ends.
func openChecked(t *testing.T) *Registry {
	t.Helper()
	r, err := Open(t.Context(), t.TempDir(), Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		report, err := r.Check(context.Background(), CheckRequest{Deep: true})
		if err = errors.Join(err, r.Close()); err != nil || !report.OK || report.Rebuilt != nil {
			t.Errorf("check: %+v, %v", report, err)
		}
	})
	return r
}

func allRows[Row any](t *testing.T, rows iter.Seq2[Row, error]) (all []Row) {
	t.Helper()
	for row, err := range rows {
		if err != nil {
			t.Error(err)
		}
		all = append(all, row)
	}
	return all
}

// mixedLoad returns a SMILES file with repeats, stereoisomers, salts and bad records.
func mixedLoad(records int) []Input {
	random := rand.New(rand.NewPCG(3, 4))
	pick := func(parts ...string) string { return parts[random.IntN(len(parts))] }
	var text strings.Builder
	for i := range records {
		fmt.Fprintf(&text, "%s%s%s%s%s n%d\n", pick("N", "O", "S", "Cl", "c1ccccc1"), strings.Repeat("C", 1+random.IntN(20)),
			pick("C(F)", "[C@H](F)", "[C@@H](F)"), pick("C(=O)O", "C=O", "C#N", "CN", "CO", "C("), pick("", "", ".Cl"), i)
	}
	return []Input{{Name: "load.smi", Reader: strings.NewReader(text.String())}}
}

func TestVerdictsDoNotDependOnCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var first []Verdict
	for _, cores := range []int{1, 5} {
		runtime.GOMAXPROCS(cores)
		got := allRows(t, openChecked(t).Register(t.Context(), RegisterRequest{Inputs: mixedLoad(1500)}))
		if first == nil {
			first = got
		} else if len(got) != 1500 || !reflect.DeepEqual(got, first) {
			t.Errorf("%d cores give other verdicts", cores)
		}
	}
}

func TestDryRunForetellsTheVerdicts(t *testing.T) {
	r := openChecked(t)
	allRows(t, r.Register(t.Context(), RegisterRequest{Inputs: mixedLoad(300)}))
	before, _ := r.store.Head(t.Context())
	trial := allRows(t, r.Register(t.Context(), RegisterRequest{Inputs: mixedLoad(900), DryRun: true}))
	if after, _ := r.store.Head(t.Context()); after != before {
		t.Error("a dry run stored something")
	}
	for i, v := range allRows(t, r.Register(t.Context(), RegisterRequest{Inputs: mixedLoad(900)})) {
		if trial[i].Status != v.Status || trial[i].ID != "" && trial[i].ID != v.ID {
			t.Fatalf("foretold %+v, got %+v", trial[i], v)
		}
	}
}

// A record is acknowledged while its stream is still open, and only once it is stored.
func TestVerdictFollowsCommitAndCancelEndsTheLoad(t *testing.T) {
	r := openChecked(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	reader, writer := io.Pipe()
	defer func() { _ = writer.Close() }()
	go func() { _, _ = io.Copy(writer, mixedLoad(20000)[0].Reader) }()
	var last error
	for v, err := range r.Register(ctx, RegisterRequest{Inputs: []Input{{Name: "pipe", Reader: reader}}}) {
		if last = err; v.Record == 1 {
			if _, err := r.Show(t.Context(), ShowRequest{ID: v.ID}); err != nil {
				t.Errorf("%+v is not stored: %v", v, err)
			}
			cancel()
		}
	}
	if !errors.Is(last, context.Canceled) {
		t.Errorf("the load ended with %v", last)
	}
}

func TestRacingLoadsAndSearches(t *testing.T) {
	r := openChecked(t)
	var loads [3][]Verdict
	var group sync.WaitGroup
	for i := range loads {
		group.Go(func() { loads[i] = allRows(t, r.Register(t.Context(), RegisterRequest{Inputs: mixedLoad(300)})) })
		group.Go(func() { allRows(t, r.Find(t.Context(), FindRequest{Filter: Filter{Where: "mass>1"}})) })
	}
	group.Wait()
	told := 0
	for _, load := range loads {
		for i, v := range load {
			if v.ID != loads[0][i].ID {
				t.Fatalf("record %d is %s and %s", v.Record, v.ID, loads[0][i].ID)
			}
			if v.Status == StatusNewConstitution || v.Status == StatusNewConfiguration {
				told++
			}
		}
	}
	if found := allRows(t, r.Find(t.Context(), FindRequest{Filter: Filter{Where: "mass>1"}})); len(found) != told {
		t.Errorf("%d were told they are new, and %d are found", told, len(found))
	}
}

// fullDisk is a store whose writes fail.
type fullDisk struct{ store.Store }

func (fullDisk) File(context.Context, []*store.Filing) error { return errors.New("no space left") }

func TestFailedCommitGivesNoID(t *testing.T) {
	r := openChecked(t)
	r.store = fullDisk{r.store}
	failures := 0
	for v, err := range r.Register(t.Context(), RegisterRequest{Inputs: mixedLoad(50)}) {
		if failures++; err == nil || !strings.Contains(err.Error(), "record 1 and those after it were not stored") {
			t.Errorf("got %+v, %v", v, err)
		}
	}
	if failures != 1 {
		t.Errorf("%d rows", failures)
	}
}

func TestPanicCostsOneRecord(t *testing.T) {
	origins := allRows(t, intake.Each(t.Context(), sources(SMILES("C", "N", "O")), func() func(*intake.Entry) Origin {
		return func(e *intake.Entry) Origin {
			if e.Err == nil && e.Raw.Text == "N" {
				panic("bug")
			}
			return Origin(e.Origin())
		}
	}))
	if len(origins) != 3 || !strings.Contains(origins[1].Error, "internal error: bug") || origins[2].Error != "" {
		t.Errorf("got %+v", origins)
	}
}

func TestCheckFindsAMisfiledRecord(t *testing.T) {
	r, err := Open(t.Context(), t.TempDir(), Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = r.Close() }()
	allRows(t, r.Register(t.Context(), RegisterRequest{Inputs: SMILES("CCO")}))
	s := stored.Submission{Format: "smiles", Text: "COC"}
	if err := r.store.Append(t.Context(), []stored.Record{{Ref: stored.Ref{Kind: stored.SubmissionKind, Compound: 1, Number: s.Digest()}, Body: s.Append(nil)}}); err != nil {
		t.Fatal(err)
	}
	for _, deep := range []bool{false, true} {
		if report, err := r.Check(t.Context(), CheckRequest{Deep: deep}); err != nil || !report.OK || (len(report.ReadDifferently) == 1) != deep {
			t.Errorf("deep %v: %+v, %v", deep, report, err)
		}
	}
	// No reading of a text explains a wrong digest.
	if err := r.store.Append(t.Context(), []stored.Record{{Ref: stored.Ref{Kind: stored.SubmissionKind, Compound: 1, Number: 7}, Body: s.Append(nil)}}); err != nil {
		t.Fatal(err)
	}
	if report, err := r.Check(t.Context(), CheckRequest{}); err != nil || report.OK || !strings.Contains(report.Faults[0], "digest") {
		t.Errorf("%+v, %v", report, err)
	}
}

func TestOpen(t *testing.T) {
	ctx, dir := t.Context(), filepath.Join(t.TempDir(), "lab.db")
	for _, mode := range []Mode{ReadOnly, ReadWrite} {
		_, err := Open(ctx, dir, Options{Mode: mode})
		if _, absent := os.Stat(dir); !errors.Is(err, ErrNoRegistry) || absent == nil {
			t.Errorf("mode %d: %v", mode, err)
		}
	}
	writer := openChecked(t)
	if _, err := Open(ctx, writer.dir, Options{Mode: ReadOnly, Wait: time.Millisecond}); !errors.Is(err, ErrLocked) {
		t.Errorf("beside a writer: %v", err)
	}
}

func TestShowByKey(t *testing.T) {
	r := openChecked(t)
	allRows(t, r.Register(t.Context(), RegisterRequest{Inputs: SMILES("C", "C[C@H](O)CC")}))
	named := allRows(t, Identify(t.Context(), IdentifyRequest{Inputs: SMILES("CC[C@H](C)O", "N")}))
	if c, err := r.Show(t.Context(), ShowRequest{ID: named[0].Configuration}); c.ID != "CR-000002" {
		t.Errorf("got %+v, %v", c, err)
	}
	if _, err := r.Show(t.Context(), ShowRequest{ID: named[1].Configuration}); !errors.Is(err, ErrNotFound) {
		t.Errorf("got %v", err)
	}
}

// The index's ranks, the early stop and --within must agree with comparing every pair.
func TestNearAgreesWithCompare(t *testing.T) {
	r, random := openChecked(t), rand.New(rand.NewPCG(5, 6))
	diol := SMILES("OCCCCO")
	shape := func() (torsions []Torsion) {
		for i := range 3 {
			if i == 0 || random.IntN(8) > 0 {
				torsions = append(torsions, Torsion{Atoms: [4]int{i + 1, i + 2, i + 3, i + 4}, Angle: 55 + 120*float64(random.IntN(2)) + 12*random.Float64()})
			}
		}
		return torsions
	}
	stored := map[string]bool{}
	for range 30 {
		stored[allRows(t, r.Register(t.Context(), RegisterRequest{Inputs: diol, Torsions: shape()}))[0].Conformer] = true
	}
	for range 15 {
		request := NearRequest{Inputs: diol, Torsions: shape()}
		all, near := allRows(t, r.Near(t.Context(), request)), 0
		for _, hit := range all {
			c, err := r.Compare(t.Context(), CompareRequest{A: Operand{Input: diol[0], Torsions: request.Torsions}, B: Operand{ID: hit.Conformer}})
			if err != nil || *c.Likeness != *hit.Likeness {
				t.Fatalf("%s: near says %+v, compare %+v, %v", hit.Conformer, hit.Likeness, c.Likeness, err)
			}
			if hit.Deviation < 20 {
				near++
			}
		}
		request.Limit = 3
		top := allRows(t, r.Near(t.Context(), request))
		request.Limit, request.Within = 0, new(20.0)
		if all[2].More = true; len(all) != len(stored) || !reflect.DeepEqual(top, all[:3]) || len(allRows(t, r.Near(t.Context(), request))) != near {
			t.Fatalf("%v: the lists disagree", request.Torsions)
		}
	}
}

func FuzzParseTorsion(f *testing.F) {
	f.Add("1-2-3-4=gauche-")
	f.Add("10-2-3-4 = -1e2")
	f.Fuzz(func(t *testing.T, text string) {
		if first, err := ParseTorsion(text); err == nil {
			if again, err := ParseTorsion(first.String()); again != first || err != nil {
				t.Fatalf("%q reads back as %v, %v", text, again, err)
			}
		}
	})
}

func TestTypedCodeIsReadAgainAsItWasRegistered(t *testing.T) {
	ctx, r := t.Context(), openChecked(t) // whose deep check names each text again
	table := "smiles\t" + record.CodeField + "\n"
	for _, row := range allRows(t, Conformations(ctx, ConformationsRequest{Inputs: SMILES("CCCC")})) {
		table += row.SMILES + "\t" + row.Conformation + "\n"
	}
	verdicts := allRows(t, r.Register(ctx, RegisterRequest{Inputs: []Input{{Reader: strings.NewReader(table)}}}))
	if len(verdicts) != 3 || verdicts[2].Conformer != "CR-000001.3" {
		t.Fatalf("%+v, want three conformers", verdicts)
	}
}
