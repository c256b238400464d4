package postgres

import (
	"context"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
)

// wants is what a batch needs to know about compounds that exist.
type wants struct {
	bodies, refs []stored.Ref
	codes        []code
	names        [][2]int64
	last         []int64 // compounds that may get a conformer
}

func (v *view) readFilings(ctx context.Context, filings []*store.Filing, filing bool) error {
	var keys []store.Key
	var links []int64
	for _, f := range filings {
		keys = append(keys, f.Key)
		for _, link := range f.Links {
			links = append(links, signed(link))
		}
	}
	// Links first: a compound committed in between must not seem its own relative.
	err := v.readLists(ctx, selectLinks, links, v.linked, func(uint64, uint64, uint64) {})
	if err == nil {
		err = v.readKeys(ctx, keys)
	}
	if err != nil {
		return err
	}
	var w wants
	for _, f := range filings {
		if filing {
			w.addClaims(f.Events...)
		}
		if n := v.compounds[f.Key]; n != 0 && f.Compound != nil {
			w.addFiling(f, n, filing)
		}
	}
	return v.read(ctx, &w)
}

func (w *wants) addFiling(f *store.Filing, compound uint64, filing bool) {
	w.bodies = append(w.bodies, stored.Ref{Kind: stored.CompoundKind, Compound: compound})
	if f.Conformer != nil {
		w.codes = append(w.codes, code{compound, f.ConformerKey})
	}
	if !filing {
		return
	}
	if f.Conformer != nil {
		w.last = append(w.last, counter(compound))
	}
	w.refs = append(w.refs, stored.Ref{Kind: stored.SubmissionKind, Compound: compound, Number: f.Digest})
	for _, e := range f.Events {
		w.refs = append(w.refs, stored.Ref{Kind: e.Kind, Compound: compound, Number: e.Number})
	}
}

// addClaims passes over a claim that cannot be read: the rules will refuse it.
func (w *wants) addClaims(records ...stored.Record) {
	for _, rec := range records {
		if rec.Kind != stored.ClaimKind {
			continue
		}
		if _, name, err := store.ClaimIn(rec); err == nil {
			w.names = append(w.names, nameColumns(name))
		}
	}
}

func (v *view) readEvents(ctx context.Context, events []stored.Record, conditions []store.Unchanged) error {
	v.conditionsHold = true
	for _, c := range conditions {
		var compounds []int64
		for _, n := range c.Compounds {
			compounds = append(compounds, counter(n))
		}
		var changed bool
		err := v.conn.QueryRow(ctx, `SELECT EXISTS (SELECT 1 FROM conreg_record
			WHERE kind = ANY ($1::smallint[]) AND compound = ANY ($2::bigint[]) AND position > $3)`,
			kindColumns(c.Kinds), compounds, counter(c.Since)).Scan(&changed)
		if err != nil {
			return err
		}
		v.conditionsHold = v.conditionsHold && !changed
	}
	var w wants
	for _, e := range events {
		w.refs = append(w.refs, e.Ref)
	}
	w.addClaims(events...)
	return v.read(ctx, &w)
}

func (v *view) readCopies(ctx context.Context, copies []store.Copy) error {
	var w wants
	var keys []store.Key
	for i := range copies {
		c := &copies[i]
		w.addClaims(c.Record)
		if c.Kind == stored.CompoundKind {
			keys = append(keys, c.Key)
			continue
		}
		if c.Kind == stored.RevisionKind {
			keys = append(keys, c.Key, c.Former.Key)
		}
		if c.Compound <= v.head.counts[stored.CompoundKind] {
			w.addCopy(c)
		}
	}
	if err := v.readKeys(ctx, keys); err != nil {
		return err
	}
	return v.read(ctx, &w)
}

// addCopy takes a record of a compound that exists.
func (w *wants) addCopy(c *store.Copy) {
	w.last = append(w.last, counter(c.Compound))
	if c.Kind == stored.ConformerKind {
		w.codes = append(w.codes, code{c.Compound, c.ConformerKey})
		return
	}
	w.refs = append(w.refs, c.Ref)
	if c.Kind != stored.RevisionKind {
		return
	}
	if revision, err := store.RevisionIn(c.Record); err == nil { // else the rules will refuse it
		target := revision.Target(c.Compound)
		w.refs, w.bodies = append(w.refs, target), append(w.bodies, target)
		w.codes = append(w.codes, code{c.Compound, c.ConformerKey}, code{c.Compound, c.Former.ConformerKey})
	}
}
