package registry

import "github.com/conreg/conreg/registry/internal/ids"

// IsID reports whether text has the form of a compound's or a conformer's id.
func IsID(text string) bool {
	_, _, err := ids.Parse(text)
	return err == nil
}
