package postgres

import (
	"context"
	"slices"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
)

const (
	selectIsomers = `SELECT constitution, configuration, compound FROM conreg_key
		WHERE constitution = ANY ($1::bigint[]) ORDER BY constitution, configuration LIMIT $2`
	selectLinks = `SELECT link, 0::bigint, compound FROM conreg_link WHERE link = ANY ($1::bigint[]) ORDER BY link, compound LIMIT $2`

	joinRefs = ` FROM conreg_record JOIN unnest($1::smallint[], $2::bigint[], $3::bigint[]) AS wanted(kind, compound, number)
		USING (kind, compound, number)`
)

// readLists fetches the compounds under each hash, at least one more than are
// ever listed. A hash with a great many costs a further query, and not their number.
func (v *view) readLists(ctx context.Context, query string, hashes []int64, lists map[uint64][]uint64, visit func(hash, second, compound uint64)) error {
	slices.Sort(hashes)
	for hashes = slices.Compact(hashes); len(hashes) > 0; {
		var hash, second, compound int64
		limit, count := 2*len(hashes)+64*listed, 0
		err := each(ctx, v.conn, query, []any{hashes, limit}, []any{&hash, &second, &compound}, func() error {
			count++
			lists[unsigned(hash)] = append(lists[unsigned(hash)], uint64(compound))
			visit(unsigned(hash), unsigned(second), uint64(compound))
			return nil
		})
		if err != nil || count < limit {
			return err
		}
		next, _ := slices.BinarySearch(hashes, hash)
		if len(lists[unsigned(hash)]) > listed {
			next++
		} else {
			delete(lists, unsigned(hash))
		}
		hashes = hashes[next:]
	}
	return nil
}

func (v *view) readKeys(ctx context.Context, keys []store.Key) error {
	hashes := make([]int64, len(keys))
	for i, key := range keys {
		hashes[i] = signed(key.Constitution)
	}
	found := func(constitution, configuration, compound uint64) {
		v.compounds[store.Key{Constitution: constitution, Configuration: configuration}] = compound
	}
	if err := v.readLists(ctx, selectIsomers, hashes, v.isomers, found); err != nil {
		return err
	}
	var crowded [][2]int64 // keys that may lie past the end of their list
	for _, key := range keys {
		if len(v.isomers[key.Constitution]) > listed && v.compounds[key] == 0 {
			crowded = append(crowded, [2]int64{signed(key.Constitution), signed(key.Configuration)})
		}
	}
	return v.readPairs(ctx, `SELECT constitution, configuration, compound FROM conreg_key
		JOIN unnest($1::bigint[], $2::bigint[]) AS wanted(constitution, configuration) USING (constitution, configuration)`,
		crowded, func(a, b, compound int64) { found(unsigned(a), unsigned(b), uint64(compound)) })
}

// readPairs looks up rows of three numbers by their first two.
func (v *view) readPairs(ctx context.Context, query string, pairs [][2]int64, visit func(a, b, c int64)) error {
	if len(pairs) == 0 {
		return nil
	}
	var firsts, seconds []int64
	for _, p := range pairs {
		firsts, seconds = append(firsts, p[0]), append(seconds, p[1])
	}
	var a, b, c int64
	return each(ctx, v.conn, query, []any{firsts, seconds}, []any{&a, &b, &c}, func() error {
		visit(a, b, c)
		return nil
	})
}

func (v *view) read(ctx context.Context, w *wants) error {
	for _, step := range []func(context.Context, *wants) error{v.readCodes, v.readBodies, v.readPresence, v.readLastConformers, v.readOwners} {
		if err := step(ctx, w); err != nil {
			return err
		}
	}
	return nil
}

// readCodes also wants the bodies of the conformers that it finds.
func (v *view) readCodes(ctx context.Context, w *wants) error {
	var pairs [][2]int64
	for _, c := range w.codes {
		pairs = append(pairs, [2]int64{counter(c.compound), signed(c.key)})
	}
	return v.readPairs(ctx, `SELECT compound, code, conformer FROM conreg_code
		JOIN unnest($1::bigint[], $2::bigint[]) AS wanted(compound, code) USING (compound, code)`,
		pairs, func(compound, key, conformer int64) {
			v.conformers[code{uint64(compound), unsigned(key)}] = uint64(conformer)
			w.bodies = append(w.bodies, stored.Ref{Kind: stored.ConformerKind, Compound: uint64(compound), Number: uint64(conformer)})
		})
}

// refArrays returns the arguments of joinRefs, with each ref once.
func refArrays(refs []stored.Ref) []any {
	var kinds []int16
	var compounds, numbers []int64
	seen := make(map[stored.Ref]bool, len(refs))
	for _, ref := range refs {
		if !seen[ref] {
			seen[ref] = true
			kinds, compounds, numbers = append(kinds, int16(ref.Kind)), append(compounds, counter(ref.Compound)), append(numbers, numberColumn(ref))
		}
	}
	return []any{kinds, compounds, numbers}
}

func (v *view) readBodies(ctx context.Context, w *wants) error {
	if len(w.bodies) == 0 {
		return nil
	}
	var row recordRow
	return each(ctx, v.conn, `SELECT `+recordColumns+`, body`+joinRefs, refArrays(w.bodies), row.columns(), func() error {
		rec, err := row.record()
		v.held[rec.Ref] = rec
		return err
	})
}

func (v *view) readPresence(ctx context.Context, w *wants) error {
	if len(w.refs) == 0 {
		return nil
	}
	var kind, compound, number int64
	return each(ctx, v.conn, `SELECT kind, compound, number`+joinRefs, refArrays(w.refs), []any{&kind, &compound, &number}, func() error {
		v.present[refOf(kind, compound, number)] = true
		return nil
	})
}

func (v *view) readLastConformers(ctx context.Context, w *wants) error {
	if len(w.last) == 0 {
		return nil
	}
	var compound, last uint64
	return each(ctx, v.conn, `SELECT compound, max(number) FROM conreg_record
		WHERE kind = $2 AND compound = ANY ($1::bigint[]) GROUP BY compound`,
		[]any{w.last, int16(stored.ConformerKind)}, []any{&compound, &last}, func() error {
			v.lastConformer[compound] = last
			return nil
		})
}

func (v *view) readOwners(ctx context.Context, w *wants) error {
	if v.head.format < stored.ClaimKind.Since() {
		return nil
	}
	return v.readPairs(ctx, `SELECT high, low, compound FROM conreg_name
		JOIN unnest($1::bigint[], $2::bigint[]) AS wanted(high, low) USING (high, low)`,
		w.names, func(high, low, compound int64) {
			v.owners[store.Name{unsigned(high), unsigned(low)}] = uint64(compound)
		})
}
