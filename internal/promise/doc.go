// Package promise has only tests. They hold the importable packages to the names
// that testdata/api.txt records, and to messages that a Go caller can act on.
package promise
