//go:build unix

package postgres

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/conreg/conreg/internal/testkit/cluster"
)

func TestOptionsThatCannotBeHonouredAreRefusedByName(t *testing.T) {
	for _, option := range []string{
		"sslcrl=s3cret", "sslcrldir=s3cret", "sslkeylogfile=s3cret", "requiressl=1", "requirepeer=s3cret host=/tmp",
		"gssencmode=require", "replication=database", "load_balance_hosts=random", "hostaddr=127.0.0.1,::1",
		"oauth_client_secret=s3cret", "scram_client_key=s3cret", "keepalives=s3cret", "keepalives_idle=-1",
		"ssl_min_protocol_version=SSLv3", "ssl_max_protocol_version=TLSv1.1", "connect_timeout=s3cret",
		"target_session_attrs=s3cret", "channel_binding=s3cret", "require_auth=s3cret", "pool_max_conns=0",
	} {
		name, _, _ := strings.Cut(option, "=")
		_, err := parseURL("host=127.0.0.1 password=s3cret " + option)
		if err == nil || !strings.Contains(err.Error(), name) || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%s: %v", option, err)
		}
	}
}

func TestVariablesThatBearOnSecurityAreNotDropped(t *testing.T) {
	for variable, value := range map[string]string{
		"PGSSLCRL": "a", "PGSSLCRLDIR": "a", "PGREQUIRESSL": "1", "PGREQUIREPEER": "a", "PGGSSENCMODE": "require",
	} {
		t.Run(variable, func(t *testing.T) {
			t.Setenv(variable, value)
			if _, err := parseURL("host=127.0.0.1,/tmp"); err == nil || !strings.Contains(err.Error(), variable) {
				t.Errorf("got %v", err)
			}
			_, err := parseURL("host=127.0.0.1,/tmp sslcrl='' sslcrldir='' requiressl=0 requirepeer='' gssencmode=disable")
			must(t, err)
		})
	}
	t.Setenv("PGSSLMINPROTOCOLVERSION", "TLSv1.3")
	config, err := parseURL("host=a.invalid,b.invalid sslmode=require")
	must(t, err)
	c := config.ConnConfig
	if c.TLSConfig.MinVersion != tls.VersionTLS13 || c.Fallbacks[0].TLSConfig.MinVersion != tls.VersionTLS13 {
		t.Error("the least version of TLS is not set for every host")
	}
}

func TestTheDefaultRevocationListIsNotDropped(t *testing.T) {
	t.Setenv("HOME", t.TempDir())
	list := defaultRevocationList()
	must(t, errors.Join(os.Mkdir(filepath.Dir(list), 0o777), os.WriteFile(list, nil, 0o666)))
	for options, want := range map[string]error{
		"sslmode=verify-full": errRevocation, "sslmode=verify-ca": errRevocation,
		"sslmode=verify-full sslcrl=''": nil, "sslmode=prefer": nil,
	} {
		if _, err := parseURL("host=a.invalid " + options); !errors.Is(err, want) {
			t.Errorf("%s: %v", options, err)
		}
	}
}

func TestAnAddressKeepsTLS(t *testing.T) {
	for url, name := range map[string]string{
		"hostaddr=127.0.0.1 sslmode=verify-full":                        "127.0.0.1",
		"postgres:///lab?hostaddr=127.0.0.1&sslmode=verify-full":        "127.0.0.1",
		"postgres://a.invalid/l?hostaddr=127.0.0.1&sslmode=verify-full": "a.invalid",
	} {
		config, err := parseURL(url)
		must(t, err)
		if c := config.ConnConfig; c.TLSConfig == nil || c.TLSConfig.ServerName != name || len(c.Fallbacks) > 0 {
			t.Errorf("%s: %+v", url, c.TLSConfig)
		}
	}
}

