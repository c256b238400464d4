package postgres

import (
	"context"
	"errors"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
)

// Find implements store.Store.
func (s *Store) Find(ctx context.Context, filings []*store.Filing) error {
	return s.retry(ctx, func(conn *pgx.Conn) error {
		v := newView(conn, head{})
		if err := v.readFilings(ctx, filings, false); err != nil {
			return err
		}
		return store.Find(v, filings)
	})
}

// Get implements store.Store.
func (s *Store) Get(ctx context.Context, ref stored.Ref) (stored.Record, error) {
	if records, _ := s.fetched(ctx, ref, 1); len(records) > 0 && records[0].Ref == ref {
		return records[0], nil
	}
	records, err := s.records(ctx, `kind = $1 AND compound = $2 AND number = $3`, int16(ref.Kind), counter(ref.Compound), numberColumn(ref))
	switch {
	case err != nil:
		return stored.Record{}, err
	case len(records) == 0:
		return stored.Record{}, store.ErrNotFound
	}
	return records[0], nil
}

// List implements store.Store.
func (s *Store) List(ctx context.Context, from stored.Ref, last uint64, limit int) ([]stored.Record, error) {
	if from.Compound == last {
		if records, ok := s.fetched(ctx, from, limit); ok {
			return records, nil
		}
	}
	return s.records(ctx, `kind = $1 AND compound BETWEEN $2 AND $4 AND (compound, number) >= ($2, $3) ORDER BY compound, number LIMIT $5`,
		int16(from.Kind), counter(from.Compound), numberColumn(from), counter(last), limit)
}

func (s *Store) records(ctx context.Context, condition string, args ...any) (records []stored.Record, err error) {
	err = s.retry(ctx, func(conn *pgx.Conn) error {
		records = nil
		var row recordRow
		return each(ctx, conn, `SELECT `+recordColumns+`, body FROM conreg_record WHERE `+notWithdrawn+` AND `+condition, args, row.columns(), func() error {
			rec, err := row.record()
			records = append(records, rec)
			return err
		})
	})
	if err != nil {
		return nil, err
	}
	return records, nil
}

func (s *Store) head(ctx context.Context) (h head, err error) {
	err = s.retry(ctx, func(conn *pgx.Conn) (err error) {
		h, err = s.readHead(ctx, conn, selectHead)
		return err
	})
	return h, err
}

// Count implements store.Store.
func (s *Store) Count(ctx context.Context) ([stored.KindCount]uint64, error) {
	h, err := s.head(ctx)
	return h.counts, err
}

// Owner implements store.Store.
func (s *Store) Owner(ctx context.Context, name store.Name) (compound uint64, err error) {
	err = s.retry(ctx, func(conn *pgx.Conn) error {
		h, err := s.readHead(ctx, conn, selectHead)
		if err != nil {
			return err
		}
		v := newView(conn, h)
		err = v.readOwners(ctx, &wants{names: [][2]int64{nameColumns(name)}})
		compound = v.Owner(name)
		return err
	})
	return compound, err
}

// Head implements store.Store.
func (s *Store) Head(ctx context.Context) (stored.Cursor, error) {
	h, err := s.head(ctx)
	return h.Cursor, err
}

// Changes implements store.Store.
func (s *Store) Changes(ctx context.Context, after stored.Cursor, kinds []stored.Kind, limit int) (records []stored.Record, next stored.Cursor, err error) {
	err = s.retry(ctx, func(conn *pgx.Conn) error {
		h, err := s.readHead(ctx, conn, selectHead)
		if err != nil {
			return err
		}
		switch known, err := cursorAt(ctx, conn, after.Position, h); {
		case err != nil:
			return err
		case after.Position > 0 && known != after:
			return store.ErrNotFound
		}
		c := changes{limit: max(1, limit), reached: after.Position}
		if err := c.read(ctx, conn, kinds, h.Position); err != nil {
			return err
		}
		records = c.records
		next, err = cursorAt(ctx, conn, c.reached, h)
		return err
	})
	if err != nil {
		return nil, after, err
	}
	return records, next, nil
}

// cursorAt gives a position the stamp of the commit that holds it.
func cursorAt(ctx context.Context, conn *pgx.Conn, position uint64, h head) (stored.Cursor, error) {
	switch {
	case position == 0:
		return stored.Cursor{}, nil
	case position >= h.Position:
		return h.Cursor, nil
	}
	var stamp int64
	err := conn.QueryRow(ctx, `SELECT stamp FROM conreg_commit WHERE position >= $1 ORDER BY position LIMIT 1`, counter(position)).Scan(&stamp)
	if errors.Is(err, pgx.ErrNoRows) {
		err = store.Damagedf("no commit holds position %d", position)
	}
	return stored.Cursor{Position: position, Stamp: uint64(stamp)}, err
}

// logWindow is the most positions that one query reads.
const logWindow = 8192

// changes reads a stretch of the log. Records of other kinds come too, without
// their bodies, so that every position is accounted for.
type changes struct {
	records     []stored.Record
	limit, size int
	reached     uint64
}

func (c *changes) full() bool { return len(c.records) >= c.limit || c.size >= store.MaxChangeBytes }

func (c *changes) read(ctx context.Context, conn *pgx.Conn, kinds []stored.Kind, last uint64) error {
	wanted := kindColumns(kinds)
	for window := uint64(min(c.limit, logWindow)); c.reached < last && !c.full(); window = min(2*window, logWindow) {
		var row recordRow
		end := min(last, c.reached+window)
		err := each(ctx, conn, `SELECT `+recordColumns+`, CASE WHEN kind = ANY ($3::smallint[]) THEN body END
			FROM conreg_record WHERE position > $1 AND position <= $2 ORDER BY position`,
			[]any{counter(c.reached), counter(end), wanted}, row.columns(), func() error { return c.take(&row) })
		if err == nil && c.reached < end && !c.full() {
			err = c.gap()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *changes) gap() error {
	return store.Damagedf("the change log has a gap after position %d", c.reached)
}

func (c *changes) take(row *recordRow) error {
	switch {
	case c.full():
		return nil
	case uint64(row.position) != c.reached+1:
		return c.gap()
	}
	if c.reached++; row.body == nil {
		return nil
	}
	rec, err := row.record()
	c.records, c.size = append(c.records, rec), c.size+len(rec.Body)
	return err
}

// Blob implements store.Store.
func (s *Store) Blob(ctx context.Context, name string) (blob []byte, err error) {
	var sum int32
	err = s.retry(ctx, func(conn *pgx.Conn) error {
		return conn.QueryRow(ctx, `SELECT checksum, value FROM conreg_blob WHERE name = $1`, name).Scan(&sum, &blob)
	})
	switch {
	case errors.Is(err, pgx.ErrNoRows):
		return nil, store.ErrNotFound
	case err == nil && sum != checksum([]byte(name), blob):
		return nil, store.Damagedf("%q fails its checksum", name)
	}
	return blob, err
}

// BlobNames implements store.Store.
func (s *Store) BlobNames(ctx context.Context) (names []string, err error) {
	err = s.retry(ctx, func(conn *pgx.Conn) (err error) {
		rows, _ := conn.Query(ctx, `SELECT name FROM conreg_blob`) // its error comes with the rows
		names, err = pgx.CollectRows(rows, pgx.RowTo[string])
		return err
	})
	slices.Sort(names) // by bytes, whatever the database's collation
	return names, err
}
