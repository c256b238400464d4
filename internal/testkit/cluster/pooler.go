//go:build unix

package cluster

import (
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/conreg/conreg/internal/testkit"
)

const poolerSettings = `[databases]
pooled = host=%s port=%s dbname=postgres connect_query='SET search_path = %s'
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %s
unix_socket_dir =
auth_type = scram-sha-256
auth_file = users
pool_mode = %s
server_reset_query =
server_login_retry = 1
`

// Pooler starts a PgBouncer before the schema at a URL from Empty, and returns the URL that leads through it.
// The mode is "session" or "transaction". The pooler goes when the test ends.
func (c *Cluster) Pooler(t testing.TB, url, mode string) string {
	t.Helper()
	program, err := exec.LookPath("pgbouncer")
	if err != nil { // Debian's is not on a user's path
		if program, err = exec.LookPath("/usr/sbin/pgbouncer"); err != nil {
			testkit.Missing(t, "pgbouncer (Debian: apt-get install pgbouncer)")
		}
	}
	_, schema, _ := strings.Cut(url, "search_path=")
	host, port, _ := net.SplitHostPort(c.Address)
	address := c.freeAddress()
	_, ownPort, _ := net.SplitHostPort(address)
	settings := schema + ".ini"
	err = errors.Join(
		os.WriteFile(filepath.Join(c.dir, settings), fmt.Appendf(nil, poolerSettings, host, port, schema, ownPort, mode), 0o644),
		os.WriteFile(filepath.Join(c.dir, "users"), fmt.Appendf(nil, "%q %q\n", "tester", Password), 0o644),
	)
	var log strings.Builder
	pooler := exec.Command(program, settings)
	pooler.Dir, pooler.Stderr, pooler.SysProcAttr = c.dir, &log, &syscall.SysProcAttr{Credential: c.owner}
	if err != nil || pooler.Start() != nil {
		t.Fatalf("pgbouncer does not start: %v", err)
	}
	t.Cleanup(func() {
		_ = pooler.Process.Kill()
		if _ = pooler.Wait(); t.Failed() {
			t.Logf("pgbouncer's log:\n%s", &log)
		}
	})
	url = fmt.Sprintf("postgres://tester:%s@%s/pooled?sslmode=disable", Password, address)
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		if err = run(url, "SELECT 1"); err == nil {
			return url
		} else if time.Now().After(deadline) {
			t.Fatal(err)
		}
	}
}
