package catalog

import "sync"

// A memo keeps a compound that has this many submissions, and this many such compounds.
const (
	memoSubmissions = 64
	memoCompounds   = 32
)

// Memo holds, for one request, what was worked out from a long history, so that
// many rows of one compound do not each read it all. It is safe for concurrent use.
type Memo[T interface{ SubmissionCount() int }] struct {
	mu     sync.Mutex
	values map[uint64]func() (T, error)
	kept   []uint64 // oldest first
}

// Of returns the value of a compound, which the caller must not change.
func (m *Memo[T]) Of(compound uint64, work func() (T, error)) (T, error) {
	m.mu.Lock()
	get, known := m.values[compound]
	if !known {
		if get = sync.OnceValues(work); m.values == nil {
			m.values = map[uint64]func() (T, error){}
		}
		m.values[compound] = get
	}
	m.mu.Unlock()
	value, err := get()
	if known {
		return value, err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if err != nil || value.SubmissionCount() < memoSubmissions {
		delete(m.values, compound)
	} else if m.kept = append(m.kept, compound); len(m.kept) > memoCompounds {
		delete(m.values, m.kept[0])
		m.kept = m.kept[1:]
	}
	return value, err
}
