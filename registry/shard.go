package registry

import (
	"fmt"

	"github.com/conreg/conreg/registry/internal/fault"
)

// Shard is part Index, from 1, of Count parts, to which compounds are dealt in
// turn by id. The zero value is the whole.
type Shard struct{ Index, Count int }

const maxShards = 1024

// ParseShard reads the form 2/3.
func ParseShard(text string) (s Shard, err error) {
	_, err = fmt.Sscanf(text, "%d/%d", &s.Index, &s.Count)
	if err != nil || s.String() != text || s.Index < 1 || s.Index > s.Count || s.Count > maxShards {
		return Shard{}, fault.Invalidf("%q is not a shard; 2/3 is the second of three, and there are at most %d", text, maxShards)
	}
	return s, nil
}

// String returns the text that ParseShard reads.
func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }
