//go:build unix

package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/conreg/conreg/registry"
)

const loadSize = 16000

// load is a file of distinct compounds on its way into a registry.
type load struct {
	*testing.T
	file, db string
}

func newLoad(t *testing.T) *load {
	dir := t.TempDir()
	l := &load{t, filepath.Join(dir, "load.smi"), filepath.Join(dir, "db")}
	var text strings.Builder
	for i := range loadSize {
		fmt.Fprintf(&text, "[%dCH3]C[%dCH2]Oc1ccccc1C(=O)NC1CCCCC1\n", 12+i%200, 12+i/200)
	}
	if err := os.WriteFile(l.file, []byte(text.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	return l
}

// run reads every row that a command prints, after a shell has run setUp. At the
// first row it sends the signal, if there is one.
func (l *load) run(setUp, verb string, signal os.Signal) (ids map[int]string, stderr string, err error) {
	cmd := exec.Command("sh", "-c", setUp+`; exec conreg "$@"`, "sh", verb, l.file, "--db", l.db, "--json")
	var complaints strings.Builder
	cmd.Stderr, ids = &complaints, map[int]string{}
	out, err := cmd.StdoutPipe()
	if err != nil || cmd.Start() != nil {
		l.Fatal("conreg does not start")
	}
	for lines := bufio.NewScanner(out); lines.Scan(); {
		var row registry.Entry
		if json.Unmarshal(lines.Bytes(), &row) == nil && row.ID != "" {
			if ids[row.Record] = row.ID; len(ids) == 1 && signal != nil {
				_ = cmd.Process.Signal(signal) // the caller looks at how it ended
			}
		}
	}
	err = cmd.Wait()
	return ids, complaints.String(), err
}

// survives checks that all that was acknowledged is there, and that running the
// load again completes it with the same ids and no duplicates.
func (l *load) survives(acknowledged map[int]string) {
	if out, err := exec.Command("conreg", "check", "--db", l.db).CombinedOutput(); err != nil {
		l.Fatalf("check: %v: %s", err, out)
	}
	found, _, _ := l.run(":", "lookup", nil)
	all, stderr, err := l.run(":", "register", nil)
	for record, id := range acknowledged {
		if found[record] != id || all[record] != id {
			l.Fatalf("record %d was %s, is found as %q and registers as %q", record, id, found[record], all[record])
		}
	}
	out, _ := exec.Command("conreg", "search", "C", "--count", "--json", "--db", l.db).Output()
	if err != nil || len(all) != loadSize || !strings.Contains(string(out), fmt.Sprintf(`"hits":%d`, loadSize)) {
		l.Fatalf("%d ids, %v, %s, %s", len(all), err, stderr, out)
	}
}

func TestStoppedLoadKeepsWhatItAcknowledged(t *testing.T) {
	for signal, ending := range map[syscall.Signal]string{syscall.SIGKILL: "signal: killed", syscall.SIGINT: "exit status 1"} {
		l := newLoad(t)
		ids, stderr, err := l.run(":", "register", signal)
		if len(ids) == 0 || err == nil || err.Error() != ending || signal == syscall.SIGINT && !strings.Contains(stderr, "interrupted") {
			t.Fatalf("%v: %d ids, %v: %s", signal, len(ids), err, stderr)
		}
		l.survives(ids)
	}
}

// A limit on the size of files makes writes fail as a full disk does.
func TestFailedWriteKeepsWhatWasAcknowledged(t *testing.T) {
	l := newLoad(t)
	if out, err := exec.Command("conreg", "register", "[12CH3]C[12CH2]Oc1ccccc1C(=O)NC1CCCCC1", "--db", l.db).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	ids, stderr, err := l.run("ulimit -f 6000", "register", nil)
	if err == nil || len(ids) == loadSize || !strings.Contains(stderr, "were not stored") {
		t.Fatalf("%d ids, %v: %s", len(ids), err, stderr)
	}
	ids[1] = "CR-000001"
	l.survives(ids)
}

func TestKilledRestoreLeavesNothingBehind(t *testing.T) {
	const backup = "../../fixtures/registry1/backup.gz"
	dir := filepath.Join(t.TempDir(), "db")
	killed := exec.Command("conreg", "restore", "-", "--db", dir)
	in, err := killed.StdinPipe()
	if err != nil || killed.Start() != nil {
		t.Fatal("conreg does not start")
	}
	fmt.Fprint(in, "conreg backup 1 1000000\n", strings.Repeat("x", 1<<19)) // and then it waits for the rest
	_ = killed.Process.Kill()
	_ = killed.Wait() // it does not end well
	if left, _ := os.ReadDir(dir); len(left) == 0 {
		t.Fatal("the restore was killed before it began")
	}
	if out, err := exec.Command("conreg", "restore", backup, "--db", dir).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	if left, _ := os.ReadDir(dir); len(left) != 1 {
		t.Errorf("the directory holds %v", left)
	}
}

func TestBackupOfADamagedStoreKeepsTheLastGoodOne(t *testing.T) {
	db, backup := filepath.Join(t.TempDir(), "db"), filepath.Join(t.TempDir(), "backup")
	for _, args := range [][]string{{"register", "CCO ethanol"}, {"backup", "-o", backup}} {
		if out, err := exec.Command("conreg", append(args, "--db", db)...).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		}
	}
	good, _ := os.ReadFile(backup)
	file := filepath.Join(db, "store.bolt")
	content, _ := os.ReadFile(file)
	if err := os.WriteFile(file, bytes.ReplaceAll(content, []byte("ethanol"), []byte("ethanal")), 0o600); err != nil {
		t.Fatal(err)
	}
	out, err := exec.Command("conreg", "backup", "-o", backup, "--db", db).CombinedOutput()
	if kept, _ := os.ReadFile(backup); err == nil || !strings.Contains(string(out), "damaged") || !bytes.Equal(kept, good) {
		t.Errorf("%v: %s; %d bytes of %d are kept", err, out, len(kept), len(good))
	}
}
