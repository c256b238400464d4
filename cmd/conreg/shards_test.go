//go:build unix

package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/conreg/conreg/internal/testkit/cluster"
)

// Each node is a process with indexes of its own, and all share one database.
func TestShardsOnPostgres(t *testing.T) {
	s := &site{t, cluster.Start(t).Empty(t), t.TempDir()}
	s.run("", "demo", "--db", "lab")
	s.run("", "migrate", "lab", s.url)
	var shards []node
	var peers []string
	for i := range 3 {
		shards = append(shards, s.serve("--shard", fmt.Sprintf("%d/3", i+1)))
		peers = append(peers, "--peer", shards[i].url)
	}
	front := s.serve(peers...)
	s.run("OCCF\nOCCCF\nOCCCCF\n", "register", "-", "--torsion", "1-2-3-4=180", "--db", shards[0].url)
	for _, words := range []string{"search CO --limit 0", "search CF --count", "search OCCC --torsion 1-2-3-4=anti", "similar OCCCF --threshold 0.1"} {
		args := strings.Fields(words + " --json")
		if got, want := s.run("", append(args, "--db", front.url)...), s.run("", args...); got != want || want == "" {
			t.Errorf("%s: got\n%s\nwant\n%s", words, got, want)
		}
	}
	if err := shards[1].cmd.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	if out, err := s.try("", "search", "CO", "--db", front.url); out != "" || err == nil || !strings.Contains(err.Error(), "shard 2/3 is missing") {
		t.Errorf("with a node killed: %q, %v", out, err)
	}
}
