//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// notRun lists, by how they begin, the only commands of the manual that are left out.
var notRun = []struct{ start, why string }{
	{"make ", "it needs the checkout, and .ci/run does it"},
	{"go test ", "it needs the checkout, and is a test already"},
	{"sha256sum ", "it needs a release, and .ci/install does it"},
	{"tar ", "likewise"},
	{"conreg-*-linux-amd64/", "likewise"},
}

// given are the files that a page has its reader get, and what stands in for them.
var given = map[string]struct{ from, to string }{
	"README.md":   {"fixtures/demo", "fixtures/demo"},
	"docs/nmr.md": {"fixtures/demo/conformers.sdf", "nmrshiftdb2withsignals.sd"},
}

// TestManualExamples follows each page from top to bottom. Every command of an sh
// block must succeed. In a console block the output must be as shown, but for white
// space, and with … for any text; a command may fail only if `echo $?` follows.
func TestManualExamples(t *testing.T) {
	for _, p := range readManual(t) {
		t.Run(filepath.Base(p.path), func(t *testing.T) {
			t.Parallel()
			s := newShell(t)
			if files, ok := given[p.path]; ok {
				s.copyIn(files.from, files.to)
			}
			for _, b := range p.blocks {
				s.follow(b, fmt.Sprint(p.path, ":", b.line))
			}
		})
	}
}

var commandLine = regexp.MustCompile(`(?m)^\s*(\$ |conreg )`)

func (s *shell) follow(b block, place string) {
	switch {
	case b.language == "sh":
		s.followCommands(b.text, place)
	case b.language == "console":
		s.followSession(b.text, place)
	case b.language == "go":
		s.compile(b.text, place)
	case b.language == "json" && strings.Contains(b.text, `"conreg-dump"`):
		s.script("conreg load - --db shown.db <<'END'\n" + b.text + "END\nconreg check --deep --db shown.db")
	case commandLine.MatchString(b.text):
		s.Errorf("%s: mark the block as sh or console, so that it is run", place)
	}
}

func (s *shell) leavesOut(line, place string) bool {
	for _, rule := range notRun {
		if strings.HasPrefix(line, rule.start) {
			s.Logf("%s: %s is not run: %s", place, line, rule.why)
			return true
		}
	}
	return false
}

func (s *shell) followCommands(script, place string) {
	statements := s.parse(script)
	for i, statement := range statements {
		line := script[statement.Pos().Offset():statement.End().Offset()]
		if s.leavesOut(line, place) {
			continue
		}
		if strings.HasPrefix(line, "conreg serve") && !statement.Background && i+1 < len(statements) {
			s.Errorf("%s: %s keeps the reader from the next command; end it with &", place, line)
		}
		if output, err := s.run(statement); err != nil {
			s.Fatalf("%s: %s: %v\n%s", place, line, err, output)
		}
	}
}

func (s *shell) followSession(session, place string) {
	steps := strings.Split("\n"+session, "\n$ ")
	if steps[0] != "" {
		s.Fatalf("%s: a console block begins with $", place)
	}
	for i := 1; i < len(steps); i++ {
		line, shown, _ := strings.Cut(steps[i], "\n")
		if s.leavesOut(line, place) {
			continue
		}
		output, err := s.run(s.parse(line)[0])
		if err != nil && (i+1 == len(steps) || !strings.HasPrefix(steps[i+1], "echo $?")) {
			s.Fatalf("%s: %s: %v\n%s", place, line, err, output)
		}
		if !agrees(output, shown) {
			s.Errorf("%s: %s prints\n%s\nand the page shows\n%s", place, line, output, shown)
		}
	}
}

// agrees compares words, since the widths of a table depend on how fast its rows
// come. For the same reason a table's header may come early, with fewer columns.
func agrees(output, shown string) bool {
	words := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	pattern := regexp.MustCompile("^" + strings.NewReplacer(" … ", "( .*)? ", "… ", "(.* )?", " …", "( .*)?", "…", ".*").Replace(regexp.QuoteMeta(words(shown))) + "$")
	header, _, _ := strings.Cut(shown, "\n")
	lines := strings.Split(output, "\n")
	rows := slices.DeleteFunc(slices.Clone(lines), func(line string) bool {
		return !slices.ContainsFunc(strings.Fields(line), func(word string) bool { return !slices.Contains(strings.Fields(header), word) })
	})
	headed := slices.ContainsFunc(lines, func(line string) bool { return words(line) == words(header) })
	return pattern.MatchString(words(output)) || headed && pattern.MatchString(words(header+" "+strings.Join(rows, " ")))
}

