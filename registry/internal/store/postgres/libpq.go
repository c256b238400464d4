package postgres

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// libpqOption is an option of libpq's that pgx does not know. Left alone, pgx would ignore its variable, and send
// the option to the server as a setting. Each is honoured or refused, unless it can make no difference.
type libpqOption struct {
	name, variable string
	apply          func(c *connection, value string) error // the value is not empty
}

var libpqOptions = []libpqOption{
	{"hostaddr", "PGHOSTADDR", (*connection).setAddress},
	{"load_balance_hosts", "PGLOADBALANCEHOSTS", only("hosts are tried in their order", "disable")},
	{"replication", "", only("conreg needs an ordinary connection", "0", "false", "off", "no")},
	{"client_encoding", "", noEffect}, // records travel as bytes
	{"fallback_application_name", "", func(c *connection, name string) error { c.application = name; return nil }},

	{"keepalives", "", number(func(c *connection, on int) { c.dialer.KeepAliveConfig.Enable = on != 0 })},
	{"keepalives_idle", "", number(func(c *connection, n int) { c.dialer.KeepAliveConfig.Idle = seconds(n) })},
	{"keepalives_interval", "", number(func(c *connection, n int) { c.dialer.KeepAliveConfig.Interval = seconds(n) })},
	{"keepalives_count", "", number(func(c *connection, n int) { c.dialer.KeepAliveConfig.Count = cmp.Or(n, systemDefault) })},
	{"tcp_user_timeout", "", number(func(c *connection, milliseconds int) { setUserTimeout(&c.dialer, milliseconds) })},

	{"requiressl", "PGREQUIRESSL", (*connection).requireTLS},
	{"ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION", tlsVersion(func(t *tls.Config, v uint16) { t.MinVersion = v })},
	{"ssl_max_protocol_version", "PGSSLMAXPROTOCOLVERSION", tlsVersion(func(t *tls.Config, v uint16) { t.MaxVersion = v })},
	{"sslcrl", "PGSSLCRL", (*connection).refuseRevocation},
	{"sslcrldir", "PGSSLCRLDIR", (*connection).refuseRevocation},
	{"sslcompression", "", noEffect}, // no server since PostgreSQL 14 compresses
	{"sslkeylogfile", "", only("conreg writes no TLS keys")},
	{"requirepeer", "PGREQUIREPEER", (*connection).refusePeer},

	{"gssencmode", "PGGSSENCMODE", only("conreg has no GSSAPI; encrypt with sslmode", "disable", "prefer")},
	{"gsslib", "", noEffect},
	{"gssdelegation", "", noEffect},
	{"scram_client_key", "", only("give the password")},
	{"scram_server_key", "", only("give the password")},
	{"oauth_issuer", "", only("conreg has no OAuth")},
	{"oauth_client_id", "", only("conreg has no OAuth")},
	{"oauth_client_secret", "", only("conreg has no OAuth")},
	{"oauth_scope", "", only("conreg has no OAuth")},
}

// connection is a configuration that the options are being applied to.
type connection struct {
	*pgconn.Config
	dialer      net.Dialer
	application string
}

func applyOptions(config *pgconn.Config) error {
	c := &connection{Config: config, application: "conreg"}
	c.dialer = net.Dialer{Timeout: c.ConnectTimeout, KeepAlive: -1, KeepAliveConfig: net.KeepAliveConfig{Enable: true}}
	if _, given := c.RuntimeParams["sslcrl"]; !given && c.verifiesServer() && exists(defaultRevocationList()) {
		return fmt.Errorf("%s: %w", defaultRevocationList(), errRevocation)
	}
	for _, option := range libpqOptions {
		value, source := option.lookUp(config)
		delete(c.RuntimeParams, option.name)
		if value == "" {
			continue
		}
		if err := option.apply(c, value); err != nil {
			return fmt.Errorf("%s: %w", source, err) // the value may be a secret
		}
	}
	c.DialFunc = c.dialer.DialContext
	c.RuntimeParams["application_name"] = cmp.Or(c.RuntimeParams["application_name"], c.application)
	return nil
}

// lookUp prefers the connection string and the service file to the environment, even where they give an empty value.
func (o libpqOption) lookUp(config *pgconn.Config) (value, source string) {
	if value, given := config.RuntimeParams[o.name]; given || o.variable == "" {
		return value, o.name
	}
	return os.Getenv(o.variable), o.variable
}

func optionValue(config *pgconn.Config, name string) string {
	i := slices.IndexFunc(libpqOptions, func(o libpqOption) bool { return o.name == name })
	value, _ := libpqOptions[i].lookUp(config)
	return value
}

