package bolt

import (
	"cmp"
	"slices"

	"go.etcd.io/bbolt"
)

// table maps pairs to numbers, with a batch's additions laid over it.
type table struct {
	name   []byte
	width  int
	cursor *bbolt.Cursor
	err    error // the first damage met; nothing that was read can be trusted then

	added  []entry
	exact  map[pair]uint64
	latest map[uint64]int32 // first number → 1 + index of the last entry added with it

	key, merged []byte // scratch
}

type entry struct {
	key      pair
	value    uint64
	previous int32 // as in latest
}

// open starts afresh on a bucket, and keeps t's storage.
func (t *table) open(tx *bbolt.Tx, name []byte) {
	t.name, t.width, t.cursor, t.err, t.added = name, numberWidth, tx.Bucket(name).Cursor(), nil, t.added[:0]
	if string(name) == string(linkBucket) {
		t.width = pairWidth
	}
	if t.latest == nil {
		t.exact, t.latest = map[pair]uint64{}, map[uint64]int32{}
	}
	clear(t.exact)
	clear(t.latest)
}

// read takes the cursor's answer. There is no block only while the table is empty.
func (t *table) read(key, value []byte) (bound pair, b block) {
	rows, ok := unseal(key, value)
	if key == nil {
		first, _ := t.cursor.First()
		ok = first == nil
	}
	if !ok || len(rows)%t.width != 0 {
		t.err, key, rows = cmp.Or(t.err, damaged("the %s table fails a checksum", t.name)), nil, nil
	}
	if key == nil {
		return lastBound, block{width: t.width}
	}
	return readPair(key), block{rows, t.width}
}

// seek returns the block in which a key belongs.
func (t *table) seek(key pair) (bound pair, b block) {
	t.key = key.append(t.key[:0])
	return t.read(t.cursor.Seek(t.key))
}

// from visits the stored rows from a key on, for as long as visit asks for more.
func (t *table) from(key pair, visit func(entry) (more bool)) {
	bound, b := t.seek(key)
	for i := b.search(key); ; i = 0 {
		for ; i < b.len(); i++ {
			if !visit(b.entry(i)) {
				return
			}
		}
		if bound == lastBound {
			return
		}
		bound, b = t.read(t.cursor.Next())
	}
}

func (t *table) put(key pair, value uint64) {
	previous := t.latest[key[0]]
	if previous > 0 { // a lone entry is found through latest
		t.exact[t.added[previous-1].key] = t.added[previous-1].value
	}
	t.added = append(t.added, entry{key, value, previous})
	t.latest[key[0]] = int32(len(t.added))
}

func (t *table) get(key pair) uint64 {
	if i := t.latest[key[0]]; i > 0 {
		if t.added[i-1].key == key {
			return t.added[i-1].value
		}
		if value, ok := t.exact[key]; ok {
			return value
		}
	}
	_, b := t.seek(key)
	if i := b.search(key); i < b.len() && b.key(i) == key {
		return b.entry(i).value
	}
	return 0
}

// scan appends up to limit entries whose keys begin with first, and reports
// whether those are all.
func (t *table) scan(dst []entry, first uint64, limit int) (entries []entry, all bool) {
	take := func(e entry) bool {
		if e.key[0] != first {
			return false
		}
		if limit--; limit >= 0 {
			dst = append(dst, e)
		}
		return limit >= 0
	}
	t.from(pair{first}, take)
	for i := t.latest[first]; i > 0 && take(t.added[i-1]); {
		i = t.added[i-1].previous
	}
	return dst, limit >= 0
}

func (t *table) flush(room func(int) []byte) error {
	slices.SortFunc(t.added, func(x, y entry) int { return x.key.compare(y.key) })
	rest := slices.CompactFunc(t.added, func(x, y entry) bool { return x.key == y.key })
	t.cursor.Bucket().FillPercent = 1 // blocks have room of their own
	for len(rest) > 0 {
		bound, b := t.seek(rest[0].key)
		n := 1
		for n < len(rest) && rest[n].key.compare(bound) <= 0 {
			n++
		}
		t.merged, rest = b.appendMerged(t.merged[:0], rest[:n]), rest[n:]
		if err := cmp.Or(t.err, t.write(bound, block{t.merged, t.width}, room)); err != nil {
			return err
		}
	}
	return nil
}

// write stores rows in as few equal blocks as hold them. The last keeps the bound.
func (t *table) write(bound pair, rows block, room func(int) []byte) error {
	for blocks := (len(rows.rows) + maxBlock - 1) / maxBlock; blocks > 0; blocks-- {
		n, key := rows.len()/blocks, bound
		if blocks > 1 {
			key = rows.key(n - 1)
		}
		t.key = key.append(t.key[:0])
		value := append(room(checksumSize + n*t.width)[:checksumSize], rows.rows[:n*t.width]...)
		if err := t.cursor.Bucket().Put(t.key, seal(t.key, value)); err != nil {
			return err
		}
		rows.rows = rows.rows[n*t.width:]
	}
	return nil
}
