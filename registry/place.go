package registry

import "github.com/conreg/conreg/internal/place"

func isDirectory(name string) bool { return place.IsDirectory(name) }

// Redact returns the name of a registry's place without any password, for messages.
func Redact(name string) string { return place.Redact(name) }