func noEffect(*connection, string) error { return nil }

// only refuses all but the values that ask for what conreg does anyway.
func only(reason string, values ...string) func(*connection, string) error {
	return func(_ *connection, value string) error {
		if slices.Contains(values, strings.ToLower(value)) {
			return nil
		}
		return errors.New("it is not supported; " + reason)
	}
}

func number(set func(*connection, int)) func(*connection, string) error {
	return func(c *connection, value string) error {
		n, err := strconv.ParseUint(value, 10, 31)
		if err != nil {
			return errors.New("it must be a whole number, 0 or more")
		}
		set(c, int(n))
		return nil
	}
}

// systemDefault is what libpq means by 0, in a net.KeepAliveConfig.
const systemDefault = -1

func seconds(n int) time.Duration { return cmp.Or(time.Duration(n)*time.Second, systemDefault) }

// attempts returns each host with each way of reaching it: with TLS, or without.
func (c *connection) attempts() []*pgconn.FallbackConfig {
	return append([]*pgconn.FallbackConfig{{Host: c.Host, Port: c.Port, TLSConfig: c.TLSConfig}}, c.Fallbacks...)
}

func isSocket(host string) bool {
	network, _ := pgconn.NetworkAddress(host, 0)
	return network == "unix"
}

func isIP(address string) bool { return net.ParseIP(address) != nil }

// setAddress leaves the host's name for TLS and the password file.
func (c *connection) setAddress(address string) error {
	another := func(a *pgconn.FallbackConfig) bool { return a.Host != c.Host }
	if !isIP(address) || isSocket(c.Host) || slices.ContainsFunc(c.attempts(), another) {
		return errors.New("it must be one IP address, beside at most one host name; list several as host")
	}
	c.LookupFunc = func(context.Context, string) ([]string, error) { return []string{address}, nil }
	return nil
}

func (c *connection) requireTLS(value string) error {
	inClear := func(a *pgconn.FallbackConfig) bool { return a.TLSConfig == nil && !isSocket(a.Host) }
	if value != "0" && slices.ContainsFunc(c.attempts(), inClear) {
		return errors.New("it is obsolete; add sslmode=require")
	}
	return nil
}

func tlsVersion(set func(*tls.Config, uint16)) func(*connection, string) error {
	return func(c *connection, name string) error {
		version, known := map[string]uint16{
			"tlsv1": tls.VersionTLS10, "tlsv1.1": tls.VersionTLS11, "tlsv1.2": tls.VersionTLS12, "tlsv1.3": tls.VersionTLS13,
		}[strings.ToLower(name)]
		if !known {
			return errors.New("it must be TLSv1, TLSv1.1, TLSv1.2 or TLSv1.3")
		}
		for _, attempt := range c.attempts() {
			t := attempt.TLSConfig
			if t == nil {
				continue
			}
			if set(t, version); t.MaxVersion != 0 && t.MaxVersion < cmp.Or(t.MinVersion, tls.VersionTLS12) {
				return errors.New("it is below the least version, which is TLSv1.2 by default")
			}
		}
		return nil
	}
}

var errRevocation = errors.New("conreg cannot check certificates against a revocation list; " +
	"to connect without one, give sslcrl and sslcrldir empty values")

func (c *connection) verifiesServer() bool {
	return slices.ContainsFunc(c.attempts(), func(a *pgconn.FallbackConfig) bool {
		return a.TLSConfig != nil && (!a.TLSConfig.InsecureSkipVerify || a.TLSConfig.VerifyPeerCertificate != nil)
	})
}

func (c *connection) refuseRevocation(string) error {
	if slices.ContainsFunc(c.attempts(), func(a *pgconn.FallbackConfig) bool { return a.TLSConfig != nil }) {
		return errRevocation
	}
	return nil
}

// defaultRevocationList is the file that libpq heeds unasked.
func defaultRevocationList() string {
	if runtime.GOOS == "windows" {
		return filepath.Join(os.Getenv("APPDATA"), "postgresql", "root.crl")
	}
	home, _ := os.UserHomeDir()
	return filepath.Join(home, ".postgresql", "root.crl")
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// refusePeer lets the option pass over TCP, where libpq has no use for it either.
func (c *connection) refusePeer(string) error {
	if slices.ContainsFunc(c.attempts(), func(a *pgconn.FallbackConfig) bool { return isSocket(a.Host) }) {
		return errors.New("it is not supported; conreg cannot check who owns a socket")
	}
	return nil
}
