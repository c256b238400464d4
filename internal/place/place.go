// Package place tells apart the ways of naming a registry, and hides the secrets that a name may hold.
//
// A name is a directory unless it looks like a URL or like libpq's KEYWORD=VALUE string. A mistyped one of those
// is no directory either, which would have a password in its name.
package place

import (
	"regexp"
	"slices"
	"strings"
	"sync"
)

const secretKeyword = `(?:password|oauth_client_secret|scram_client_key|scram_server_key)\s*=`

// The patterns for secrets take too much rather than too little, since a password may hold any character.
var (
	userPassword = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?s)^([^:]*:/*[^:/]*):.*@`) })
	secretOption = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?is)(` + secretKeyword + `).*`) })
	firstKeyword = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^\s*\w+\s*=`) })
	eachKeyword  = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?:^|[\s;])(\w+)\s*=`) })
)

// keywords are libpq's, and pgx's name for dbname.
var keywords = strings.Fields(`
	host hostaddr port dbname database user password passfile service servicefile options replication
	application_name fallback_application_name client_encoding target_session_attrs load_balance_hosts
	connect_timeout keepalives keepalives_idle keepalives_interval keepalives_count tcp_user_timeout
	min_protocol_version max_protocol_version require_auth channel_binding requirepeer requiressl
	sslmode sslnegotiation sslcompression sslcert sslcertmode sslkey sslkeylogfile sslpassword sslrootcert
	sslcrl sslcrldir sslsni ssl_min_protocol_version ssl_max_protocol_version
	gssencmode krbsrvname gsslib gssdelegation scram_client_key scram_server_key
	oauth_issuer oauth_client_id oauth_client_secret oauth_scope`)

// IsDirectory reports whether a name is that of a directory.
func IsDirectory(name string) bool {
	return !strings.Contains(name, "://") && !strings.HasPrefix(name, "postgres:") &&
		!strings.Contains(name, "password=") && !IsKeywords(name)
}

// IsPostgres reports whether a name is a libpq connection string of either form.
func IsPostgres(name string) bool {
	return strings.HasPrefix(name, "postgres://") || strings.HasPrefix(name, "postgresql://") || IsKeywords(name)
}

// IsKeywords reports whether a name begins with WORD= and sets one of libpq's keywords, as "host=db dbname=lab" does.
// Neither "run=3" nor "./host=db" is one.
func IsKeywords(name string) bool {
	if !strings.Contains(name, "=") || !firstKeyword().MatchString(name) {
		return false
	}
	return slices.ContainsFunc(eachKeyword().FindAllStringSubmatch(name, -1), func(match []string) bool {
		return slices.Contains(keywords, strings.ToLower(match[1]))
	})
}

// HideSecrets cuts any text after its first option that is a secret, such as password=.
func HideSecrets(text string) string { return secretOption().ReplaceAllString(text, "$1…") }

// Redact returns a name without any password, for messages.
func Redact(name string) string {
	switch {
	case IsDirectory(name):
		return name
	case IsKeywords(name) && !strings.Contains(name, "://"):
		return HideSecrets(name)
	}
	// An option's value may hold an @, and a user's password may spell an option.
	if at := secretOption().FindStringIndex(name); at != nil && strings.Contains(name[at[0]:], "@") {
		scheme, _, _ := strings.Cut(name[:at[0]], ":")
		return scheme + "://…"
	}
	return userPassword().ReplaceAllString(HideSecrets(name), "$1@")
}
