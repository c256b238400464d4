package bolt

import (
	"cmp"
	"slices"
)

// table maps pairs to numbers, with a batch's changes laid over it. No row has the value 0.
type table struct {
	name   []byte
	width  int
	cursor *cursor
	err    error // the first damage met; nothing that was read can be trusted then

	// Once a transaction has sought so often, it reads all the blocks and seeks among those.
	seeksLeft uint64
	blocks    []boundBlock

	added  []entry          // with the value 0 for a row that is removed
	exact  map[pair]int32   // key → 1 + index of its entry, unless that is the latest
	latest map[uint64]int32 // first number → 1 + index of the last entry added with it

	key, merged []byte // scratch
}

type boundBlock struct {
	bound pair
	block
}

const (
	// rowsPerSeek is about how many rows can be read in order in the time of one seek.
	rowsPerSeek = 128
	// minSeeks spares a single lookup the damage that lies elsewhere in a table.
	minSeeks = 16
)

type entry struct {
	key      pair
	value    uint64
	previous int32 // as in latest
}

// open starts afresh on a bucket of about so many rows, and keeps t's storage.
func (t *table) open(x *txn, name []byte, rows uint64) {
	t.seeksLeft, t.blocks = minSeeks+rows/rowsPerSeek, t.blocks[:0]
	t.name, t.added = name, t.added[:0]
	t.cursor, t.err = x.openCursor(name)
	if t.width = numberWidth; string(name) == string(linkBucket) {
		t.width = pairWidth
	}
	if t.latest == nil {
		t.exact, t.latest = map[pair]int32{}, map[uint64]int32{}
	}
	clear(t.exact)
	clear(t.latest)
}

// read takes the cursor's answer. There is no block only while the table is empty.
func (t *table) read(key, rows []byte, err error) (bound pair, b block) {
	whole := len(rows)%t.width == 0
	if key == nil && err == nil {
		var first []byte
		first, _, err = t.cursor.first()
		whole = first == nil
	}
	if !whole {
		err = damaged("the %s table lacks some rows", t.name)
	}
	if t.err = cmp.Or(t.err, err); key == nil || err != nil {
		return lastBound, block{width: t.width}
	}
	return readPair(key), block{rows, t.width}
}

// seek returns the block in which a key belongs.
func (t *table) seek(key pair) (bound pair, b block) {
	if t.seeksLeft > 0 {
		t.seeksLeft--
		t.key = key.append(t.key[:0])
		return t.read(t.cursor.seek(t.key))
	}
	if len(t.blocks) == 0 {
		t.readAll()
	}
	i, _ := slices.BinarySearchFunc(t.blocks, key, func(b boundBlock, key pair) int { return b.bound.compare(key) })
	return t.blocks[i].bound, t.blocks[i].block
}

func (t *table) readAll() {
	for bound, b := t.read(t.cursor.first()); ; bound, b = t.read(t.cursor.next()) {
		if t.blocks = append(t.blocks, boundBlock{bound, b}); bound == lastBound {
			return
		}
	}
}

// from visits the stored rows from a key on, for as long as visit asks for more.
func (t *table) from(key pair, visit func(entry) (more bool)) {
	for {
		bound, b := t.seek(key)
		for i := b.search(key); i < b.len(); i++ {
			if !visit(b.entry(i)) {
				return
			}
		}
		if bound == lastBound {
			return
		}
		key = bound.next()
	}
}

// changed returns the batch's entry for a key, or nil.
func (t *table) changed(key pair) *entry {
	i := t.latest[key[0]]
	if i > 0 && t.added[i-1].key != key {
		i = t.exact[key]
	}
	if i == 0 {
		return nil
	}
	return &t.added[i-1]
}

// put sets a row, or with the value 0 removes it.
func (t *table) put(key pair, value uint64) {
	if e := t.changed(key); e != nil {
		e.value = value
		return
	}
	previous := t.latest[key[0]]
	if previous > 0 { // a lone entry is found through latest
		t.exact[t.added[previous-1].key] = previous
	}
	t.added = append(t.added, entry{key, value, previous})
	t.latest[key[0]] = int32(len(t.added))
}

func (t *table) get(key pair) uint64 {
	if e := t.changed(key); e != nil {
		return e.value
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
	take := func(e entry) (more bool) {
		if e.value == 0 {
			return true
		}
		if limit--; limit >= 0 {
			dst = append(dst, e)
		}
		return limit >= 0
	}
	t.from(pair{first}, func(e entry) bool {
		return e.key[0] == first && (t.changed(e.key) != nil || take(e))
	})
	for i := t.latest[first]; i > 0 && take(t.added[i-1]); {
		i = t.added[i-1].previous
	}
	return dst, limit >= 0
}

func (t *table) flush(x *txn, room func(int) []byte) error {
	if len(t.added) == 0 {
		return nil
	}
	slices.SortFunc(t.added, func(x, y entry) int { return x.key.compare(y.key) })
	w := x.writer(t.cursor)
	for rest := t.added; len(rest) > 0; {
		bound, b := t.seek(rest[0].key)
		if t.err != nil {
			return t.err
		}
		n := 1
		for n < len(rest) && rest[n].key.compare(bound) <= 0 {
			n++
		}
		t.merged, rest = b.appendMerged(t.merged[:0], rest[:n]), rest[n:]
		if err := t.write(w, bound, block{t.merged, t.width}, room); err != nil {
			return err
		}
	}
	return nil
}

// write stores rows in as few equal blocks as hold them. The last keeps the bound, even if it is empty.
func (t *table) write(w writer, bound pair, rows block, room func(int) []byte) error {
	for blocks := max(1, (len(rows.rows)+maxBlock-1)/maxBlock); blocks > 0; blocks-- {
		n, key := rows.len()/blocks, bound
		if blocks > 1 {
			key = rows.key(n - 1)
		}
		t.key = key.append(t.key[:0])
		value := append(room(checksumSize + n*t.width)[:checksumSize], rows.rows[:n*t.width]...)
		if err := w.put(t.key, seal(t.key, value)); err != nil {
			return err
		}
		rows.rows = rows.rows[n*t.width:]
	}
	return nil
}
