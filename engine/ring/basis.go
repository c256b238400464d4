package ring

import (
	"math/bits"
	"math/rand/v2"

	"github.com/conreg/conreg/internal/buf"
)

// basis spans the rings found so far in one ring system.
//
// A cycle is a vector with a bit for each closure: each bond outside a spanning tree.
// The rows are in echelon form, and hold only the words between their first and last
// bits. Closures are numbered breadth first, so in a sheet or a tube a row is short.
type basis struct {
	closures []int32 // their bonds
	column   []int32 // by bond: its index in closures, or -1
	rows     []row   // by their last bit
	rank     int
	words    []uint64 // storage of rows
	sum      []uint64 // zero between calls of add

	// labels, by bond, sum to zero round every cycle that the rows span. Round any other
	// they do not: surely if at most 64 rings are missing, or else but for one chance in 2^64.
	labels []uint64
}

// row is words[from:to], which stand for a vector's words from offset on. It may be empty.
type row struct{ offset, from, to int }

// reset starts on the closures that have been listed.
func (b *basis) reset() {
	b.rows = buf.Zeroed(b.rows, len(b.closures))
	b.sum = buf.Zeroed(b.sum, (len(b.closures)+63)/64)
	b.words = b.words[:0]
	b.rank = 0
}

func (b *basis) complete() bool { return b.rank == len(b.closures) }

// add makes the basis span a ring, and returns the work that took.
func (b *basis) add(bonds []int32) (work int) {
	low, high := len(b.sum), -1 // the words of sum that may not be zero
	for _, bond := range bonds {
		if column := int(b.column[bond]); column >= 0 {
			b.sum[column/64] ^= 1 << (column % 64)
			low, high = min(low, column/64), max(high, column/64)
		}
	}
	for high >= low {
		work++
		if b.sum[high] == 0 {
			high--
			continue
		}
		r := &b.rows[64*high+bits.Len64(b.sum[high])-1]
		if r.from == r.to {
			*r = b.takeSum(low, high)
			b.rank++
			break
		}
		for i, word := range b.words[r.from:r.to] {
			b.sum[r.offset+i] ^= word
		}
		low = min(low, r.offset)
		work += (r.to - r.from) / 8
	}
	return work
}

func (b *basis) takeSum(low, high int) row {
	for b.sum[low] == 0 {
		low++
	}
	from := len(b.words)
	b.words = append(b.words, b.sum[low:high+1]...)
	clear(b.sum[low : high+1])
	return row{offset: low, from: from, to: len(b.words)}
}

// relabel brings the labels up to date, and returns the work that took. A closure that
// ends a row gets the label that makes the row sum to zero, and any other a new one.
func (b *basis) relabel() (work int) {
	var random rand.PCG
	missing := 0
	for column, r := range b.rows {
		bond := b.closures[column]
		b.labels[bond] = 0
		switch {
		case r.from < r.to:
			b.labels[bond] = b.sumOfLabels(r)
			work += r.to - r.from
		case missing < 64:
			b.labels[bond] = 1 << missing
			missing++
		default:
			b.labels[bond] = random.Uint64()
		}
	}
	return work + len(b.rows)
}

func (b *basis) sumOfLabels(r row) (sum uint64) {
	for i, word := range b.words[r.from:r.to] {
		for ; word != 0; word &= word - 1 { // drops the lowest bit
			sum ^= b.labels[b.closures[64*(r.offset+i)+bits.TrailingZeros64(word)]]
		}
	}
	return sum
}
