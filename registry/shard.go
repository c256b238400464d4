package registry

import (
	"fmt"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/follow"
)

// Shard is part Index, from 1, of Count parts, to which compounds are dealt in
// turn by id. The zero value is the whole.
type Shard struct{ Index, Count int }

const maxShards = 1024

// ParseShard reads the form 2/3.
func ParseShard(text string) (s Shard, err error) {
	_, err = fmt.Sscanf(text, "%d/%d", &s.Index, &s.Count)
	if err != nil || s.String() != text || s.Index < 1 || s.Index > s.Count || s.Count > maxShards {
		return Shard{}, invalidf("%q is not a shard; 2/3 is the second of three, and there are at most %d", text, maxShards)
	}
	return s, nil
}

// String returns the text that ParseShard reads.
func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// of returns the shard's own variant of an index, if that index is split.
func (s Shard) of(spec follow.Spec) follow.Spec {
	if s.Count > 1 && (spec.Name == screenIndex.Name || spec.Name == similarIndex.Name) {
		spec.Name = fmt.Sprintf("%s-%dof%d", spec.Name, s.Index, s.Count)
		spec.Keep = func(r stored.Record) bool { return (r.Compound-1)%uint64(s.Count) == uint64(s.Index-1) }
	}
	return spec
}
