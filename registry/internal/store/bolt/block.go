package bolt

import (
	"encoding/binary"
	"math"
)

// The widths of rows, in bytes.
const (
	pairWidth   = 16
	numberWidth = pairWidth + 8
)

// maxBlock lets four blocks share a page. Hashes fall all over a table, so a large
// commit rewrites most of it, and bbolt's cost for that is by the key, not the byte.
const maxBlock = 960

// present is the value of every row that is only a pair.
const present = 1

var lastBound = pair{math.MaxUint64, math.MaxUint64}

// block is a run of a table's rows.
type block struct {
	rows  []byte
	width int
}

func (b block) len() int { return len(b.rows) / b.width }

func (b block) key(i int) pair {
	row := b.rows[i*b.width:]
	return pair{binary.BigEndian.Uint64(row), binary.BigEndian.Uint64(row[8:])}
}

func (b block) entry(i int) entry {
	e := entry{key: b.key(i), value: present}
	if b.width == numberWidth {
		e.value = binary.BigEndian.Uint64(b.rows[i*b.width+pairWidth:])
	}
	return e
}

// search returns the first row whose key is not below key.
func (b block) search(key pair) int {
	low, high := 0, b.len()
	for low < high {
		if middle := (low + high) / 2; b.key(middle).compare(key) < 0 {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// appendMerged appends b's rows with some ascending entries among them. An entry
// replaces a row of its key, or with the value 0 removes it.
func (b block) appendMerged(dst []byte, entries []entry) []byte {
	for _, e := range entries {
		before := b.search(e.key) * b.width
		dst, b.rows = append(dst, b.rows[:before]...), b.rows[before:]
		if e.value != 0 {
			dst = e.key.append(dst)
		}
		if e.value != 0 && b.width == numberWidth {
			dst = binary.BigEndian.AppendUint64(dst, e.value)
		}
		if len(b.rows) > 0 && b.key(0) == e.key {
			b.rows = b.rows[b.width:]
		}
	}
	return append(dst, b.rows...)
}