func TestAgrees(t *testing.T) {
	const shown = "id name notes\n1 a\n2 b salt\nin … s\n"
	for output, want := range map[string]bool{
		"id  name  notes\n1   a\n2   b     salt\nin 0.1 s\n": true,
		"id name\n1 a\nid name notes\n2 b salt\nin 0.1 s\n":  true,
		"id name\n1 a\n2 b salt\nin 0.1 s\n":                 false,
		"id name notes\n1 a\n2 c salt\nin 0.1 s\n":           false,
		"id name notes\n1 a\n2 b salt\nin 0.1 s\nmore\n":     false,
	} {
		if agrees(output, shown) != want {
			t.Errorf("%q: want %v", output, want)
		}
	}
}

// compile builds a program, or else statements as the body of func(ctx) error.
func (s *shell) compile(code, place string) {
	if !strings.Contains("\n"+code, "\npackage ") {
		head := "package example\nimport \"context\"\n"
		for _, path := range []string{"errors", "fmt", "log", "os", "strings", "github.com/conreg/conreg/registry"} {
			if strings.Contains(code, filepath.Base(path)+".") {
				head += fmt.Sprintf("import %q\n", path)
			}
		}
		code = head + "func _(ctx context.Context) error {\n" + code + "\nreturn nil\n}\n"
	}
	file := filepath.Join(s.TempDir(), "example.go")
	s.must(os.WriteFile(file, []byte(code), 0o600))
	if output, err := exec.CommandContext(s.Context(), "go", "list", "-export", file).CombinedOutput(); err != nil {
		s.Errorf("%s: %v\n%s", place, err, output)
	}
}

func TestManualLinks(t *testing.T) {
	pages, linked := readManual(t), map[string]bool{"README.md": true}
	for _, p := range pages {
		for _, link := range p.links {
			if strings.Contains(link, "://") {
				continue
			}
			path, heading, _ := strings.Cut(link, "#")
			if path = filepath.Join(filepath.Dir(p.path), path); link[0] == '#' {
				path = p.path
			}
			linked[path] = linked[path] || p.path == "README.md"
			if _, err := os.Stat(filepath.Join(checkout, path)); err != nil {
				t.Errorf("%s links to %s: %v", p.path, link, err)
			} else if heading != "" && !slices.ContainsFunc(pages, func(q page) bool { return q.path == path && slices.Contains(q.anchors, heading) }) {
				t.Errorf("%s links to %s, but there is no such heading", p.path, link)
			}
		}
	}
	for _, p := range pages {
		if !linked[p.path] {
			t.Errorf("the README does not link to %s", p.path)
		}
	}
}

// The options and paths that prose names must exist, and every command must be named somewhere.
func TestManualNames(t *testing.T) {
	helps := readHelp(t, "conreg")
	var options []string
	var mentioned strings.Builder
	for _, h := range helps {
		_, list, _ := strings.Cut(h.text, "OPTIONS:\n")
		for _, line := range regexp.MustCompile(`(?m)^ +--[a-z0-9-]+`).FindAllString(list, -1) {
			options = append(options, strings.TrimSpace(line))
		}
	}
	option, path := regexp.MustCompile(`--[a-z0-9][a-z0-9-]*`), regexp.MustCompile(`^(\./)?(cmd|codec|engine|fixtures|index|registry)/[a-z0-9_./]+$`)
	for _, p := range readManual(t) {
		for _, span := range p.spans {
			mentioned.WriteString(" " + span + " ")
			first, _, _ := strings.Cut(span, " ")
			ours := first == "conreg" || strings.HasPrefix(first, "--") || slices.ContainsFunc(helps, func(h help) bool { return h.command == "conreg "+first })
			for _, name := range option.FindAllString(span, -1) {
				if ours && !slices.Contains(options, name) {
					t.Errorf("%s: there is no option %s", p.path, name)
				}
			}
			// The page's npm folder is not there until it has been fetched.
			if _, err := os.Stat(filepath.Join(checkout, strings.TrimSuffix(span, "/npm"))); err != nil && path.MatchString(span) {
				t.Errorf("%s: there is no %s", p.path, span)
			}
		}
		for _, b := range p.blocks {
			mentioned.WriteString(" " + strings.ReplaceAll(b.text, "\n", " "))
		}
	}
	for _, h := range helps[1:] {
		if name := h.command[strings.LastIndex(h.command, " "):]; !strings.Contains(mentioned.String(), name+" ") {
			t.Errorf("no page names %s", h.command)
		}
	}
}
