//go:build unix

package main

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/conreg/conreg/cmd/conreg/internal/command"
)

type help struct{ command, text string }

var listedCommand = regexp.MustCompile(`(?m)^ +([a-z]+)  +\S`)

// readHelp returns the help of a command, and then that of all those that it lists.
func readHelp(t *testing.T, path string) []help {
	var text strings.Builder
	if command.Run(t.Context(), strings.Fields(path+" --help"), nil, &text, &text) != 0 {
		t.Fatalf("%s: %s", path, &text)
	}
	all := []help{{path, text.String()}}
	_, list, _ := strings.Cut(text.String(), "\nCOMMANDS:\n")
	for _, match := range listedCommand.FindAllStringSubmatch(list, -1) {
		all = append(all, readHelp(t, path+" "+match[1])...)
	}
	return all
}

func (h help) examples() (lines []string) {
	_, list, _ := strings.Cut(h.text, "Examples:\n")
	list, _, _ = strings.Cut(list, "\n\n")
	for line := range strings.Lines(list) {
		lines = append(lines, strings.TrimSpace(line))
	}
	return lines
}

// helpFiles makes the files that examples name.
const helpFiles = `
conreg demo --db conreg.db
conreg export -o compounds.sdf
conreg export CR-1 CR-6 CR-8 -o library.sdf
conreg export CR-1 CR-6 CR-8 -o library.sdf.gz
conreg export CR-1 CR-6 CR-8 -o catalogue.csv
conreg export CR-16 -o models.sdf.gz
conreg export CR-16.1 -o model.sdf
conreg export CR-18 -o ethanol.mol
conreg build 'CC(=O)OCC[N+](C)(C)C' > ligand.sdf
conreg backup -o lab.backup.gz
conreg dump -o lab.dump.gz
conreg restore lab.backup.gz --db lab.db
conreg export CR-1 -o delivery.xlsx --format csv
conreg export CR-18 -o nmrshiftdb2withsignals.sd
printf 'CCCO\nCC(N)CO\n' > library.smi
printf '[N+](=O)[O-] nitro\n' > alerts.txt
printf 'atom,shift\n1,18.1\n2,58.2\n' > shifts.csv
printf 'atom,shift\n1,3.72\n' > protons.csv
printf '171.0 60.4 21.0 14.2\n' > peaks.txt
`

// helpNeeds is what must come before the examples that hold a text.
var helpNeeds = []struct{ text, script string }{
	{"postgres:///lab", "createdb lab"},
	{"token revoke", "conreg token add ada --db lab.db"},
	{"--tls-cert", "conreg token add ada --db shared.db; openssl req -x509 -newkey ed25519 -nodes -keyout key.pem -out cert.pem -subj /CN=test"},
}

// TestHelpExamples runs each command's examples in order, beside the demo's registry.
func TestHelpExamples(t *testing.T) {
	files := newShell(t)
	files.script(helpFiles)
	helps := readHelp(t, "conreg")
	if len(helps) < 40 {
		t.Fatalf("only %d commands were found", len(helps))
	}
	for _, h := range helps {
		t.Run(h.command, func(t *testing.T) {
			t.Parallel()
			s, examples := newShell(t), strings.Join(h.examples(), "\n")
			if !strings.Contains(examples, h.command+" ") {
				t.Fatalf("the help has no example of the command:\n%s", h.text)
			}
			if h.command == "conreg completion" { // its examples feed other shells, which have tests of their own
				examples = strings.Join(regexp.MustCompile(`conreg completion \w+`).FindAllString(examples, -1), "\n")
			}
			if h.command != "conreg demo" {
				s.must(os.CopyFS(s.dir, os.DirFS(files.dir)))
			}
			for _, need := range helpNeeds {
				if strings.Contains(examples, need.text) {
					s.script(need.script)
				}
			}
			s.script(examples)
		})
	}
}
