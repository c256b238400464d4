package command

import (
	"bufio"
	"context"
	"crypto/x509"
	"encoding/pem"
	"flag"
	"io"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/server"
)

type outcome struct {
	status         int
	stdout, stderr string
}

// moments are what differs between two runs of a command.
var moments = regexp.MustCompile(`in [\d.]+ s|\d{4}-\d\d-\d\d[T ][\d:.]+`)

func run(t *testing.T, stdin string, args ...string) outcome {
	var stdout, stderr strings.Builder
	status := Run(t.Context(), append([]string{"conreg"}, args...), strings.NewReader(stdin), &stdout, &stderr)
	return outcome{status, moments.ReplaceAllString(stdout.String(), ""), moments.ReplaceAllString(stderr.String(), "")}
}

// serve runs `conreg serve` until the test ends, and returns its address.
func serve(t *testing.T, args ...string) string {
	t.Helper()
	stdout, pipe := io.Pipe()
	status := make(chan int, 1)
	go func() {
		status <- Run(t.Context(), append([]string{"conreg", "serve", "--listen", "127.0.0.1:0"}, args...), nil, pipe, io.Discard)
		pipe.Close()
	}()
	address, err := bufio.NewReader(stdout).ReadString('\n')
	if err != nil {
		t.Fatalf("serve ended with status %d", <-status)
	}
	t.Cleanup(func() {
		if got := <-status; got != statusOK {
			t.Errorf("serve ended with status %d", got)
		}
	})
	return strings.TrimSpace(address)
}

func TestCommandsAnswerAlikeThroughServer(t *testing.T) {
	dir := t.TempDir()
	local, remote := filepath.Join(dir, "local"), serve(t, "--db", filepath.Join(dir, "served"))
	models, rejects := filepath.Join(dir, "models.sdf"), filepath.Join(dir, "rejects.smi")
	if err := os.WriteFile(models, []byte(run(t, "", "build", "OCCO glycol", "--conformers", "3").stdout), 0o600); err != nil {
		t.Fatal(err)
	}
	const list = "CCO ethanol\nC1CC broken\nC[C@H](N)C(=O)O <b>ala</b> é\nOCC again\n"
	const peaks = "atom,shift\n1,18.2\n2,58.3\n"
	for _, c := range []struct {
		status      int
		stdin, line string
	}{
		{1, list, "register - " + models + " CCN --rejects " + rejects},
		{0, "", "register C[C@@H](N)C(=O)O --dry-run"},
		{0, "", "register CCCC --torsion 1-2-3-4=60"},
		{1, list, "lookup -"},
		{0, "", "show CR-2"},
		{1, "", "show CR-99"},
		{2, "", "show ethanol"},
		{0, "", "near " + models},
		{0, "", "compare CR-2 C[C@@H](N)C(=O)O"},
		{0, "", "search CC --limit 2"},
		{0, "", "search N[C@@H](C)C=O"},
		{0, "", "search OCCO --torsion 1-2-3-4=30..90"},
		{1, "", "search C1C"},
		{1, "CO\n[Q\n", "search --smarts --queries - --count"},
		{0, "", "similar CCCO --threshold 0.1"},
		{0, "", "torsions OCCO"},
		{0, "", "find boiling>1"},
		{2, "", "find mass<heavy"},
		{0, "", "annotate CR-1 supplier=Acme --synonym spirit"},
		{0, "", "retire CR-4 --reason spilt"},
		{0, "", "stereoisomers CC(N)C(=O)O"},
		{0, "", "isomers C2H6O"},
		{0, "", "conformations CCCC"},
		{0, peaks, "nmr add CR-1 - --nucleus 13C"},
		{0, "", "nmr predict CCO --nucleus 13C"},
		{0, "", "nmr search 18,58"},
		{0, "", "nmr couplings CR-3"},
		{0, "", "reindex"},
		{0, "", "refile"},
		{0, "", "refile --apply"},
		{0, "", "upgrade"},
	} {
		for _, style := range []string{"", "--json"} {
			if style != "" && strings.HasPrefix(c.line, "retire") {
				continue // it works once
			}
			args := strings.Fields(c.line + " " + style)
			want := run(t, c.stdin, append(slices.Clip(args), "--db", local)...)
			wantSaved, _ := os.ReadFile(rejects)
			_ = os.Remove(rejects)
			got := run(t, c.stdin, append(args, "--db", remote)...)
			gotSaved, _ := os.ReadFile(rejects)
			_ = os.Remove(rejects)
			if got != want || got.status != c.status || string(gotSaved) != string(wantSaved) {
				t.Errorf("%s: want status %d\nlocal  %+v %q\nserved %+v %q", args, c.status, want, wantSaved, got, gotSaved)
			}
		}
	}
}

