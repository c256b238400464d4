package bolt

const chunkSize = 256 << 10

// arena holds the values of a transaction, which bbolt keeps until the commit.
type arena struct {
	chunks [][]byte
	used   int // chunks
	free   []byte
}

// room returns empty storage of that capacity.
func (a *arena) room(size int) []byte {
	if size > chunkSize/4 {
		return make([]byte, 0, size)
	}
	if len(a.free) < size {
		if a.used == len(a.chunks) {
			a.chunks = append(a.chunks, make([]byte, chunkSize))
		}
		a.free = a.chunks[a.used]
		a.used++
	}
	space := a.free[:0:size]
	a.free = a.free[size:]
	return space
}

func (a *arena) reset() { a.used, a.free = 0, nil }
