package postgres

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
)

// Check implements store.Store. It verifies what was committed when it began,
// while writers go on.
func (s *Store) Check(ctx context.Context, report func(error)) error {
	var tally store.Tally
	h, err := s.head(ctx)
	if err == nil {
		err = s.checkLog(ctx, h, &tally, report)
	}
	if err == nil {
		err = s.checkTables(ctx, h, &tally, report)
	}
	if err == nil {
		err = s.checkBlobs(ctx, report)
	}
	if errors.Is(err, store.ErrDamaged) {
		report(err)
		return nil
	}
	return err
}

func (s *Store) checkLog(ctx context.Context, h head, tally *store.Tally, report func(error)) error {
	var reached uint64
	for from := uint64(0); from < h.Position; from += logWindow {
		var row recordRow
		err := s.retry(ctx, func(conn *pgx.Conn) error { // a second attempt goes on where the first stopped
			return each(ctx, conn, `SELECT `+recordColumns+`, body FROM conreg_record WHERE position > $1 AND position <= $2 ORDER BY position`,
				[]any{counter(max(from, reached)), counter(min(from+logWindow, h.Position))}, row.columns(), func() error {
					if uint64(row.position) != reached+1 {
						report(store.Damagedf("the change log has a gap after position %d", reached))
					}
					reached = uint64(row.position)
					rec, err := row.record()
					if err == nil {
						err = tally.Add(rec)
					} else if row.kind >= 0 && row.kind < stored.KindCount {
						tally.Present[row.kind]++ // so that one fault is reported once
					}
					if err != nil {
						report(err)
					}
					return nil
				})
		})
		if err != nil {
			return err
		}
	}
	for _, kind := range stored.Kinds(h.format) {
		if held := tally.Present[kind]; held != h.counts[kind] {
			report(store.Damagedf("%d %v records are held and %d counted", held, kind, h.counts[kind]))
		}
	}
	return nil
}

func (s *Store) checkTables(ctx context.Context, h head, tally *store.Tally, report func(error)) error {
	// A row and the head that covers it are committed together, so one statement sees both or neither.
	const strays = ` WHERE compound < 1 OR compound > (SELECT counts[1] FROM conreg_head WHERE id = 1)`
	position, compounds := counter(h.Position), counter(h.counts[stored.CompoundKind])
	type count struct {
		what  string
		want  uint64
		query string
		args  []any
	}
	counts := []count{
		{"keys of compounds", h.counts[stored.CompoundKind] - tally.Merged, `conreg_key WHERE compound <= $1`, []any{compounds}},
		{"codes of conformers", h.counts[stored.ConformerKind], `conreg_code c JOIN conreg_record r
			ON r.compound = c.compound AND r.number = c.conformer WHERE r.kind = 1 AND r.position <= $1`, []any{position}},
		{"commits that end the log", min(1, h.Position), `conreg_commit WHERE position = $1 AND stamp = $2`, []any{position, int64(h.Stamp)}},
		{"keys of no compound", 0, `conreg_key` + strays, nil},
		{"links of no compound", 0, `conreg_link` + strays, nil},
		{"codes of no compound", 0, `conreg_code` + strays, nil},
		{"records outside the log", 0, `conreg_record WHERE position < 1 OR position > (SELECT position FROM conreg_head WHERE id = 1)`, nil},
	}
	if h.format >= stored.ClaimKind.Since() {
		counts = append(counts, count{"names of no compound", 0, `conreg_name` + strays, nil},
			// The table has no positions, so it is held against the tally only while no claim has followed.
			count{"miscounts of the claimed names", 0, `conreg_head WHERE id = 1 AND counts[$1::int4] = $2
				AND (SELECT count(*) FROM conreg_name) <> $3`,
				[]any{int32(stored.ClaimKind) + 1, counter(h.counts[stored.ClaimKind]), counter(tally.Names)}})
	}
	for _, c := range counts {
		var got uint64
		err := s.retry(ctx, func(conn *pgx.Conn) error {
			return conn.QueryRow(ctx, `SELECT count(*) FROM `+c.query, c.args...).Scan(&got)
		})
		if err != nil {
			return err
		}
		if got != c.want {
			report(store.Damagedf("there are %d %s, and should be %d", got, c.what, c.want))
		}
	}
	return nil
}

func (s *Store) checkBlobs(ctx context.Context, report func(error)) error {
	names, err := s.BlobNames(ctx)
	for _, name := range names {
		switch _, err := s.Blob(ctx, name); {
		case errors.Is(err, store.ErrDamaged):
			report(err)
		case err != nil && !errors.Is(err, store.ErrNotFound):
			return err
		}
	}
	return err
}
