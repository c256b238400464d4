package postgres

import (
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
)

// code names a conformer by the hash of its shell code.
type code struct{ compound, key uint64 }

// view is store.Tables for one batch: the rows that the batch can ask about,
// fetched in a few queries whatever its size, with its additions laid over them.
type view struct {
	conn *pgx.Conn
	head head // moves with the additions

	isomers, linked map[uint64][]uint64
	compounds       map[store.Key]uint64
	conformers      map[code]uint64
	lastConformer   map[uint64]uint64
	owners          map[store.Name]uint64
	present         map[stored.Ref]bool
	held            map[stored.Ref]stored.Record
	conditionsHold  bool // all those of the batch

	records                   []stored.Record    // added, in log order
	at                        map[stored.Ref]int // of each of those
	replaced                  map[stored.Ref]stored.Record
	keys, links, codes, names changedRows
}

func newView(conn *pgx.Conn, h head) *view {
	return &view{
		conn: conn, head: h, isomers: map[uint64][]uint64{}, linked: map[uint64][]uint64{},
		compounds: map[store.Key]uint64{}, conformers: map[code]uint64{}, lastConformer: map[uint64]uint64{},
		owners: map[store.Name]uint64{}, present: map[stored.Ref]bool{}, held: map[stored.Ref]stored.Record{},
		at: map[stored.Ref]int{}, replaced: map[stored.Ref]stored.Record{},
	}
}

// changedRows is what a batch does to a table of two key columns and a value.
// The removals come first.
type changedRows struct {
	removed [][3]int64
	added   map[[2]int64]int64
}

// set gives a key a value, or none if that is 0. held says that it may have a row already.
func (c *changedRows) set(key [2]int64, value uint64, held bool) {
	if held {
		c.removed = append(c.removed, [3]int64{key[0], key[1]})
		delete(c.added, key)
	}
	if value == 0 {
		return
	}
	if c.added == nil {
		c.added = make(map[[2]int64]int64)
	}
	c.added[key] = counter(value)
}

func (c *changedRows) sortedAdditions() [][3]int64 {
	rows := make([][3]int64, 0, len(c.added))
	for key, value := range c.added {
		rows = append(rows, [3]int64{key[0], key[1], value})
	}
	slices.SortFunc(rows, func(a, b [3]int64) int { return slices.Compare(a[:], b[:]) })
	return rows
}

// listed is the most compounds that store.Tables gives for a hash.
const listed = store.MaxRelated + 1

func first(dst, compounds []uint64) ([]uint64, bool) {
	return append(dst, compounds[:min(len(compounds), listed)]...), len(compounds) <= listed
}

func (v *view) Isomers(dst []uint64, hash uint64) ([]uint64, bool) {
	return first(dst, v.isomers[hash])
}
func (v *view) Linked(dst []uint64, hash uint64) ([]uint64, bool) { return first(dst, v.linked[hash]) }
func (v *view) Compound(key store.Key) uint64                     { return v.compounds[key] }
func (v *view) Conformer(compound, key uint64) uint64             { return v.conformers[code{compound, key}] }
func (v *view) LastConformer(compound uint64) uint64              { return v.lastConformer[compound] }
func (v *view) Owner(name store.Name) uint64                      { return v.owners[name] }
func (v *view) Holds(store.Unchanged) (bool, error)               { return v.conditionsHold, nil }

func (v *view) Has(ref stored.Ref) (bool, error) {
	_, added := v.at[ref]
	return added || v.present[ref], nil
}

func (v *view) End() (position, compound uint64) {
	return v.head.Position, v.head.counts[stored.CompoundKind]
}

// current returns a record as the batch has left it.
func (v *view) current(ref stored.Ref) (stored.Record, error) {
	if i, added := v.at[ref]; added {
		return v.records[i], nil
	}
	r, ok := v.held[ref]
	if !ok {
		return r, store.Damagedf("a %v record of compound %d is missing", ref.Kind, ref.Compound)
	}
	return r, nil
}

func (v *view) Content(ref stored.Ref) (stored.Content, error) {
	r, err := v.current(ref)
	return stored.Content{Conformer: r.Conformer, Body: r.Body}, err
}

func (v *view) Add(ref stored.Ref, conformer uint64, body []byte) {
	v.head.Position++
	v.head.counts[ref.Kind]++
	if ref.Kind == stored.ConformerKind {
		v.lastConformer[ref.Compound] = ref.Number
	}
	v.at[ref] = len(v.records)
	v.records = append(v.records, stored.Record{Ref: ref, Position: v.head.Position, Conformer: conformer, Body: body})
}

func (v *view) Replace(ref stored.Ref, content stored.Content) error {
	r, err := v.current(ref)
	if err != nil {
		return err
	}
	v.head.counts[ref.Kind] = store.Recount(v.head.counts[ref.Kind], r.Body, content.Body)
	r.Conformer, r.Body = content.Conformer, content.Body
	if i, added := v.at[ref]; added {
		v.records[i] = r
	} else {
		v.held[ref], v.replaced[ref] = r, r
	}
	return nil
}

// SetKey, like SetLink, only adds to the lists of relatives: a batch that removes does not read them.
func (v *view) SetKey(key store.Key, compound uint64) {
	v.keys.set([2]int64{signed(key.Constitution), signed(key.Configuration)}, compound, v.compounds[key] != 0)
	if v.compounds[key] = compound; compound != 0 {
		v.isomers[key.Constitution] = append(v.isomers[key.Constitution], compound)
	}
}

func (v *view) SetLink(link, compound uint64, linked bool) {
	key := [2]int64{signed(link), counter(compound)}
	if !linked {
		v.links.set(key, 0, true)
	} else if v.links.added[key] == 0 {
		v.links.set(key, compound, false)
		v.linked[link] = append(v.linked[link], compound)
	}
}

func (v *view) SetCode(compound, key, conformer uint64) {
	v.codes.set([2]int64{counter(compound), signed(key)}, conformer, v.Conformer(compound, key) != 0)
	v.conformers[code{compound, key}] = conformer
}

func (v *view) SetOwner(name store.Name, compound uint64) {
	v.names.set(nameColumns(name), compound, v.owners[name] != 0)
	v.owners[name] = compound
}

func nameColumns(name store.Name) [2]int64 { return [2]int64{signed(name[0]), signed(name[1])} }