func TestMistakesWithAServer(t *testing.T) {
	db := filepath.Join(t.TempDir(), "db")
	run(t, "", "register", "CCO", "--db", db)
	address := serve(t, "--db", db, "--read-only")
	host := strings.TrimPrefix(address, "http://")
	for line, want := range map[string]string{
		"stats --db " + host:         "address begins with http://",
		"stats --db https://" + host: "has no certificate",
		"dump --db " + address:       "dump does not work through a server",
		"reindex --db " + address:    "must go to one that was not",
	} {
		if got := run(t, "", strings.Fields(line)...); got.status == statusOK || !strings.Contains(got.stderr, want) {
			t.Errorf("%s: %+v", line, got)
		}
	}
}

func TestTokensAndTLS(t *testing.T) {
	dir := t.TempDir()
	db, cert, key := filepath.Join(dir, "db"), filepath.Join(dir, "cert.pem"), filepath.Join(dir, "key.pem")
	lender := httptest.NewTLSServer(nil)
	lender.Close()
	private, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	for path, block := range map[string]*pem.Block{cert: {Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}, key: {Type: "PRIVATE KEY", Bytes: private}} {
		if err != nil || os.WriteFile(path, pem.EncodeToMemory(block), 0o600) != nil {
			t.Fatal("no certificate", err)
		}
	}
	writer := strings.TrimSpace(run(t, "", "token", "add", "ada", "--write", "--db", db).stdout)
	t.Setenv("CONREG_DB", serve(t, "--db", db, "--tls-cert", cert, "--tls-key", key))
	reader := strings.TrimSpace(run(t, "", "token", "add", "bob", "--db", db).stdout)
	expect := func(status int, text string, args ...string) {
		t.Helper()
		if got := run(t, "CCO\n", args...); got.status != status || !strings.Contains(got.stdout+got.stderr, text) {
			t.Errorf("%s: want status %d and %q, got %+v", args, status, text, got)
		}
	}
	expect(1, "--ca", "stats")
	t.Setenv("CONREG_CA", cert)
	expect(1, "needs a token", "register", "-")
	t.Setenv("CONREG_TOKEN", reader)
	expect(1, "may only read", "register", "-")
	expect(1, "may only read", "backup", "-o", "-")
	expect(0, "new-constitution", "register", "-", "--dry-run")
	expect(0, "CR-000001", "register", "-", "--token", writer, "--user", "someone else")
	expect(0, `"who":"ada"`, "show", "CR-1", "--json")
	expect(0, "revoked", "token", "revoke", "bob", "--db", db)
	expect(1, "unknown or revoked", "show", "CR-1")
}

// Nothing is listened on here: only the decision is tested.
func TestOnlyLoopbackGoesWithoutTokens(t *testing.T) {
	for listen, open := range map[string]bool{"127.0.0.1:0": true, "[::1]:0": true, ":0": false, "0.0.0.0:0": false, "[::]:0": false, "192.0.2.1:0": false} {
		set := flag.NewFlagSet("", flag.ContinueOnError)
		set.String("listen", listen, "")
		s := &session{Context: cli.NewContext(nil, set, nil), ctx: context.Background()}
		var config server.Config
		if _, err := s.listenAddress(&config); (err == nil) != open || config.Public == open {
			t.Errorf("%s: public %v, error %v", listen, config.Public, err)
		}
	}
}
