package registry

import (
	"compress/gzip"
	"encoding/json"
	"os"
	"strings"
	"testing"
)

const frozen = "../fixtures/format1/"

func frozenLines(t *testing.T, name string) []string {
	data, err := os.ReadFile(frozen + name)
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(strings.TrimSuffix(string(data), "\n"), "\n")
}

func TestKeysHaveNotChanged(t *testing.T) {
	want := frozenLines(t, "golden.tsv")
	got := allRows(t, Identify(t.Context(), IdentifyRequest{Inputs: Files(frozen+"golden.smi", frozen+"golden.sdf")}))
	if len(got) != len(want) {
		t.Fatalf("%d rows, want %d", len(got), len(want))
	}
	for i, r := range got {
		if line := strings.Join([]string{r.Configuration, r.Parent, r.Tautomer, r.Conformation, r.Name}, "\t"); line != want[i] {
			t.Errorf("got  %s\nwant %s", line, want[i])
		}
	}
}

func TestFrozenRegistryOpensWhole(t *testing.T) {
	file, err := os.Open(frozen + "registry.backup.gz")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	backup, err := gzip.NewReader(file)
	dir := t.TempDir()
	if err != nil || Restore(t.Context(), dir, backup) != nil {
		t.Fatal("the backup is not restored")
	}
	r, err := Open(t.Context(), dir, Options{Mode: ReadWrite})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	if report, err := r.Check(t.Context(), CheckRequest{Deep: true}); err != nil || !report.OK {
		t.Errorf("%+v, %v", report, err)
	}
	for _, line := range frozenLines(t, "registry.jsonl") {
		var was struct{ ID, Name, SMILES string }
		if err := json.Unmarshal([]byte(line), &was); err != nil {
			t.Fatal(err)
		}
		found := allRows(t, r.Lookup(t.Context(), LookupRequest{Inputs: SMILES(was.SMILES)}))[0]
		shown, err := r.Show(t.Context(), ShowRequest{ID: was.ID})
		if err != nil || found.ID != was.ID || shown.Name != was.Name {
			t.Errorf("%+v is found as %q and shown as %q: %v", was, found.ID, shown.Name, err)
		}
	}
	for _, v := range allRows(t, r.Register(t.Context(), RegisterRequest{Inputs: Files(frozen + "golden.sdf")})) {
		if v.Status != StatusExisting || v.Conformer == "" {
			t.Errorf("%+v is no longer a stored conformer", v)
		}
	}
	if stats, err := r.Stats(t.Context()); err != nil || stats.Retired != 1 || stats.Annotations != 1 {
		t.Errorf("%+v, %v", stats, err)
	}
	if c, err := r.Show(t.Context(), ShowRequest{ID: "CR-2"}); err != nil || len(c.Spectra) != 1 {
		t.Errorf("spectra %+v, %v", c.Spectra, err)
	}
}
