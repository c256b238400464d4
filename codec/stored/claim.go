package stored

import (
	"encoding/binary"
	"time"
)

// Claim gives a compound a name that no other compound may have, or gives it up.
type Claim struct {
	// Space keeps apart the names of different things. Within one, names are
	// compared byte for byte.
	Space, Name string
	Release     bool

	Who  string
	When time.Time // kept to the second
}

// Append appends the body of c.
func (c *Claim) Append(dst []byte) []byte {
	dst = appendText(appendText(append(dst, claimVersion), c.Space), c.Name)
	dst = appendFlag(dst, c.Release)
	return binary.AppendVarint(appendText(dst, c.Who), c.When.Unix())
}

// Decode reads a body into c.
func (c *Claim) Decode(body []byte) error {
	d := open(body, claimVersion)
	c.Space, c.Name = d.text(), d.text()
	c.Release = d.flag()
	c.Who, c.When = d.text(), d.time()
	return d.close()
}
