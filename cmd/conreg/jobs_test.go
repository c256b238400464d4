package main

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/conreg/conreg/cmd/conreg/internal/command"
	"github.com/conreg/conreg/internal/testkit"
)

func sharedLines(b *testing.B, name string) []string {
	data, err := os.ReadFile(testkit.Shared(b, name))
	if err == nil && filepath.Ext(name) == ".gz" {
		var unzipped io.Reader
		if unzipped, err = gzip.NewReader(bytes.NewReader(data)); err == nil {
			data, err = io.ReadAll(unzipped)
		}
	}
	if err != nil {
		b.Fatal(err)
	}
	return strings.Split(strings.TrimSpace(string(data)), "\n")
}

func runJob(b *testing.B, input []string, args ...string) {
	var complaints bytes.Buffer
	stdin := strings.NewReader(strings.Join(input, "\n"))
	if command.Run(b.Context(), append([]string{"conreg"}, args...), stdin, io.Discard, &complaints) != 0 {
		b.Fatal(complaints.String())
	}
}

// BenchmarkJobs runs the main jobs. `make profile` takes default.pgo from it.
func BenchmarkJobs(b *testing.B) {
	compounds, db := sharedLines(b, "data/compounds.smi.gz"), b.TempDir()
	queries := map[string][]string{}
	for _, line := range sharedLines(b, "data/queries.tsv") {
		cells := strings.Split(line, "\t")
		queries[cells[0]] = append(queries[cells[0]], cells[1])
	}
	// In a process of its own, so that it stays out of the profile.
	if out, err := exec.CommandContext(b.Context(), "conreg", "register", testkit.Shared(b, "data/compounds.smi.gz"), "--quiet", "--db", db).CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, out)
	}
	for name, job := range map[string]func(*testing.B){
		"identify": func(b *testing.B) { runJob(b, compounds, "identify", "-", "--json") },
		"register": func(b *testing.B) { runJob(b, compounds, "register", "-", "--json", "--db", b.TempDir()) },
		"build":    func(b *testing.B) { runJob(b, compounds[:300], "build", "-") },
		"search": func(b *testing.B) {
			runJob(b, queries["smiles"], "search", "--queries", "-", "--count", "--db", db)
			runJob(b, queries["smarts"], "search", "--queries", "-", "--count", "--smarts", "--db", db)
		},
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				job(b)
			}
		})
	}
}
