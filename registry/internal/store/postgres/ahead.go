package postgres

import (
	"bytes"
	"context"
	"errors"
	"sync"

	"github.com/jackc/pgx/v5"

	"github.com/conreg/conreg/codec/stored"
)

// A block is the records of one kind of so many consecutive compounds. It is
// fetched whole once it has been asked into a few times, unless it is too large.
const (
	blockCompounds = 256
	blockAsks      = 3
	blockRecords   = 8192
	blockBytes     = 8 << 20
	keptBlocks     = 32
)

// ReadAhead returns a context for a pass over many compounds, in about the
// order of their ids. Get and List then fetch neighbours together, and may
// answer as of any moment since this call.
func (s *Store) ReadAhead(ctx context.Context) context.Context {
	return context.WithValue(ctx, aheadKey{s}, &ahead{blocks: map[blockKey]*block{}})
}

type aheadKey struct{ *Store }

type ahead struct {
	mu     sync.Mutex
	blocks map[blockKey]*block
}

type blockKey struct {
	kind  stored.Kind
	first uint64
}

type block struct {
	asks    int // under ahead.mu
	fetch   sync.Once
	last    uint64 // no later compound is covered; 0 if the fetch failed
	records map[uint64][]stored.Record
}

// fetched returns copies of up to limit records of from's compound, and whether
// they had been read ahead.
func (s *Store) fetched(ctx context.Context, from stored.Ref, limit int) (records []stored.Record, ok bool) {
	a, _ := ctx.Value(aheadKey{s}).(*ahead)
	if a == nil || from.Compound == 0 || ctx.Err() != nil {
		return nil, false
	}
	key := blockKey{from.Kind, from.Compound - from.Compound%blockCompounds}
	b := a.ask(key)
	if b == nil {
		return nil, false
	}
	// On a fault the caller asks for itself, and meets it if it is in its own records.
	b.fetch.Do(func() { _ = s.retry(ctx, func(conn *pgx.Conn) error { return s.fetchBlock(ctx, conn, key, b) }) })
	if from.Compound > b.last {
		return nil, false
	}
	for _, r := range b.records[from.Compound] {
		if r.Number >= from.Number && len(records) < limit {
			r.Body = bytes.Clone(r.Body)
			records = append(records, r)
		}
	}
	return records, true
}

// ask returns nil while a block is not yet worth fetching.
func (a *ahead) ask(key blockKey) *block {
	a.mu.Lock()
	defer a.mu.Unlock()
	b := a.blocks[key]
	if b == nil {
		if len(a.blocks) >= keptBlocks {
			clear(a.blocks)
		}
		b = new(block)
		a.blocks[key] = b
	}
	if b.asks++; b.asks < blockAsks {
		return nil
	}
	return b
}

var errLargeBlock = errors.New("the block is too large")

func (s *Store) fetchBlock(ctx context.Context, conn *pgx.Conn, key blockKey, b *block) error {
	h, err := s.readHead(ctx, conn, selectHead)
	if err != nil {
		return err
	}
	var row recordRow
	var count, size int
	b.records = map[uint64][]stored.Record{}
	err = each(ctx, conn, `SELECT `+recordColumns+`, body FROM conreg_record WHERE `+notWithdrawn+`
		AND kind = $1 AND compound BETWEEN $2 AND $3 ORDER BY compound, number LIMIT $4`,
		[]any{int16(key.kind), counter(key.first), counter(key.first + blockCompounds - 1), blockRecords}, row.columns(), func() error {
			if count, size = count+1, size+len(row.body); count == blockRecords || size > blockBytes {
				return errLargeBlock
			}
			rec, err := row.record()
			b.records[rec.Compound] = append(b.records[rec.Compound], rec)
			return err
		})
	if err != nil {
		b.records = nil
		return err
	}
	b.last = h.counts[stored.CompoundKind]
	return nil
}
