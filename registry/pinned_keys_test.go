package registry_test

import (
	"compress/gzip"
	"io"
	"maps"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/conreg/conreg/registry"
)

const pinnedFolder = "../fixtures/keys1/"

// Users store keys, so every pinned row must keep those that the first release gave it.
func TestPinnedKeysHaveNotChanged(t *testing.T) {
	got := identifyPinned(t)
	changed := map[string][]string{} // by family and kind
	pinned := pinnedLines(t, "keys.tsv.gz")
	for _, line := range pinned {
		name, want, _ := strings.Cut(line, "\t")
		if got[name] != want {
			family := path.Dir(name)
			changed[family] = append(changed[family], name+"\n\tgot  "+got[name]+"\n\twant "+want)
		}
	}
	for _, family := range slices.Sorted(maps.Keys(changed)) {
		t.Errorf("%s: %d rows differ in configuration, parent, tautomer or conformation:\n%s",
			family, len(changed[family]), strings.Join(changed[family], "\n"))
	}
	if len(got) != len(pinned) {
		t.Errorf("%d rows were named, and %d are pinned", len(got), len(pinned))
	}
}

// identifyPinned returns the keys of every input by its name, as keys.tsv.gz writes them.
func identifyPinned(t *testing.T) map[string]string {
	requests := []registry.IdentifyRequest{{
		Inputs: registry.Files(pinnedFolder+"lines.smi.gz", pinnedFolder+"molfiles.sdf.gz", pinnedFolder+"codes.tsv.gz"),
	}}
	for _, line := range pinnedLines(t, "torsions.tsv.gz") {
		requests = append(requests, typedTorsionRequest(t, line))
	}
	keys := map[string]string{}
	for _, request := range requests {
		for row, err := range registry.Identify(t.Context(), request) {
			if err != nil {
				t.Fatal(err)
			}
			keys[row.Name] = strings.Join([]string{row.Configuration, row.Parent, row.Tautomer, row.Conformation}, "\t")
			if row.Error != "" {
				keys[row.Name] = "refused"
			}
		}
	}
	return keys
}

// typedTorsionRequest reads a line of torsions.tsv.gz: a name, a SMILES and its torsions.
func typedTorsionRequest(t *testing.T, line string) registry.IdentifyRequest {
	fields := strings.Fields(line)
	request := registry.IdentifyRequest{Inputs: registry.SMILES(fields[1] + " " + fields[0])}
	for _, text := range fields[2:] {
		torsion, err := registry.ParseTorsion(text)
		if err != nil {
			t.Fatalf("%s: %v", fields[0], err)
		}
		request.Torsions = append(request.Torsions, torsion)
	}
	return request
}

func pinnedLines(t *testing.T, name string) []string {
	file, err := os.Open(pinnedFolder + name)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	unzipped, err := gzip.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	text, err := io.ReadAll(unzipped)
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(strings.TrimSuffix(string(text), "\n"), "\n")
}
