//go:build unix

package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/conreg/conreg/internal/testkit/cluster"
	"github.com/conreg/conreg/registry"
)

// site is one machine's use of a registry in PostgreSQL.
type site struct {
	*testing.T
	url, dir string
}

func (s *site) command(args ...string) *exec.Cmd {
	cmd := exec.Command("conreg", args...)
	cmd.Dir, cmd.Env = s.dir, append(os.Environ(), "CONREG_DB="+s.url, "CONREG_CACHE="+filepath.Join(s.dir, "cache"))
	return cmd
}

func (s *site) try(stdin string, args ...string) (stdout string, err error) {
	var out, complaints strings.Builder
	cmd := s.command(args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(stdin), &out, &complaints
	if err = cmd.Run(); err != nil {
		err = fmt.Errorf("%v: %w: %s", args, err, &complaints)
	}
	if strings.Contains(out.String()+complaints.String(), cluster.Password) {
		s.Errorf("%v shows the password", args)
	}
	return out.String(), err
}

func (s *site) run(stdin string, args ...string) string {
	s.Helper()
	out, err := s.try(stdin, args...)
	if err != nil {
		s.Fatal(err)
	}
	return out
}

// node is a running `conreg serve`.
type node struct {
	url string
	cmd *exec.Cmd
}

func (s *site) serve(options ...string) node {
	var log strings.Builder
	cmd := s.command(append([]string{"serve", "--listen", "127.0.0.1:0", "--wait", "1m"}, options...)...)
	cmd.Stderr = &log
	out, err := cmd.StdoutPipe()
	if err != nil || cmd.Start() != nil {
		s.Fatal("conreg does not start")
	}
	s.Cleanup(func() {
		_ = cmd.Process.Kill()
		if _ = cmd.Wait(); strings.Contains(log.String(), cluster.Password) || s.Failed() {
			s.Errorf("a node's log:\n%s", &log)
		}
	})
	url, err := bufio.NewReader(out).ReadString('\n')
	if err != nil {
		s.Fatal(err)
	}
	return node{strings.TrimSpace(url), cmd}
}

func TestPostgres(t *testing.T) {
	c := cluster.Start(t)
	t.Run("Migration", func(t *testing.T) { migration(&site{t, c.Empty(t), t.TempDir()}) })
	t.Run("Race", func(t *testing.T) { race(&site{t, c.Empty(t), t.TempDir()}, c) })
}

func migration(s *site) {
	if _, err := s.try("", "stats"); err == nil || !strings.Contains(err.Error(), "no registry at postgres://tester@127.0.0.1") {
		s.Errorf("an empty database: %v", err)
	}
	s.run("", "register", "--dry-run", "CCO")
	s.run("", "demo", "--db", "lab")
	s.run("", "retire", "CR-2", "--reason", "test", "--db", "lab")
	s.run("", "migrate", "lab", s.url)
	if _, err := s.try("", "migrate", "lab", s.url); err == nil || !strings.Contains(err.Error(), "not empty") {
		s.Errorf("a second migration: %v", err)
	}
	s.run("", "migrate", s.url, "back")
	if s.run("", "dump", "--db", "back") != s.run("", "dump", "--db", "lab") {
		s.Error("the registry changed on its way there and back")
	}
	for _, words := range []string{
		"export --format sdf --retired", "show CR-1 --json", "search CO --json", "similar CCCO --json", "find ethanol --json",
		"near CCCC --torsion 1-2-3-4=180 --json", "nmr search 18 58 --json", "nmr predict CCCO --json", "register OC(=O)CCF --json",
	} {
		args := strings.Fields(words)
		if got, want := s.run("", args...), s.run("", append(args, "--db", "lab")...); got != want {
			s.Errorf("%s: got\n%s\nwant\n%s", words, got, want)
		}
	}
	s.run("", "check", "--deep")
}

const (
	raceFiles    = 8
	raceFileSize = 150
)

// raceFile overlaps half of the next file. Each line's name is its compound's.
func raceFile(n int) string {
	var text strings.Builder
	for i := range raceFileSize {
		k := (n*raceFileSize/2 + i) % (raceFiles * raceFileSize / 2)
		fmt.Fprintf(&text, "[%dCH3]C[%dCH2]Oc1ccccc1 c%d\n", 12+k%100, 12+k/100, k)
	}
	return text.String()
}

// tally holds every verdict that any node gave against the others.
type tally struct {
	sync.Mutex
	ids     map[string]string // by name
	toldNew map[string]bool
}

func (v *tally) add(s *site, rows string) {
	v.Lock()
	defer v.Unlock()
	for line := range strings.Lines(rows) {
		var row registry.Verdict
		if json.Unmarshal([]byte(line), &row) != nil || row.ID == "" {
			continue
		}
		isNew := row.Status == registry.StatusNewConstitution
		if id, known := v.ids[row.Name]; known && id != row.ID || isNew && v.toldNew[row.Name] {
			s.Errorf("%s was %s, and is now %s %s", row.Name, id, row.Status, row.ID)
		}
		v.ids[row.Name], v.toldNew[row.Name] = row.ID, v.toldNew[row.Name] || isNew
	}
}

// race has three nodes register overlapping files, while one is killed and the database crashes.
func race(s *site, c *cluster.Cluster) {
	nodes := []node{s.serve(), s.serve(), s.serve()}
	verdicts := &tally{ids: map[string]string{}, toldNew: map[string]bool{}}
	loaded := make(chan struct{}, raceFiles*len(nodes))
	var loads sync.WaitGroup
	for i, n := range nodes {
		loads.Go(func() {
			for file := range raceFiles {
				rows, err := s.try(raceFile(file+i), "register", "-", "--json", "--db", n.url)
				if err == nil { // the node indexes while the others write
					_, err = s.try("", "search", "CO", "--count", "--db", n.url)
				}
				if verdicts.add(s, rows); err != nil && i > 0 {
					s.Errorf("node %d: %v", i, err)
				}
				loaded <- struct{}{}
			}
		})
	}
	for range 4 {
		<-loaded
	}
	_ = nodes[0].cmd.Process.Kill()
	c.Crash()
	c.Resume()
	nodes[0] = s.serve()
	loads.Wait()

	var all string
	for file := 0; file < raceFiles; file += 2 {
		all += raceFile(file)
	}
	const compounds = raceFiles * raceFileSize / 2
	answers := func(db string) string {
		verdicts.add(s, s.run(all, "lookup", "-", "--json", "--db", db))
		return s.run("", "search", "COc1ccccc1", "--limit", "0", "--json", "--db", db) +
			s.run("", "similar", "CCCOc1ccccc1", "--json", "--db", db) + s.run("", "find", "c77", "--json", "--db", db)
	}
	want := answers(s.url)
	for i, n := range nodes {
		if answers(n.url) != want {
			s.Errorf("node %d answers differently", i)
		}
	}
	stats := s.run("", "stats", "--json")
	if hits := strings.Count(want, `"atoms"`); len(verdicts.ids) != compounds || hits != compounds || !strings.Contains(stats, fmt.Sprintf(`"compounds":%d,`, compounds)) {
		s.Errorf("%d names, %d hits and %s; want %d", len(verdicts.ids), hits, stats, compounds)
	}
	s.run("", "check", "--deep")
}
