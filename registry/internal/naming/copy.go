package naming

import (
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
)

// Copy makes a record that has its numbers ready for a store: its body in the newest
// version, with the hashes that it is filed under.
func Copy(rec stored.Record) (c store.Copy, err error) {
	c.Record = rec
	if c.Body, err = rec.Kind.Renew(rec.Body); err != nil {
		return c, store.Undecodable(rec, err)
	}
	if rec.Kind != stored.RevisionKind {
		c.Hashes, err = hashesOf(rec.Kind, rec.Body)
		return c, store.Undecodable(rec, err)
	}
	revision, err := store.RevisionIn(rec)
	if err != nil {
		return c, err
	}
	if c.Former, err = hashesOf(revision.Kind, revision.Before.Body); err == nil {
		c.Hashes, err = hashesOf(revision.Kind, revision.After.Body)
	}
	return c, store.Undecodable(rec, err)
}

func hashesOf(kind stored.Kind, body []byte) (h store.Hashes, err error) {
	switch {
	case len(body) == 0:
	case kind == stored.CompoundKind:
		var c stored.Compound
		if err = c.Decode(body); err == nil && c.MergedInto == 0 {
			filing := ByKeys(c.Keys)
			h.Key, h.Links = filing.Key, filing.Links
		}
	case kind == stored.ConformerKind:
		var c stored.Conformer
		err = c.Decode(body)
		h.ConformerKey = Hash(c.Code)
	}
	return h, err
}
