//go:build unix

package main

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/conreg/conreg/internal/testkit"
)

// pressTab is a zsh program. It starts the shell $1 on a terminal, has it run $2, types
// each further argument and a Tab, and runs the line that results with `record` before it.
const pressTab = `
zmodload zsh/zpty
zpty shell "$1"
zpty -w shell "$2"
await() { until [[ -e $1 ]]; do while zpty -rt shell screen; do print -rn -- $screen; done; sleep 0.01; done }
await ~/ready
for line in "${@:3}"; do
	zpty -wn shell "$line"$'\t\C-a'"record "$'\r'
	await ~/recorded
	rm ~/recorded
done
zpty -d shell
`

func TestCompletionInShells(t *testing.T) {
	// What is typed, and the last word after Tab.
	cases := [][2]string{
		{"conreg regi", "register"},
		{"conreg nmr pred", "predict"},
		{"conreg help nmr pred", "predict"},
		{"conreg --db search regi", "register"},
		{"conreg --vers", "--version"},
		{"conreg register a.smi --dry", "--dry-run"},
		{"conreg stats --dry", "--dry"},
		{"conreg nmr train --epo", "--epochs"},
		{"conreg register mol", "molecules.smi"},
		{"conreg register --json two", "two words.sdf"},
		{"conreg register lab.db/ins", "lab.db/inside.smi"},
		{"conreg register molecules.smi -- mol", "molecules.smi"},
		{"conreg register --rejects mol", "molecules.smi"},
		{"conreg export -o mol", "molecules.smi"},
		{"conreg stats --db la", "lab.db"},
		{"conreg stats --db=la", "--db=lab.db"},
		{"conreg stats --db=lab.db --js", "--json"},
		{"conreg search --limit mol", "mol"},
		{"conreg stats mol", "mol"},
		{"conreg export --format js", "jsonl"},
		{"conreg export --format=js", "--format=jsonl"},
		{"conreg identify --input-format xl", "xlsx"},
		{"conreg completion po", "powershell"},
	}
	// Once the script is loaded, a conreg that leaves a trace stands in for the real one.
	const posix = `; record() { printf '%s\n' "${@: -1}" >>~/lines; : >~/recorded; }; conreg() { : >~/ran; }; : >~/ready`
	for name, shell := range map[string]struct{ start, load string }{
		"bash": {"bash --norc", `eval "$(conreg completion bash)"` + posix},
		"zsh":  {"zsh -f", `bindkey -e; autoload compinit; compinit -uD; eval "$(conreg completion zsh)"` + posix},
		"zsh from fpath": {"zsh -f",
			`bindkey -e; conreg completion zsh >~/_conreg; fpath+=~; autoload compinit; compinit -uD` + posix},
		"fish": {"fish --private", `conreg completion fish | source; function record; printf '%s\n' $argv[-1] >>~/lines; true >~/recorded; end; ` +
			`function conreg; true >~/ran; end; true >~/ready`},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, program := range []string{"zsh", strings.Fields(shell.start)[0]} {
				if _, err := exec.LookPath(program); err != nil {
					testkit.Missing(t, program)
				}
			}
			home := t.TempDir()
			// fish would otherwise start to index the manual pages.
			for _, file := range []string{"work/molecules.smi", "work/two words.sdf", "work/lab.db/inside.smi", "work/labels.csv", ".local/share/fish/generated_completions/none"} {
				path := filepath.Join(home, file)
				if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, nil, 0o666)); err != nil {
					t.Fatal(err)
				}
			}
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			driver := exec.CommandContext(ctx, "zsh", "-fc", pressTab, "zsh", shell.start, shell.load)
			for _, c := range cases {
				driver.Args = append(driver.Args, c[0])
			}
			driver.Dir, driver.Env = filepath.Join(home, "work"), []string{"HOME=" + home, "PATH=" + os.Getenv("PATH"), "TERM=dumb", "LANG=C.UTF-8"}
			if screen, err := driver.CombinedOutput(); err != nil {
				t.Fatalf("%v\n%s", err, screen)
			}
			lines, err := os.ReadFile(filepath.Join(home, "lines"))
			if err != nil {
				t.Fatal(err)
			}
			for i, got := range strings.SplitN(strings.TrimSpace(string(lines)), "\n", len(cases)) {
				if strings.TrimSuffix(got, "/") != cases[i][1] {
					t.Errorf("%s<Tab> gives %q, want %q", cases[i][0], got, cases[i][1])
				}
			}
			if _, err := os.Stat(filepath.Join(home, "ran")); err == nil {
				t.Error("completion ran conreg")
			}
		})
	}
}