func TestAMisplacedPasswordIsNeverSent(t *testing.T) {
	for _, url := range []string{
		"user= password=s3cret", "dbname= password=s3cret", "host=a.invalid;password=s3cret", "Server=a;Password=s3cret",
		"host=a.invalid password='s3cret", "host=a.invalid password=two s3cret", "port= password=s3cret",
		"host=a.invalid sslrootcert= password=s3cret", "dbname=postgres://ann:s3cret@a.invalid/lab",
		"postgres://a.invalid/lab?sslmode=disable&user=ann;password%3Ds3cret",
	} {
		if _, err := parseURL(url); err == nil || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%s: %v", url, err)
		}
	}
}

func TestConnecting(t *testing.T) {
	c := cluster.Start(t)
	t.Run("Keywords", func(t *testing.T) { keywordStrings(t, c) })
	for _, mode := range []string{"session", "transaction"} {
		t.Run("Pooler/"+mode, func(t *testing.T) { restartBehindPooler(t, c, mode) })
	}
}

func keywordStrings(t *testing.T, c *cluster.Cluster) {
	host, port, _ := net.SplitHostPort(c.Address)
	_, schema, _ := strings.Cut(c.Empty(t), "search_path=")
	rest := fmt.Sprintf(" port=%s user=tester dbname=postgres search_path=%s password = '%s'", port, schema, cluster.Password)
	id := mustOpen(t, "host="+host+rest).ID()
	for _, options := range []string{
		"hostaddr=" + host,
		"host=absent.invalid hostaddr=" + host,
		"host=" + host + " keepalives=1 keepalives_idle=30 keepalives_interval=5 keepalives_count=3 tcp_user_timeout=9000" +
			" client_encoding=auto fallback_application_name=lab sslcompression=0 ssl_min_protocol_version=TLSv1.2" +
			" ssl_max_protocol_version=TLSv1.3 gssencmode=prefer gsslib=gssapi gssdelegation=0 krbsrvname=postgres" +
			" replication=0 load_balance_hosts=disable requirepeer=postgres requiressl=0 sslcrl='' sslcrldir=''",
	} {
		if got := mustOpen(t, options+rest).ID(); got != id {
			t.Errorf("%s: another registry", options)
		}
	}
	for url, want := range map[string]string{
		"host=" + host + " keepalive=1" + rest:  `"keepalive"`,
		"host=" + host + rest + " s3cret=words": "put the password last",
	} {
		_, err := Open(t.Context(), url, Options{})
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// restartBehindPooler crashes the server while a write waits for a lock, so that the pooler has to tell of it.
func restartBehindPooler(t *testing.T, c *cluster.Cluster, mode string) {
	direct := c.Empty(t)
	url := c.Pooler(t, direct, mode)
	s := mustOpen(t, url)
	must(t, s.File(t.Context(), filings(0, 2)))

	blocker := mustOpen(t, direct)
	tx, err := blocker.pool.Begin(t.Context())
	must(t, err)
	_, err = tx.Exec(t.Context(), lockHead)
	must(t, err)
	batch, done := filings(1, 3), make(chan error, 1)
	go func() { done <- s.File(t.Context(), batch) }()
	for waiting := false; !waiting; time.Sleep(time.Millisecond) {
		must(t, tx.QueryRow(t.Context(), `SELECT count(*) > 0 FROM pg_locks WHERE NOT granted`).Scan(&waiting))
	}
	c.Crash()
	_ = tx.Rollback(t.Context())
	time.Sleep(500 * time.Millisecond) // for the pooler to fail at a new connection too
	c.Resume()
	must(t, errors.Join(<-done, faults(t, s)))
	if batch[0].Match.NewCompound || batch[1].Match.Compound != 3 || !batch[1].Match.NewCompound {
		t.Errorf("got %+v and %+v", batch[0].Match, batch[1].Match)
	}

	// The pooler gives these the same code, but waiting would not mend them.
	for _, bad := range [][3]string{
		{"-word", "-wrong", "authentication failed"},
		{"/pooled", "/absent", "no such database"},
		{"?", "?search_path=lab&", "ALTER ROLE"},
	} {
		_, err := Open(t.Context(), strings.Replace(url, bad[0], bad[1], 1), Options{Wait: 5 * time.Second})
		if err == nil || !strings.Contains(err.Error(), bad[2]) || away(err) {
			t.Errorf("%s: %v", bad[1], err)
		}
	}
}
