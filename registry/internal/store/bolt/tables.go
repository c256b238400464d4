package bolt

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
)

// This file makes a batch a store.Tables.

func (b *batch) Isomers(dst []uint64, constitution uint64) (compounds []uint64, all bool) {
	b.entries, all = b.keys.scan(b.entries[:0], constitution, store.MaxRelated+1)
	for _, e := range b.entries {
		dst = append(dst, e.value)
	}
	return dst, all
}

func (b *batch) Linked(dst []uint64, link uint64) (compounds []uint64, all bool) {
	b.entries, all = b.links.scan(b.entries[:0], link, store.MaxRelated+1)
	for _, e := range b.entries {
		dst = append(dst, e.key[1])
	}
	return dst, all
}

func (b *batch) Compound(key store.Key) uint64 {
	return b.keys.get(pair{key.Constitution, key.Configuration})
}

func (b *batch) Conformer(compound, key uint64) uint64 { return b.codes.get(pair{compound, key}) }

func (b *batch) End() (position, compound uint64) { return b.head, b.counts[stored.CompoundKind] }

func (b *batch) Owner(name store.Name) uint64 { return b.names.get(pair(name)) }

func (b *batch) SetKey(key store.Key, compound uint64) {
	b.keys.put(pair{key.Constitution, key.Configuration}, compound)
}

func (b *batch) SetLink(link, compound uint64, linked bool) {
	var value uint64
	if linked {
		value = present
	}
	b.links.put(pair{link, compound}, value)
}

func (b *batch) SetCode(compound, key, conformer uint64)   { b.codes.put(pair{compound, key}, conformer) }
func (b *batch) SetOwner(name store.Name, compound uint64) { b.names.put(pair(name), compound) }

func (b *batch) LastConformer(compound uint64) uint64 {
	if last, known := b.lastConformer[compound]; known {
		return last
	}
	var key []byte
	c, err := b.records(stored.ConformerKind)
	if err == nil {
		key, _, err = c.before(pair{compound, math.MaxUint64}.append(nil))
	}
	b.err = cmp.Or(b.err, err)
	if p := readPair(key); p[0] == compound {
		return p[1]
	}
	return 0
}

func (b *batch) Add(ref stored.Ref, conformer uint64, body []byte) {
	b.head++
	b.counts[ref.Kind]++
	if ref.Kind == stored.ConformerKind {
		b.lastConformer[ref.Compound] = ref.Number
	}
	b.added = append(b.added, stored.Record{Ref: ref, Position: b.head, Conformer: conformer, Body: body})
}

// find returns a record's index among those added. No record is added twice.
func (b *batch) find(ref stored.Ref) (i int, ok bool) {
	for i := len(b.at); i < len(b.added); i++ {
		b.at[b.added[i].Ref] = i
	}
	i, ok = b.at[ref]
	return i, ok
}

func (b *batch) Has(ref stored.Ref) (bool, error) {
	if _, ok := b.find(ref); ok {
		return true, nil
	}
	_, err := b.get(ref)
	if errors.Is(err, store.ErrNotFound) {
		return false, nil
	}
	return err == nil, err
}

// current returns a record as the batch has left it.
func (b *batch) current(ref stored.Ref) (stored.Record, error) {
	if i, ok := b.find(ref); ok {
		return b.added[i], nil
	}
	if r, ok := b.replaced[ref]; ok {
		return r, nil
	}
	return b.need(ref)
}

func (b *batch) Content(ref stored.Ref) (stored.Content, error) {
	r, err := b.current(ref)
	return stored.Content{Conformer: r.Conformer, Body: r.Body}, err
}

func (b *batch) Replace(ref stored.Ref, content stored.Content) error {
	r, err := b.current(ref)
	if err != nil {
		return err
	}
	b.counts[ref.Kind] = store.Recount(b.counts[ref.Kind], r.Body, content.Body)
	r.Conformer, r.Body = content.Conformer, content.Body
	if i, ok := b.find(ref); ok {
		b.added[i] = r
	} else {
		b.replaced[ref] = r
	}
	return nil
}

func (b *batch) Holds(c store.Unchanged) (holds bool, err error) {
	holds = true
	err = b.log(c.Since, func(p *page) (more bool, err error) {
		holds = !slices.ContainsFunc(p.after(c.Since), func(ref stored.Ref) bool {
			return slices.Contains(c.Kinds, ref.Kind) && slices.Contains(c.Compounds, ref.Compound)
		})
		return holds, nil
	})
	return holds && err == nil, err
}
