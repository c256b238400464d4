package postgres

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/conreg/conreg/internal/place"
)

var (
	errURL = errors.New("the URL is not of the form postgres://USER:PASSWORD@HOST:PORT/DATABASE?OPTION=VALUE; " +
		"within a part, write @ / ? # and % as %40 %2F %3F %23 and %25")
	errKeywords = errors.New("the connection string is not of the form host=HOST dbname=DATABASE OPTION=VALUE; " +
		"part them by spaces, and put a value that is empty or has spaces in single quotes")
)

// parseURL reads a libpq connection string of either form. No error holds its password.
func parseURL(url string) (*pgxpool.Config, error) {
	config, err := parseWithPgx(url)
	if err != nil {
		return nil, err
	}
	// pgx prepares no TLS for the default host, which is a socket, so a lone address must stand as the host.
	if address := optionValue(&config.ConnConfig.Config, "hostaddr"); isIP(address) && isSocket(config.ConnConfig.Host) {
		if config, err = parseWithPgx(withHost(url, address)); err != nil {
			return nil, err
		}
	}
	c := config.ConnConfig
	c.ConnectTimeout = cmp.Or(c.ConnectTimeout, 10*time.Second)
	if err := applyOptions(&c.Config); err != nil {
		return nil, err
	}
	// A prepared statement would keep the plan that suited the tables while they were small.
	c.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	return config, nil
}

func withHost(url, host string) string {
	switch {
	case place.IsKeywords(url):
		return "host=" + host + " " + url
	case strings.Contains(url, "?"):
		return strings.TrimRight(url, "&") + "&host=" + host
	}
	return url + "?host=" + host
}

func parseWithPgx(url string) (*pgxpool.Config, error) {
	malformed := errKeywords
	if !place.IsKeywords(url) {
		malformed = errURL
		// A stray / ? or # would have part of the password taken for a host or a
		// database, and those are named in messages.
		_, rest, _ := strings.Cut(url, "://")
		end := strings.IndexAny(rest, "/?#")
		if end >= 0 && strings.Contains(rest[end:], "@") || strings.Count(rest, "@") > 1 {
			return nil, errURL
		}
	}
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		return nil, cmp.Or(causeWithoutSecrets(err), malformed)
	}
	// In "user= password=x" the user is "password=x", which the server would log and quote back.
	c := config.ConnConfig
	shown := slices.AppendSeq([]string{c.Host, c.User, c.Database}, maps.Values(c.RuntimeParams))
	for _, fallback := range c.Fallbacks {
		shown = append(shown, fallback.Host)
	}
	hasSecret := func(value string) bool { return place.Redact(value) != value || place.HideSecrets(value) != value }
	if slices.ContainsFunc(shown, hasSecret) {
		return nil, malformed
	}
	return config, nil
}

// causeWithoutSecrets returns what can be said of pgx's refusal, which quotes the whole string, or nil.
func causeWithoutSecrets(err error) error {
	message := err.Error()
	_, said, _ := strings.Cut(message[strings.LastIndexByte(message, '`')+1:], ": ")
	if cause := errors.Unwrap(err); cause != nil && strings.HasPrefix(said, "failed to configure TLS") {
		return fmt.Errorf("its TLS settings: %s", place.HideSecrets(cause.Error()))
	}
	if strings.HasPrefix(said, "failed to read service") {
		return errors.New("its service is not in the service file, or that cannot be read")
	}
	for _, option := range []string{
		"connect_timeout", "sslcertmode", "target_session_attrs", "channel_binding", "require_auth",
		"min_protocol_version", "max_protocol_version", "pool_max_conns",
	} {
		if !strings.HasPrefix(said, "failed to parse") && strings.Contains(said, option) {
			return fmt.Errorf("the value of %s is not valid", option)
		}
	}
	return nil
}

// explain adds the remedy to a failure to connect.
func explain(err error, url string) error {
	state, message := sqlState(err), plain(err).Error()
	unknownOption := state == "42704" || fromPooler(err) && strings.Contains(message, "unsupported startup parameter")
	switch {
	case state == "3D000":
		return fmt.Errorf("%w; make it with createdb", plain(err))
	case state == "3F000":
		return fmt.Errorf("%w; make the schema that search_path names", err)
	case unknownOption && strings.Contains(strings.TrimPrefix(url, strings.TrimSuffix(place.HideSecrets(url), "…")), "="):
		// What looks like an option after the password may be the rest of the password.
		return errors.New("the server does not take one of the options; put the password last to see which, " +
			"and quote or escape it if it holds a space or &")
	case unknownOption && fromPooler(err):
		return fmt.Errorf("%w; behind a pooler, set it with ALTER ROLE or ALTER DATABASE", plain(err))
	}
	return plain(err)
}
