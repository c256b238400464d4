package registry

import (
	"strings"

	"github.com/conreg/conreg/internal/lazy"
)

// isDirectory is false for a mistyped URL or a libpq connection string too,
// which must not become a directory with a password in its name.
func isDirectory(place string) bool {
	return !strings.Contains(place, "://") && !strings.HasPrefix(place, "postgres:") && !strings.Contains(place, "password=")
}

// Both take too much rather than too little, since a password may hold any character.
var (
	urlPassword    = lazy.Regexp(`(?s)^([^:]*:/*[^:/]*):.*@`)
	optionPassword = lazy.Regexp(`(?is)(password ?=).*`)
)

// Redact returns the name of a registry's place without any password, for messages.
func Redact(place string) string {
	if isDirectory(place) {
		return place
	}
	// An option's value may hold an @, and a user's password may spell an option.
	if at := optionPassword().FindStringIndex(place); at != nil && strings.Contains(place[at[0]:], "@") {
		scheme, _, _ := strings.Cut(place[:at[0]], ":")
		return scheme + "://…"
	}
	return urlPassword().ReplaceAllString(optionPassword().ReplaceAllString(place, "$1…"), "$1@")
}
